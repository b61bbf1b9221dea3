// The quadratic map F from a quadrilateral's or a curved triangle's reference coordinates to the plane.
#pragma once

#include "geometry/polar.hpp"

namespace rc {

// The images of the unit square's corners, or of the reference triangle's vertices and midpoints.
struct Charts {
  const Point<ScalarBall>* nodes = nullptr;  // `width` for each case, of a size near 1
  int width = 0;
};

class Chart {
 public:
  using Vector = Point<ScalarBall>;

  Chart(const Charts& charts, Cell index) {
    const Vector* node = charts.nodes + index * charts.width;
    Vector by[6];
    for (int n = 1; n < charts.width; ++n) by[n] = node[n] - node[0];
    auto mix = [](double a, const Vector& p, double b, const Vector& q) {
      return Vector{mul_add(p.x, a, q.x * b), mul_add(p.y, a, q.y * b)};
    };
    if (charts.width == 4) {
      s_ = by[1];
      t_ = by[3];
      st_ = by[2] - by[1] - by[3];
    } else {
      s_ = mix(4, by[3], -1, by[1]);
      t_ = mix(4, by[5], -1, by[2]);
      ss_ = mix(4, by[1], -8, by[3]);
      st_ = mix(4, by[4] - by[3], -4, by[5]);
      tt_ = mix(4, by[2], -8, by[5]);
    }
    ScalarBall one = ScalarBall::constant(1), third = one / ScalarBall::constant(3);
    sense = cross(first({third, third}, {one, {}}), first({third, third}, {{}, one})).middle() > 0 ? 1 : -1;
  }

  double sense;  // the sign of the Jacobian

  // F's derivative at p along a.
  RC_OUTLINE Vector first(const Vector& p, const Vector& a) const {
    Vector plain = combined(s_, t_, a), rest = second(p, a);
    return {plain.x + rest.x, plain.y + rest.y};
  }

  // Its second derivative along a and b.
  Vector second(const Vector& a, const Vector& b) const {
    return combined(combined(ss_, st_, a), combined(st_, tt_, a), b);
  }

  static RC_OUTLINE Vector combined(const Vector& p, const Vector& q, const Vector& by) {
    return {dot(by, {p.x, q.x}), dot(by, {p.y, q.y})};
  }

 private:
  Vector s_{}, t_{}, ss_{}, st_{}, tt_{};
};

}  // namespace rc
