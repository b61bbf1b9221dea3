// The balls that the geometry works in. binding/deep.cpp compiles the same text a second time, with longer ones.
#pragma once

#include "numbers/deep.hpp"

namespace rc {

#if !defined(RC_DEEP)

using Ball = BallOf<Lanes>;
using ScalarBall = BallOf<double>;
constexpr int kBallWords = 2;
constexpr double kPrecision = 0x1p-100;  // about the relative radius after a few operations

// For a number within `error` of hi + lo.
template <class T>
RC_INLINE BallOf<T> ball_about(T hi, T lo, T error) {
  return BallOf<T>::charged(hi, lo, error);
}

template <class T, class Function, class... Balls>
RC_INLINE BallOf<T> word_by_word(Function change, const Balls&... a) {
  return {change(a.hi...), change(a.lo...), change(a.radius...)};
}

#else

using Ball = DeepOf<Lanes>;
using ScalarBall = DeepOf<double>;
constexpr int kBallWords = 3;
constexpr double kPrecision = 0x1p-150;

template <class T>
RC_INLINE DeepOf<T> ball_about(T hi, T lo, T error) {
  return DeepOf<T>::sum(hi, BallOf<T>::charged(lo, T{}, error));
}

template <class T, class Function, class... Balls>
RC_INLINE DeepOf<T> word_by_word(Function change, const Balls&... a) {
  return {change(a.hi...), change(a.mid...), change(a.lo...), change(a.radius...)};
}

#endif

using ShortBall = BallOf<double>;  // as Python sees a ball, whatever the working precision

RC_INLINE Ball broadcast(const ScalarBall& a) {
  return word_by_word<Lanes>([](double word) RC_INLINE_LAMBDA { return splat<Lanes>(word); }, a);
}

RC_INLINE ScalarBall lane_of(const Ball& a, int lane) {
  return word_by_word<double>([lane](const Lanes& word) RC_INLINE_LAMBDA { return word[lane]; }, a);
}

RC_INLINE void set_lane(Ball& a, int lane, const ScalarBall& value) {
  Mask here = mask_of(1u << lane);
  auto put = [here](const Lanes& old, double word) RC_INLINE_LAMBDA { return here ? splat<Lanes>(word) : old; };
  a = word_by_word<Lanes>(put, a, value);
}

}  // namespace rc
