// Single steps of the kernel, for tests of their error bounds.
#include "binding/operations.hpp"

namespace rc {
namespace {

// For one cell, seven pairs of a value and its error bound: the region filter's six bᵢⱼ, and its lower level.
void filter_estimates(handle packed, handle out) {
  Call call(nb::tuple(), 1);
  Regions regions = call.regions(packed);
  Group cell(1, [](Cell) { return 0; });
  RoughPolar polar = RegionFilter(regions).polar(cell);
  RoughLevel level(regions.lower, cell, Lanes{});
  double* pair = call.output<double>(out);
  for (const Lanes& value : polar.b) {
    *pair++ = value[0];
    *pair++ = polar.error[0];
  }
  *pair++ = level.value[0];
  *pair = level.error[0];
}

const Part probes_part([](nb::module_& module) {
  module.def("operate", operate);
  module.def("filter_estimates", filter_estimates);
});

}  // namespace
}  // namespace rc
