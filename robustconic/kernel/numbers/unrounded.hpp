// Floats that become NaN rather than round. On short numbers, such as a pixel's corners, they give the exact answers of
// wide.hpp at a fraction of its cost.
#pragma once

#include "numbers/lanes.hpp"

namespace rc {

template <class T>
struct Unrounded {
  T value;

  static RC_INLINE Unrounded exact(T value) { return {value}; }

  static RC_INLINE Unrounded difference(T a, T b) {
    auto [sum, error] = two_sum(a, -b);
    return {error == 0 ? sum : splat<T>(kNaN)};
  }

  RC_INLINE Unrounded operator+(Unrounded other) const { return difference(value, -other.value); }
  RC_INLINE Unrounded operator-(Unrounded other) const { return difference(value, other.value); }

  RC_INLINE Unrounded operator*(Unrounded other) const {
    auto [product, error] = two_product(value, other.value);
    auto error_is_exact = (absolute(product) >= 0x1p-960) | (value == 0) | (other.value == 0);
    return {(error_is_exact & (error == 0)) ? product : splat<T>(kNaN)};
  }
};

}  // namespace rc
