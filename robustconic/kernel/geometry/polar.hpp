// The polar form B of a conic f on a triangle, and the polynomials in it whose signs decide all topology.
//
// Side i runs from vertex i to vertex j = i + 1, opposite k = i + 2. Along it f = bᵢᵢ(1 − t)² + 2bᵢⱼt(1 − t) + bⱼⱼt².
#pragma once

#include <array>

#include "geometry/reference.hpp"

namespace rc {

constexpr int next(int i) { return i == 2 ? 0 : i + 1; }
constexpr int previous(int i) { return i == 0 ? 2 : i - 1; }

// Those that come in threes take a side's number as an offset.
enum Quantity {
  kValue = 0,         // bᵢᵢ
  kMiddle = 3,        // bᵢⱼ
  kCurvature = 6,     // the coefficient of t² along the side
  kDiscriminant = 9,  // bᵢⱼ² − bᵢᵢbⱼⱼ
  kMinor = 12,        // the determinant of the quadratic part: positive for an ellipse
  kDeterminant = 13,  // of the 3×3 matrix b
  kCentre = 14,       // the centre's barycentric coordinate k, times the minor
  kVertexLink = 17,   // B(the extremum on side i, vertex k), up to a positive factor
  kSideLink = 20,     // B(the extremum on side i, the extremum on side j), likewise
  kQuantities = 23,
};

// Whether the quantity changes sign with f.
constexpr bool is_odd(int q) { return q < kDiscriminant || q == kDeterminant || q >= kSideLink; }

template <class Num>
using Polar = std::array<Num, 6>;  // indexed by kValue + i and kMiddle + i

template <class Num>
Num quantity(const Polar<Num>& b, int q) {
  if (q < kCurvature) return b[q];
  int i = q < kMinor ? q % 3 : q < kCentre ? 0 : (q - kCentre) % 3, j = next(i), k = next(j);
  const Num *value = &b[kValue], *middle = &b[kMiddle];
  auto difference = [](const Num& a, const Num& b, const Num& c, const Num& d) { return mul_add(a, b, -(c * d)); };
  if (q < kDiscriminant) return (value[i] - middle[i]) + (value[j] - middle[i]);
  if (q < kMinor) return difference(middle[i], middle[i], value[i], value[j]);
  if (q == kMinor) {
    Num mixed = (value[0] - middle[0]) + (middle[1] - middle[2]);
    return difference(quantity(b, kCurvature), quantity(b, kCurvature + 2), mixed, mixed);
  }
  if (q == kDeterminant) {
    Num sum = middle[k] * difference(middle[i], middle[j], value[j], middle[k]);
    sum = mul_add(middle[j], difference(middle[i], middle[k], value[i], middle[j]), sum);
    return mul_add(-value[k], quantity(b, kDiscriminant + i), sum);
  }
  if (q < kVertexLink) return quantity(b, kVertexLink + i) - quantity(b, kDiscriminant + i);
  if (q < kSideLink) return mul_add(middle[i] - value[j], middle[k], (middle[i] - value[i]) * middle[j]);
  Num towards_k = (middle[j] - value[j]) * quantity(b, kVertexLink + i);
  return mul_add(middle[j] - value[k], quantity(b, kDiscriminant + i), towards_k);
}

RC_INLINE Lanes half(Lanes a) { return a * 0.5; }

// B(p, ·), a linear function, for f with the six coefficients c.
template <class Num>
struct PolarLine {
  Num constant, x, y;

  template <class Float>
  RC_INLINE Num operator()(const Point<Float>& q) const {
    return mul_add(y, q.y, mul_add(x, q.x, constant));
  }
};

template <class Num>
class Conic {
 public:
  RC_INLINE explicit Conic(const Num* c)
      : one_(c[0]), x_(half(c[1])), y_(half(c[2])), xx_(c[3]), xy_(half(c[4])), yy_(c[5]) {}

  template <class Float>
  RC_INLINE PolarLine<Num> polar(const Point<Float>& p) const {
    return {PolarLine<Num>{one_, x_, y_}(p), PolarLine<Num>{x_, xx_, xy_}(p), PolarLine<Num>{y_, xy_, yy_}(p)};
  }

  template <class Float>
  RC_INLINE Polar<Num> on(const Point<Float>* vertex) const {
    PolarLine<Num> a = polar(vertex[0]), b = polar(vertex[1]), c = polar(vertex[2]);
    return {a(vertex[0]), b(vertex[1]), c(vertex[2]), a(vertex[1]), b(vertex[2]), c(vertex[0])};
  }

