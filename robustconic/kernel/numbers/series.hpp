// Polynomials and truncated power series in two variables, as coefficients in the order 1, x, y, x², xy, y², …
// `Num` is a ball across lanes or a Wide.
#pragma once

#include <array>
#include <vector>

#include "numbers/wide.hpp"

namespace rc {

constexpr int kMaxDegree = 32;

constexpr int terms(int degree) { return (degree + 1) * (degree + 2) / 2; }
// The place of x^i·y^j.
constexpr int place(int i, int j) { return terms(i + j - 1) + j; }

template <class T>
RC_INLINE Point<T> operator-(const Point<T>& a, const Point<T>& b) {
  return {a.x - b.x, a.y - b.y};
}

template <class T>
RC_INLINE Point<T> operator+(const Point<T>& a, const Point<T>& b) {
  return {a.x + b.x, a.y + b.y};
}

template <class T>
RC_INLINE Point<T> operator*(const Point<T>& a, const T& factor) {
  return {a.x * factor, a.y * factor};
}

template <class T>
RC_INLINE Point<T> half(const Point<T>& a) {
  return {half(a.x), half(a.y)};
}

template <class T>
RC_INLINE T dot(const Point<T>& a, const Point<T>& b) {
  return mul_add(a.x, b.x, a.y * b.y);
}

template <class T>
RC_INLINE T cross(const Point<T>& a, const Point<T>& b) {
  return mul_add(a.x, b.y, -(a.y * b.x));
}

// out = in · (form.x·x + form.y·y) for `in` homogeneous of the given degree. The two may be the same array.
template <class Num, class Coordinate>
RC_INLINE void times_form(const Num* in, int degree, const Point<Coordinate>& form, Num* out) {
  out[degree + 1] = in[degree] * form.y;
  for (int j = degree; j > 0; --j) out[j] = mul_add(in[j], form.x, in[j - 1] * form.y);
  out[0] = in[0] * form.x;
}

// The series weight / (1 − x·p.x − y·p.y).
template <class Num, class Coordinate>
void point_series(const Num& weight, const Point<Coordinate>& p, int degree, Num* out) {
  out[0] = weight;
  for (int n = 0; n < degree; ++n) times_form(out + terms(n - 1), n, p, out + terms(n));
}

// Divides a series by 1 − x·p.x − y·p.y.
template <class Num, class Coordinate>
void join_point(const Point<Coordinate> p, int degree, Num* series) {
  for (int n = 0; n < degree; ++n) {
    Num *from = series + terms(n - 1), *to = series + terms(n), next = to[0];
    for (int j = 0; j <= n; ++j) {
      to[j] = mul_add(from[j], p.x, next);
      next = mul_add(from[j], p.y, to[j + 1]);
    }
    to[n + 1] = next;
  }
}

// The series weight / ∏(1 − x·pₖ.x − y·pₖ.y) over a triangle's vertices pₖ. With twice the area as the weight, its
// coefficient of x^i·y^j times i!·j!/(i + j + 2)! is the triangle's moment (Lasserre and Avrachenkov, 2001).
template <class Num, class Coordinate>
void triangle_series(const Num& weight, const Point<Coordinate>* vertex, int degree, Num* out) {
  point_series(weight, vertex[0], degree, out);
  for (int k = 1; k < 3; ++k) join_point(vertex[k], degree, out);
}

// The sum of the products of p's coefficients with those of triangle_series for the weight 1, by the transposed
// recurrence. `room` holds terms(degree) numbers, and the degree is not zero.
template <class Num, class Coordinate>
RC_INLINE Num pair_with_triangle(const Num* p, const Point<Coordinate>* vertex, int degree, Num* room) {
  for (int k = 0; k < 3; ++k) {
    const Point<Coordinate> at = vertex[k];
    const Num *given = k ? room : p, *above = p + terms(degree - 1);
    for (int n = degree - 1; n >= 0; above = room + terms(--n)) {
      for (int j = 0, i = terms(n - 1); j <= n; ++j, ++i) {
        room[i] = mul_add(above[j + 1], at.y, mul_add(above[j], at.x, given[i]));
      }
    }
  }
  return room[0];
}

// Sets the powers of a linear form, from the first on.
template <class Num>
void powers_of(const Point<Num>& form, int degree, Num* out) {
  out[1] = form.x;
  out[2] = form.y;
  for (int n = 1; n < degree; ++n) times_form(out + terms(n - 1), n, form, out + terms(n));
}

// out = p(x·u.x + y·u.y, x·v.x + y·v.y), by Horner's rule in the first argument. `powers` is room for terms(degree)
// numbers.
template <class Num>
void substitute(const Num* p, int degree, const Point<Num>& u, const Point<Num>& v, Num* powers, Num* out) {
  if (degree > 0) powers_of(v, degree, powers);
  for (int n = 0; n <= degree; ++n) {
    const Num* row = p + terms(n - 1);
    Num* sum = out + terms(n - 1);
    sum[0] = row[0];
    for (int j = 1; j <= n; ++j) {
      times_form(sum, j - 1, u, sum);
      for (int k = 0; k <= j; ++k) sum[k] = mul_add(powers[terms(j - 1) + k], row[j], sum[k]);
    }
  }
}

// The coefficients of (x·u.x + y·u.y)².
template <class Num>
RC_INLINE std::array<Num, 3> square_of(const Point<Num>& u) {
  return {u.x * u.x, (u.x + u.x) * u.y, u.y * u.y};
}

// As substitute, for a p that is even in its first argument and with the square of u. Odd coefficients are not read.
template <class Num>
void substitute_even(const Num* p, int degree, const std::array<Num, 3>& square, const Point<Num>& v, Num* powers,
                     Num* out) {
  out[0] = p[0];
  if (degree > 0) powers_of(v, degree, powers);
  for (int n = 1; n <= degree; ++n) {
    const Num* row = p + terms(n - 1);
    Num* sum = out + terms(n - 1);
    for (int k = 0; k <= n % 2; ++k) sum[k] = n % 2 ? row[1] * powers[1 + k] : row[0];
    for (int j = n % 2 + 2; j <= n; j += 2) {
      for (int k = j; k >= 0; --k) {
        Num term = powers[terms(j - 1) + k] * row[j];
        for (int from = std::max(k - 2, 0); from <= std::min(k, j - 2); ++from) {
          term = mul_add(sum[from], square[k - from], term);
        }
        sum[k] = term;
      }
    }
  }
}

// p(x, y) becomes p(x + by.x, y + by.y).
template <class Num, class Coordinate>
void shift(Num* p, int degree, const Point<Coordinate>& by) {
  for (int other = 0; other < degree; ++other) {
    for (int done = 0; done < degree - other; ++done) {
      for (int i = degree - other; i > done; --i) {
        p[place(i - 1, other)] = mul_add(p[place(i, other)], by.x, p[place(i - 1, other)]);
      }
    }
  }
  for (int other = 0; other < degree; ++other) {
    for (int done = 0; done < degree - other; ++done) {
      for (int j = degree - other; j > done; --j) {
        p[place(other, j - 1)] = mul_add(p[place(other, j)], by.y, p[place(other, j - 1)]);
      }
    }
  }
}

template <class Num>
void multiply(const Num* p, int p_degree, const Num* q, int q_degree, Num* out) {
  std::fill_n(out, terms(p_degree + q_degree), Num{});
  for (int m = 0; m <= p_degree; ++m) {
    for (int i = 0; i <= m; ++i) {
      const Num factor = p[terms(m - 1) + i];
      for (int n = 0; n <= q_degree; ++n) {
        Num* row = out + terms(m + n - 1) + i;
        for (int j = 0; j <= n; ++j) row[j] = mul_add(q[terms(n - 1) + j], factor, row[j]);
      }
    }
  }
}

}  // namespace rc
