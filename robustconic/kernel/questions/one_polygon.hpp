// The one polygon of a single call. Only a plainly valid one is taken: the general path judges the rest.
#pragma once

#include "questions/conics.hpp"
#include "questions/rings.hpp"

namespace rc {

class OnePolygon {
 public:
  static constexpr int kRoom = 256;  // the search for sides that meet costs their number squared

  // Takes over the vertices, and drops the repeated ones.
  OnePolygon(Point<double>* vertex, int count) : vertex_(vertex) {
    count_ = int(std::unique(vertex, vertex + count, coincide) - vertex);
    if (count_ > 1 && coincide(vertex[0], vertex[count_ - 1])) --count_;
  }

  // Whether it has an area, and no two of its sides meet but neighbours at their common end.
  bool is_simple() const { return (count_ >= 3 && is_convex()) || (count_ > 3 && !sides_meet()); }

  int locate(const Point<double>& p) const {
    bool inside = false;
    for (int k = 0; k < count_; ++k) {
      int met = ray_meets(vertex_[k], after(k), p);
      if (met == kOnBorder || met == kUndecided) return met;
      inside ^= met == kInside;
    }
    return inside ? kInside : kOutside;
  }

  // The sign that f has on all of the area, 0 if it has both, or kUndecided, as it is where f is zero at a vertex.
  int side_of(const Product& f) const {
    int sign = 0;
    for (int k = 0; k < count_; ++k) {
      int own = decide_one<SideOfConic>({&f, 0, {vertex_[k]}});
      if (std::abs(own) != 1) return kUndecided;
      if (own == -sign) return 0;
      sign = own;
    }
    for (int k = 0; k < count_; ++k) {
      int crossings = decide_one<ClosedSegmentCount>({&f, 0, {vertex_[k], after(k)}});
      if (crossings == kUndecided) return kUndecided;
      if (crossings == 2) return 0;
    }
    return side_within(f, sign);
  }

 private:
  const Point<double>& after(int k) const { return vertex_[k + 1 < count_ ? k + 1 : 0]; }

  // It turns one way at every vertex, and winds once if it passes from rising to falling just once.
  bool is_convex() const {
    int way = 0, peaks = 0;
    for (int k = 0, before = count_ - 1; k < count_; before = k++) {
      int turn = decide_one<Orientation>({nullptr, 0, {vertex_[before], vertex_[k], after(k)}});
      if (std::abs(turn) != 1 || turn == -way) return false;
      way = turn;
      peaks += precedes(vertex_[before], vertex_[k]) && precedes(after(k), vertex_[k]);
    }
    return peaks == 1;
  }

  bool sides_meet() const {
    for (int i = 2; i < count_; ++i) {
      const Point<double>&a = vertex_[i], &b = after(i);
      auto [left, right] = std::minmax(a.x, b.x);
      auto [bottom, top] = std::minmax(a.y, b.y);
      for (int j = i + 1 == count_; j + 1 < i; ++j) {
        const Point<double>&c = vertex_[j], &d = vertex_[j + 1];
        if (std::max(c.x, d.x) < left || std::min(c.x, d.x) > right) continue;
        if (std::max(c.y, d.y) < bottom || std::min(c.y, d.y) > top) continue;
        if (decide_one<SegmentsMeet>({nullptr, 0, {a, b, c, d}}) != 0) return true;
      }
    }
    return false;
  }

  // f keeps its sign on the border. So the other sign can be only that of a whole ellipse, and any point of it tells.
  int side_within(const Product& f, int sign) const {
    Case given{&f, 0, {}};
    int kind = decide_one<KindOfConic>(given);
    if (kind != KindOfConic::kEllipse) return kind == kUndecided ? kind : sign;
    if (f.factors.size() > 1) return kUndecided;
    RoughConic rough;
    rough.load(f.factors[0], given.group());
    if (-sign * rough.c[3][0] > rough.size[3][0] * 0x1p-52) return sign;  // the border is inside the ellipse
    given.point[0] = rough_centre([&](int k) { return rough.c[k][0]; });
    if (decide_one<SideOfConic>(given) != -sign) return kUndecided;
    int location = locate(given.point[0]);
    return location == kInside ? 0 : location == kOutside ? sign : kUndecided;
  }

  const Point<double>* vertex_;
  int count_;
};

}  // namespace rc
