// Compensated numbers that carry a proven error radius.
//
// With u = 2^-53, a ball (hi, lo, radius) that stands for the real number x keeps the invariant
//
//     |x − (hi + lo)| + 8u·|lo| ≤ radius.
//
// Error-free transforms handle the high words, so only the low word of a result is rounded. Those roundings are
// bounded by u times a few low words of the operands, for which the operands' radii have paid in advance (the 8u·|lo|),
// and by at most 8u·|lo| of the result. So each operation propagates the radii and charges 16u·|lo|: half for its own
// roundings and half in advance. The pair (hi, lo) need not be normalised.
//
// Each operation also adds kUnderflow, so no computed ball is exact: exact zeros are the job of wide.hpp. An overflow
// or an invalid operation makes the radius infinite or NaN, which no later operation undoes and no test accepts.
#pragma once

#include "numbers/lanes.hpp"

namespace rc {

// Covers the roundings made in computing a radius, at most 16 of relative size u, and terms of second order.
constexpr double kInflate = 1 + 0x1p-48;
// Covers every underflow of one operation, and is large enough that radii seldom meet slow subnormal arithmetic.
constexpr double kUnderflow = 0x1p-860;
constexpr int kUnknown = 2;  // a sign that is not proven

template <class T>
struct BallOf {
  T hi, lo, radius;

  static RC_INLINE BallOf exact(T value) { return {value, T{}, T{}}; }
  static RC_INLINE BallOf constant(double value) { return exact(splat<T>(value)); }

  // The result of an operation whose operands' errors reach it as at most `propagated`.
  static RC_INLINE BallOf charged(T hi, T lo, T propagated) {
    T own = mul_add(absolute(lo), splat<T>(0x1p-49), splat<T>(kUnderflow));
    return {hi, lo, mul_add(propagated, splat<T>(kInflate), own)};
  }

  static RC_INLINE BallOf difference(T a, T b) {
    auto [hi, lo] = two_sum(a, -b);
    return charged(hi, lo, T{});
  }

  RC_INLINE const BallOf& shortened() const { return *this; }
  RC_INLINE T middle() const { return hi + lo; }
  RC_INLINE T upper_size() const { return (absolute(middle()) + radius) * kInflate; }
  // A lower bound on |x| where it is positive.
  RC_INLINE T lower_size() const { return absolute(middle()) * (2 - kInflate) - radius * kInflate; }
  RC_INLINE BallOf widened(T error) const { return {hi, lo, (radius + error) * kInflate}; }
  RC_INLINE BallOf operator-() const { return {-hi, -lo, radius}; }
  RC_INLINE BallOf times_sign(T sign) const { return {hi * sign, lo * sign, radius}; }

