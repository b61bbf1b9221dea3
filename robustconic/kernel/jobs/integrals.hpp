// The ways to deliver a measure of one band on triangles, which are read in place.
#pragma once

#include "jobs/measures.hpp"

namespace rc {

// Rounded values, as many a cell as the measure is wide. `balls`, if given, receives the last ball of each, for tests.
class Values final : public Target {
 public:
  Values(Measure& measure, Tolerance tolerance, double* values, ShortBall* balls)
      : measure_(measure), width_(measure.width()), tolerance_(tolerance), values_(values), balls_(balls) {}

  LaneSet whole(const Group& group, const Ball& area) override {
    return store(group, group.used, measure_.whole(group), area);
  }

  bool whole_exactly(Cell cell) override {
    const Wide* exact = measure_.whole_exactly(cell);
    for (int at = 0; at < width_; ++at) {
      if (!settle(exact[at], measure_.denominator(at), tolerance_, values_[cell * width_ + at])) return false;
    }
    return true;
  }

  LaneSet cut(Section& section, const Group& group, const Ball& area, Effort effort) override {
    LaneSet vanishing = 0;
    const Ball* integrals = measure_.cut(section, group, effort, vanishing);
    return vanishing | store(group, section.cut, integrals, area);
  }

 private:
  // A cell that drops out has been written in part. Its region is not empty, so a later stage writes it again.
  RC_INLINE LaneSet store(const Group& group, LaneSet lanes, const Ball* integrals, const Ball& area) {
    for (int at = 0; at < width_; ++at) {
      Ball integral = integrals[at] * area;
      if (balls_)
        for_lanes(lanes, [&](int lane) { balls_[group[lane] * width_ + at] = lane_of(integral, lane).shortened(); });
      Lanes value;
      lanes &= lanes_where(settle(integral, tolerance_, value));
      for_lanes(lanes, [&](int lane) { values_[group[lane] * width_ + at] = value[lane] + 0.0; });
    }
    return lanes;
  }

  Measure& measure_;
  int width_;
  Tolerance tolerance_;
  double* values_;
  ShortBall* balls_;
};

// One ball a block: the sum over the cells that are not handed over.
class BallSum final : public Target {
 public:
  BallSum(Measure& integrand, ScalarBall* sums) : integrand_(integrand), sums_(sums) {}

  LaneSet whole(const Group& group, const Ball& area) override {
    return add(group.used, *integrand_.whole(group) * area, false);
  }

  bool whole_exactly(Cell cell) override {
    const Wide& numerator = *integrand_.whole_exactly(cell);
    return numerator.is_zero() || add(1, broadcast(numerator.ball() / integrand_.denominator(0).ball()), true);
  }

  LaneSet cut(Section& section, const Group& group, const Ball& area, Effort effort) override {
    LaneSet vanishing = 0;
    Ball integral = *integrand_.cut(section, group, effort, vanishing) * area;
    return vanishing | add(section.cut & ~vanishing, integral, effort == Effort::kExactIntegrand);
  }

  void end(const Block& block) override {
    for_lanes(added_, [&](int lane) { sums_[block.index] = sums_[block.index] + lane_of(sum_, lane); });
    sum_ = Ball{};
    added_ = 0;
  }

 private:
  // Takes the balls that leave room for some cancellation in the sum, and at the last try any that is finite.
  RC_INLINE LaneSet add(LaneSet lanes, const Ball& integral, bool last) {
    Lanes limit = last ? splat<Lanes>(0x1p1000) : 0x1p-72 * absolute(integral.middle());
    lanes &= lanes_where((integral.radius < limit) & (absolute(integral.hi) < 0x1p1000));
    sum_ = sum_ + select(mask_of(lanes), integral, Ball{});
    added_ |= lanes;
    return lanes;
  }

  Measure& integrand_;
  ScalarBall* sums_;
  Ball sum_{};
  LaneSet added_ = 0;
};

}  // namespace rc
