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

template <class Num, class Where>
RC_OUTLINE Num doubled_area(const Operand& triangles, const Where& where) {
  Point<Num> vertex[3];
  read_corners(triangles, where, vertex);
  return cross(vertex[1] - vertex[0], vertex[2] - vertex[0]);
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
    bool is_mapped = is_map(product_.factors[0].form);
    room_.resize(5 * size);
    Num *given = room_.data(), *powers = given + size, *result = powers + size;
    Num *factor = result + size, *next = factor + size;
    for (const Operand& operand : product_.factors) {
      bool first = &operand == product_.factors.data();
      Num* out = first ? result : factor;
      int own = operand.degree;
      if (!is_map(operand.form)) read(operand, where, given);
      if (is_map(operand.form)) {
        read_map(triangles, where, turn, out);
      } else if (operand.nodal()) {
        for (int k = 0; turn && k < operand.width; k += 3) std::rotate(given + k, given + k + turn, given + k + 3);
        interpolate(given, own, out);
      } else if (is_mapped) {
        own = pull_back(given, own, out, powers, next);
      } else {
        on_triangle(given, own, triangles, where, turn, powers, out);
      }
      if (!first) {
        multiply(result, degree, factor, own, next);
        std::swap(result, next);
      }
      degree += own;
    }
    return result;
  }

 private:
  // From the coordinates that the triangles are given in to their own. `p` is spoilt.
  template <class Where>
  static void on_triangle(Num* p, int degree, const Operand& triangles, const Where& where, int turn, Num* room,
                          Num* out) {
    Point<Num> vertex[3];
    read_corners(triangles, where, vertex);
    std::rotate(vertex, vertex + turn, vertex + 3);
    Point<Num> s = vertex[1] - vertex[0], t = vertex[2] - vertex[0];
    shift(p, degree, vertex[0]);
    substitute(p, degree, {s.x, t.x}, {s.y, t.y}, room, out);
  }

  // With a map, the triangles lie in the plane of a reference cell. Sets map_ to x and y on them.
  template <class Where>
  RC_OUTLINE void read_map(const Operand& triangles, const Where& where, int turn, Num* out) {
    const Operand& map = product_.factors[0];
    map_.resize(36);
    Num *node = &map_[12], *own[2] = {node + 12, node + 18};
    read(map, where, node);
    for (int axis = 0; axis < 2; ++axis) {
      const Num* v = node + axis * map.width / 2;
      Num* c = own[axis];
      if (map.width != 8) {
        interpolate(v, map.growth(), c);
        continue;
      }
      c[0] = v[0];
      c[1] = v[1] - v[0];
      c[2] = v[3] - v[0];
      c[3] = c[5] = Num{};
      c[4] = (v[2] - v[3]) - c[1];
    }
    out[0] = Num::constant(1);
    if (map.form == Form::kDensity) {
      jacobian(own[0], own[1], map.growth() - 1, node);
      on_triangle(node, map.degree, triangles, where, turn, node + 6, out);
    }
    if (product_.degree == map.degree) return;
    for (int axis = 0; axis < 2; ++axis)
      on_triangle(own[axis], map.growth(), triangles, where, turn, node, &map_[6 * axis]);
  }

  // `degree` is that of the derivatives, and `out` has room for twelve numbers.
  static void jacobian(const Num* x, const Num* y, int degree, Num* out) {
    Num xs[3] = {x[1], x[3] + x[3], x[4]}, xt[3] = {x[2], x[4], x[5] + x[5]};
    Num ys[3] = {y[1], y[3] + y[3], y[4]}, yt[3] = {y[2], y[4], y[5] + y[5]};
    multiply(xs, degree, yt, degree, out);
    multiply(xt, degree, ys, degree, out + 6);
    for (int at = 0; at < terms(2 * degree); ++at) out[at] = out[at] - out[6 + at];
  }

  // out = p(x(s, t), y(s, t)) by Horner's rule in both, and its degree is returned. The other two arrays are room.
  RC_OUTLINE int pull_back(const Num* p, int degree, Num* out, Num* row, Num* spare) const {
    int growth = product_.factors[0].growth();
    auto times = [&](Num* q, int power, int axis) {
      multiply(&map_[6 * axis], growth, q, growth * power, spare);
      std::copy_n(spare, terms(growth * (power + 1)), q);
    };
    out[0] = p[place(degree, 0)];
    for (int n = 1; n <= degree; ++n) {
      row[0] = p[place(degree - n, n)];
      for (int power = 0; power < n; ++power) {
        times(row, power, 1);
        row[0] = row[0] + p[place(degree - n, n - 1 - power)];
      }
      times(out, n - 1, 0);
      for (int at = 0; at < terms(growth * n); ++at) out[at] = out[at] + row[at];
    }
    return growth * degree;
  }

  // From Lagrange values at the vertices, then at the midpoints 01, 12 and 20.
  static void interpolate(const Num* value, int degree, Num* out) {
    auto twice = [](const Num& a) { return a + a; };
    out[0] = value[0];
    out[1] = value[1] - value[0];
    out[2] = value[2] - value[0];
    if (degree == 1) return;
    out[3] = twice(value[0] + value[1] - twice(value[3]));
    out[4] = twice(twice(value[0] + value[4] - (value[3] + value[5])));
    out[5] = twice(value[0] + value[2] - twice(value[5]));
    out[1] = out[1] - out[3];
    out[2] = out[2] - out[5];
  }

  const Product& product_;
  std::vector<Num> room_, map_;
};

}  // namespace rc