  // ±1 or kUnknown.
  RC_INLINE T sign() const {
    return lower_size() > 0 ? (middle() > 0 ? splat<T>(1) : splat<T>(-1)) : splat<T>(kUnknown);
  }
};

template <class Condition, class T>
RC_INLINE BallOf<T> select(Condition condition, const BallOf<T>& a, const BallOf<T>& b) {
  return {condition ? a.hi : b.hi, condition ? a.lo : b.lo, condition ? a.radius : b.radius};
}

// Roundings: u·(2|lo| + |b.lo|).
template <class T>
RC_INLINE BallOf<T> operator+(const BallOf<T>& a, const BallOf<T>& b) {
  auto [sum, error] = two_sum(a.hi, b.hi);
  return BallOf<T>::charged(sum, (error + a.lo) + b.lo, a.radius + b.radius);
}

template <class T>
RC_INLINE BallOf<T> operator-(const BallOf<T>& a, const BallOf<T>& b) {
  return a + -b;
}

// Roundings: u·(2|lo| + 4|a.lo·b| + 2|a.hi·b.lo|).
template <class T>
RC_INLINE BallOf<T> operator*(const BallOf<T>& a, const BallOf<T>& b) {
  auto [product, error] = two_product(a.hi, b.hi);
  T b_middle = b.middle(), lo = mul_add(a.lo, b_middle, mul_add(a.hi, b.lo, error));
  T from_b = (absolute(a.hi) + absolute(a.lo)) * b.radius;
  return BallOf<T>::charged(product, lo, mul_add(a.radius, absolute(b_middle) + b.radius, from_b));
}

// Roundings: u·(|lo| + |a.lo·b|).
template <class T>
RC_INLINE BallOf<T> operator*(const BallOf<T>& a, T b) {
  auto [product, error] = two_product(a.hi, b);
  return BallOf<T>::charged(product, mul_add(a.lo, b, error), a.radius * absolute(b));
}

// Roundings: each of the four partial sums of lo is at most |lo| plus the terms added after it, which with the
// products' own roundings gives u·(4|lo| + 5|a.lo·b| + 3|a.hi·b.lo| + |c.lo|).
template <class T>
RC_INLINE BallOf<T> mul_add(const BallOf<T>& a, const BallOf<T>& b, const BallOf<T>& c) {
  auto [product, product_error] = two_product(a.hi, b.hi);
  auto [sum, sum_error] = two_sum(product, c.hi);
  T b_middle = b.middle(), lo = mul_add(a.lo, b_middle, mul_add(a.hi, b.lo, (product_error + sum_error) + c.lo));
  T from_b_and_c = mul_add(absolute(a.hi) + absolute(a.lo), b.radius, c.radius);
  return BallOf<T>::charged(sum, lo, mul_add(a.radius, absolute(b_middle) + b.radius, from_b_and_c));
}

// Roundings: u·(3|lo| + 3|a.lo·b| + |c.lo|).
template <class T>
RC_INLINE BallOf<T> mul_add(const BallOf<T>& a, T b, const BallOf<T>& c) {
  auto [product, product_error] = two_product(a.hi, b);
  auto [sum, sum_error] = two_sum(product, c.hi);
  T lo = mul_add(a.lo, b, (product_error + sum_error) + c.lo);
  return BallOf<T>::charged(sum, lo, mul_add(a.radius, absolute(b), c.radius));
}

// a times a power of two of either sign, which is exact up to underflow and overflow.
template <class T>
RC_INLINE BallOf<T> scaled(const BallOf<T>& a, T power) {
  T hi = a.hi * power, lo = a.lo * power, nan_on_overflow = (hi + lo) * 0.0;
  return {hi, lo, mul_add(a.radius * kInflate, absolute(power), nan_on_overflow + kUnderflow)};
}

template <class T>
RC_INLINE BallOf<T> half(const BallOf<T>& a) {
  return {a.hi * 0.5, a.lo * 0.5, mul_add(a.radius, splat<T>(0.5 * kInflate), splat<T>(kUnderflow))};
}

// The same number with a low word under an ulp, so that a long sum's roundings do not grow.
template <class T>
RC_INLINE BallOf<T> normalised(const BallOf<T>& a) {
  auto [hi, lo] = two_sum(a.hi, a.lo);
  return BallOf<T>::charged(hi, lo, a.radius);
}

template <class T>
RC_INLINE BallOf<T> absolute(const BallOf<T>& a) {
  return select(a.middle() < 0, -a, a);
}

// a/b − hi − lo = (r − lo·b)/b with r = a − hi·b. Four roundings (r's and b's middles, the inverse, lo) separate lo·b
// from r, besides the two radii.
template <class T>
inline BallOf<T> operator/(const BallOf<T>& a, const BallOf<T>& b) {
  T inverse = 1.0 / b.middle(), hi = a.middle() * inverse;
  BallOf<T> r = mul_add(b, -hi, a);
  T lo = r.middle() * inverse, least = b.lower_size();
  T error = (r.radius + absolute(r.middle()) * 0x1p-51 + absolute(lo) * b.radius) / least;
  return BallOf<T>::charged(hi, lo, ((least > 0) & (least < 0x1p1000)) ? error : splat<T>(kNaN));
}

// The root of a number known not to be negative. With r = a − hi², √a = hi + r/(2·hi) − (√a − hi)²/(2·hi), and
// |√a − hi| ≤ |r|/hi. A ball that comes near zero gives a ball about zero.
template <class T>
inline BallOf<T> root(const BallOf<T>& a) {
  T hi = root(absolute(a.middle())), inverse = 1.0 / hi;
  BallOf<T> r = mul_add(BallOf<T>::exact(hi), -hi, a);
  T step = r.upper_size() * inverse, error = r.radius + absolute(r.middle()) * 0x1p-51 + step * step;
  BallOf<T> clear = BallOf<T>::charged(hi, 0.5 * r.middle() * inverse, 0.5 * error * inverse);
  auto is_clear = a.middle() > 2.0 * a.radius;
  if (everywhere(is_clear)) return clear;
  return select(is_clear, clear, BallOf<T>::charged(T{}, T{}, root(a.upper_size())));
}

// What the caller accepts besides the nearest float.
struct Tolerance {
  double relative = 0, absolute = 0;
};

// Sets `value` to the float nearest to the ball's middle, and tells whether the whole ball rounds to it or lies within
// the tolerance of it. `reach` exceeds the radius by more than the rounding of rest ± reach, so a tie never passes.
template <class T>
RC_INLINE auto settle(const BallOf<T>& a, Tolerance tolerance, T& value) {
  auto [nearest, rest] = two_sum(a.hi, a.lo);
  T reach = a.radius * kInflate + absolute(rest) * 0x1p-50, error = (absolute(rest) + reach) * kInflate;
  value = nearest;
  return ((nearest + (rest + reach) == nearest) & (nearest + (rest - reach) == nearest)) |
         (error < tolerance.absolute) | (error < tolerance.relative * a.lower_size());
}

}  // namespace rc
