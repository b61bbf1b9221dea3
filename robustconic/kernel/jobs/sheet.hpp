// Collects the nodes of rules, whose number is not known in advance, and then lays them out in the order of their
// cells.
#pragma once

#include <memory>

#include "geometry/tiles.hpp"
#include "jobs/run.hpp"
#include "rules/nodes.hpp"

namespace rc {

// Where the nodes end up. Only an interface has normals and curves.
struct Columns {
  Point<double>* points;
  Point<double>* reference_points;
  double* weights;
  Point<double>* normals;
  std::int64_t* curves;
};

class Sheet {
 public:
  // `counts` is for the number of each cell's nodes, and starts as zeros. If there is `whole`, a cell that lies wholly
  // in its region is marked there and gets no nodes.
  Sheet(Cell cells, bool normals, std::int64_t* counts, bool* whole)
      : normals_(normals), counts_(counts), whole_(whole), rows_(cells), pages_((cells + kBlock - 1) / kBlock) {}

  bool has_normals() const { return normals_; }

  bool mark_whole(Cell cell) {
    if (whole_) whole_[cell] = true;
    return whole_;
  }

  // Room for a cell's rows (x, y, s, t, weight), each with any normal and curve after it. One thread writes each block.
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
        if (!normals_) continue;
        *to.normals++ = {row[5], row[6]};
        *to.curves++ = std::int64_t(row[7]);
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

  int width() const { return normals_ ? 8 : 5; }

  bool normals_;
  std::int64_t* counts_;
  bool* whole_;
  std::vector<const double*> rows_;
  std::vector<Pages> pages_;
};

// Writes on a sheet for a batch's triangles, or for the slots of a load of tiles.
class Pen {
 public:
  Pen(Sheet& sheet, const Operand& triangles) : sheet_(sheet), triangles_(triangles) {}
  Pen(Sheet& sheet, const Tiles& tiles) : sheet_(sheet), triangles_(tiles.triangles), tiles_(&tiles) {}

  bool mark_whole(Cell cell) const { return sheet_.mark_whole(owner(cell)); }

  // Fails if a point or a difference of two might overflow. A point is measured from its nearest vertex, so that it
  // keeps its digits there.
  RC_OUTLINE bool write(Cell cell, const std::vector<Node>& nodes, double scale) const {
    Point<double> vertex[3], side[3];
    read_points<3>(triangles_, cell, vertex);
    for (int i = 0; i < 3; ++i) {
      if (!(absolute(vertex[i].x) < 0x1p1020 && absolute(vertex[i].y) < 0x1p1020)) return false;
      side[i] = vertex[next(i)] - vertex[i];
    }
    double* row = sheet_.room(owner(cell), nodes.size());
    bool has_normals = sheet_.has_normals();
    for (const Node& node : nodes) {
      const auto& at = node.at;
      auto from = [&](int i) RC_INLINE_LAMBDA {
        int j = next(i), k = previous(i);
        double largest = 1 - (at[j] + at[k]);
        row[0] = vertex[i].x + (at[j] * side[i].x - at[k] * side[k].x);
        row[1] = vertex[i].y + (at[j] * side[i].y - at[k] * side[k].y);
        row[2] = i == 1 ? largest : at[1];
        row[3] = i == 2 ? largest : at[2];
      };
      if (at[0] >= at[1] && at[0] >= at[2]) {
        from(0);
      } else if (at[1] >= at[2]) {
        from(1);
      } else {
        from(2);
      }
      row[4] = node.weight * scale;
      row += 5;
      if (!has_normals) continue;
      *row++ = node.normal.x;
      *row++ = node.normal.y;
      *row++ = double(node.curve);
    }
    return true;
  }

 private:
  Cell owner(Cell cell) const { return tiles_ ? tiles_->owner(cell) : cell; }

  Sheet& sheet_;
  const Operand& triangles_;
  const Tiles* tiles_ = nullptr;
};

// Far enough from overflow and underflow for weights and squared lengths.
inline bool is_moderate(double size) { return size > 0x1p-400 && size < 0x1p400; }

}  // namespace rc
