// One region on a grid, row by row: an oval, the plane without one, or an oval without another that it surrounds.
#pragma once

#include "sweep/footprint.hpp"
#include "sweep/image.hpp"

namespace rc::sweep {

// A batch of such regions, with the integrand numerator/denominator times an image.
struct Batch {
  const Parameters *outer, *inner;  // either may be absent
  const double* edges[2];           // of the columns and of the rows, rising strictly
  int count[2];
  Image image;
  double numerator, denominator;  // not zero, and positive
};

class Aperture {
 public:
  const Batch& batch;
  Window window[2];  // the columns and the rows that the region may meet; all numbers below count from their first

  Aperture(const Batch& batch, Pulse& pulse)
      : batch(batch), pulse_(pulse), outer_(window, pulse), inner_(window, pulse) {}

  // Lays a region on some of the grid's rows, and tells whether it is proven which cells it cuts and covers.
  // `visit` needs it `measured`.
  bool place(Cell shape, Range rows, bool measured) {
    pulse_.check();
    Range cells[2] = {{0, batch.count[0]}, rows};
    std::optional<Oval> outer, inner;
    if (batch.outer && batch.outer[shape].is_point()) {
      cells[1] = {0, 0};
    } else if (batch.outer) {
      if (batch.inner && !batch.outer[shape].surrounds(batch.inner[shape])) return false;
      outer.emplace(batch.outer[shape]);
      if (!narrow(*outer, 0, cells[0]) || !narrow(*outer, 1, cells[1])) return false;
    }
    if (cells[0].is_empty() || cells[1].is_empty()) cells[0] = cells[1] = {0, 0};
    for (int axis = 0; axis < 2; ++axis) window[axis].select(batch.edges[axis], cells[axis]);
    if (cells[1].is_empty()) return true;
    if (batch.inner && !batch.inner[shape].is_point()) inner.emplace(batch.inner[shape]);
    if (measured) prepare_columns();
    return lay(outer, true, measured, outer_) && lay(inner, false, measured, inner_);
  }

  // The number of cells that share area with the region.
  Cell cells() const {
    Cell count = 0;
    for (int j = 0; j < window[1].count; ++j) count += outer_.row(j).met.size() - inner_.row(j).whole.size();
    return count;
  }

  // Calls whole(row, columns) and cut(row, column, area) for those cells in order. Meanwhile `value` has their image.
  template <class Whole, class Cut>
  RC_INLINE void visit(Whole whole, Cut cut) {
    for (int j = 0; j < window[1].count; ++j) {
      const Footprint::Row &outer = outer_.row(j), &inner = inner_.row(j);
      if (outer.met.is_empty()) continue;
      read(j, outer.met, inner.whole);
      for (int i = outer.met.begin; i < outer.met.end;) {
        if (inner.whole.has(i)) {
          i = inner.whole.end;
        } else if (outer.whole.has(i) && !inner.met.has(i)) {
          int end = i < inner.met.begin ? std::min(outer.whole.end, inner.met.begin) : outer.whole.end;
          whole(j, Range{i, end});
          i = end;
        } else {
          cut(j, i, inner.met.has(i) ? area_between(j, i) : outer_.area(outer, i));
          ++i;
        }
      }
    }
  }

  double value(int i) const { return values_[i]; }

  // The width that all columns have, or NaN.
  Unrounded even_width() const { return even_width_; }

  // Calls function(first column, widths, values, the lanes in the range) for the groups of columns that cover a range.
  template <class Function>
  RC_INLINE void for_groups(Range columns, Function function) const {
    Lanes column = make_lanes([&](int lane) { return double(columns.begin / kLanes * kLanes + lane); });
    const Ball* widths = widths_.data();
    const double* all_values = values_.data();
    for (int group = columns.begin / kLanes, i = group * kLanes; i < columns.end; ++group, i += kLanes) {
      Lanes values;
      std::memcpy(&values, all_values + i, sizeof values);
      function(i, widths[group], values, (column >= double(columns.begin)) & (column < double(columns.end)));
      column += kLanes;
    }
  }

 private:
  static constexpr int kPrefetchedRows = 32, kCellsForAPulse = 1 << 16;

  // Drops the cells that lie beyond the oval along an axis. An edge that is strictly beyond a rounded bound is beyond
  // the bound itself or on it, as no float lies between the two.
  bool narrow(const Oval& oval, int axis, Range& cells) const {
    const double *edges = batch.edges[axis], *end = edges + batch.count[axis] + 1;
    double reach = oval.reach(axis), centre = oval.given.centre[axis];
    const double *low = std::lower_bound(edges, end, centre - reach), *high = low;
    while (high < end && *high <= centre + reach) ++high;
    cells = {std::max(cells.begin, int(low - edges) - 1), std::min(cells.end, int(high - edges))};
    return reach < kInfinity;
  }

  static bool lay(std::optional<Oval>& oval, bool covered, bool measured, Footprint& footprint) {
    if (!oval) {
      footprint.fill(covered);
      return true;
    }
    if (!(oval->reach(0) + oval->reach(1) < kInfinity) || !footprint.locate(*oval)) return false;
    if (measured) footprint.measure(*oval);
    return true;
  }

  void prepare_columns() {
    const Window &columns = window[0], &rows = window[1];
    // A small aperture would otherwise wait for memory at each row.
    for (int j = rows.first; j < rows.first + std::min(rows.count, kPrefetchedRows); ++j) {
      for (int half = 0; half < 3; ++half) batch.image.prefetch(j, columns.first + half * (columns.count - 1) / 2);
    }
    widths_.resize(columns.count / kLanes + 1);
    values_.resize(widths_.size() * kLanes);
    even_width_ = Unrounded::difference(columns.edge(1), columns.edge(0));
    for (int i = 0; i < columns.count; i += kLanes) {
      Mask used = columns.edges(i + 1) < kInfinity;
      Ball& widths = widths_[i / kLanes];
      widths = Ball::difference(used ? columns.edges(i + 1) : Lanes{}, used ? columns.edges(i) : Lanes{});
      if (lanes_where(used & ((widths.hi != even_width_.value) | (widths.lo != 0)))) even_width_ = {kNaN};
    }
    if (batch.image.has_equal_rows()) batch.image.read(0, columns.first, columns.count, values_.data());
  }

  RC_INLINE void read(int j, Range columns, Range hole) {
    auto part = [&](int begin, int end) {
      batch.image.read(window[1].first + j, window[0].first + begin, end - begin, values_.data() + begin);
    };
    if ((unchecked_ += columns.size()) >= kCellsForAPulse) {
      unchecked_ = 0;
      pulse_.check();
    }
    if (batch.image.has_equal_rows()) return;
    part(columns.begin, hole.is_empty() ? columns.end : hole.begin);
    if (!hole.is_empty()) part(hole.end, columns.end);
  }

  // In a cell that the inner oval cuts.
  RC_OUTLINE ScalarBall area_between(int j, int i) const {
    const Footprint::Row& outer = outer_.row(j);
    ScalarBall all = outer.whole.has(i) ? window[0].width(i) * window[1].width(j) : outer_.area(outer, i);
    return normalised(all - inner_.area(inner_.row(j), i));
  }

  Pulse& pulse_;
  Footprint outer_, inner_;
  std::vector<Ball> widths_;
  Unrounded even_width_{kNaN};
  std::vector<double> values_;
  int unchecked_ = 0;
};

}  // namespace rc::sweep
