// What quadrature rules are made of.
#pragma once

#include <algorithm>
#include <array>
#include <vector>

#include "geometry/polar.hpp"

namespace rc {

struct Node {
  Node() {}  // whoever adds a node fills it in

  std::array<double, 3> at;  // barycentric
  double weight;
  Point<double> normal;  // only on an interface, as is the next
  std::int64_t curve;
};

// Gauss–Legendre rules on [0, 1], of 1 to `most` points, one after the other.
class GaussTable {
 public:
  struct Row {
    double at, weight;
  };

  GaussTable(const Row* rows, int count) : rows_(rows), most_(int(root(2.0 * count))) {}

  // The points of the shortest rule that has at least so many.
  int size(double wanted) const { return wanted < most_ ? std::max(int(std::ceil(wanted)), 1) : most_; }

  // Visits (t, 1 − t, weight) of that rule.
  template <class Function>
  RC_INLINE void for_each(double wanted, Function visit) const {
    int n = size(wanted);
    const Row* rule = rows_ + n * (n - 1) / 2;
    for (int i = 0; i < n; ++i) visit(rule[i].at, rule[n - 1 - i].at, rule[i].weight);
  }

 private:
  const Row* rows_;
  int most_;
};

RC_INLINE double lane_sum(Lanes values) {
  double sum = values[0];
#pragma GCC unroll 8
  for (int lane = 1; lane < kLanes; ++lane) sum += values[lane];
  return sum;
}

// −log of the relative error wanted of a whole rule, and of a part that is at most `share` of it.
constexpr double kWantedAccuracy = 36;
inline double wanted_accuracy(double share) {
  return std::clamp(kWantedAccuracy + std::log(share), 0.0, kWantedAccuracy);
}

}  // namespace rc
