// Crossings as balls, and their rounding.
#pragma once

#include <functional>

#include "numbers/roots.hpp"

namespace rc {

// All the crossings of one case, each once.
struct Crossings {
  // How many of them have exactly this coordinate along an axis, or −1 if that is not known.
  using CountAt = std::function<int(int axis, const Wide& coordinate)>;

  int count = 0;
  ScalarBall ball[kMostRoots][2];
  double rounded[kMostRoots][2];

  RC_OUTLINE bool may_be(int k, int axis, const ScalarBall& value) const {
    return (ball[k][axis] - value).sign() == kUnknown;
  }

  int how_many_may_be(int axis, const ScalarBall& value) const {
    int found = 0;
    for (int k = 0; k < count; ++k) found += may_be(k, axis, value);
    return found;
  }

  // If as many crossings have a coordinate as have balls that may hold it, then all of those do.
  RC_OUTLINE bool is_exactly(int k, int axis, const Wide& value, const CountAt& count_at) const {
    ScalarBall near = value.ball();
    return may_be(k, axis, near) && count_at(axis, value) == how_many_may_be(axis, near);
  }

  // No ball settles a zero or a tie between two floats, so those are tried exactly.
  RC_OUTLINE bool round(int k, int axis, const CountAt& count_at) {
    const ScalarBall& coordinate = ball[k][axis];
    double& value = rounded[k][axis];
    if (settle(coordinate, {}, value)) return true;
    double half_gap = 0;
    if (coordinate.sign() == kUnknown) {
      value = 0;
    } else {
      double towards = two_sum(coordinate.hi, coordinate.lo).error > 0 ? kInfinity : -kInfinity;
      half_gap = (std::nextafter(value, towards) - value) / 2;
    }
    Wide candidate = Wide::difference(value, -half_gap);
    value += half_gap;
    return is_exactly(k, axis, candidate, count_at);
  }
};

}  // namespace rc
