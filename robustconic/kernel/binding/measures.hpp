// The two calls for integrals and moments, which are compiled for balls of either length.
#pragma once

#include <nanobind/stl/string.h>

#include "binding/scene.hpp"
#include "jobs/integrals.hpp"
#include "jobs/mosaic.hpp"

namespace rc {

// On a band and triangles. `measure` and `degree` are as for make_measure.
inline void measure_band(handle shape, int workers, handle regions, handle status, handle measure, int degree,
                         double rtol, double atol, handle out, handle balls) {
  RegionCall call(shape, workers, regions, status);
  Product given = call.product(measure);
  call.run([&, out = call.output<double>(out), balls = call.output<ShortBall>(balls)](Shift& shift) {
    auto wanted = make_measure(given, degree, call.regions.triangles, shift.pulse);
    Values values(*wanted, {rtol, atol}, out, balls);
    Pipeline(call.regions, values, call.status, kBallWords == 2).work(shift);
  });
}

// `what` names the output.
inline Delivery delivery_of(Call& call, handle status, Tolerance tolerance, const std::string& what, handle out) {
  Delivery delivery{call.output<std::uint8_t>(status), tolerance};
  if (what == "values") delivery.values = call.output<double>(out);
  if (what == "balls") delivery.balls = call.output<ShortBall>(out);
  if (what == "words") delivery.words = call.output<double>(out);
  if (what == "shares_area") delivery.shares_area = call.output<bool>(out);
  return delivery;
}

// On any region and cells.
inline void measure_scene(handle shape, int workers, handle scene, handle status, handle measure, int degree,
                          double rtol, double atol, const std::string& what, handle out) {
  SceneCall call(shape, workers, scene);
  call.scene.sketch();
  Product given = call.product(measure);
  Delivery delivery = delivery_of(call, status, {rtol, atol}, what, out);
  call.run([&](Shift& shift) {
    Tiles tiles(call.scene.cells.has_tails);
    Product own = given;
    tiles.bind(own);
    auto wanted = make_measure(own, degree, tiles.triangles, shift.pulse);
    std::make_unique<Mosaic>(call.scene, tiles, *wanted, delivery, shift.pulse)->work(shift);
  });
}

inline void define_measures(nb::module_& module) {
  auto any = nb::arg().none();
  module.def("values", measure_band, any, any, any, any, any, any, any, any, any, any);
  module.def("mosaic", measure_scene);
}

}  // namespace rc
