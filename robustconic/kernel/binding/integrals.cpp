// Integrals, moments and element matrices for Python.
#include <nanobind/stl/optional.h>

#include "binding/call.hpp"
#include "binding/single.hpp"
#include "jobs/matrices.hpp"

namespace rc {
namespace {

// `measure` and `degree` are as for make_measure.
void values(handle shape, int workers, handle regions, handle status, handle measure, int degree, double rtol,
            double atol, handle out, handle balls) {
  RegionCall call(shape, workers, regions, status);
  Product given = call.product(measure);
  call.run([&, out = call.output<double>(out), balls = call.output<ScalarBall>(balls)](Shift& shift) {
    auto wanted = make_measure(given, degree, call.regions.triangles, shift.pulse);
    call.work(Values(*wanted, {rtol, atol}, out, balls), shift);
  });
}

void ball_sums(handle shape, int workers, handle regions, handle status, handle g, handle out) {
  RegionCall call(shape, workers, regions, status);
  Product given = call.product(g);
  call.run([&, out = call.output<ScalarBall>(out)](Shift& shift) {
    Integrand integrand(given, call.regions.triangles, shift.pulse);
    call.work(BallSum(integrand, out), shift);
  });
}

void element_matrices(handle shape, int workers, handle regions, handle status, int degree, handle terms, handle scales,
                      handle layout, handle out) {
  RegionCall call(shape, workers, regions, status);
  auto [term, term_count] = call.table<ElementForm::Term>(terms);
  auto [scale, entry_count] = call.table<ElementForm::Scale>(scales);
  auto [entry, layout_size] = call.table<std::int64_t>(layout);
  ElementForm form{degree, term, term_count, scale, entry_count, entry, layout_size / 3};
  call.run([&, out = call.output<double>(out)](Shift& shift) {
    call.work(ElementMatrices(form, call.regions.triangles, out), shift);
  });
}

const Part integrals_part([](nb::module_& module) {
  SingleCase::ndarray = reinterpret_cast<PyTypeObject*>(nb::module_::import_("numpy").attr("ndarray").ptr());
  auto any = nb::arg().none();
  module.def(
      "integrate_one",
      [](handle f, handle triangle, handle g, handle between) {
        return SingleCase().integrate(f, triangle, g, between);
      },
      any, any, any, any);
  module.def("values", values, any, any, any, any, any, any, any, any, any, any);
  module.def("ball_sums", ball_sums);
  module.def("element_matrices", element_matrices);
});

}  // namespace
}  // namespace rc
