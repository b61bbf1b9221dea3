// The integrals of a constant times an image over apertures on a grid: cell by cell, or summed.
#pragma once

#include "sweep/aperture.hpp"

namespace rc::sweep {

inline ScalarBall constant_of(const Batch& batch) {
  ScalarBall numerator = ScalarBall::exact(batch.numerator);
  return batch.denominator == 1 ? numerator : numerator / ScalarBall::exact(batch.denominator);
}

// The integral where the image is NaN or infinite, and whether it truly is so.
inline bool spoil(const Batch& batch, double image, double& value) {
  value = batch.numerator < 0 ? -image : image;
  return batch.image.is_float();
}

// Rounds the constant times an exact sum of areas times values. That settles zeros and ties.
inline bool settle_exactly(const Batch& batch, const Wide& sum, Tolerance tolerance, double& value) {
  return settle(sum * batch.numerator, Wide::exact(batch.denominator), tolerance, value);
}

inline Wide exact_width(const Window& window, int k) { return Wide::difference(window.edge(k + 1), window.edge(k)); }

// An aperture's sum over all cells.
class Flux {
 public:
  Flux(Aperture& aperture, Tolerance tolerance)
      : aperture_(aperture), tolerance_(tolerance), constant_(constant_of(aperture.batch)) {}

  ScalarBall ball() const {
    Ball whole{};
    ScalarBall cut{};
    aperture_.visit(
        [&](int j, Range columns) RC_INLINE_LAMBDA {
          Ball row{};
          aperture_.for_groups(columns, [&](int, const Ball& widths, Lanes values, Mask used)
                                            RC_INLINE_LAMBDA { row = mul_add(widths, used ? values : Lanes{}, row); });
          whole = normalised(mul_add(row, broadcast(aperture_.window[1].width(j)), whole));
        },
        [&](int, int i, const ScalarBall& area) RC_INLINE_LAMBDA { cut = mul_add(area, aperture_.value(i), cut); });
    for (int lane = 0; lane < kLanes; ++lane) cut = cut + lane_of(whole, lane);
    return normalised(cut) * constant_;
  }

  // Tells whether `value` is proven.
  bool round(const ScalarBall& ball, double& value) const {
    return settle(ball, tolerance_, value) || settle_without_areas(value);
  }

 private:
  // A sum needs no cut cell's area if it is NaN or infinite, or if the image is zero in all of them.
  RC_OUTLINE bool settle_without_areas(double& value) const {
    double spoiler = 0;
    bool needs_areas = false;
    auto look_at = [&](int i) { spoiler += std::isfinite(aperture_.value(i)) ? 0 : aperture_.value(i); };
    aperture_.visit(
        [&](int, Range columns) {
          for (int i = columns.begin; i < columns.end; ++i) look_at(i);
        },
        [&](int, int i, const ScalarBall&) {
          look_at(i);
          needs_areas |= aperture_.value(i) != 0;
        });
    if (spoiler != 0) return spoil(aperture_.batch, spoiler, value);
    return !needs_areas && settle_exactly(aperture_.batch, exact_sum_of_whole_cells(), tolerance_, value);
  }

  Wide exact_sum_of_whole_cells() const {
    const Window* window = aperture_.window;
    Wide sum;
    aperture_.visit(
        [&](int j, Range columns) {
          WideSum row{Wide{}};
          for (int i = columns.begin; i < columns.end; ++i) {
            if (aperture_.value(i) == 0) continue;
            auto [width, rest] = two_sum(window[0].edge(i + 1), -window[0].edge(i));
            row.add_product(width, aperture_.value(i));
            if (rest != 0) row.add_product(rest, aperture_.value(i));
          }
          if (Wide total = row.total(); !total.is_zero()) sum = mul_add(total, exact_width(window[1], j), sum);
        },
        [](int, int, const ScalarBall&) {});
    return sum;
  }

  Aperture& aperture_;
  Tolerance tolerance_;
  ScalarBall constant_;
};

// An aperture's integral in each cell with which it shares area.
class CellValues {
 public:
  std::vector<Cell> in_doubt;  // positions in `out`

