// Single integrals, totals and element matrices for Python.
#include <nanobind/stl/optional.h>

#include "binding/call.hpp"
#include "binding/single.hpp"
#include "jobs/matrices.hpp"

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
  nb::object polynomial = nb::module_::import_("robustconic.polynomial").attr("Polynomial");
  Plain::polynomial = reinterpret_cast<PyTypeObject*>(polynomial.release().ptr());
  auto any = nb::arg().none();
  module.def("integrate_one", integrate_one, any, any, any, any);
  module.def("ball_sums", ball_sums);
  module.def("element_matrices", element_matrices);
});

}  // namespace
}  // namespace rc
