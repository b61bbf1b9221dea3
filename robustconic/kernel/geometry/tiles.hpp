// Cells of every kind as the triangles that tile them, as in cells/tiles.py.
#pragma once

#include <array>
#include <memory>

#include "geometry/operand.hpp"

namespace rc {

using Triangle = std::array<Point<double>, 3>;

RC_INLINE bool is_finite(const Triangle& t) {
  return (t[0].x * 0 + t[0].y * 0) + (t[1].x * 0 + t[1].y * 0) + (t[2].x * 0 + t[2].y * 0) == 0;
}

struct Cells {
  enum Kind { kTriangles, kGrid, kTiling } kind = kTriangles;
  Operand triangles;                      // one for each case
  const std::int64_t* numbers = nullptr;  // for the other kinds, each case's cell

  bool has_tails = false;  // if so, each table goes on with two more of its length, as in an Operand

  const double *x = nullptr, *y = nullptr;  // a grid's edges
  Cell columns = 0, rows = 0;

  const Point<double>* points = nullptr;  // a tiling
  const std::int64_t *corners = nullptr, *starts = nullptr;
  Cell point_count = 0;

  // Visits each triangle of a case with its number among those of all cells.
  template <class Function>
  RC_INLINE void for_tiles(Cell index, Function visit) const {
    Cell cell = numbers ? numbers[index] : index;
    Cell first = kind == kTiling ? starts[cell] : kind == kGrid ? 2 * cell : cell;
    Cell end = kind == kTiling ? starts[cell + 1] : kind == kGrid ? first + 2 : first + 1;
    for (Cell tile = first; tile < end; ++tile) visit(word_of(index, tile, 0), tile);
  }

  // One word of each coordinate of a tile.
  RC_INLINE Triangle word_of(Cell index, Cell tile, int word) const {
    Triangle triangle;
    if (kind == kTriangles) {
      Rows<Cell> row(triangles, index);
      for (int k = 0; k < 3; ++k) {
        triangle[k] = row.point(k * triangles.vertex_stride + word * triangles.to_tail, triangles.column_stride);
      }
    } else if (kind == kTiling) {
      for (int k = 0; k < 3; ++k) triangle[k] = points[word * point_count + corners[3 * tile + k]];
    } else {
      Cell j = tile / 2 / columns, upper = tile % 2;
      const double *xs = x + word * (columns + 1) + (tile / 2 - j * columns), *ys = y + word * (rows + 1) + j;
      triangle = {{{xs[0], ys[0]}, {xs[1], ys[upper]}, {xs[1 - upper], ys[1]}}};
    }
    return triangle;
  }
};

// A load of tiles that one thread works on. To the geometry each is a cell, which is called its slot here.
class Tiles {
 public:
  static constexpr Cell kRoom = 2048;
  Operand triangles;
  Cell count = 0;

  explicit Tiles(bool has_tails = false)
      : corners_(new Triangle[(has_tails ? 3 : 1) * kRoom]),
        owners_(new Cell[kRoom]),
        numbers_(new Cell[kRoom]),
        halves_(new Cell[kRoom]) {
    triangles.data = reinterpret_cast<const char*>(corners_.get());
    triangles.axes = {{kRoom, sizeof(Triangle)}};
    triangles.width = 2;
    triangles.column_stride = sizeof(double);
    triangles.vertex_stride = sizeof(Point<double>);
    triangles.to_tail = has_tails ? kRoom * sizeof(Triangle) : 0;
  }

  // Adds a tile of the cells with any tails. Returns false, and adds nothing, if it is not finite.
  RC_INLINE bool add(const Cells& cells, const Triangle& triangle, Cell owner, Cell number) {
    if (!is_finite(triangle)) return false;
    for (int word = 1; cells.has_tails && word < 3; ++word) {
      corners_[word * kRoom + count] = cells.word_of(owner, number, word);
    }
    corners_[count] = triangle;
    owners_[count] = owner;
    halves_[count] = 2 * owner + (number & 1);
    numbers_[count++] = number;
    return true;
  }

  const Triangle& operator[](Cell slot) const { return corners_[slot]; }
  Cell owner(Cell slot) const { return owners_[slot]; }  // the case that it belongs to
  Cell number(Cell slot) const { return numbers_[slot]; }

  // For each slot, the row of an operand that belongs to it.
  const Cell* rows_of(const Operand& operand) const {
    if (operand.form == Form::kBilinear) return halves_.get();
    return operand.is_by_tile ? numbers_.get() : owners_.get();
  }

  // Makes a copy of the batch's operand give its rows by slot.
  void bind(Operand& operand) const { operand.index = operand.shared() ? nullptr : rows_of(operand); }
  void bind(Product& product) const {
    for (Operand& factor : product.factors) bind(factor);
  }

 private:
  std::unique_ptr<Triangle[]> corners_;
  std::unique_ptr<Cell[]> owners_, numbers_, halves_;
};

}  // namespace rc
