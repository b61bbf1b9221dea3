// Error-free arithmetic: a number as a sum of floats (an expansion, after Shewchuk, "Adaptive precision floating-point
// arithmetic and fast robust geometric predicates", 1997).
//
// Sums and products are exact, with radius zero, until a product underflows or the result needs more than kWords
// floats; what is dropped then goes into the radius. Exactness rests on two_sum and two_product alone. Every result
// is compressed, so its leading word is its value to within an ulp (Shewchuk's Theorem 23).
#pragma once

#include <algorithm>

#include "numbers/precision.hpp"

namespace rc {

constexpr int kWords = 16;

struct Wide {
  double word[kWords];  // none is zero; the smallest comes first
  int size = 0;
  double radius = 0;

  static Wide exact(double value) {
    Wide result;
    result.word[0] = value;
    result.size = value != 0;
    return result;
  }
  static Wide constant(double value) { return exact(value); }
  static Wide difference(double a, double b);

  bool is_zero() const { return size == 0 && radius == 0; }
  bool is_exact() const { return radius == 0 && size_below(size) < kInfinity; }
  double middle() const { return size ? word[size - 1] : 0; }

  // An upper bound on the sum of the first `count` words' sizes.
  double size_below(int count) const {
    double sum = 0;
    for (int i = 0; i < count; ++i) sum += absolute(word[i]);
    return sum * kInflate;
  }

  // −1, 0, +1 or kUnknown.
  RC_OUTLINE int sign() const {
    if (is_zero()) return 0;
    double lead = absolute(middle());
    if (!(lead < kInfinity && lead > 2 * (size_below(size - 1) + radius))) return kUnknown;
    return middle() > 0 ? 1 : -1;
  }

  RC_OUTLINE ScalarBall ball() const {
    double lo = size > 1 ? word[size - 2] : 0, nan_on_overflow = middle() * 0.0;
    ScalarBall two_words = ball_about(middle(), lo, size_below(size - kBallWords) + radius + nan_on_overflow);
    return kBallWords > 2 && size > 2 ? two_words + ScalarBall::exact(word[size - 3]) : two_words;
  }

  RC_OUTLINE Wide operator-() const {
    Wide result = *this;
    for (int i = 0; i < size; ++i) result.word[i] = -word[i];
    return result;
  }
};

// A running sum of floats and of their products.
class WideSum {
 public:
  explicit WideSum(const Wide& start) : size_(start.size), radius_(start.radius) {
    for (int i = 0; i < size_; ++i) word_[i] = start.word[i];
  }

  void add(double carry) {
    if (carry == 0) return;
    if (size_ == kRoom) compress();
    int kept = 0;
    for (int i = 0; i < size_; ++i) {
      auto [sum, error] = two_sum(carry, word_[i]);
      carry = sum;
      word_[kept] = error;
      kept += error != 0;
    }
    word_[kept] = carry;
    size_ = kept + (carry != 0);
  }

  // Neither factor may be zero.
  void add_product(double a, double b) {
    auto [product, error] = two_product(a, b);
    if (absolute(product) < 0x1p-960) return widen(0x1p-959);
    add(error);
    add(product);
  }

  // The added least normal float covers an underflow in computing `error`.
  void widen(double error) { radius_ = (radius_ + error + 0x1p-1022) * kInflate; }

  RC_OUTLINE Wide total() {
    compress();
    Wide result;
    for (int i = 0; i < size_; ++i) result.word[i] = word_[i];
    result.size = size_;
    result.radius = radius_;
    return result;
  }

 private:
  static constexpr int kRoom = 2 * kWords;

