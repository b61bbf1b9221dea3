// Collects the nodes of rules, whose number is not known in advance, and then lays them out in the order of their
// cells.
#pragma once

#include <memory>

#include "jobs/run.hpp"
#include "rules/nodes.hpp"

namespace rc {

// Where the nodes end up. Only an interface has normals.
struct Columns {
  Point<double>* points;
  Point<double>* reference_points;
  double* weights;
  Point<double>* normals;
};

class Sheet {
 public:
  // `counts` is for the number of each cell's nodes, and starts as zeros.
  Sheet(Cell cells, bool normals, std::int64_t* counts)
      : normals_(normals), counts_(counts), rows_(cells), pages_((cells + kBlock - 1) / kBlock) {}

  bool has_normals() const { return normals_; }

  // Room for a cell's rows (x, y, s, t, weight), each with any normal after it. One thread writes each block.
  double* room(Cell cell, std::size_t nodes) {
    Pages& pages = pages_[cell / kBlock];
    std::size_t size = nodes * width();
    if (size > pages.left) {
      pages.left = std::max(size, std::min(kPageSize, 4 * size * (pages.all.size() + 1) * (pages.all.size() + 1)));
      pages.next = pages.all.emplace_back(new double[pages.left]).get();
    }
    counts_[cell] = Cell(nodes);
    rows_[cell] = pages.next;
    pages.left -= size;
    return std::exchange(pages.next, pages.next + size);
  }

  void lay_out(Columns to) const {
    for (std::size_t cell = 0; cell < rows_.size(); ++cell) {
      for (const double *row = rows_[cell], *end = row + counts_[cell] * width(); row < end; row += width()) {
        *to.points++ = {row[0], row[1]};
        *to.reference_points++ = {row[2], row[3]};
        *to.weights++ = row[4];
        if (normals_) *to.normals++ = {row[5], row[6]};
      }
    }
  }

 private:
  static constexpr std::size_t kPageSize = 15000;  // small enough for the allocator to reuse

  struct Pages {
    std::vector<std::unique_ptr<double[]>> all;
    double* next = nullptr;
    std::size_t left = 0;
  };

  int width() const { return normals_ ? 7 : 5; }

  bool normals_;
  std::int64_t* counts_;
  std::vector<const double*> rows_;
  std::vector<Pages> pages_;
};

// Writes a triangle's nodes, unless a point or a difference of two might overflow. A point is measured from its nearest
// vertex, so that it keeps its digits there.
inline bool write_nodes(Sheet& sheet, const Operand& triangles, Cell cell, const std::vector<Node>& nodes,
                        double scale) {
  Point<double> vertex[3], side[3];
  read_points<3>(triangles, cell, vertex);
  for (int i = 0; i < 3; ++i) {
    if (!(absolute(vertex[i].x) < 0x1p1020 && absolute(vertex[i].y) < 0x1p1020)) return false;
    side[i] = vertex[next(i)] - vertex[i];
  }
  double* row = sheet.room(cell, nodes.size());
  for (const Node& node : nodes) {
    const auto& at = node.at;
    int i = at[0] >= at[1] && at[0] >= at[2] ? 0 : at[1] >= at[2] ? 1 : 2, j = next(i), k = previous(i);
    double largest = 1 - (at[j] + at[k]);
    *row++ = vertex[i].x + (at[j] * side[i].x - at[k] * side[k].x);
    *row++ = vertex[i].y + (at[j] * side[i].y - at[k] * side[k].y);
    *row++ = i == 1 ? largest : at[1];
    *row++ = i == 2 ? largest : at[2];
    *row++ = node.weight * scale;
    if (!sheet.has_normals()) continue;
    *row++ = node.normal.x;
    *row++ = node.normal.y;
  }
  return true;
}

// Far enough from overflow and underflow for weights and squared lengths.
inline bool is_moderate(double size) { return size > 0x1p-400 && size < 0x1p400; }

}  // namespace rc
