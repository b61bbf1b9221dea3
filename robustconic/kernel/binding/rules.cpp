// Quadrature rules for Python: for a batch, and for one case whose geometry comes from the exact engine.
#include "binding/call.hpp"
#include "jobs/area_rules.hpp"
#include "jobs/interface_rules.hpp"
#include "rules/merging.hpp"

namespace rc {
namespace {

GaussTable gauss_table(Arguments& arguments, handle rows) {
  auto [first, count] = arguments.table<GaussTable::Row>(rows);
  return {first, count};
}

nb::capsule new_sheet(RegionCall& call, bool normals, handle counts) {
  return nb::capsule(new Sheet(call.cells, normals, call.output<std::int64_t>(counts)),
                     [](void* sheet) noexcept { delete static_cast<Sheet*>(sheet); });
}

Sheet& sheet_in(const nb::capsule& capsule) { return *static_cast<Sheet*>(capsule.data()); }

nb::capsule area_rules(handle shape, int workers, handle regions, handle status, int degree, handle gauss,
                       handle counts, bool compact) {
  RegionCall call(shape, workers, regions, status);
  GaussTable table = gauss_table(call, gauss);
  nb::capsule result = new_sheet(call, false, counts);
  Sheet& sheet = sheet_in(result);
  call.run(
      [&](Shift& shift) { call.work(AreaRules(call.regions, table, degree, compact, sheet, shift.pulse), shift); });
  return result;
}

nb::capsule interface_rules(handle shape, int workers, handle regions, handle status, int degree, handle gauss,
                            handle counts, int side) {
  RegionCall call(shape, workers, regions, status);
  GaussTable table = gauss_table(call, gauss);
  nb::capsule result = new_sheet(call, true, counts);
  Sheet& sheet = sheet_in(result);
  call.run([&](Shift& shift) { InterfaceRules(call.regions, side, table, degree, sheet, call.status).work(shift); });
  return result;
}

// The sheet's array of counts must still be there, unchanged.
void lay_out_sheet(nb::capsule capsule, handle columns) {
  Call call(nb::tuple(), 1);
  const Sheet& sheet = sheet_in(capsule);
  auto pairs = [&](int which) { return call.output<Point<double>>(columns[which]); };
  sheet.lay_out({pairs(0), pairs(1), call.output<double>(columns[2]), sheet.has_normals() ? pairs(3) : nullptr});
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

void verdicts(handle shape, int workers, handle regions, handle out, bool sharp) {
  RegionCall call(shape, workers, regions, out);
  call.run([&](Shift& shift) {
    RegionFilter filter(call.regions);
    Survey survey(call.regions);
    for (Block block; shift.take(block);) {
      std::vector<Cell> near;
      for_groups(block, [&](const auto& group) {
        RegionFilter::Verdict verdict = filter(group);
        for_lanes(group.used, [&](int lane) {
          call.status[group[lane]] = holds(verdict.inside, lane) - holds(verdict.outside, lane);
          if (sharp && !call.status[group[lane]]) near.push_back(group[lane]);
        });
      });
      for (Effort effort : {Effort::kBalls, Effort::kExactSetUp}) {
        for_groups(std::exchange(near, {}), [&](const Group& group) {
          survey.look(group, effort);
          for_lanes(group.used, [&](int lane) {
            constexpr int codes[] = {-1, 1, 0, 2};
            call.status[group[lane]] = codes[int(survey.coverage[lane])];
            if (survey.coverage[lane] == Coverage::kInDoubt) near.push_back(group[lane]);
          });
        });
      }
    }
  });
}

// There are no nodes if no rule passes the check.
nb::bytes rule_of_arcs(handle packed, int degree, handle gauss) {
  Call call(nb::tuple(), 1);
  GaussTable table = gauss_table(call, gauss);
  auto [first, count] = call.table<Arc>(packed);
  std::vector<Arc> arcs(first, first + count);
  std::vector<Node> nodes;
  FluxCheck check(degree);
  check.measure(&arcs, 1);
  if (!ArcRule(table, degree).fill(arcs, nodes) || !check.accepts(nodes, arcs, 0)) nodes.clear();
  return nb::bytes(nodes.data(), nodes.size() * sizeof(Node));
}

const Part rules_part([](nb::module_& module) {
  module.attr("MOMENT_TOLERANCE") = kMomentTolerance;
  module.def("area_rules", area_rules);
  module.def("interface_rules", interface_rules);
  module.def("verdicts", verdicts);
  module.def("lay_out_sheet", lay_out_sheet);
  module.def("shorten_rules", shorten_rules);
  module.def("rule_of_arcs", rule_of_arcs);
});

}  // namespace
}  // namespace rc
