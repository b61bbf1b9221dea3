// Predicates of a conic f.
#pragma once

#include "questions/case.hpp"

namespace rc {

// What `decide` makes of the signs of a polar form's quantities, or kUndecided if it asks for one that is in doubt.
template <class Num, class Decide>
int from_signs(const Polar<Num>& b, Decide decide) {
  bool in_doubt = false;
  int answer = decide([&](int q) {
    int sign;
    if constexpr (std::is_same_v<Num, Ball>) {
      sign = int(lane_of(quantity(b, q), 0).sign());
    } else {
      sign = quantity(b, q).sign();
    }
    in_doubt |= sign == kUnknown;
    return sign;
  });
  return in_doubt ? kUndecided : answer;
}

struct SideOfConic : AsksAbout<true, 1> {
  static RC_INLINE Lanes filter(const RoughCases& at) {
    const Point<Lanes>& p = at.point[0];
    return as_answer({Conic<Lanes>(at.f.c).polar(p)(p), at.f.error<1>(&p)});
  }

  static int exactly(const Case& at) { return as_answer(at.conic().polar(at.point[0])(at.point[0]).sign()); }
};

// Along the segment from point 0 to point 1, f = p·(1 − t)² + 2m·t·(1 − t) + q·t².
struct AlongSegment {
  Wide p, m, q;

  RC_OUTLINE explicit AlongSegment(const Case& at) {
    Conic<Wide> conic = at.conic();
    PolarLine<Wide> line = conic.polar(at.point[0]);
    p = line(at.point[0]);
    m = line(at.point[1]);
    q = conic.polar(at.point[1])(at.point[1]);
  }

  Wide discriminant() const { return mul_add(m, m, -(p * q)); }
};

struct ClosedSegmentCount : AsksAbout<true, 2> {
  static RC_INLINE Lanes filter(const RoughCases& at) {
    const Point<Lanes>* end = at.point;
    Conic<Lanes> conic(at.f.c);
    Lanes error = at.f.error<2>(end);
    Estimate p{conic.polar(end[0])(end[0]), error}, m{conic.polar(end[0])(end[1]), error};
    Estimate q{conic.polar(end[1])(end[1]), error};
    Estimate discriminant = estimate_discriminant(p.value, m.value, q.value, error);
    Mask none = (alike(p, q) & alike(p, m)) | discriminant.negative();
    Mask two = alike(p, q) & opposite(p, m) & discriminant.positive();
    return answer_where(none, 0, answer_where(opposite(p, q), 1, answer_where(two, 2)));
  }

  static int exactly(const Case& at) { return count(at, true); }

 protected:
  RC_OUTLINE static int count(const Case& at, bool endpoints) {
    AlongSegment f(at);
    int p = f.p.sign(), m = f.m.sign(), q = f.q.sign();
    if (p == kUnknown || q == kUnknown || m == kUnknown || !are_floats(at.point, 2)) return kUndecided;
    if (coincide(at.point[0], at.point[1])) return endpoints && p == 0;
    if (!p && !m && !q) return kOverlap;
    int ends = endpoints ? (p == 0) + (q == 0) : 0;
    if (p * q <= 0) return ends + (p * q < 0 || m * (p + q) < 0);
    if (m * p >= 0) return 0;
    int discriminant = f.discriminant().sign();
    return discriminant == kUnknown ? kUndecided : discriminant + 1;
  }
};

// The filter answers only where neither end is on the conic, so it serves both counts.
struct OpenSegmentCount : ClosedSegmentCount {
  static int exactly(const Case& at) { return count(at, false); }
};

// On a triangle, f lies between its least and its greatest bᵢⱼ.
struct SideOfTriangle : AsksAbout<true, 0, true> {
  static RC_INLINE Lanes filter(const RoughCases& at) {
    RoughPolar polar = at.nodal_degree ? RoughPolar{nodal_polar(at.f.c, at.nodal_degree), at.f.nodal_error()}
                                       : RoughPolar{Conic<Lanes>(at.f.c).on(at.point), at.f.error<3>(at.point)};
    Estimate least{polar.b[0], polar.error}, greatest = least;
    auto include = [&](Lanes b) RC_INLINE_LAMBDA {
      least.value = b < least.value ? b : least.value;
      greatest.value = b > greatest.value ? b : greatest.value;
    };
    include(polar.b[kValue + 1]);
    include(polar.b[kValue + 2]);
    Mask crossed = least.negative() & greatest.positive();
#pragma GCC unroll 3
    for (int i = 0; i < 3; ++i) include(polar.b[kMiddle + i]);
    return answer_where(least.positive(), 1, answer_where(greatest.negative(), -1, answer_where(crossed, 0)));
  }

