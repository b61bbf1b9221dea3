// Shapes that are held by their parameters, so that no coefficient is rounded. parsing/forms.py defines them.
#pragma once

#include "numbers/series.hpp"

namespace rc {

enum class Form { kCoefficients, kNodal, kCircle, kEllipse, kStrip, kSide, kTiles, kBilinear, kMap, kDensity };

constexpr bool is_shape(Form form) { return form >= Form::kCircle && form <= Form::kSide; }

constexpr bool is_map(Form form) { return form == Form::kMap || form == Form::kDensity; }

constexpr int parameters_of(Form shape) {
  return shape == Form::kCircle ? 3 : shape == Form::kSide ? 4 : shape == Form::kStrip ? 5 : 6;
}

// Sets the coefficients times a positive denominator, and returns that. It is 1 but for an ellipse.
template <class Num>
RC_OUTLINE Num expand_shape(Form shape, const Num* p, Num* c) {
  Num denominator = Num::constant(1);
  if (shape == Form::kSide) {
    c[0] = p[0] * p[3] - p[2] * p[1];
    c[1] = p[1] - p[3];
    c[2] = p[2] - p[0];
    return denominator;
  }
  // First the value at the centre, and the quadratic part with half of its mixed term.
  if (shape == Form::kCircle) {
    c[0] = p[2] * p[2];
    c[3] = c[5] = Num::constant(-1);
    c[4] = Num{};
  } else {
    const Num* direction = p + parameters_of(shape) - 2;
    Num cc = direction[0] * direction[0], ss = direction[1] * direction[1];
    bool strip = shape == Form::kStrip;
    Num along = strip ? Num::constant(-4) : -(p[3] * p[3]), across = strip ? Num{} : -(p[2] * p[2]);
    c[0] = (strip ? p[2] * p[2] : along * across) * (cc + ss);
    c[3] = mul_add(along, cc, across * ss);
    c[4] = (along - across) * (direction[0] * direction[1]);
    c[5] = mul_add(along, ss, across * cc);
    if (!strip) denominator = c[0];
  }
  Num x = mul_add(c[3], p[0], c[4] * p[1]), y = mul_add(c[4], p[0], c[5] * p[1]);
  c[0] = mul_add(x, p[0], mul_add(y, p[1], c[0]));
  c[1] = -(x + x);
  c[2] = -(y + y);
  c[4] = c[4] + c[4];
  return denominator;
}

}  // namespace rc
