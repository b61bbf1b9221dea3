// The real roots of a polynomial of degree at most four whose coefficients are balls. Sturm's theorem counts them,
// plain floats guess them, and an interval Newton step proves each. Only ball arithmetic is trusted, so there is no new
// bound.
#pragma once

#include "numbers/wide.hpp"

namespace rc {

constexpr int kMostRoots = 4;

struct BallPolynomial {
  int degree = 0;
  ScalarBall c[kMostRoots + 1] = {};  // the constant comes first

  RC_OUTLINE ScalarBall operator()(const ScalarBall& t) const {
    ScalarBall value = c[degree];
    for (int k = degree - 1; k >= 0; --k) value = mul_add(value, t, c[k]);
    return value;
  }

  RC_OUTLINE BallPolynomial derivative() const {
    BallPolynomial result{degree - 1};
    for (int k = 1; k <= degree; ++k) result.c[k - 1] = c[k] * double(k);
    return result;
  }

  // From the coefficients' middles.
  double roughly(double t) const {
    double value = 0;
    for (int k = degree; k >= 0; --k) value = mul_add(value, t, c[k].middle());
    return value;
  }
};

// The number of real roots, or −1 unless each of Sturm's remainders is proven to be just one degree lower than the
// last. Then the roots are simple, and each pair of neighbours adds the product of the signs of their leading
// coefficients.
inline int count_real_roots(BallPolynomial p) {
  BallPolynomial q = p.derivative();
  int count = 0;
  for (; p.degree > 0; std::swap(p, q)) {
    double first = p.c[p.degree].sign(), second = q.c[q.degree].sign();
    if (first == kUnknown || second == kUnknown) return -1;
    count += int(first * second);
    for (int shift = 1; shift >= 0; --shift) {
      ScalarBall quotient = -p.c[p.degree--] / q.c[q.degree];
      for (int k = 0; k < q.degree; ++k) p.c[k + shift] = mul_add(quotient, q.c[k], p.c[k + shift]);
    }
    for (int k = 0; k <= p.degree; ++k) p.c[k] = -p.c[k];
  }
  return count;
}

// Guesses at the real roots, which lie within ±2, in rising order. There is one at most between those of the
// derivative.
inline int guess_real_roots(const BallPolynomial& p, double* guess) {
  if (p.degree == 0) return 0;
  BallPolynomial slope = p.derivative();
  double stop[kMostRoots + 1] = {-2};
  int pieces = guess_real_roots(slope, stop + 1) + 1, count = 0;
  stop[pieces] = 2;
  for (int piece = 0; piece < pieces; ++piece) {
    double low = stop[piece], high = stop[piece + 1], t = (low + high) / 2;
    bool rises = p.roughly(low) < 0;
    if (rises == (p.roughly(high) < 0)) continue;
    for (int steps = 0; steps < 200 && low < t && t < high; ++steps) {
      double value = p.roughly(t), step = value / slope.roughly(t);
      ((value < 0) == rises ? low : high) = t;
      t -= step;
      if (absolute(step) <= absolute(t) * 0x1p-40) break;
      if (!(low < t && t < high)) t = (low + high) / 2;
    }
    guess[count++] = t;
  }
  return count;
}

// Replaces a guess z by a ball that holds a root. If |p(z)/p'(t)| ≤ r for all t within r of z, then p changes sign
// within r of z, and by the mean value theorem that root is z − p(z)/p'(t) for one such t.
inline bool prove_root(const BallPolynomial& p, const BallPolynomial& slope, ScalarBall& root) {
  auto [hi, lo] = two_sum(root.hi, root.lo);
  ScalarBall z = ScalarBall::charged(hi, lo, 0), value = p(z);
  double reach = 2 * value.upper_size() / absolute(slope.roughly(hi)) + 4 * kUnderflow;
  ScalarBall step = value / slope(z.widened(reach));
  root = z - step;
  return step.upper_size() <= reach;
}

// Writes a ball about each real root and returns their number, or −1 if that is not proven, as for a multiple root.
RC_OUTLINE inline int real_roots(BallPolynomial p, ScalarBall* root) {
  if (p.c[p.degree].sign() == kUnknown) return -1;
  if (p.degree == 0) return 0;
  // In units of 2^size, no coefficient exceeds the leading one, so the roots lie within ±2 (Cauchy).
  constexpr int kRange = 900;
  int lead = std::ilogb(p.c[p.degree].middle()), size = -kRange;
  for (int k = 0; k < p.degree; ++k) {
    if (!(p.c[k].upper_size() < kInfinity)) return -1;
    if (p.c[k].middle() != 0) size = std::max(size, (std::ilogb(p.c[k].middle()) - lead) / (p.degree - k) + 1);
  }
  if (size == -kRange) size = 0;
  for (int k = 0; k <= p.degree; ++k) {
    int exponent = size * (k - p.degree) - lead;
    if (std::abs(exponent) > kRange || std::abs(size) > kRange) return -1;
    p.c[k] = scaled(p.c[k], std::ldexp(1.0, exponent));
  }

  double guess[kMostRoots];
  int count = count_real_roots(p);
  if (count <= 0) return count;
  if (guess_real_roots(p, guess) != count) return -1;
  BallPolynomial slope = p.derivative();
  for (int k = 0; k < count; ++k) {
    root[k] = ScalarBall::exact(guess[k]);
    for (int pass = 0; pass < 2; ++pass) {
      if (!prove_root(p, slope, root[k])) return -1;
    }
    root[k] = scaled(root[k], std::ldexp(1.0, size));
    if (k > 0 && (root[k] - root[k - 1]).sign() != 1) return -1;
  }
  return count;
}

}  // namespace rc
