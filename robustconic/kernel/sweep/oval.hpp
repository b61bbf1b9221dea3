// A circle or an ellipse that is held by its parameters: its chords along both axes, and the areas of its segments.
//
// With (X, Y) measured from the centre and the half-width W and half-height H, it is H²X² + 2B·XY + W²Y² ≤ a²b². So the
// line at X meets it from Y = (−B·X − ab·√(W² − X²))/W² to the same with a plus, and likewise a line at Y.
// `axis` is 0 for a line of constant X, and 1 for one of constant Y.
#pragma once

#include <memory>
#include <optional>

#include "numbers/unrounded.hpp"
#include "numbers/wide.hpp"

namespace rc::sweep {

// A row of Form.ELLIPSE.
struct Parameters {
  double centre[2], a, b, cos, sin;

  bool is_circle() const { return a == b; }
  bool is_point() const { return a == 0 && b == 0; }

  // Whether the inner shape is plainly within this one, and does not touch it.
  bool surrounds(const Parameters& inner) const {
    if (centre[0] != inner.centre[0] || centre[1] != inner.centre[1]) return false;
    if (cos == inner.cos && sin == inner.sin) return inner.a < a && inner.b < b;
    return inner.a < std::min(a, b) && inner.b < std::min(a, b);
  }
};

// The shape square[0]·X² + 2·mixed·XY + square[1]·Y² ≤ level, free of divisions. W² and H² are reach/norm.
template <class Num>
struct Equation {
  Num square[2], mixed, level, reach[2], norm;

  RC_OUTLINE explicit Equation(const Parameters& p) {
    auto squared = [](double x) { return Num::exact(x) * Num::exact(x); };
    Num aa = squared(p.a);
    if (p.is_circle()) {
      square[0] = square[1] = norm = Num::exact(1);
      mixed = Num::exact(0);
      level = reach[0] = reach[1] = aa;
      return;
    }
    Num bb = squared(p.b), cc = squared(p.cos), ss = squared(p.sin);
    square[0] = reach[1] = bb * cc + aa * ss;
    square[1] = reach[0] = bb * ss + aa * cc;
    mixed = (bb - aa) * (Num::exact(p.cos) * Num::exact(p.sin));
    norm = cc + ss;
    level = aa * bb * norm;
  }

  // Positive where the line at u passes through the shape: norm·(W² − X²).
  Num room(int axis, const Num& u) const { return reach[axis] - norm * (u * u); }

  // On the line at u: what has the sign of v less the middle of the chord, and what is positive where v is inside.
  Point<Num> slope_and_depth(int axis, const Num& u, const Num& v) const {
    Num shear = mixed * u, slope = shear + square[1 - axis] * v;
    return {slope, level - square[axis] * (u * u) - (slope + shear) * v};
  }
};

// The area between an arc of the unit circle and its chord. The arc turns through Δ in [0, 2π), and k = sin²(Δ/2).
//
// For Δ < π the area is (Δ − sin Δ)/2 = ½·sin Δ·Σ cₙkⁿ over n ≥ 1, with cₙ = (2n)!!/(2n + 1)!!, and nothing cancels. An
// arc with a small k and a negative sine is the whole circle but for a short one, so it has π more. Any other is
// halved, which leaves two segments with k' = (1 − cos(Δ/2))/2, and a triangle of area 2k'·sin(Δ/2).
class UnitSegments {
 public:
  static constexpr ScalarBall kPi{0x1.921fb54442d18p+1, 0x1.1a62633145c07p-53, 0x1p-101};

  UnitSegments() {
    ScalarBall c = ScalarBall::exact(1);
    for (int n = 1; n <= kTerms; ++n) {
      c = c * (2.0 * n) / ScalarBall::exact(2 * n + 1);
      if (n <= kBallTerms) leading_[n - 1] = c;
      rounded_[n - 1] = c.middle();
    }
  }

  // `is_point` has the lanes in which Δ is known to be 0, which no ball could tell from nearly 2π.
  RC_INLINE Ball areas(Ball sine, Ball k, Mask is_point) const {
    Ball triangles{};
    Lanes copies = splat<Lanes>(1);
    if (lanes_where(k.middle() > kLongest)) halve(sine, k, copies, triangles);
    Ball area = half(sine) * series(k);
    area = mul_add(area, copies, triangles);
    Lanes sign = sine.sign();
    Mask is_short = (sign == 1) | is_point;
    if (!lanes_where(~is_short)) return area;
    return select(is_short, area, (area + broadcast(kPi)).widened(sign == -1 ? Lanes{} : splat<Lanes>(kNaN)));
  }

 private:
  static constexpr int kTerms = 20, kBallTerms = 6, kHalvings = 4;
  static constexpr double kLongest = 1.0 / 16;  // four halvings leave Δ < π/8, and so k < sin²(π/16), which is less

  RC_OUTLINE static void halve(Ball& sine, Ball& k, Lanes& copies, Ball& triangles) {
    for (int step = 0; step < kHalvings; ++step) {
      Mask is_long = k.middle() > kLongest;
      if (!lanes_where(is_long)) return;
      Ball half_sine = root(k), half_k = half(Ball::constant(1) - half(sine) / half_sine);
      copies = is_long ? 2 * copies : copies;
      triangles = select(is_long, mul_add(half_sine * half_k, copies, triangles), triangles);
      sine = select(is_long, half_sine, sine);
      k = select(is_long, half_k, k);
    }
  }

