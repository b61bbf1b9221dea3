// What a predicate is asked about. A predicate is a struct with
//
//     kConic, kPoints, kTriangle   its arguments, in this order: f or not, so many points, and a triangle or not
//     filter(RoughCases)           its answers across lanes, from plain floats and a derived bound
//     exactly(Case)                one answer, from balls and error-free floats
//
// Either function may answer kUndecided, and what both leave goes to rational arithmetic. A coordinate that is no
// float64 comes as NaN, and decides nothing. docs/predicates.md has the derivations in full.
#pragma once

#include "geometry/filter.hpp"

namespace rc {

constexpr int kUndecided = -128;
constexpr int kOverlap = -1;
constexpr int kMostPoints = 4;
enum Location { kOutside, kOnBorder, kInside };

template <bool conic, int points, bool triangle = false>
struct AsksAbout {
  static constexpr bool kConic = conic, kTriangle = triangle;
  static constexpr int kPoints = points, kAllPoints = points + 3 * triangle;
};

struct RoughCases {
  Point<Lanes> point[kMostPoints];  // a triangle's vertices come last
  RoughConic f;
  int nodal_degree = 0;  // of an f that is given by nodal values
};

// f, which has no nodal factor, times its denominator.
RC_OUTLINE inline void read_exactly(const Product& f, Cell cell, Wide* c) {
  std::fill_n(c, 6, Wide{});
  read(f.factors[0], cell, c);
  int degree = f.factors[0].degree;
  for (std::size_t k = 1; k < f.factors.size(); ++k) {
    Wide factor[6], product[6];
    read(f.factors[k], cell, factor);
    multiply(c, degree, factor, f.factors[k].degree, product);
    std::copy_n(product, 6, c);
    degree += f.factors[k].degree;
  }
}

struct Case {
  const Product* f = nullptr;
  Cell cell = 0;  // which of f's rows
  Point<double> point[kMostPoints];

  RC_INLINE Group group() const {
    return Group(1, [&](Cell) { return cell; });
  }

  Conic<Wide> conic() const {
    Wide c[6];
    read_exactly(*f, cell, c);
    return Conic<Wide>(c);
  }

  // f's polar form on a triangle, for `cell` in Wide numbers or for `group()` in balls.
  template <class Num, class Where>
  Polar<Num> polar(const Point<double>* vertex, const Where& where) const {
    Operand triangle;
    triangle.data = reinterpret_cast<const char*>(vertex);
    triangle.width = 2;
    triangle.column_stride = sizeof(double);
    triangle.vertex_stride = sizeof *vertex;
    return PolarReader<Num>(*f, triangle)(where);
  }
};

RC_INLINE Point<Lanes> in_all_lanes(const Point<double>& p) { return {splat<Lanes>(p.x), splat<Lanes>(p.y)}; }

// The first stage, for one case.
template <class Predicate>
RC_OUTLINE int filter_one(const Case& given) {
  RoughCases rough;
  if constexpr (Predicate::kConic) {
    if (given.f->factors.size() > 1) return kUndecided;
    const Operand& f = given.f->factors[0];
    rough.f.load(f, given.group());
    rough.nodal_degree = f.nodal() ? f.degree : 0;
  }
#pragma GCC unroll 4
  for (int k = 0; k < Predicate::kAllPoints; ++k) rough.point[k] = in_all_lanes(given.point[k]);
  return int(Predicate::filter(rough)[0]);
}

// Both stages, for one case.
template <class Predicate>
int decide_one(const Case& given) {
  int answer = filter_one<Predicate>(given);
  return answer == kUndecided ? Predicate::exactly(given) : answer;
}

RC_INLINE Lanes answer_where(Mask mask, int answer, Lanes otherwise = splat<Lanes>(kUndecided)) {
  return mask ? splat<Lanes>(answer) : otherwise;
}

RC_INLINE Lanes as_answer(const Estimate& a) { return answer_where(a.positive(), 1, answer_where(a.negative(), -1)); }
inline int as_answer(int sign) { return sign == kUnknown ? kUndecided : sign; }

RC_INLINE Mask alike(const Estimate& a, const Estimate& b) {
  return (a.positive() & b.positive()) | (a.negative() & b.negative());
}

RC_INLINE Mask opposite(const Estimate& a, const Estimate& b) {
  return (a.positive() & b.negative()) | (a.negative() & b.positive());
}

inline bool are_floats(const Point<double>* point, int count) {
  for (int k = 0; k < count; ++k) {
    if (std::isnan(point[k].x) || std::isnan(point[k].y)) return false;
  }
  return true;
}

// A guess at the centre of the conic with these coefficients, or the origin if there is none.
template <class Coefficients>
Point<double> rough_centre(Coefficients c) {
  double x = c(1), y = c(2), xx = c(3), xy = c(4), yy = c(5), minor = 4 * xx * yy - xy * xy;
  Point<double> centre{(xy * y - 2 * yy * x) / minor, (xy * x - 2 * xx * y) / minor};
  return std::isfinite(centre.x + centre.y) ? centre : Point<double>{};
}

inline bool coincide(const Point<double>& a, const Point<double>& b) { return a.x == b.x && a.y == b.y; }

}  // namespace rc
