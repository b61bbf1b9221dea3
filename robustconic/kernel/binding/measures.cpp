// Integrals and moments for Python, and sums of their balls.
#include "binding/measures.hpp"

#include "jobs/segments.hpp"

namespace rc_deep {
void define_deep(nanobind::module_& module);
}

namespace rc {
namespace {

// As measure_scene, but on segments, with no words. `room` is as for SegmentJob.
void on_segments(handle shape, int workers, handle scene, handle status, handle integrand, int room, double rtol,
                 double atol, const std::string& what, handle out) {
  SceneCall call(shape, workers, scene);
  call.scene.sketch();
  Product g = call.product(integrand);
  Delivery delivery = delivery_of(call, status, {rtol, atol}, what, out);
  call.run(
      [&](Shift& shift) { std::make_unique<SegmentJob>(call.scene, g, delivery, room, shift.pulse)->work(shift); });
}

// Rounds the sum of the balls from each of `starts` up to the next, and writes NaN where that is not settled.
void round_sums(handle balls, handle starts, handle out) {
  Call call(nb::tuple(), 1);
  const ScalarBall* ball = call.table<ScalarBall>(balls).first;
  auto [start, count] = call.table<std::int64_t>(starts);
  double* value = call.output<double>(out);
  for (int group = 0; group + 1 < count; ++group) {
    ScalarBall sum{};
    for (Cell k = start[group]; k < start[group + 1]; ++k) {
      if (ball[k].radius != 0) sum = normalised(sum + ball[k]);
    }
    if (sum.radius != 0 && !settle(sum, {}, value[group])) value[group] = kNaN;
  }
}

// The sum of each block of balls.
void sum_balls(handle balls, handle out) {
  Call call(nb::tuple(), 1);
  auto [ball, count] = call.table<ScalarBall>(balls);
  ScalarBall* sum = call.output<ScalarBall>(out);
  for (int k = 0; k < count; ++k) {
    if (ball[k].radius != 0) sum[k / kBlock] = normalised(sum[k / kBlock] + ball[k]);
  }
}

const Part measures_part([](nb::module_& module) {
  define_measures(module);
  nb::module_ deep = module.def_submodule("deep");
  rc_deep::define_deep(deep);
  module.def("segments", on_segments);
  module.def("round_sums", round_sums);
  module.def("sum_balls", sum_balls);
});

}  // namespace
}  // namespace rc
