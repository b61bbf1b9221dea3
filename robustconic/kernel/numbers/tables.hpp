// Rational constants of the moment formulas.
#pragma once

#include "numbers/series.hpp"

namespace rc {

constexpr int kSeriesTerms = 25 * kBallWords;  // enough for kPrecision at |k| = 1/4

struct Tables {
  Wide factorial[kMaxDegree + 3];
  ScalarBall inverse_factorial[kMaxDegree + 3];
  Wide factorials[terms(kMaxDegree)];  // i!·j! at place(i, j)
  ScalarBall factorials_ball[terms(kMaxDegree)];
  ScalarBall triangle_weight[terms(kMaxDegree)];  // i!·j!/(i + j + 2)! at place(i, j)
  ScalarBall segment_weight[terms(kMaxDegree)];   // 2/((i + 1)!·j!) at place(i, j)
  // ∫₀¹ t^j·√((1 − t)(1 + kt)) dt = Σₙ segment_series[j][n]·kⁿ, where each is binomial(½, n)·Beta(j + n + 1, 3/2).
  ScalarBall segment_series[kMaxDegree + 1][kSeriesTerms];

  // Called once, when the module loads.
  void fill() {
    auto number = [](int n) { return ScalarBall::exact(n); };
    for (int n = 0; n < kMaxDegree + 3; ++n) {
      factorial[n] = n ? factorial[n - 1] * double(n) : Wide::exact(1);
      inverse_factorial[n] = number(1) / factorial[n].ball();
    }
    for (int i = 0; i <= kMaxDegree; ++i) {
      for (int j = 0; i + j <= kMaxDegree; ++j) {
        factorials[place(i, j)] = factorial[i] * factorial[j];
        factorials_ball[place(i, j)] = factorials[place(i, j)].ball();
        triangle_weight[place(i, j)] = factorials_ball[place(i, j)] * inverse_factorial[i + j + 2];
        segment_weight[place(i, j)] = number(2) / (factorial[i + 1] * factorial[j]).ball();
      }
    }
    ScalarBall beta[kMaxDegree + kSeriesTerms], binomial = number(1);
    for (int m = 0; m < kMaxDegree + kSeriesTerms; ++m) {
      beta[m] = (m ? beta[m - 1] * number(2 * m) : number(2)) / number(2 * m + 3);
    }
    for (int n = 0; n < kSeriesTerms; ++n) {
      for (int j = 0; j <= kMaxDegree; ++j) segment_series[j][n] = binomial * beta[j + n];
      binomial = binomial * number(1 - 2 * n) / number(2 * n + 2);
    }
  }
};

inline Tables tables;

}  // namespace rc
