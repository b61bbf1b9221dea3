// Quadrature rules for Python: for a batch, and for one case whose geometry comes from the exact engine.
#include "binding/scene.hpp"
#include "jobs/area_rules.hpp"
#include "jobs/interface_rules.hpp"
#include "rules/merging.hpp"

namespace rc {
namespace {

GaussTable gauss_table(Arguments& arguments, handle rows) {
  auto [first, count] = arguments.table<GaussTable::Row>(rows);
  return {first, count};
}

// `whole` may be None.
nb::capsule new_sheet(Call& call, bool normals, handle counts, handle whole) {
  bool* marks = call.output<bool>(whole);
  return nb::capsule(new Sheet(call.cells, normals, call.output<std::int64_t>(counts), marks),
                     [](void* sheet) noexcept { delete static_cast<Sheet*>(sheet); });
}

Sheet& sheet_in(const nb::capsule& capsule) { return *static_cast<Sheet*>(capsule.data()); }

// From None, or from the nodes of `count` charts.
Charts read_charts(Arguments& arguments, handle nodes, Cell count) {
  if (nodes.is_none()) return {};
  auto table = arguments.table<Point<ScalarBall>>(nodes);
  return {table.first, int(table.second / count)};
}

nb::capsule band_rules(handle shape, int workers, handle regions, handle status, int degree, handle gauss,
                       handle counts, handle whole, bool compact) {
  RegionCall call(shape, workers, regions, status);
  RuleOptions options{gauss_table(call, gauss), degree, compact};
  nb::capsule result = new_sheet(call, false, counts, whole);
  Sheet& sheet = sheet_in(result);
  call.run([&](Shift& shift) {
    Pen pen(sheet, call.regions.triangles);
    call.work(AreaRules(call.regions, options, pen, shift.pulse), shift);
  });
  return result;
}

// The scene's cells are triangles. For an interface their numbers have no tails.
nb::capsule region_rules(handle shape, int workers, handle scene, handle status, int degree, handle gauss,
                         handle counts, handle whole, bool compact, bool interface, handle chart_nodes) {
  SceneCall call(shape, workers, scene);
  call.scene.sketch();
  RuleOptions options{gauss_table(call, gauss), degree, compact};
  Charts charts = read_charts(call, chart_nodes, call.cells);
  std::uint8_t* out = call.output<std::uint8_t>(status);
  nb::capsule result = new_sheet(call, interface, counts, whole);
  Sheet& sheet = sheet_in(result);
  call.run([&](Shift& shift) {
    Tiles tiles(call.scene.cells.has_tails);
    Pen pen(sheet, tiles);
    std::uint8_t statuses[Tiles::kRoom];
    std::unique_ptr<PatchRules> rules;
    if (interface) {
      rules = std::make_unique<InterfaceRules>(call.scene, tiles, charts, options.gauss, degree, pen, statuses,
                                               shift.pulse);
    } else {
      rules = std::make_unique<AreaPatchRules>(call.scene, tiles, options, pen, statuses, shift.pulse);
    }
    std::make_unique<RegionRules>(call.scene, tiles, *rules, pen, statuses, shift.pulse)->work(shift, out);
  });
  return result;
}

// The sheet's array of counts must still be there, unchanged.
void lay_out_sheet(nb::capsule capsule, handle columns) {
  Call call(nb::tuple(), 1);
  const Sheet& sheet = sheet_in(capsule);
  auto pairs = [&](int which) { return call.output<Point<double>>(columns[which]); };
  Columns to{pairs(0), pairs(1), call.output<double>(columns[2]), nullptr, nullptr};
  if (sheet.has_normals()) {
    to.normals = pairs(3);
    to.curves = call.output<std::int64_t>(columns[4]);
  }
  sheet.lay_out(to);
}

// Cell i has the nodes from offsets[i] to offsets[i + 1]. The weights are changed in place. On triangles the
// points are (s, t), or differ from them by a shift and a factor.
void shorten_rules(handle shape, int workers, handle offsets, handle points, handle weights, int degree,
                   bool on_triangles) {
  Call call(shape, workers);
  const std::int64_t* start = call.table<std::int64_t>(offsets).first;
  const Point<double>* at = call.table<Point<double>>(points).first;
  double* weight = call.output<double>(weights);
  call.run([&](Shift& shift) {
    Merger merger(degree, shift.pulse);
    Recombination recombination(degree, shift.pulse);
    for (Block block; shift.take(block);) {
      for (Cell cell = block.begin; cell < block.end; ++cell) {
        Cell first = start[cell], count = start[cell + 1] - first;
        if (count <= terms(degree)) continue;
        if (on_triangles) {
          recombination.shorten(at + first, weight + first, count);
        } else {
          merger.shorten(at + first, weight + first, count);
        }
      }
    }
  });
}

// Returns None if no rule passes the check. `vertices` is read only with a chart.
nb::object rule_of_arcs(handle packed, int degree, handle gauss, handle chart_nodes, handle vertices) {
  Call call(nb::tuple(), 1);
  GaussTable table = gauss_table(call, gauss);
  auto [first, count] = call.table<Arc>(packed);
  std::vector<Arc> arcs(first, first + count);
  std::optional<Chart> chart;
  if (!chart_nodes.is_none()) chart.emplace(read_charts(call, chart_nodes, 1), 0);
  const Point<double>* vertex = chart ? call.table<Point<double>>(vertices).first : nullptr;
  FluxCheck check(checked_degree(degree));
  check.measure(&arcs, 1);
  ArcRule rule(table, degree);
  bool passes = rule.fill(arcs, std::vector<int>(count).data(), chart ? &*chart : nullptr, vertex) &&
                check.accepts(rule.nodes, arcs, 0);
  const std::vector<Node>& nodes = chart ? rule.bent : rule.nodes;
  if (!passes) return nb::none();
  return nb::bytes(nodes.data(), nodes.size() * sizeof(Node));
}

const Part rules_part([](nb::module_& module) {
  auto any = nb::arg().none();
  module.attr("MOMENT_TOLERANCE") = kMomentTolerance;
  module.def("band_rules", band_rules, any, any, any, any, any, any, any, any, any);
  module.def("region_rules", region_rules, any, any, any, any, any, any, any, any, any, any, any);
  module.def("lay_out_sheet", lay_out_sheet);
  module.def("shorten_rules", shorten_rules);
  module.def("rule_of_arcs", rule_of_arcs, any, any, any, any, any);
});

}  // namespace
}  // namespace rc
