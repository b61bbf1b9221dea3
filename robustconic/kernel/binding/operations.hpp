// Single operations on balls, so that tests can hold each error bound by itself, where no other bound's slack hides it.
#pragma once

#include <nanobind/stl/string.h>

#include <stdexcept>

#include "binding/call.hpp"

namespace rc {

// Where an operation takes a float for b, it is b.hi.
inline Ball ball_operation(const std::string& name, const Ball& a, const Ball& b, const Ball& c) {
  if (name == "add") return a + b;
  if (name == "multiply") return a * b;
  if (name == "multiply_float") return a * b.hi;
  if (name == "mul_add") return mul_add(a, b, c);
  if (name == "mul_add_float") return mul_add(a, b.hi, c);
  if (name == "divide") return a / b;
  if (name == "root") return root(a);
  if (name == "half") return half(a);
  if (name == "normalise") return normalised(a);
  if (name == "scale") return scaled(a, b.hi);
  if (name == "round") {  // the float, and whether it is proven
    Lanes value;
    Mask settled = settle(a, {}, value);
    Ball result = Ball::exact(value);
    result.lo = settled ? splat<Lanes>(1) : Lanes{};
    return result;
  }
  if (name == "wide_mul_add") {
    Ball result{};
    for (int lane = 0; lane < kLanes; ++lane) {
      auto wide = [&](const Ball& x) {
        ShortBall own = lane_of(x, lane).shortened();
        return wide_about(own.hi, own.lo, own.radius);
      };
      set_lane(result, lane, mul_add(wide(a), wide(b), wide(c)).ball());
    }
    return result;
  }
  // From k, 1 + k and the exponents (i, j). A lane at a time, so that each ends its own series.
  if (name == "segment") {
    Ball result{};
    for (int lane = 0; lane < kLanes; ++lane) {
      int i = int(c.hi[lane]), j = int(c.lo[lane]);
      Moments moments(i + j);
      const Ball* segment = moments.standard_segment(broadcast(lane_of(a, lane)), broadcast(lane_of(b, lane)));
      set_lane(result, lane, lane_of(segment[place(i, j)], 0));
    }
    return result;
  }
  throw std::invalid_argument("no such operation: " + name);
}

inline void operate(const std::string& name, handle a, handle b, handle c, handle out) {
  Call call(nb::tuple(), 1);
  const auto in = {call.table<ScalarBall>(a), call.table<ScalarBall>(b), call.table<ScalarBall>(c)};
  ScalarBall* results = call.output<ScalarBall>(out);
  for_groups(Block{0, 0, in.begin()->second}, [&](const auto& group) {
    Ball x[3] = {};
    for (int k = 0; k < 3; ++k) {
      for_lanes(group.used, [&](int lane) { set_lane(x[k], lane, in.begin()[k].first[group[lane]]); });
    }
    Ball result = ball_operation(name, x[0], x[1], x[2]);
    for_lanes(group.used, [&](int lane) { results[group[lane]] = lane_of(result, lane); });
  });
}

}  // namespace rc
