// The lane type: as many doubles as one register of this build's instruction set holds. Every function here also takes
// a plain double, so that one text serves both. This is the only file of the kernel that names an instruction set.
#pragma once

#include <cmath>
#include <cstdint>
#include <limits>
#include <utility>

#if defined(__AVX2__)
#include <immintrin.h>
#endif

#if defined(RC_SMALL_CODE)
#define RC_INLINE_LAMBDA
#define RC_FLATTEN
#else
#define RC_FLATTEN __attribute__((flatten))
#define RC_INLINE_LAMBDA __attribute__((always_inline))
#endif
#define RC_INLINE inline RC_INLINE_LAMBDA
#define RC_OUTLINE __attribute__((noinline))

namespace rc {

#if defined(__AVX512F__)
constexpr int kLanes = 8;
#elif defined(__AVX2__)
constexpr int kLanes = 4;
#else
constexpr int kLanes = 2;
#endif

#if defined(__FMA__) || defined(__ARM_FEATURE_FMA) || defined(__FP_FAST_FMA)
#define RC_FUSED 1
#else
#define RC_FUSED 0
#endif

using Lanes = double __attribute__((vector_size(8 * kLanes)));
using Mask = decltype(Lanes{} < Lanes{});
using LaneSet = unsigned;  // bit i stands for lane i

constexpr double kInfinity = std::numeric_limits<double>::infinity();
constexpr double kNaN = std::numeric_limits<double>::quiet_NaN();

template <class Function, int... lane>
RC_INLINE Lanes make_lanes(Function value_of, std::integer_sequence<int, lane...>) {
  return Lanes{value_of(lane)...};
}

template <class Function>
RC_INLINE Lanes make_lanes(Function value_of) {
  return make_lanes(value_of, std::make_integer_sequence<int, kLanes>{});
}

template <class T>
struct Point {
  T x, y;
};

// From the two neighbouring doubles at `address_of(lane)`, in half the loads that they would take one by one.
template <class Function>
RC_INLINE Point<Lanes> load_points(Function address_of) {
#if defined(__AVX2__)
  auto two = [&](int lane) RC_INLINE_LAMBDA { return _mm256_loadu2_m128d(address_of(lane + 2), address_of(lane)); };
#if defined(__AVX512F__)
  auto four = [&](int lane) RC_INLINE_LAMBDA {
    return _mm512_mask_broadcast_f64x4(_mm512_castpd256_pd512(two(lane)), 0xf0, two(lane + 4));
  };
  __m512d even = four(0), odd = four(1);
  return {_mm512_maskz_unpacklo_pd(0xff, even, odd), _mm512_maskz_unpackhi_pd(0xff, even, odd)};
#else
  __m256d even = two(0), odd = two(1);
  return {_mm256_unpacklo_pd(even, odd), _mm256_unpackhi_pd(even, odd)};
#endif
#else
  return {Lanes{address_of(0)[0], address_of(1)[0]}, Lanes{address_of(0)[1], address_of(1)[1]}};
#endif
}

template <class T>
RC_INLINE T splat(double x) {
  return x - T{};
}

// a·b + c with one rounding or two. Every bound in the kernel allows for two.
RC_INLINE double mul_add(double a, double b, double c) { return RC_FUSED ? __builtin_fma(a, b, c) : a * b + c; }

RC_INLINE Lanes mul_add(Lanes a, Lanes b, Lanes c) {
#if defined(__AVX512F__)
  return _mm512_fmadd_pd(a, b, c);
#elif defined(__AVX2__) && RC_FUSED
  return _mm256_fmadd_pd(a, b, c);
#elif RC_FUSED
  return make_lanes([&](int lane) { return __builtin_fma(a[lane], b[lane], c[lane]); });
#else
  return a * b + c;
#endif
}

RC_INLINE double absolute(double x) { return std::fabs(x); }
RC_INLINE Lanes absolute(Lanes x) { return Lanes(Mask(x) & std::numeric_limits<std::int64_t>::max()); }

RC_INLINE double root(double x) { return __builtin_sqrt(x); }
RC_INLINE Lanes root(Lanes x) {
#if defined(__AVX512F__)
  return _mm512_maskz_sqrt_pd(0xff, x);
#elif defined(__AVX2__)
  return _mm256_sqrt_pd(x);
#else
  return Lanes{root(x[0]), root(x[1])};
#endif
}

RC_INLINE LaneSet lanes_where(Mask mask) {
#if defined(__AVX512F__)
  return _mm512_movepi64_mask(__m512i(mask));
#elif defined(__AVX2__)
  return LaneSet(_mm256_movemask_pd(__m256d(mask)));
#else
  return LaneSet((mask[0] & 1) | (mask[1] & 2));
#endif
}

RC_INLINE bool everywhere(bool condition) { return condition; }
RC_INLINE bool everywhere(Mask mask) { return lanes_where(mask) == (1u << kLanes) - 1; }

RC_INLINE Mask mask_of(LaneSet set) {
  Mask bit{};
  for (int lane = 0; lane < kLanes; ++lane) bit[lane] = 1 << lane;
  return (bit & std::int64_t(set)) != 0;
}

RC_INLINE bool holds(LaneSet set, int lane) { return set >> lane & 1; }

template <class Function>
RC_INLINE void for_lanes(LaneSet set, Function visit) {
  for (; set; set &= set - 1) visit(__builtin_ctz(set));
}

// A power of two that brings `size` near 1, as far as that is possible within 2^±900.
RC_INLINE Lanes unit_scale(Lanes size) {
  size = size < 0x1p900 ? size + 0x1p-900 : splat<Lanes>(0x1p900);
  return Lanes((std::int64_t(2046) << 52) - (Mask(size) & (std::int64_t(2047) << 52)));
}

template <class T>
struct Split {
  T value, error;
};

// value + error = a + b exactly (Knuth). An overflow leaves NaN in `error`.
template <class T>
RC_INLINE Split<T> two_sum(T a, T b) {
  T sum = a + b, b_part = sum - a;
  return {sum, (a - (sum - b_part)) + (b - b_part)};
}

// value + error = a·b, exactly if |a·b| ≥ 2^-960 and within 2^-1072 otherwise (Dekker; Boldo for the underflow).
// An overflow leaves NaN or an infinity in `error`.
template <class T>
RC_INLINE Split<T> two_product(T a, T b) {
  T product = a * b;
  if constexpr (RC_FUSED) {
    return {product, mul_add(a, b, -product)};
  } else {
    T a_big = a * (0x1p27 + 1), a_high = a_big - (a_big - a), a_low = a - a_high;
    T b_big = b * (0x1p27 + 1), b_high = b_big - (b_big - b), b_low = b - b_high;
    return {product, (((a_high * b_high - product) + a_high * b_low) + a_low * b_high) + a_low * b_low};
  }
}

}  // namespace rc
