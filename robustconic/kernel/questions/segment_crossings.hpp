// Where a segment meets a conic.
#pragma once

#include "questions/conics.hpp"
#include "questions/found.hpp"

namespace rc {

// The point (α·a + β·b)/(α + β) is on the conic where p·α² + 2m·αβ + q·β² = 0. Let p > 0, or p = 0 ≤ q, and s = √(m² −
// pq). Then α : β is (s − m) : p = −q : (s + m) at the root where f falls, and q : (s − m) where it rises, which on the
// segment needs m < 0. Of two equal ratios, the one is taken in which nothing cancels.
class SegmentCrossings {
 public:
  // `count` is the number of the crossings, and not zero.
  SegmentCrossings(const Case& at, int count) : at_(at) { found_.count = count; }

  // Writes the crossings from a towards b, and tells whether they are proven.
  bool locate(Point<double>* out) {
    const Point<double>&a = at_.point[0], &b = at_.point[1], flat[3] = {a, b, b};
    if (coincide(a, b)) {
      out[0] = {a.x + 0.0, a.y + 0.0};
      return true;
    }
    if (!in_balls(at_.polar<Ball>(flat, at_.group())) && !from_expansions()) return false;
    for (int k = 0; k < found_.count; ++k) out[k] = {found_.rounded[k][0] + 0.0, found_.rounded[k][1] + 0.0};
    return true;
  }

 private:
  struct Quadratic {
    ScalarBall p, m, q, discriminant;
    int start_sign, end_sign;
  };

  bool in_balls(const Polar<Ball>& b) {
    ScalarBall p = lane_of(b[kValue], 0), m = lane_of(b[kMiddle], 0), q = lane_of(b[kValue + 1], 0);
    Quadratic f{p, m, q, lane_of(quantity(b, kDiscriminant), 0), int(p.sign()), int(q.sign())};
    return solve(f, [](int, const Wide&) { return -1; });
  }

  bool from_expansions() {
    AlongSegment f(at_);
    auto count_at = [&](int axis, const Wide& value) {
      Wide alpha = Wide::exact(end(1, axis)) - value, beta = value - Wide::exact(end(0, axis));
      int first = alpha.sign(), second = beta.sign();
      if (first == kUnknown || second == kUnknown || first * second < 0) return -1;
      Wide start = mul_add(f.p, alpha, f.m * beta), finish = mul_add(f.m, alpha, f.q * beta);
      return mul_add(start, alpha, finish * beta).is_zero() ? 1 : -1;
    };
    return solve({f.p.ball(), f.m.ball(), f.q.ball(), f.discriminant().ball(), f.p.sign(), f.q.sign()}, count_at);
  }

  RC_OUTLINE bool solve(Quadratic f, const Crossings::CountAt& count_at) {
    if (f.start_sign == kUnknown || f.end_sign == kUnknown) return false;
    if ((f.start_sign ? f.start_sign : f.end_sign) < 0) {
      for (ScalarBall* term : {&f.p, &f.m, &f.q}) *term = -*term;
    }
    ScalarBall s = root(f.discriminant), less = s - f.m;
    int given[2][2];  // the end whose coordinate a crossing has, or −1
    for (int k = 0; k < found_.count; ++k) {
      int at_end = k == 0 && f.start_sign == 0 ? 0 : k == found_.count - 1 && f.end_sign == 0 ? 1 : -1;
      Point<ScalarBall> weight = {f.q, less};
      if (k == 0) weight = f.m.middle() < 0 ? Point<ScalarBall>{less, f.p} : Point<ScalarBall>{-f.q, s + f.m};
      for (int axis = 0; axis < 2; ++axis) {
        given[k][axis] = end(0, axis) == end(1, axis) ? 0 : at_end;
        found_.ball[k][axis] = given[k][axis] < 0
                                   ? mul_add(weight.x, end(0, axis), weight.y * end(1, axis)) / (weight.x + weight.y)
                                   : ScalarBall::exact(end(given[k][axis], axis));
      }
    }
    for (int k = 0; k < found_.count; ++k) {
      for (int axis = 0; axis < 2; ++axis) {
        found_.rounded[k][axis] = found_.ball[k][axis].hi;
        if (given[k][axis] < 0 && !found_.round(k, axis, count_at)) return false;
      }
    }
    return true;
  }

  double end(int which, int axis) const { return axis ? at_.point[which].y : at_.point[which].x; }

  const Case& at_;
  Crossings found_;
};

}  // namespace rc
