// Predicates on batches for Python.
#include "jobs/predicates.hpp"

#include <nanobind/stl/string.h>

#include "binding/call.hpp"

namespace rc {
namespace {

void predicate(handle shape, int workers, const std::string& name, handle packed_f, handle packed, int stages,
               handle out) {
  Call call(shape, workers);
  Product f = call.product(packed_f);
  std::vector<Operand> x;
  for (handle operand : packed) x.push_back(call.operand(operand));
  call.run([&, answers = call.output<std::int8_t>(out)](Shift& shift) {
    auto apply = [&](auto predicate) { decide(predicate, stages, answers, shift); };
    if (name == "orientation") return apply(Orientation{x[0], x[1], x[2]});
    if (name == "side_of_conic") return apply(SideOfConic{f, x[0]});
    if (name == "closed_segment" || name == "open_segment") {
      return apply(SegmentIntersections{f, x[0], x[1], name == "closed_segment"});
    }
    if (name == "point_in_triangle") return apply(PointInTriangle{x[0], x[1]});
    if (name == "classify") return apply(KindOfConic(f, x[0]));
    Regions regions{f, x[0], x[1], x[2]};
    apply(TriangleSides(regions));
  });
}

const Part predicates_part([](nb::module_& module) { module.def("predicate", predicate); });

}  // namespace
}  // namespace rc