  // The value at p, half of the slopes along s and t there, and the quadratic part on (s, s), (s, t) and (t, t).
  RC_INLINE std::array<Num, 6> about(const Point<Lanes>& p, const Point<Lanes>& s, const Point<Lanes>& t) const {
    auto along = [](const Num& x, const Num& y, const Point<Lanes>& d)
                     RC_INLINE_LAMBDA { return mul_add(x, d.x, y * d.y); };
    PolarLine<Num> line = polar(p);
    Num sx = along(xx_, xy_, s), sy = along(xy_, yy_, s), tt = along(along(xx_, xy_, t), along(xy_, yy_, t), t);
    return {line(p), along(line.x, line.y, s), along(line.x, line.y, t), along(sx, sy, s), along(sx, sy, t), tt};
  }

  // On the triangle (0, 0), (1, 0), (0, 1).
  Polar<Num> on_reference() const {
    Num along_s = one_ + x_, along_t = one_ + y_;
    return {one_, along_s + (x_ + xx_), along_t + (y_ + yy_), along_s, along_s + (y_ + xy_), along_t};
  }

 private:
  Num one_, x_, y_, xx_, xy_, yy_;
};

// The polar form on another triangle, whose corners are given in this one's (s, t).
template <class Num, class Float>
RC_OUTLINE Polar<Num> restricted(const Polar<Num>& b, const Point<Float>* corner) {
  Num s = b[kMiddle] - b[kValue], t = b[kMiddle + 2] - b[kValue];
  Num ss = quantity(b, kCurvature), tt = quantity(b, kCurvature + 2);
  Num c[6] = {b[kValue], s + s, t + t, ss, ss + tt - quantity(b, kCurvature + 1), tt};
  return Conic<Num>(c).on(corner);
}

// From Lagrange values of degree 1 or 2.
template <class Num>
RC_INLINE Polar<Num> nodal_polar(const Num* value, int degree) {
  auto middle = [&](int i) {
    Num mean = half(value[i] + value[next(i)]);
    return degree == 1 ? mean : value[3 + i] + value[3 + i] - mean;
  };
  return {value[0], value[1], value[2], middle(0), middle(1), middle(2)};
}

// Reads f's polar form on triangles. In Wide numbers it comes times f's denominator.
template <class Num>
class PolarReader {
 public:
  PolarReader(const Product& f, const Operand& triangles) : f_(f), triangles_(triangles), expanded_(f) {}

  template <class Where>
  RC_OUTLINE Polar<Num> operator()(const Where& where) {
    Num c[6] = {};
    if (f_.factors.size() > 1) {
      std::copy_n(expanded_.expand(triangles_, where), terms(f_.degree), c);
      return Conic<Num>(c).on_reference();
    }
    read(f_.factors[0], where, c);
    if (f_.factors[0].nodal()) return nodal_polar(c, f_.degree);
    if (triangles_.to_tail) return with_tails(c, where);
    Point<FloatOf<Where>> vertex[3];
    read_points<3>(triangles_, where, vertex);
    return Conic<Num>(c).on(vertex);
  }

  // c, g₁, g₂, a₁, a₁₂ and a₂ in f = c + 2g₁s + 2g₂t + a₁s² + 2a₁₂st + a₂t², with vertex i as the origin of (s, t).
  RC_INLINE std::array<Num, 6> about_vertex(const Group& group, int i) {
    int j = next(i), k = next(j);
    Point<Lanes> vertex[3];
    read_points<3>(triangles_, group, vertex);
    Mask are_floats = ~Mask{};  // the sides, as they nearly always are on a fine mesh
    auto side = [&](const Point<Lanes>& end) RC_INLINE_LAMBDA {
      Split<Lanes> x = two_sum(end.x, -vertex[i].x), y = two_sum(end.y, -vertex[i].y);
      are_floats &= (x.error == 0) & (y.error == 0);
      return Point<Lanes>{x.value, y.value};
    };
    Point<Lanes> s = side(vertex[j]), t = side(vertex[k]);
    if (!f_.plain() || triangles_.to_tail || !everywhere(are_floats)) {
      Polar<Num> b = (*this)(group);
      Num g1 = b[kMiddle + i] - b[i], g2 = b[kMiddle + k] - b[i];
      return {b[i],
              g1,
              g2,
              (b[j] - b[kMiddle + i]) - g1,
              (b[kMiddle + j] - b[kMiddle + i]) - g2,
              (b[k] - b[kMiddle + k]) - g2};
    }
    Num c[6];
    read(f_.factors[0], group, c);
    std::fill(c + f_.factors[0].width, c + 6, Num{});
    return Conic<Num>(c).about(vertex[i], s, t);
  }

 private:
  template <class Where>
  RC_OUTLINE Polar<Num> with_tails(const Num* c, const Where& where) const {
    Point<Num> vertex[3];
    read_corners(triangles_, where, vertex);
    return Conic<Num>(c).on(vertex);
  }

  const Product& f_;
  const Operand& triangles_;
  ReferencePolynomial<Num> expanded_;
};

}  // namespace rc
