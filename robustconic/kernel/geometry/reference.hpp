// Polynomials on the reference triangle, in (s, t) with point = v₀ + s·(v₁ − v₀) + t·(v₂ − v₀).
#pragma once

#include <algorithm>

#include "geometry/operand.hpp"

namespace rc {

template <class Num, class Float>
RC_INLINE Point<Num> exact_point(const Point<Float>& p) {
  return {Num::exact(p.x), Num::exact(p.y)};
}

template <class Num, class Float>
RC_INLINE Point<Num> edge(const Point<Float>& from, const Point<Float>& to) {
  return {Num::difference(to.x, from.x), Num::difference(to.y, from.y)};
}

// Twice the signed area.
template <class Num, class Float>
RC_INLINE Num doubled_area(const Point<Float>* vertex) {
  return cross(edge<Num>(vertex[0], vertex[1]), edge<Num>(vertex[0], vertex[2]));
}

// Expands a product. In Wide numbers the result is the polynomial times its denominator.
template <class Num>
class ReferencePolynomial {
 public:
  explicit ReferencePolynomial(const Product& product) : product_(product) {}

  // With a `turn`, that vertex plays the part of v₀.
  template <class Where>
  const Num* expand(const Operand& triangles, const Where& where, int turn = 0) {
    int size = terms(product_.degree), degree = 0;
    room_.resize(5 * size);
    Num *given = room_.data(), *powers = given + size, *result = powers + size;
    Num *factor = result + size, *next = factor + size;
    for (const Operand& operand : product_.factors) {
      bool first = &operand == product_.factors.data();
      read(operand, where, given);
      if (operand.nodal()) {
        for (int k = 0; turn && k < operand.width; k += 3) std::rotate(given + k, given + k + turn, given + k + 3);
        interpolate(given, operand.degree, first ? result : factor);
      } else {
        Point<FloatOf<Where>> vertex[3];
        read_points<3>(triangles, where, vertex);
        std::rotate(vertex, vertex + turn, vertex + 3);
        Point<Num> s = edge<Num>(vertex[0], vertex[1]), t = edge<Num>(vertex[0], vertex[2]);
        shift(given, operand.degree, vertex[0]);
        substitute<1>(given, operand.degree, {s.x, t.x}, {s.y, t.y}, powers, first ? result : factor);
      }
      if (!first) {
        multiply(result, degree, factor, operand.degree, next);
        std::swap(result, next);
      }
      degree += operand.degree;
    }
    return result;
  }

 private:
  // From Lagrange values at the vertices, then at the midpoints 01, 12 and 20.
  static void interpolate(const Num* value, int degree, Num* out) {
    auto twice = [](const Num& a) { return a + a; };
    out[0] = value[0], out[1] = value[1] - value[0], out[2] = value[2] - value[0];
    if (degree == 1) return;
    out[3] = twice(value[0] + value[1] - twice(value[3]));
    out[4] = twice(twice(value[0] + value[4] - (value[3] + value[5])));
    out[5] = twice(value[0] + value[2] - twice(value[5]));
    out[1] = out[1] - out[3], out[2] = out[2] - out[5];
  }

  const Product& product_;
  std::vector<Num> room_;
};

}  // namespace rc
