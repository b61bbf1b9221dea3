// The kernel's view of its arguments: rows of numbers, one row a cell, read in place.
#pragma once

#include <cstddef>
#include <vector>

#include "geometry/forms.hpp"

namespace rc {

using Cell = std::int64_t;  // an index into the flattened batch

// The cells in the lanes. Spare lanes repeat the last cell.
struct Group {
  Cell cell[kLanes];
  LaneSet used;

  template <class Function>
  RC_INLINE Group(Cell count, Function cell_at) : used((1u << std::min<Cell>(count, kLanes)) - 1) {
    for (int lane = 0; lane < kLanes; ++lane) cell[lane] = cell_at(std::min<Cell>(lane, std::max<Cell>(count - 1, 0)));
  }

  RC_INLINE Cell operator[](int lane) const { return cell[lane]; }
};

// Consecutive cells that fill the lanes, which are cheaper to find than a Group's.
struct Run {
  static constexpr LaneSet used = (1u << kLanes) - 1;
  Cell first;

  RC_INLINE Cell operator[](int lane) const { return first + lane; }
};

// A strided array of floats, or one row of rationals. In an array, a number that is no float is NaN unless there are
// tails: then it is its nearest float, a second word and an error bound, each `to_tail` bytes after the last.
struct Operand {
  struct Axis {
    Cell length;
    std::ptrdiff_t stride;
  };

  int width = 0;  // numbers that a row stands for
  int degree = 0;
  Form form = Form::kCoefficients;
  bool is_by_tile = false;  // it has a row for each tile, and not for each case

  const char* data = nullptr;
  std::vector<Axis> axes;  // the batch's axes, last first, merged where possible; none if all cells share one row
  std::ptrdiff_t column_stride = 0, vertex_stride = 0, to_tail = 0;
  const Cell* index = nullptr;  // if given, the row of each cell

  std::vector<Wide> numerators;  // empty for floats
  Wide denominator = Wide::exact(1);
  std::vector<ScalarBall> quotients;

  // Out of line, since they are many and seldom hot.
  RC_OUTLINE Operand() {}
  RC_OUTLINE Operand(const Operand&) = default;
  RC_OUTLINE Operand(Operand&&) = default;
  RC_OUTLINE Operand& operator=(const Operand&) = default;
  RC_OUTLINE Operand& operator=(Operand&&) = default;
  RC_OUTLINE ~Operand() = default;

  bool rational() const { return !numerators.empty(); }
  bool shared() const { return axes.empty(); }
  bool nodal() const { return form == Form::kNodal || form >= Form::kTiles; }
  // Of a map, the degree of x and y.
  int growth() const { return width > 6 ? 2 : 1; }

  RC_INLINE const char* row(Cell cell) const { return shared() ? data : own_row(cell); }

  RC_OUTLINE const char* own_row(Cell cell) const {
    const char* start = data;
    if (index) cell = index[cell];
    for (std::size_t i = 0; i < axes.size(); ++i) {
      if (i + 1 == axes.size()) return start + cell * axes[i].stride;
      start += cell % axes[i].length * axes[i].stride;
      cell /= axes[i].length;
    }
    return start;
  }

  RC_OUTLINE void find_rows(const Cell* cells, const char** rows) const {
    for (int lane = 0; lane < kLanes; ++lane) {
      rows[lane] = index && axes.size() == 1 ? data + index[cells[lane]] * axes[0].stride : row(cells[lane]);
    }
  }
};

// The rows of a float operand for a Group, a Run or one Cell.
template <class Where>
class Rows {
 public:
  using Float = Lanes;

  RC_INLINE Rows(const Operand& operand, const Where& where) : shared_(operand.axes.empty()) {
    bool plain = operand.axes.size() <= 1 && !operand.index;
    if (__builtin_expect(!plain, 0)) {
      Cell cells[kLanes];
      for (int lane = 0; lane < kLanes; ++lane) cells[lane] = where[lane];
      operand.find_rows(cells, row_);
      return;
    }
    std::ptrdiff_t stride = shared_ ? 0 : operand.axes[0].stride;
#pragma GCC unroll 8
    for (int lane = 0; lane < kLanes; ++lane) row_[lane] = operand.data + where[lane] * stride;
  }

