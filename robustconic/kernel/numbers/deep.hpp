// Balls of three words, for a second try at what cancels: a float, plus a ball for the rest.
//
// Error-free transforms handle the leading floats, and ball.hpp all else, so there is no new bound. Each result's
// second word is under an ulp of its first, so middle() is off by a rounding, and by one of the last word, which the
// radius covers.
#pragma once

#include "numbers/ball.hpp"

namespace rc {

template <class T>
struct DeepOf {
  T hi, mid, lo, radius;

  static RC_INLINE DeepOf exact(T value) { return {value, T{}, T{}, T{}}; }
  static RC_INLINE DeepOf constant(double value) { return exact(splat<T>(value)); }
  static RC_INLINE DeepOf difference(T a, T b) { return sum(a, BallOf<T>::exact(-b)); }

  static RC_INLINE DeepOf sum(T first, const BallOf<T>& rest) {
    auto [hi, mid] = two_sum(first, rest.hi);
    return {hi, mid, rest.lo, rest.radius};
  }

  RC_INLINE BallOf<T> rest() const { return {mid, lo, radius}; }
  RC_INLINE BallOf<T> shortened() const { return BallOf<T>::charged(hi, mid + lo, radius); }

  RC_INLINE T middle() const { return hi + (mid + lo); }
  RC_INLINE T upper_size() const { return shortened().upper_size(); }
  RC_INLINE T lower_size() const { return shortened().lower_size(); }
  RC_INLINE T sign() const { return shortened().sign(); }
  RC_INLINE DeepOf widened(T error) const { return {hi, mid, lo, (radius + error) * kInflate}; }
  RC_INLINE DeepOf operator-() const { return {-hi, -mid, -lo, radius}; }
  RC_INLINE DeepOf times_sign(T sign) const { return {hi * sign, mid * sign, lo * sign, radius}; }
};

template <class Condition, class T>
RC_INLINE DeepOf<T> select(Condition condition, const DeepOf<T>& a, const DeepOf<T>& b) {
  BallOf<T> rest = select(condition, a.rest(), b.rest());
  return {condition ? a.hi : b.hi, rest.hi, rest.lo, rest.radius};
}

template <class T>
RC_INLINE DeepOf<T> absolute(const DeepOf<T>& a) {
  return select(a.middle() < 0, -a, a);
}

template <class T>
RC_OUTLINE DeepOf<T> operator+(const DeepOf<T>& a, const DeepOf<T>& b) {
  auto [sum, error] = two_sum(a.hi, b.hi);
  return DeepOf<T>::sum(sum, a.rest() + b.rest() + BallOf<T>::exact(error));
}

template <class T>
RC_INLINE DeepOf<T> operator-(const DeepOf<T>& a, const DeepOf<T>& b) {
  return a + -b;
}

template <class T>
RC_OUTLINE DeepOf<T> mul_add(const DeepOf<T>& a, T b, const DeepOf<T>& c) {
  auto [product, product_error] = two_product(a.hi, b);
  auto [sum, sum_error] = two_sum(product, c.hi);
  return DeepOf<T>::sum(sum, mul_add(a.rest(), b, c.rest() + BallOf<T>::difference(product_error, -sum_error)));
}

template <class T>
RC_OUTLINE DeepOf<T> mul_add(const DeepOf<T>& a, const DeepOf<T>& b, const DeepOf<T>& c) {
  auto [product, product_error] = two_product(a.hi, b.hi);
  auto [sum, sum_error] = two_sum(product, c.hi);
  BallOf<T> rest = mul_add(b.rest(), a.hi, c.rest() + BallOf<T>::difference(product_error, -sum_error));
  return DeepOf<T>::sum(sum, mul_add(a.rest(), b.shortened(), rest));
}

template <class T, class Factor>
RC_INLINE DeepOf<T> operator*(const DeepOf<T>& a, const Factor& b) {
  return mul_add(a, b, DeepOf<T>{});
}

template <class T>
RC_INLINE DeepOf<T> scaled(const DeepOf<T>& a, T power) {
  BallOf<T> rest = scaled(a.rest(), power);
  T hi = a.hi * power;
  return {hi, rest.hi, rest.lo, rest.radius + hi * 0.0};
}

template <class T>
RC_INLINE DeepOf<T> half(const DeepOf<T>& a) {
  return scaled(a, splat<T>(0.5));
}

template <class T>
RC_INLINE DeepOf<T> normalised(const DeepOf<T>& a) {
  return a;
}

// a/b = q + (a − q·b)/b.
template <class T>
RC_OUTLINE DeepOf<T> operator/(const DeepOf<T>& a, const DeepOf<T>& b) {
  T guess = a.middle() / b.middle();
  return DeepOf<T>::sum(guess, mul_add(b, -guess, a).shortened() / b.shortened());
}

// √a = s + (a − s²)/(√a + s). Near zero the shorter root is the better.
template <class T>
RC_OUTLINE DeepOf<T> root(const DeepOf<T>& a) {
  BallOf<T> rough = root(a.shortened());
  T guess = rough.middle();
  BallOf<T> rest = mul_add(DeepOf<T>::exact(guess), -guess, a).shortened() / (rough + BallOf<T>::exact(guess));
  return select(rest.radius < rough.radius, DeepOf<T>::sum(guess, rest), DeepOf<T>::sum(T{}, rough));
}

template <class T>
RC_INLINE auto settle(const DeepOf<T>& a, Tolerance tolerance, T& value) {
  return settle(a.shortened(), tolerance, value);
}

}  // namespace rc
