// Collects the nodes of rules, whose number is not known in advance, and then lays them out in the order of their
// cells.
#pragma once

#include <memory>
#include <mutex>

#if defined(__linux__)
#include <sys/mman.h>
#endif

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

constexpr std::size_t kHugePage = 1 << 21;  // bytes

class Sheet {
 public:
  // `counts` is for the number of each cell's nodes, and starts as zeros. If there is `whole`, a cell that lies wholly
  // in its region is marked there and gets no nodes.
  Sheet(Cell cells, bool normals, std::int64_t* counts, bool* whole)
      : normals_(normals), counts_(counts), whole_(whole), rows_(cells) {}

  bool has_normals() const { return normals_; }

  bool mark_whole(Cell cell) {
    if (whole_) whole_[cell] = true;
    return whole_;
  }

  // A cell's rows are (x, y, s, t, weight), each with any normal and curve after it.
  int width() const { return normals_ ? 8 : 5; }

  void set_rows(Cell cell, const double* rows, std::size_t nodes) {
    counts_[cell] = Cell(nodes);
    rows_[cell] = rows;
  }

  // Room for so many numbers, which lasts as long as the sheet. Any thread may ask.
  double* new_page(std::size_t size) {
    std::size_t bytes = size * sizeof(double), slack = bytes < kHugePage ? 0 : kHugePage, space = bytes + slack;
    std::unique_ptr<double[]> page(new double[space / sizeof(double)]);
    void* start = page.get();
    if (slack) std::align(kHugePage, bytes, start, space);
#if defined(MADV_HUGEPAGE)
    // Faults on small pages would take a quarter of the time of a rule that is not shortened.
    if (slack) madvise(start, bytes, MADV_HUGEPAGE);
#endif
    std::lock_guard<std::mutex> guard(lock_);
    pages_.push_back(std::move(page));
    return static_cast<double*>(start);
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
  bool normals_;
  std::int64_t* counts_;
  bool* whole_;
  std::vector<const double*> rows_;
  std::vector<std::unique_ptr<double[]>> pages_;
  std::mutex lock_;
};

// Writes on a sheet from one thread: for a batch's triangles, or for the slots of a load of tiles.
class Pen {
 public:
  Pen(Sheet& sheet, const Operand& triangles) : sheet_(sheet), triangles_(triangles) {}
  Pen(Sheet& sheet, const Tiles& tiles) : sheet_(sheet), triangles_(tiles.triangles), tiles_(&tiles) {}

  bool mark_whole(Cell cell) const { return sheet_.mark_whole(owner(cell)); }

  // Fails if a point or a difference of two might overflow. A point is measured from its nearest vertex, so that it
  // keeps its digits there.
  RC_OUTLINE bool write(Cell cell, const std::vector<Node>& nodes, double scale) {
    Point<double> vertex[3], side[3];
    read_points<3>(triangles_, cell, vertex);
    for (int i = 0; i < 3; ++i) {
      if (!(absolute(vertex[i].x) < 0x1p1020 && absolute(vertex[i].y) < 0x1p1020)) return false;
      side[i] = vertex[next(i)] - vertex[i];
    }
    double* row = room(nodes.size() * sheet_.width());
    sheet_.set_rows(owner(cell), row, nodes.size());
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

  double* room(std::size_t size) {
    if (size > left_) {
      left_ = std::max(size, page_size_);
      next_ = sheet_.new_page(left_);
      page_size_ = std::min(16 * page_size_, 2 * kHugePage / sizeof(double));
    }
    left_ -= size;
    return std::exchange(next_, next_ + size);
  }

  Sheet& sheet_;
  const Operand& triangles_;
  const Tiles* tiles_ = nullptr;
  double* next_ = nullptr;
  std::size_t left_ = 0, page_size_ = 2048;
};

// Far enough from overflow and underflow for weights and squared lengths.
inline bool is_moderate(double size) { return size > 0x1p-400 && size < 0x1p400; }

}  // namespace rc
