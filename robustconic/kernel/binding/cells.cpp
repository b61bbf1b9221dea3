// Work on the cells themselves for Python: their triangles, and which of them lie near a region.
#include "binding/scene.hpp"
#include "geometry/triangulation.hpp"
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

// Returns (case, tile, kind) for each tile that the region may meet. The kind is a literal, kTrue, or kFalse for
// several.
nb::bytes sort_tiles(handle shape, handle scene) {
  SceneCall call(shape, 1, scene);
  std::vector<std::int64_t> rows;
  call.scene.sketch();
  call.run([&](Shift& shift) {
    Tiles tiles;
    auto add = [&](Cell slot, int kind) { rows.insert(rows.end(), {tiles.owner(slot), tiles.number(slot), kind}); };
    Sorter sorter(call.scene, tiles, shift.pulse,
                  [&](Cell slot, const Formula&, const Glimpse*) { add(slot, kFalse); });
    auto flush = [&] {
      sorter.sort();
      for (Cell slot : sorter.whole) add(slot, kTrue);
      for (auto [literal, slot] : sorter.single) add(slot, literal);
      tiles.count = 0;
    };
    for (Cell index = 0; index < call.cells; ++index) {
      call.scene.cells.for_tiles(index, [&](const Triangle& triangle, Cell number) {
        if (tiles.count == Tiles::kRoom) flush();
        if (is_finite(triangle)) return tiles.add(triangle, index, number);
        rows.insert(rows.end(), {index, number, kFalse});
      });
    }
    flush();
  });
  return as_bytes(rows);
}

const Part cells_part([](nb::module_& module) {
  auto any = nb::arg().none();
  module.def("triangulate", triangulate);
  module.def("build_tree", build_tree);
  module.def("near_pairs", near_pairs, any, any, any, any, any, any, any);
  module.def("sort_tiles", sort_tiles);
});

}  // namespace
}  // namespace rc