  RC_OUTLINE static int exactly(const Case& at) {
    auto side = [](auto sign) { return !takes(-1, sign) ? 1 : takes(1, sign) ? 0 : -1; };
    int answer = from_signs(at.polar<Ball>(at.point, at.group()), side);
    return answer == kUndecided ? from_signs(at.polar<Wide>(at.point, at.cell), side) : answer;
  }

 private:
  // Whether f has this sign somewhere: at a vertex, at its extremum along a side, or at the centre of an ellipse.
  template <class Signs>
  static bool takes(int wanted, Signs sign) {
    for (int i = 0; i < 3; ++i) {
      if (sign(kValue + i) == wanted) return true;
    }
    bool possible = false;
    for (int i = 0; i < 3; ++i) {
      if (sign(kMiddle + i) != wanted) continue;
      if (sign(kDiscriminant + i) > 0) return true;
      possible = true;
    }
    if (!possible || sign(kMinor) <= 0 || sign(kDeterminant) != wanted) return false;
    for (int i = 0; i < 3; ++i) {
      if (sign(kCentre + i) <= 0) return false;
    }
    return true;
  }
};

// The kind of f, which its polar form on any triangle that has an area tells.
struct KindOfConic : AsksAbout<true, 0> {
  enum { kEllipse, kParabola, kHyperbola, kCrossingLines, kParallelLines, kDoubleLine, kLine, kPoint, kEmpty, kPlane };

  static RC_INLINE Lanes filter(const RoughCases& at) {
    if (at.nodal_degree) return splat<Lanes>(kUndecided);
    Estimate minor = at.f.minor(), determinant = at.f.determinant(), curvature{at.f.c[3], at.f.size[3] * 0x1p-52};
    Mask hyperbola = minor.negative() & (determinant.positive() | determinant.negative());
    Mask ellipse = minor.positive() & opposite(determinant, curvature);
    Mask empty = minor.positive() & alike(determinant, curvature);
    return answer_where(hyperbola, kHyperbola, answer_where(ellipse, kEllipse, answer_where(empty, kEmpty)));
  }

  RC_OUTLINE static int exactly(const Case& at) {
    const Point<double> reference[3] = {{0, 0}, {1, 0}, {0, 1}};
    return from_signs(at.polar<Wide>(reference, at.cell), [](auto sign) { return kind_from(sign); });
  }

 private:
  template <class Signs>
  static int kind_from(Signs sign) {
    int determinant = sign(kDeterminant), minor = sign(kMinor);
    if (minor < 0) return determinant ? kHyperbola : kCrossingLines;
    if (minor > 0) return determinant == 0 ? kPoint : determinant == sign(kCurvature) ? kEmpty : kEllipse;
    if (determinant) return kParabola;
    // f is a polynomial in one linear form, which changes along side 0 or side 2 unless f is constant.
    int side = sign(kCurvature) ? 0 : 2;
    if (sign(kCurvature + side)) {
      int discriminant = sign(kDiscriminant + side);
      return discriminant > 0 ? kParallelLines : discriminant == 0 ? kDoubleLine : kEmpty;
    }
    return sign(kDiscriminant) || sign(kDiscriminant + 2) ? kLine : sign(kValue) ? kEmpty : kPlane;
  }
};

}  // namespace rc
