// Single integrals, totals and element matrices for Python.
#include <nanobind/stl/optional.h>

#include "binding/call.hpp"
#include "binding/single.hpp"

namespace rc {
namespace {

void ball_sums(handle shape, int workers, handle regions, handle status, handle g, handle out) {
  RegionCall call(shape, workers, regions, status);
  Product given = call.product(g);
  call.run([&, out = call.output<ScalarBall>(out)](Shift& shift) {
    Integrand integrand(given, call.regions.triangles, shift.pulse);
    call.work(BallSum(integrand, out), shift);
  });
}

const Part integrals_part([](nb::module_& module) {
  nb::object polynomial = nb::module_::import_("robustconic.polynomial").attr("Polynomial");
  Plain::polynomial = reinterpret_cast<PyTypeObject*>(polynomial.release().ptr());
  auto any = nb::arg().none();
  module.def("integrate_one", integrate_one, any, any, any, any);
  module.def("ball_sums", ball_sums);
});

}  // namespace
}  // namespace rc
