// Work on the cells themselves for Python: their triangles, and which cells or points lie near or in a region.
#include "binding/scene.hpp"
#include "geometry/triangulation.hpp"
#include "jobs/membership.hpp"
#include "jobs/pairs.hpp"

namespace rc {
namespace {

nb::bytes as_bytes(const std::vector<std::int64_t>& numbers) {
  return nb::bytes(numbers.data(), numbers.size() * sizeof(std::int64_t));
}

// Returns the corners, having set `tile_starts`; or a fault's three numbers; or None if floats cannot tell.
nb::object triangulate(handle points, handle vertices, handle rings, handle holes, handle starts, handle tile_starts) {
  Call call(nb::tuple(), 1);
  const Point<double>* point = call.table<Point<double>>(points).first;
  const std::int64_t *vertex = call.table<std::int64_t>(vertices).first, *ring = call.table<std::int64_t>(rings).first;
  const bool* hole = call.table<bool>(holes).first;
  auto start = call.table<std::int64_t>(starts);
  std::int64_t* out = call.output<std::int64_t>(tile_starts);
  std::vector<std::int64_t> corners;
  Cell cell = 0;
  try {
    call.run([&](Shift& shift) {
      Triangulator triangulator(point, vertex, shift.pulse);
      for (; cell + 1 < start.second; ++cell) {
        if (cell % 256 == 255) shift.pulse.check();
        Cell first = start.first[cell];
        triangulator.add(ring + first, hole + first, start.first[cell + 1] - first);
        out[cell + 1] = Cell(triangulator.corners.size() / 3);
      }
      corners.swap(triangulator.corners);
    });
  } catch (const Triangulator::Fault& fault) {
    return nb::make_tuple(cell, fault.vertex, fault.other);
  } catch (const Triangulator::InDoubt&) {
    return nb::none();
  }
  return as_bytes(corners);
}

// `scene` has each cell as a case.
void build_tree(handle shape, handle scene, handle order, handle boxes) {
  SceneCall call(shape, 1, scene);
  CellTree tree{call.output<std::int64_t>(order), call.output<Box>(boxes), call.cells};
  call.run([&](Shift& shift) { tree.build(call.scene.cells, shift.pulse); });
}

// Returns case·count + cell for the near pairs of the cases from `first` on, until there are `enough`; and the next
// case.
nb::tuple near_pairs(handle shape, handle scene, handle order, handle boxes, Cell count, Cell first, Cell enough) {
  SceneCall call(shape, 1, scene);
  CellTree tree{call.output<std::int64_t>(order), call.output<Box>(boxes), count};
  std::vector<std::int64_t> pairs;
  call.run([&](Shift& shift) {
    NearCells near(call.scene, tree, shift.pulse);
    for (; first < call.cells && Cell(pairs.size()) < enough; ++first) near.find(first, first * count, pairs);
  });
  return nb::make_tuple(as_bytes(pairs), first);
}

// The scene's cells are the points.
void contains(handle shape, int workers, handle scene, int undecided, handle out) {
  SceneCall call(shape, workers, scene);
  call.scene.sketch();
  call.run([&, out = call.output<std::int8_t>(out)](Shift& shift) {
    Membership membership(call.scene, out, std::int8_t(undecided), shift.pulse);
    for (Block block; shift.take(block);) membership.work(block);
  });
}

const Part cells_part([](nb::module_& module) {
  auto any = nb::arg().none();
  module.def("triangulate", triangulate);
  module.def("build_tree", build_tree);
  module.def("near_pairs", near_pairs, any, any, any, any, any, any, any);
  module.def("contains", contains);
});

}  // namespace
}  // namespace rc
