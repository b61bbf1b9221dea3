// The signs of several curves along one arc or side, and the stretches of it that bound the region.
//
// No two roots are ever told apart with certainty. Each curve's sign is taken to turn at a definite point near each of
// its roots, and may be wrong only within a known reach of those points. The total length on which that could matter is
// the path's doubt, which goes into the radius of the integral.
#pragma once

#include "geometry/formula.hpp"

namespace rc {

// The number hi + lo, in which lo is under an ulp of hi.
struct Mark {
  double hi, lo = 0;

  bool operator<(const Mark& other) const { return hi < other.hi || (hi == other.hi && lo < other.lo); }
  ScalarBall ball() const { return ball_about(hi, lo, 0.0); }

  static Mark sum(double a, double b) {
    auto [hi, lo] = two_sum(a, b);
    return {hi, lo};
  }
};

// From `from` to `to` the region lies to the left (weight +1) or to the right (−1).
struct Span {
  Mark from, to;
  int weight;
};

using Quartic = std::array<ScalarBall, 5>;  // the constant comes first

class Path {
 public:
  // The parameter runs from `start` to 1. All curves begin as false.
  void reset(double start) {
    start_ = start;
    first_ = 0;
    events_.clear();
  }

  // The curve's truth turns, at a point within `reach` of the right one.
  void turn(int curve, Mark at, double reach) {
    if (reach == 0 && !(Mark{start_} < at)) {
      first_ ^= 1u << curve;
    } else {
      events_.push_back({std::clamp(at, Mark{start_}, Mark{1}), reach, curve, true});
    }
  }

  // On [−1, 1] the curve has the sign of a quartic.
  void follow(int curve, const Quartic& quartic) {
    Search search{curve};
    isolate(quartic, 0, 1, search);
  }

  // Appends the spans, given whether the region lies on either hand, and returns the doubt.
  RC_OUTLINE double spans(TruthTable left, TruthTable right, std::vector<Span>& out) {
    std::sort(events_.begin(), events_.end(), [](const Event& a, const Event& b) { return a.at < b.at; });
    auto weight = [&](unsigned signs) { return int(left(signs)) - int(right(signs)); };
    unsigned signs = first_;
    Mark from{start_};
    double doubt = 0;
    auto close = [&](Mark to) {
      if (weight(signs) && from < to) out.push_back({from, to, weight(signs)});
      from = to;
    };
    for (const Event& event : events_) {
      bool matters = false;
      unsigned unsure = unsure_near(event);
      for (unsigned some = unsure; some; some = (some - 1) & unsure) matters |= weight(signs ^ some) != weight(signs);
      if (matters) doubt += 2 * event.reach;
      unsigned after = signs ^ unsigned(event.turns) << event.curve;
      if (weight(after) != weight(signs)) close(event.at);
      signs = after;
    }
    close(Mark{1});
    return doubt * (1 + 0x1p-40);
  }

 private:
  struct Event {
    Mark at;
    double reach;
    int curve;
    bool turns;
  };

  struct Search {
    int curve;
    bool truth = false;  // as taken so far
    int halvings_left = 256;
  };

  // The curves whose signs may change, or be wrong, within the event's reach.
  unsigned unsure_near(const Event& event) const {
    unsigned curves = 0;
    for (const Event& other : events_) {
      double distance = absolute((other.at.hi - event.at.hi) + (other.at.lo - event.at.lo));
      bool apart = distance > (other.reach + event.reach) * kInflate + 0x1p-101;
      curves |= unsigned(!apart) << other.curve;
    }
    return curves;
  }

  void take(Search& search, bool truth, Mark from, double reach) {
    if (std::exchange(search.truth, truth) != truth) turn(search.curve, from, reach);
  }

  // q is the quartic in t, where the parameter is middle + half·t and |t| ≤ 1.
  RC_OUTLINE void isolate(const Quartic& q, double middle, double half, Search& search) {
    double rest = 0, bend = 0, noise = q[0].radius;
    for (int n = 1; n <= 4; ++n) {
      rest += q[n].upper_size();
      bend += n > 1 ? n * q[n].upper_size() : 0;
      noise += q[n].radius;
    }
    if (q[0].lower_size() > rest * kInflate) return take(search, q[0].middle() > 0, Mark{middle - half}, 0);
    double least_slope = q[1].lower_size() - 1.01 * bend;  // for |t| ≤ 1.001
    if (least_slope > 0.125 * bend && cross_once(q, middle, half, least_slope * (1 - 0x1p-40), search)) return;
    if (!(rest > 4 * noise) || half < 0x1p-50 || --search.halvings_left < 0) {
      events_.push_back({Mark{middle}, half, search.curve, false});
      return;
    }
    for (double side : {-1.0, 1.0}) {
      Quartic part = q;
      for (int done = 0; done < 4; ++done) {
        for (int n = 4; n > done; --n) part[n - 1] = mul_add(part[n], 0.5 * side, part[n - 1]);
      }
      for (int n = 1; n <= 4; ++n) part[n] = scaled(part[n], 1.0 / (1 << n));
      isolate(part, middle + 0.5 * side * half, 0.5 * half, search);
    }
  }

  // For a monotone q. Floats find t, and one more Newton step from q(t) in balls gives t + step.
  //
  // With S the sum of the coefficients' sizes and R of their radii, the slope as computed is within 2^-47·S + 5R, and
  // half the second derivative is under 7S. That bounds q(t + step), and the root lies within that over the least
  // slope. Returns false if t + step is not where those bounds hold.
  bool cross_once(const Quartic& q, double middle, double half, double least_slope, Search& search) {
    double c[5], size = 0, noise = 0;
    for (int n = 0; n <= 4; ++n) {
      c[n] = q[n].middle();
      size += q[n].upper_size();
      noise += q[n].radius;
    }
    auto value = [&](double t) { return (((c[4] * t + c[3]) * t + c[2]) * t + c[1]) * t + c[0]; };
    auto slope = [&](double t) { return ((4 * c[4] * t + 3 * c[3]) * t + 2 * c[2]) * t + c[1]; };
    bool rises = c[1] > 0;
    double error = (size * 0x1p-49 + noise) * kInflate, first = value(-1), last = value(1);
    if (std::min(first, last) > error || std::max(first, last) < -error) {
      take(search, first > 0, Mark{middle - half}, 0);
      return true;
    }
    double t = std::clamp((first + last) / (first - last), -1.0, 1.0), step = 1;
    for (int steps = 0; steps < 24 && absolute(step) > 0x1p-30; ++steps) {
      step = -value(t) / slope(t);
      t = std::clamp(t + step, -1.0, 1.0);
    }
    ScalarBall at_t = q[4];
    for (int n = 3; n >= 0; --n) at_t = mul_add(at_t, t, q[n]);
    step = -at_t.middle() / slope(t);
    if (!(absolute(step) < 0x1p-20)) return false;
    double missed = absolute(step) * (size * (0x1p-47 + 7 * absolute(step)) + 5 * noise);
    double residual = at_t.radius + absolute(at_t.middle()) * 0x1p-51 + missed;
    Mark root = Mark::sum(middle, half * t), left{middle - half};
    root = std::clamp(Mark::sum(root.hi, root.lo + half * step), left, Mark{middle + half});
    double rounding = (0x1p-53 + half * absolute(step)) * 0x1p-52;
    take(search, !rises, left, 0);
    take(search, rises, root, (half * residual / least_slope + rounding) * kInflate);
    return true;
  }

  double start_ = 0;
  unsigned first_ = 0;  // a bit for each curve that is true at the start
  std::vector<Event> events_;
};

}  // namespace rc