  RC_INLINE Lanes at(std::ptrdiff_t offset) const {
    return shared_ ? splat<Lanes>(*address(0, offset))
                   : make_lanes([&](int lane) RC_INLINE_LAMBDA { return *address(lane, offset); });
  }

  RC_INLINE Point<Lanes> point(std::ptrdiff_t offset, std::ptrdiff_t to_y) const {
    if (shared_ || to_y != sizeof(double)) return {at(offset), at(offset + to_y)};
    return load_points([&](int lane) RC_INLINE_LAMBDA { return address(lane, offset); });
  }

 private:
  RC_INLINE const double* address(int lane, std::ptrdiff_t offset) const {
    return reinterpret_cast<const double*>(row_[lane] + offset);
  }

  const char* row_[kLanes];
  bool shared_;
};

template <>
class Rows<Cell> {
 public:
  using Float = double;
  RC_INLINE Rows(const Operand& operand, Cell cell) : row_(operand.row(cell)) {}
  RC_INLINE double at(std::ptrdiff_t offset) const { return *reinterpret_cast<const double*>(row_ + offset); }
  RC_INLINE Point<double> point(std::ptrdiff_t offset, std::ptrdiff_t to_y) const {
    return {at(offset), at(offset + to_y)};
  }

 private:
  const char* row_;
};

template <class Where>
using FloatOf = typename Rows<Where>::Float;

// One point, or a triangle's three.
template <int count, class Where>
RC_INLINE void read_points(const Operand& operand, const Where& where, Point<FloatOf<Where>>* out) {
  Rows<Where> rows(operand, where);
#pragma GCC unroll 3
  for (int k = 0; k < count; ++k) out[k] = rows.point(k * operand.vertex_stride, operand.column_stride);
}

// The number at an offset, with its tail.
RC_INLINE Ball number_at(const Rows<Group>& rows, std::ptrdiff_t offset, std::ptrdiff_t to_tail) {
  if (!to_tail) return Ball::exact(rows.at(offset));
  return ball_about(rows.at(offset), rows.at(offset + to_tail), rows.at(offset + 2 * to_tail));
}

RC_OUTLINE inline Wide number_at(const Rows<Cell>& row, std::ptrdiff_t offset, std::ptrdiff_t to_tail) {
  if (!to_tail) return Wide::exact(row.at(offset));
  return wide_about(row.at(offset), row.at(offset + to_tail), row.at(offset + 2 * to_tail));
}

// A triangle's vertices with their tails, which read_points leaves out.
template <class Num, class Where>
RC_OUTLINE void read_corners(const Operand& triangles, const Where& where, Point<Num>* out) {
  Rows<Where> rows(triangles, where);
  for (int k = 0; k < 3; ++k) {
    std::ptrdiff_t x = k * triangles.vertex_stride, y = x + triangles.column_stride;
    out[k] = {number_at(rows, x, triangles.to_tail), number_at(rows, y, triangles.to_tail)};
  }
}

// A shape's coefficients times a positive denominator, which is returned.
template <class Num, class Where>
RC_OUTLINE Num read_shape(const Operand& shape, const Where& where, Num* out) {
  Rows<Where> rows(shape, where);
  Num parameters[6] = {};
  for (int k = 0; k < parameters_of(shape.form); ++k)
    parameters[k] = number_at(rows, k * shape.column_stride, shape.to_tail);
  return expand_shape(shape.form, parameters, out);
}

// Bilinear values as six Lagrange values on a half of their quadrilateral. Rows 2k and 2k + 1 are case k's two halves.
template <class Num, class Float, class Flag>
RC_INLINE void bilinear_on_half(const Float* v, Flag is_second, Num* out) {
  Float corner[3] = {v[0], is_second ? v[2] : v[1], is_second ? v[3] : v[2]};
  Num middle = half(half(Num::difference(v[0], -v[1]) + Num::difference(v[2], -v[3])));
  for (int k = 0; k < 3; ++k) {
    out[k] = Num::exact(corner[k]);
    out[3 + k] = half(Num::difference(corner[k], -corner[(k + 1) % 3]));
  }
  if constexpr (std::is_same_v<Num, Wide>) {
    out[is_second ? 3 : 5] = middle;
  } else {
    out[3] = select(is_second, middle, out[3]);
    out[5] = select(is_second, out[5], middle);
  }
}

template <class Num, class Where>
RC_OUTLINE void read_bilinear(const Operand& operand, const Where& where, Num* out) {
  Rows<Where> rows(operand, where);
  FloatOf<Where> values[4];
  for (int k = 0; k < 4; ++k) values[k] = rows.at(k * operand.column_stride);
  auto parity = [&](Cell cell) { return double((operand.index ? operand.index[cell] : cell) & 1); };
  if constexpr (std::is_same_v<Where, Cell>) {
    bilinear_on_half(values, parity(where) > 0, out);
  } else {
    bilinear_on_half(values, make_lanes([&](int lane) { return parity(where[lane]); }) > 0, out);
  }
}

// The row's numbers, each in a ball.
RC_OUTLINE inline void read(const Operand& operand, const Group& group, Ball* out) {
  if (operand.rational()) {
    for (int k = 0; k < operand.width; ++k) out[k] = broadcast(operand.quotients[k]);
  } else if (operand.form == Form::kBilinear) {
    read_bilinear(operand, group, out);
  } else if (is_shape(operand.form)) {
    Ball denominator = read_shape(operand, group, out);
    if (operand.form != Form::kEllipse) return;
    Ball inverse = Ball::constant(1) / denominator;
    for (int k = 0; k < operand.width; ++k) out[k] = out[k] * inverse;
  } else {
    Rows<Group> rows(operand, group);
    for (int k = 0; k < operand.width; ++k) out[k] = number_at(rows, k * operand.column_stride, operand.to_tail);
  }
}

// The row's numbers times the operand's denominator, which for an ellipse differs from cell to cell.
RC_OUTLINE inline void read(const Operand& operand, Cell cell, Wide* out) {
  if (operand.rational()) {
    std::copy_n(operand.numerators.data(), operand.width, out);
  } else if (operand.form == Form::kBilinear) {
    read_bilinear(operand, cell, out);
  } else if (is_shape(operand.form)) {
    read_shape(operand, cell, out);
  } else {
    Rows<Cell> row(operand, cell);
    for (int k = 0; k < operand.width; ++k) out[k] = number_at(row, k * operand.column_stride, operand.to_tail);
  }
}

RC_OUTLINE inline void read_through_balls(const Operand& operand, const Group& group, Lanes* out, Lanes* size) {
  Ball number[6];
  read(operand, group, number);
  for (int k = 0; k < operand.width; ++k) {
    out[k] = number[k].middle();
    size[k] = absolute(out[k]) + number[k].radius * 0x1p53;
  }
}

// At most six numbers as floats, with sizes such that each is within 2^-53·size of the truth and at most size.
template <class Where>
void read(const Operand& operand, const Where& group, Lanes* out, Lanes* size) {
  if (operand.rational() || is_shape(operand.form) || operand.form == Form::kBilinear || operand.to_tail) {
    return read_through_balls(operand, Group(kLanes, [&](Cell lane) { return group[int(lane)]; }), out, size);
  }
  Rows<Where> rows(operand, group);
  for (int k = 0; k < operand.width; ++k) {
    out[k] = rows.at(k * operand.column_stride);
    size[k] = absolute(out[k]);
  }
}

// A polynomial: the product of its factors.
struct Product {
  std::vector<Operand> factors;
  int degree = 0;
  Wide denominator = Wide::exact(1);

  // Whether it is a single row of coefficients in x and y.
  bool plain() const { return factors.size() == 1 && !factors[0].nodal(); }
  // Whether it is concave, with straight level curves.
  bool is_strip() const {
    bool is_pulled = factors.size() == 2 && factors[0].form == Form::kMap && factors[0].growth() == 1;
    return (factors.size() == 1 || is_pulled) && factors.back().form == Form::kStrip;
  }

  Wide denominator_in(Cell cell) const {
    Wide result = denominator;
    for (const Operand& factor : factors) {
      if (factor.form != Form::kEllipse || factor.rational()) continue;
      Wide unused[6];
      result = result * read_shape(factor, cell, unused);
    }
    return result;
  }
};

// The part of each triangle where lower ≤ f ≤ upper.
struct Regions {
  Product f;
  Operand triangles, lower, upper;
  bool is_open = false;  // the inequalities are strict, which matters only where f is constant
};

}  // namespace rc
