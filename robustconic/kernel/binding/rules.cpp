// Quadrature rules for Python: for a batch, and for one case whose geometry comes from the exact engine.
#include "binding/call.hpp"
#include "jobs/area_rules.hpp"
#include "jobs/interface_rules.hpp"

namespace rc {
namespace {

GaussTable gauss_table(Arguments& arguments, handle rows) {
  auto [first, count] = arguments.table<GaussTable::Row>(rows);
  return {first, count};
}

// Runs the job and returns the sheet's rows.
template <class Job>
nb::bytes collect(RegionCall& call, int width, handle counts, Job job) {
  Sheet sheet{width, call.output<std::int64_t>(counts), {}};
  sheet.blocks.resize((call.cells + kBlock - 1) / kBlock);
  call.run([&](Shift& shift) { job(sheet, shift); });
  std::size_t size = 0;
  for (const std::vector<double>& rows : sheet.blocks) size += rows.size() * sizeof(double);
  nb::bytes all(static_cast<const void*>(nullptr), size);
  char* end = PyBytes_AsString(all.ptr());
  for (const std::vector<double>& rows : sheet.blocks) {
    end = std::copy_n(reinterpret_cast<const char*>(rows.data()), rows.size() * sizeof(double), end);
  }
  return all;
}

nb::bytes area_rules(handle shape, int workers, handle regions, handle status, int degree, handle gauss,
                     handle counts) {
  RegionCall call(shape, workers, regions, status);
  return collect(call, 5, counts, [&, table = gauss_table(call, gauss)](Sheet& sheet, Shift& shift) {
    call.work(AreaRules(call.regions, table, degree, sheet, shift.pulse), shift);
  });
}

nb::bytes interface_rules(handle shape, int workers, handle regions, handle status, int degree, handle gauss,
                          handle counts) {
  RegionCall call(shape, workers, regions, status);
  return collect(call, 7, counts, [&, table = gauss_table(call, gauss)](Sheet& sheet, Shift& shift) {
    InterfaceRules(call.regions, table, degree, sheet, call.status).work(shift);
  });
}

// `packed` is one row of rationals, the largest near 1: the polar forms of up to two levels.
nb::bytes rule_of_levels(handle packed, int vertex, double area, int degree, handle gauss) {
  Call call(nb::tuple(), 1);
  GaussTable table = gauss_table(call, gauss);
  Operand polar = call.operand(packed);
  Levels<Wide> levels;
  for (; levels.count < polar.width / kCurvature; ++levels.count) {
    std::copy_n(&polar.numerators[levels.count * kCurvature], kCurvature, levels.polar[levels.count].begin());
  }
  levels.sum = (levels.polar[0][0] + levels.polar[1][0]).middle();
  std::vector<Node> nodes;
  call.run([&](Shift& shift) {
    Slicer(table, degree).fill(levels, vertex, area, kWords / 2, nodes);
    Recombination(degree, shift.pulse).shorten(nodes, vertex);
  });
  return nb::bytes(nodes.data(), nodes.size() * sizeof(Node));
}

nb::bytes rule_of_arcs(handle arcs, int degree, handle gauss) {
  Call call(nb::tuple(), 1);
  GaussTable table = gauss_table(call, gauss);
  auto [first, count] = call.table<Arc>(arcs);
  std::vector<Node> nodes;
  if (!ArcRule(table, degree).fill(first, count, nodes)) throw std::runtime_error("no rule was found for the curve");
  return nb::bytes(nodes.data(), nodes.size() * sizeof(Node));
}

const Part rules_part([](nb::module_& module) {
  module.attr("MOMENT_TOLERANCE") = kMomentTolerance;
  module.def("area_rules", area_rules);
  module.def("interface_rules", interface_rules);
  module.def("rule_of_levels", rule_of_levels);
  module.def("rule_of_arcs", rule_of_arcs);
});

}  // namespace
}  // namespace rc