  // One sweep down and one up leave few words, of which the last is the sum to within an ulp.
  RC_OUTLINE void compress() {
    if (size_ < 2) return;
    int bottom = size_ - 1, top = 0;
    double carry = word_[bottom];
    for (int i = size_ - 2; i >= 0; --i) {
      auto [sum, error] = two_sum(carry, word_[i]);
      word_[bottom] = sum;
      bottom -= error != 0;
      carry = error != 0 ? error : sum;
    }
    for (int i = bottom + 1; i < size_; ++i) {
      auto [sum, error] = two_sum(word_[i], carry);
      carry = sum;
      word_[top] = error;
      top += error != 0;
    }
    word_[top] = carry;
    size_ = top + (carry != 0);
    if (int excess = size_ - kWords; excess > 0) {
      for (int i = 0; i < excess; ++i) widen(absolute(word_[i]));
      std::copy(word_ + excess, word_ + size_, word_);
      size_ = kWords;
    }
  }

  double word_[kRoom];
  int size_;
  double radius_;
};

RC_OUTLINE inline Wide operator+(const Wide& a, const Wide& b) {
  WideSum sum(a);
  for (int i = 0; i < b.size; ++i) sum.add(b.word[i]);
  if (b.radius != 0) sum.widen(b.radius);
  return sum.total();
}

RC_OUTLINE inline Wide operator-(const Wide& a, const Wide& b) { return a + -b; }
RC_OUTLINE inline Wide Wide::difference(double a, double b) { return exact(a) + exact(-b); }

RC_OUTLINE inline Wide mul_add(const Wide& a, const Wide& b, const Wide& c) {
  if (a.is_zero() || b.is_zero()) return c;
  WideSum sum(c);
  for (int i = 0; i < a.size; ++i) {
    for (int j = 0; j < b.size; ++j) sum.add_product(a.word[i], b.word[j]);
  }
  if (a.radius != 0 || b.radius != 0) {
    sum.widen(a.radius * (b.size_below(b.size) + b.radius + 0x1p-1022) + b.radius * (a.size_below(a.size) + 0x1p-1022));
  }
  return sum.total();
}

RC_OUTLINE inline Wide mul_add(const Wide& a, double b, const Wide& c) {
  if (a.is_zero() || b == 0) return c;
  WideSum sum(c);
  for (int i = 0; i < a.size; ++i) sum.add_product(a.word[i], b);
  if (a.radius != 0) sum.widen(a.radius * absolute(b));
  return sum.total();
}

RC_OUTLINE inline Wide operator*(const Wide& a, const Wide& b) { return mul_add(a, b, Wide{}); }
RC_OUTLINE inline Wide operator*(const Wide& a, double b) { return mul_add(a, b, Wide{}); }

// For a number within `error` of hi + lo.
RC_OUTLINE inline Wide wide_about(double hi, double lo, double error) {
  WideSum sum(Wide::exact(lo));
  sum.add(hi);
  if (error != 0) sum.widen(error);
  return sum.total();
}

// a times a power of two.
RC_OUTLINE inline Wide scaled(const Wide& a, double power) {
  if (a.radius != 0) return a * power;
  Wide result = a;
  for (int i = 0; i < a.size; ++i) {
    result.word[i] *= power;
    if (absolute(result.word[i]) < 0x1p-960) return a * power;
  }
  return result;
}

RC_OUTLINE inline Wide half(const Wide& a) { return scaled(a, 0.5); }
RC_OUTLINE inline Wide absolute(const Wide& a) { return a.middle() < 0 ? -a : a; }

// Rounds numerator/denominator, for a positive denominator. Unlike a ball it settles exact zeros and ties.
RC_OUTLINE inline bool settle(const Wide& numerator, const Wide& denominator, Tolerance tolerance, double& value) {
  value = 0;
  if (numerator.is_zero()) return true;
  ShortBall quotient = numerator.ball().shortened() / denominator.ball().shortened();
  if (settle(quotient, tolerance, value)) return true;
  double neighbour = std::nextafter(value, two_sum(quotient.hi, quotient.lo).error > 0 ? kInfinity : -kInfinity);
  double half_gap = (neighbour - value) / 2;
  if (!(quotient.radius < absolute(half_gap) / 4)) return false;
  int side = mul_add(denominator, -half_gap, mul_add(denominator, -value, numerator)).sign();
  if (side == kUnknown) return false;
  value = side == 0 ? value + half_gap : side * half_gap > 0 ? neighbour : value;
  return true;
}

}  // namespace rc
