// Where a point lies with respect to a polygon's rings, by the parity of the sides that a ray to the right crosses.
#pragma once

#include "questions/points.hpp"

namespace rc {

// Whether the side has an end above the ray and one that is not.
inline bool straddles(const Point<double>& a, const Point<double>& b, const Point<double>& p) {
  return (a.y > p.y) != (b.y > p.y);
}

// kInside if the ray from p crosses the side, kOnBorder if p is on it, kOutside if neither; or kUndecided.
inline int ray_meets(const Point<double>& a, const Point<double>& b, const Point<double>& p, int stages = 2) {
  if ((a.y < p.y && b.y < p.y) || (a.y > p.y && b.y > p.y) || (a.x < p.x && b.x < p.x)) return kOutside;
  Case side{nullptr, 0, {a, b, p}};
  if (!are_floats(side.point, 3)) return kUndecided;
  if (p.x < a.x && p.x < b.x) return straddles(a, b, p) ? kInside : kOutside;
  int turn = stages > 1 ? decide_one<Orientation>(side) : filter_one<Orientation>(side);
  if (turn == kUndecided) return kUndecided;
  if (turn == 0) return kOnBorder;
  return straddles(a, b, p) && (turn > 0) == (b.y > a.y) ? kInside : kOutside;
}

// The rings of all cells, as in cells/polygons.py. Side i starts at the point `vertices[i]`.
//
// Runs of 8, 64, … consecutive sides have bounding boxes. If a run lies to the right of p, the ray crosses just those
// of its sides that straddle, and that parity telescopes along each ring. So only boxes that hold p are opened.
class Rings {
 public:
  Rings(const Point<double>* points, const Cell* vertices, const Cell* rings, Cell ring_count)
      : points_(points), vertices_(vertices), rings_(rings), ring_count_(ring_count) {}

  void build_boxes() {
    std::vector<Box> level(rings_[ring_count_] >> kShift);
    for (Cell ring = 0; ring < ring_count_; ++ring) {
      for (Cell side = rings_[ring]; side < rings_[ring + 1] && side >> kShift < Cell(level.size()); ++side) {
        level[side >> kShift].include(Box(vertex(side)));
        level[side >> kShift].include(Box(end_of(side, rings_ + ring)));
      }
    }
    while (!level.empty()) {
      std::vector<Box> above(level.size() >> kShift);
      for (std::size_t k = 0; k < above.size() << kShift; ++k) above[k >> kShift].include(level[k]);
      boxes_.push_back(std::exchange(level, std::move(above)));
    }
  }

  // The Location of p in the cell that has the rings from `first` up to `last`, or kUndecided.
  int locate(const Point<double>& p, Cell first, Cell last, int stages) const {
    if (!are_floats(&p, 1)) return kUndecided;
    const Cell *ring = rings_ + first, *end = rings_ + last;
    bool inside = false;
    for (Cell side = *ring; side < *end;) {
      if (ring[1] <= side) ring = std::upper_bound(ring, end, side) - 1;
      auto [box, length] = longest_run_apart(p, side, *end);
      if (!box) {
        int met = ray_meets(vertex(side), end_of(side, ring), p, stages);
        if (met == kOnBorder || met == kUndecided) return met;
        inside ^= met == kInside;
      } else if (p.x < box->low.x) {
        inside ^= straddles_so_far(p, side, ring, end) != straddles_so_far(p, side + length, ring, end);
      }
      side += length;
    }
    return inside ? kInside : kOutside;
  }

 private:
  static constexpr int kShift = 3;

  struct Box {
    Point<double> low{kInfinity, kInfinity}, high{-kInfinity, -kInfinity};

    Box() = default;

    // A point that is no float might be anywhere.
    explicit Box(const Point<double>& p) : low(p), high(p) {
      if (are_floats(&p, 1)) return;
      low = {-kInfinity, -kInfinity};
      high = {kInfinity, kInfinity};
    }

    void include(const Box& other) {
      low = {std::min(low.x, other.low.x), std::min(low.y, other.low.y)};
      high = {std::max(high.x, other.high.x), std::max(high.y, other.high.y)};
    }

    bool is_apart(const Point<double>& p) const { return p.x < low.x || p.x > high.x || p.y < low.y || p.y > high.y; }
  };

  const Point<double>& vertex(Cell side) const { return points_[vertices_[side]]; }
  const Point<double>& end_of(Cell side, const Cell* ring) const {
    return vertex(side + 1 < ring[1] ? side + 1 : *ring);
  }

  // The box and the length of the longest run from `side` that misses p, or null and 1.
  std::pair<const Box*, Cell> longest_run_apart(const Point<double>& p, Cell side, Cell end) const {
    std::pair<const Box*, Cell> run{nullptr, 1};
    for (std::size_t level = 0; level < boxes_.size(); ++level) {
      int shift = kShift * int(level + 1);
      Cell length = Cell(1) << shift;
      if ((side & (length - 1)) != 0 || side + length > end || !boxes_[level][side >> shift].is_apart(p)) break;
      run = {&boxes_[level][side >> shift], length};
    }
    return run;
  }

  // The parity of the straddling sides before `side`, which is in `ring` or a later one. A whole ring has an even
  // number.
  bool straddles_so_far(const Point<double>& p, Cell side, const Cell* ring, const Cell* end) const {
    return side < *end && straddles(vertex(*(std::upper_bound(ring, end, side) - 1)), vertex(side), p);
  }

  const Point<double>* points_;
  const Cell *vertices_, *rings_;
  Cell ring_count_;
  std::vector<std::vector<Box>> boxes_;
};

}  // namespace rc
