// From Python's regions and cells to a Scene. kernel/packing.py makes the tuples.
#pragma once

#include "binding/call.hpp"
#include "jobs/sorting.hpp"

namespace rc {

// A call on any region and cells.
struct SceneCall : Call {
  Scene scene;

  // From (curves, literals, ends, root, cells), with each curve as (f, level, sign).
  SceneCall(handle shape, int workers, handle packed) : Call(shape, workers) {
    for (handle curve : packed[0]) {
      scene.formula.curves.push_back(int(scene.curves.size()));
      scene.curves.push_back({product(curve[0]), operand(curve[1]), nb::cast<int>(curve[2])});
    }
    for (handle literal : packed[1]) scene.formula.literals.push_back(nb::cast<int>(literal));
    for (handle end : packed[2]) scene.formula.ends.push_back(nb::cast<int>(end));
    scene.formula.root = nb::cast<int>(packed[3]);
    read_cells(packed[4], scene.cells);
  }

 private:
  // From the kind, each case's cell or None, and then (triangles), (x, y) or (points, corners, starts).
  void read_cells(handle packed, Cells& cells) {
    cells.kind = Cells::Kind(nb::cast<int>(packed[0]));
    if (!packed[1].is_none()) cells.numbers = table<std::int64_t>(packed[1]).first;
    if (cells.kind == Cells::kTriangles) {
      cells.triangles = operand(packed[2]);
      cells.has_tails = cells.triangles.to_tail != 0;
      return;
    }
    int words = int(nb::len(handle(packed[2])));
    cells.has_tails = words > 1;
    if (cells.kind == Cells::kGrid) {
      auto x = table<double>(packed[2]), y = table<double>(packed[3]);
      cells.x = x.first;
      cells.y = y.first;
      cells.columns = x.second / words - 1;
      cells.rows = y.second / words - 1;
    } else {
      auto points = table<Point<double>>(packed[2]);
      cells.points = points.first;
      cells.point_count = points.second / words;
      cells.corners = table<std::int64_t>(packed[3]).first;
      cells.starts = table<std::int64_t>(packed[4]).first;
    }
  }
};

}  // namespace rc
