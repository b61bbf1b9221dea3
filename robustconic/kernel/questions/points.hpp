// Predicates of points alone.
#pragma once

#include "questions/case.hpp"

namespace rc {

// A term of the determinant passes four roundings in its square, four in its minor, one in their product and two sums.
constexpr double kIncircleBound = 12 * 0x1p-53;

// −1, 0, +1 or kUnknown.
RC_OUTLINE inline int exact_orientation(const Point<double>& a, const Point<double>& b, const Point<double>& c) {
  Point<double> vertex[3] = {a, b, c};
  return doubled_area<Wide>(vertex).sign();
}

// By x and then y, which orders the points of any one line.
inline bool precedes(const Point<double>& a, const Point<double>& b) { return a.x < b.x || (a.x == b.x && a.y < b.y); }

struct Orientation : AsksAbout<false, 3> {
  static RC_INLINE Lanes filter(const RoughCases& at) {
    return as_answer(estimate_orientation(at.point[0], at.point[1], at.point[2]));
  }

  static int exactly(const Case& at) { return as_answer(exact_orientation(at.point[0], at.point[1], at.point[2])); }
};

// With a, b and c measured from d, the determinant is |a|²·(b × c) + |b|²·(c × a) + |c|²·(a × b).
struct Incircle : AsksAbout<false, 4> {
  // An underflow is afterwards multiplied by a square or by a minor, and no minor exceeds the sum of the squares.
  // Rounding is monotonic, so an overflow in the value is one in the bound too.
  static RC_INLINE Estimate estimate(const Point<Lanes>* point) {
    Lanes value{}, size{}, reach = splat<Lanes>(1);
#pragma GCC unroll 3
    for (int i = 0; i < 3; ++i) {
      Point<Lanes> a = point[i] - point[3], b = point[next(i)] - point[3], c = point[previous(i)] - point[3];
      Lanes square = a.x * a.x + a.y * a.y, left = b.x * c.y, right = b.y * c.x;
      value += square * (left - right);
      size += square * (absolute(left) + absolute(right));
      reach += square;
    }
    return {value, size * kIncircleBound + reach * kFilterUnderflow};
  }

  static RC_INLINE Lanes filter(const RoughCases& at) { return as_answer(estimate(at.point)); }

  static int exactly(const Case& at) {
    int sign = int(determinant<ScalarBall>(at.point).sign());
    return as_answer(sign == kUnknown ? determinant<Wide>(at.point).sign() : sign);
  }

 private:
  template <class Num>
  static Num determinant(const Point<double>* point) {
    Point<Num> p[3];
    for (int i = 0; i < 3; ++i) p[i] = edge<Num>(point[3], point[i]);
    Num sum{};
    for (int i = 0; i < 3; ++i) sum = mul_add(dot(p[i], p[i]), cross(p[next(i)], p[previous(i)]), sum);
    return sum;
  }
};

// Two segments miss each other if either lies strictly on one side of the other's line. If neither does, they have one
// common point, unless all four ends are on one line.
struct SegmentsMeet : AsksAbout<false, 4> {
  static RC_INLINE Lanes filter(const RoughCases& at) {
    const Point<Lanes>* p = at.point;
    Estimate a = estimate_orientation(p[2], p[3], p[0]), b = estimate_orientation(p[2], p[3], p[1]);
    Estimate c = estimate_orientation(p[0], p[1], p[2]), d = estimate_orientation(p[0], p[1], p[3]);
    return answer_where(alike(a, b) | alike(c, d), 0, answer_where(opposite(a, b) & opposite(c, d), 1));
  }

  static int exactly(const Case& at) {
    const Point<double>* p = at.point;
    if (!are_floats(p, 4)) return kUndecided;
    bool collinear = true;
    for (int own : {0, 2}) {
      int first = exact_orientation(p[2 - own], p[3 - own], p[own]);
      int second = exact_orientation(p[2 - own], p[3 - own], p[own + 1]);
      if (first == kUnknown || second == kUnknown) return kUndecided;
      if (first * second > 0) return 0;
      collinear &= first == 0 && second == 0;
    }
    if (!collinear) return 1;
    auto [a, b] = std::minmax(p[0], p[1], precedes);
    auto [c, d] = std::minmax(p[2], p[3], precedes);
    Point<double> start = std::max(a, c, precedes), end = std::min(b, d, precedes);
    return precedes(start, end) ? kOverlap : int(coincide(start, end));
  }
};

// Algorithm 2.12 of Sevilla and Wachsmuth. The numerators of the three barycentric coordinates sum to their common
// denominator, so their signs alone decide.
struct PointInTriangle : AsksAbout<false, 1, true> {
  static RC_INLINE Lanes filter(const RoughCases& at) {
    const Point<Lanes>&p = at.point[0], *vertex = at.point + 1;
    Estimate a = estimate_orientation(p, vertex[0], vertex[1]), b = estimate_orientation(p, vertex[1], vertex[2]);
    Estimate c = estimate_orientation(p, vertex[2], vertex[0]);
    Mask mixed = (a.positive() | b.positive() | c.positive()) & (a.negative() | b.negative() | c.negative());
    Mask same = (a.positive() & b.positive() & c.positive()) | (a.negative() & b.negative() & c.negative());
    return answer_where(mixed, kOutside, answer_where(same, kInside));
  }

  static int exactly(const Case& at) {
    if (!are_floats(at.point, 4)) return kUndecided;
    const Point<double>&p = at.point[0], *vertex = at.point + 1;
    int positive = 0, negative = 0;
    for (int i = 0; i < 3; ++i) {
      int sign = exact_orientation(p, vertex[i], vertex[next(i)]);
      if (sign == kUnknown) return kUndecided;
      positive += sign > 0;
      negative += sign < 0;
    }
    if (positive && negative) return kOutside;
    if (positive || negative) return positive + negative == 3 ? kInside : kOnBorder;
    auto [first, last] = std::minmax_element(vertex, vertex + 3, precedes);
    return precedes(p, *first) || precedes(*last, p) ? kOutside : kOnBorder;
  }
};

}  // namespace rc
