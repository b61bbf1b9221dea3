// A float that becomes NaN rather than round. On short numbers, such as a pixel's corners, it gives the exact answers
// of wide.hpp at a fraction of the cost.
#pragma once

#include "numbers/lanes.hpp"

namespace rc {

struct Unrounded {
  double value;

  static Unrounded exact(double value) { return {value}; }

  static Unrounded difference(double a, double b) {
    auto [sum, error] = two_sum(a, -b);
    return {error == 0 ? sum : kNaN};
  }

  Unrounded operator+(Unrounded other) const { return difference(value, -other.value); }
  Unrounded operator-(Unrounded other) const { return difference(value, other.value); }

  Unrounded operator*(Unrounded other) const {
    auto [product, error] = two_product(value, other.value);
    bool error_is_exact = absolute(product) >= 0x1p-960 || value == 0 || other.value == 0;
    return {error_is_exact && error == 0 ? product : kNaN};
  }
};

}  // namespace rc
