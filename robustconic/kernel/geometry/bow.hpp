// An arc of a conic as a rational curve. In the frame of its segment, with K = 1 + k and τ from −1 to 1, it is
//
//     P(τ) = middle + (Kτ·u + (1 − τ²)·v) / (1 + kτ²).
//
// With v = 0 and k = 0 it is straight. All is in a triangle's (s, t), across lanes.
#pragma once

#include "geometry/cut.hpp"
#include "geometry/moments.hpp"

namespace rc {

// f(p) = constant + 2·slope·p + pᵀAp, where A has the rows `first` and `second`.
struct Quadric {
  Ball constant;
  Point<Ball> slope, first, second;

  Point<Ball> times(const Point<Ball>& p) const { return {dot(first, p), dot(second, p)}; }
};

struct Bow {
  Point<Ball> middle{}, u{}, v{};
  Ball k{}, one_plus_k = Ball::constant(1), jacobian{};

  // f(P(τ))·(1 + kτ²)², as a quartic in τ. The constant comes first.
  RC_OUTLINE std::array<Ball, 5> values_of(const Quadric& f) const {
    auto twice = [](const Ball& a) { return scaled(a, splat<Lanes>(2)); };
    Point<Ball> image = f.times(middle), gradient{image.x + f.slope.x, image.y + f.slope.y}, bent = f.times(u);
    Ball value = f.constant + dot(gradient, middle) + dot(f.slope, middle), kk = twice(one_plus_k);
    Ball gu = dot(gradient, u), gv = dot(gradient, v), uv = dot(bent, v), vv = dot(f.times(v), v);
    Ball lower = mul_add(k, value, -gv), upper = mul_add(k, gv, -vv);
    return {value + twice(gv) + vv, kk * (gu + uv),
            mul_add(dot(bent, u), one_plus_k * one_plus_k, twice(lower + upper)), kk * mul_add(k, gu, -uv),
            mul_add(k, lower, -upper)};
  }

  // An upper bound on |P′|, or NaN. P′ = K·((1 − kτ²)·u − 2τ·v)/(1 + kτ²)², and 1 + kτ² is at least 1 or K.
  Lanes speed() const {
    Lanes least = one_plus_k.lower_size();
    least = least > 1 ? splat<Lanes>(1) : least > 0 ? least : splat<Lanes>(kNaN);
    Lanes along = (1 + k.upper_size()) * (u.x.upper_size() + u.y.upper_size());
    Lanes across = 2 * (v.x.upper_size() + v.y.upper_size());
    return (one_plus_k.upper_size() * (along + across) + kUnderflow) / (least * least) * kInflate;
  }

  // The part from τ = a to τ = b. With Wab = 1 + kab, R² = Waa·Wbb and D = R + Wab, the polar form of P gives
  //
  //     u′ = (b − a)·K·((1 − kab)·u − (a + b)·v)/(2R²),    k′ = k·(b − a)²/D²,
  //     v′ = (b − a)²·K·(k·(a + b)·u + (1 − kab)·v)/(2R²D),    1 + k′ = 2R/D.
  RC_OUTLINE Bow part(const Ball& a, const Ball& b) const {
    Ball one = Ball::constant(1), ka = k * a, kab = ka * b, waa = mul_add(ka, a, one), wab = one + kab;
    Ball squared = waa * mul_add(k * b, b, one), r = root(squared), length = b - a, sum = a + b, fall = one - kab;
    Ball bulge = k * length * length;  // R² − Wab², by which D is had without cancellation on most of an ellipse
    Mask major = wab.middle() < 0;
    Ball inverse = select(major, r - wab, one) / select(major, bulge, r + wab), inverse_waa = one / waa;
    Ball scale = half(length * one_plus_k / squared), across = scale * length * inverse;
    auto mix = [&](const Ball& of_u, const Ball& of_v) {
      return Point<Ball>{mul_add(of_u, u.x, of_v * v.x), mul_add(of_u, u.y, of_v * v.y)};
    };
    Point<Ball> start = mix(one_plus_k * a * inverse_waa, mul_add(a, -a, one) * inverse_waa);
    Bow result;
    result.u = mix(scale * fall, -(scale * sum));
    result.v = mix(across * k * sum, across * fall);
    result.middle = {middle.x + start.x + result.u.x, middle.y + start.y + result.u.y};
    result.k = bulge * inverse * inverse;
    result.one_plus_k = (r + r) * inverse;
    result.jacobian = jacobian * scale * across * squared;
    return result;
  }

  // The lanes in which τ is far from proportional to length: most of an ellipse, or a sharp turn of a hyperbola.
  LaneSet uneven() const { return lanes_where((k.middle() > 1) | (one_plus_k.middle() < 0.25)); }

  // The parts before and after the apex.
  RC_OUTLINE std::array<Bow, 2> halves() const {
    HalfArc<Ball> arc(k, one_plus_k);
    std::array<Bow, 2> result;
    for (int side = 0; side < 2; ++side) {
      Point<Ball> end = side ? u : Point<Ball>{-u.x, -u.y}, step = side ? end - v : v - end;
      result[side] = {{middle.x + half(end.x + v.x), middle.y + half(end.y + v.y)},
                      {half(step.x), half(step.y)},
                      {dot(arc.v, {end.x, v.x}), dot(arc.v, {end.y, v.y})},
                      arc.k,
                      arc.one_plus_k,
                      jacobian * arc.jacobian};
    }
    return result;
  }

  // The part of a straight one.
  RC_OUTLINE Bow straight_part(const Ball& a, const Ball& b) const {
    Ball centre = half(a + b), reach = half(b - a);
    return {{mul_add(u.x, centre, middle.x), mul_add(u.y, centre, middle.y)}, {u.x * reach, u.y * reach}};
  }

  // Straight outside the first lanes, and a point outside the second. That also rids them of any NaN.
  RC_OUTLINE void keep(LaneSet curved, LaneSet lanes) {
    for (Ball* a : {&v.x, &v.y, &k, &jacobian}) *a = select(mask_of(curved & lanes), *a, Ball{});
    for (Ball* a : {&middle.x, &middle.y, &u.x, &u.y}) *a = select(mask_of(lanes), *a, Ball{});
    one_plus_k = select(mask_of(curved & lanes), one_plus_k, Ball::constant(1));
  }
};

}  // namespace rc