  // The terms from the seventh on are k⁷·T(k), and T is summed in floats. For |k| ≤ 1/15, T < 0.35 and |T'| < 0.4. So a
  // step of Horner's rule, with its coefficient, errs by 3u·0.35, which later steps shrink: 1.2u in all. The terms that
  // are left out come to less than 0.25·15⁻¹⁴ < 0.1u, and the error of k's middle adds 0.4·(u/15 + radius).
  RC_INLINE Ball series(const Ball& k) const {
    Lanes middle = k.middle(), tail = splat<Lanes>(rounded_[kTerms - 1]);
    for (int n = kTerms - 2; n >= kBallTerms; --n) tail = mul_add(tail, middle, splat<Lanes>(rounded_[n]));
    Ball sum{tail, Lanes{}, k.upper_size() <= 1.0 / 15 ? k.radius + 0x1p-52 : splat<Lanes>(kNaN)};
    for (int n = kBallTerms - 1; n >= 0; --n) sum = mul_add(sum, k, broadcast(leading_[n]));
    return sum * k;
  }

  ScalarBall leading_[kBallTerms];
  double rounded_[kTerms];
};

class Oval {
 public:
  const Parameters given;

  explicit Oval(const Parameters& p) : given(p) {
    const ScalarBall one = ScalarBall::exact(1);
    Equation<ScalarBall> equation(p);
    ab_ = ScalarBall::exact(p.a) * p.b;
    over_ab_ = one / ab_;
    if (p.is_circle()) {
      reach_[0] = reach_[1] = ab_;
      spread_[0] = spread_[1] = one;
      shear_[0] = shear_[1] = form_[1] = ScalarBall{};
      form_[0] = form_[2] = scaled(over_ab_, 0.25);
      return;
    }
    ScalarBall over_norm = one / equation.norm, mixed = equation.mixed * over_norm;
    ScalarBall scale = scaled(over_ab_ * over_ab_, 0.25);
    for (int axis = 0; axis < 2; ++axis) {
      reach_[axis] = equation.reach[axis] * over_norm;
      ScalarBall over_reach = one / reach_[axis];
      spread_[axis] = ab_ * over_reach;
      shear_[axis] = -mixed * over_reach;
      form_[2 - 2 * axis] = reach_[axis] * scale;
    }
    form_[1] = (mixed + mixed) * scale;
  }

  // An upper bound on W or H, which is NaN if a number is out of range or is no float.
  double reach(int axis) const { return root(reach_[axis].upper_size()) * kInflate + given.centre[axis] * 0.0; }

  ScalarBall area() const { return UnitSegments::kPi * ab_; }

  // W² − X² for lines at these offsets from the centre.
  RC_INLINE Ball room(int axis, const Ball& offset) const { return mul_add(-offset, offset, broadcast(reach_[axis])); }

  // The low and the high end of each chord.
  RC_INLINE Point<Ball> ends(int axis, const Ball& offset, const Ball& room) const {
    Ball half_length = root(room);
    if (given.is_circle()) return {-half_length, half_length};
    Ball middle = offset * broadcast(shear_[axis]);
    half_length = half_length * broadcast(spread_[axis]);
    return {middle - half_length, middle + half_length};
  }

  // The areas between chords and their counter-clockwise arcs. The map to the unit circle divides areas by ab, and
  // gives the chord the length 2√k.
  RC_INLINE Ball segments(const Point<Ball>& start, const Point<Ball>& chord, Mask is_point) const {
    static const UnitSegments unit;
    Ball along = mul_add(chord.x, broadcast(form_[0]), chord.y * broadcast(form_[1]));
    Ball k = mul_add(along, chord.x, chord.y * broadcast(form_[2]) * chord.y);
    return unit.areas(cross(start, chord) * broadcast(over_ab_), k, is_point) * broadcast(ab_);
  }

  // The sign of `room` for the line at `edge`, or kUnknown. If it is positive, `room` is set with all its digits.
  RC_OUTLINE int exact_room(int axis, double edge, ScalarBall& room) {
    double in_floats = short_form().room(axis, Unrounded::difference(edge, given.centre[axis])).value;
    if (in_floats <= 0) return sign_of(in_floats);
    Wide exact = long_form().room(axis, Wide::difference(edge, given.centre[axis]));
    room = exact.ball() / long_form().norm.ball();
    return exact.sign();
  }

  // On the line at `edge`, which passes through the shape: the sign of `along` less one end of the chord, or kUnknown.
  // `side` is −1 for the low end and +1 for the high one.
  RC_OUTLINE int compare(int axis, double edge, double along, int side) {
    double u = given.centre[axis], v = given.centre[1 - axis];
    auto in_floats =
        short_form().slope_and_depth(axis, Unrounded::difference(edge, u), Unrounded::difference(along, v));
    int slope = sign_of(in_floats.x.value), depth = sign_of(in_floats.y.value);
    if (depth == kUnknown) {
      auto exact = long_form().slope_and_depth(axis, Wide::difference(edge, u), Wide::difference(along, v));
      slope = exact.x.sign();
      depth = exact.y.sign();
    }
    if (depth == 1 || slope == -side) return -side;
    if (depth == kUnknown || slope == kUnknown) return kUnknown;
    return depth == 0 ? 0 : side;
  }

 private:
  static int sign_of(double x) { return x == x ? (x > 0) - (x < 0) : kUnknown; }

  const Equation<Unrounded>& short_form() { return short_ ? *short_ : short_.emplace(given); }
  const Equation<Wide>& long_form() { return *(long_ ? long_ : long_ = std::make_unique<Equation<Wide>>(given)); }

  ScalarBall ab_, over_ab_;
  ScalarBall reach_[2], shear_[2], spread_[2];  // W², −B/W² and ab/W², and then the same with H
  ScalarBall form_[3];                          // k in terms of the chord's X², XY and Y²
  std::optional<Equation<Unrounded>> short_;
  std::unique_ptr<Equation<Wide>> long_;
};

}  // namespace rc::sweep