  // With `cells`, the values follow one another, and their cells go there. Without, each goes to its cell's place.
  CellValues(Aperture& aperture, Tolerance tolerance, double* out, Cell* cells)
      : aperture_(aperture), tolerance_(tolerance), constant_(constant_of(aperture.batch)), out_(out), cells_(cells) {}

  void write(Cell start) {
    const Window* window = aperture_.window;
    Cell next = start;
    auto place = [&](int j, Range columns) RC_INLINE_LAMBDA {
      Cell cell = Cell(window[1].first + j) * aperture_.batch.count[0] + window[0].first + columns.begin;
      if (!cells_) return start + cell;
      for (int k = 0; k < columns.size(); ++k) cells_[next++] = cell + k;
      return next - columns.size();
    };
    aperture_.visit([&](int j, Range columns) { write_whole(j, columns, place(j, columns) - columns.begin); },
                    [&](int j, int i, const ScalarBall& area) { write_cut(i, area, place(j, {i, i + 1})); });
  }

 private:
  RC_INLINE void write_cut(int i, const ScalarBall& area, Cell place) {
    double image = aperture_.value(i);
    if (!settle(area * image * constant_, tolerance_, out_[place]) && !settle_without_area(image, out_[place])) {
      in_doubt.push_back(place);
    }
  }

  void write_whole(int j, Range columns, Cell origin) {
    if (write_products(j, columns, origin)) return;
    Ball scale = broadcast(aperture_.window[1].width(j) * constant_);
    aperture_.for_groups(columns, [&](int i, const Ball& widths, Lanes image, Mask used) RC_INLINE_LAMBDA {
      Lanes values;
      LaneSet open = lanes_where(used & ~settle(widths * scale * image, tolerance_, values));
      store(values, used, origin + i);
      for_lanes(open, [&](int lane) RC_INLINE_LAMBDA { write_exactly(j, i + lane, origin + i + lane); });
    });
  }

  // Where the cells' area times the constant is a float, as on pixels, one product rounds each integral correctly.
  // Tells whether it is so, and all are finite. The added zero turns −0 into 0.
  bool write_products(int j, Range columns, Cell origin) {
    const Window& rows = aperture_.window[1];
    Unrounded area = aperture_.even_width() * Unrounded::difference(rows.edge(j + 1), rows.edge(j));
    double scale = (area * Unrounded::exact(aperture_.batch.numerator)).value;
    if (aperture_.batch.denominator != 1 || std::isnan(scale)) return false;
    Mask spoilt{};
    aperture_.for_groups(columns, [&](int i, const Ball&, Lanes image, Mask used) RC_INLINE_LAMBDA {
      Lanes values = image * scale + 0.0;
      spoilt |= used & ~(absolute(values) < kInfinity);
      store(values, used, origin + i);
    });
    return !lanes_where(spoilt);
  }

  RC_INLINE void store(Lanes values, Mask used, Cell place) {
    if (lanes_where(used) == Run::used) {
      std::memcpy(out_ + place, &values, sizeof values);
    } else {
      for_lanes(lanes_where(used), [&](int lane) RC_INLINE_LAMBDA { out_[place + lane] = values[lane]; });
    }
  }

  RC_OUTLINE void write_exactly(int j, int i, Cell place) {
    double image = aperture_.value(i);
    if (settle_without_area(image, out_[place])) return;
    Wide integral = exact_width(aperture_.window[0], i) * exact_width(aperture_.window[1], j) * image;
    if (!settle_exactly(aperture_.batch, integral, tolerance_, out_[place])) in_doubt.push_back(place);
  }

  bool settle_without_area(double image, double& value) const {
    value = 0;
    return image == 0 || (!std::isfinite(image) && spoil(aperture_.batch, image, value));
  }

  Aperture& aperture_;
  Tolerance tolerance_;
  ScalarBall constant_;
  double* out_;
  Cell* cells_;
};

}  // namespace rc::sweep
