// The boundary walk: how a conic cuts a triangle, from the signs of the quantities in polar.hpp alone.
//
// σ is the sign for which σf > 0 is the convex side (one or two convex sets). The walk lists the stretches of the
// triangle's border on that side. In each convex set an arc joins one stretch's end to the next one's start.
#pragma once

#include "geometry/polar.hpp"

namespace rc {

// How much of the triangle has f ≥ 0, up to a set without area.
enum class Coverage { kNone, kAll, kPart, kInDoubt };

// Landmarks 0 to 2 are the vertices. The others are the crossings on each side at which σf rises and falls.
constexpr int rising(int side) { return 3 + 2 * side; }
constexpr int falling(int side) { return 4 + 2 * side; }
constexpr int side_of(int crossing) { return (crossing - 3) / 2; }
constexpr int kLandmarks = 9;

struct Stretch {
  int side, start, end;
  int component;  // 0 or 1
};

struct Outline {
  Coverage coverage = Coverage::kInDoubt;
  int sigma = 1;
  bool straight = false;  // the arcs are their own chords
  bool ellipse = false;   // a whole ellipse lies inside
  bool vanishes = false;  // f is zero throughout
  int count = 0;
  Stretch stretch[6];
};

// `Signs` maps a Quantity to −1, 0, +1 or kUnknown.
template <class Signs>
class Walk {
 public:
  Walk(Signs signs, Outline& outline) : signs_(signs), outline_(outline) {}

  // Finds the coverage, and for a triangle that is cut the stretches. A `straight` of ±1 vouches that the curve is
  // one line or two parallel ones, and that straight·f is concave.
  void cover(int straight) {
    bool never_negative = true, never_positive = true;
    for (int q = 0; q < kCurvature; ++q) {
      int sign = signs_(q);
      never_negative &= sign == 0 || sign == 1;
      never_positive &= sign <= 0;
    }
    outline_.vanishes = never_negative && never_positive;
    if (never_negative || never_positive) {
      outline_.coverage = never_negative ? Coverage::kAll : Coverage::kNone;
    } else {
      trace(straight != 0, straight ? straight : 1);
    }
  }

  // Finds the stretches too of a triangle that only touches the conic. Where both sides are convex, σ is `preferred`.
  void trace(bool linear, int preferred) {
    outline_.sigma = 1;
    outline_.count = 0;
    outline_.ellipse = false;
    int determinant = linear ? 0 : need(kDeterminant), minor = linear || determinant ? 0 : need(kMinor);
    outline_.straight = determinant == 0 && minor == 0;
    outline_.sigma = determinant ? determinant : linear || minor < 0 ? preferred : concave_sign(preferred);
    int whole_sides = 0;
    for (int side = 0; side < 3; ++side) whole_sides += find_stretches(side);
    if (outline_.count == 0) outline_.ellipse = determinant != 0 && holds_centre();
    bool all_convex = whole_sides == 3, uncut = all_convex || (outline_.count == 0 && !outline_.ellipse);
    for (int s = 1; s < outline_.count && !all_convex; ++s) {
      outline_.stretch[s].component = link(outline_.stretch[0], outline_.stretch[s]) < 0;
    }
    outline_.coverage = in_doubt_                            ? Coverage::kInDoubt
                        : !uncut                             ? Coverage::kPart
                        : all_convex == (outline_.sigma > 0) ? Coverage::kAll
                                                             : Coverage::kNone;
  }

 private:
  // The sign of a quantity of σf, or kUnknown.
  int peek(int q) {
    int sign = signs_(q);
    return sign != kUnknown && is_odd(q) ? sign * outline_.sigma : sign;
  }

  int need(int q) {
    int sign = peek(q);
    in_doubt_ |= sign == kUnknown;
    return sign == kUnknown ? 1 : sign;
  }

  // For a semidefinite quadratic part: the sign that makes f concave.
  int concave_sign(int if_linear) {
    int curvature = need(kCurvature);
    if (curvature == 0) curvature = need(kCurvature + 2);
    return curvature ? -curvature : if_linear;
  }

  // Whether σf, of one sign at both ends of the side, turns towards `other` and has a discriminant of at least `least`.
  bool turns(int side, int other, int least) {
    if (peek(kMiddle + side) == -other || peek(kDiscriminant + side) < least) return false;
    return need(kMiddle + side) == other && need(kDiscriminant + side) >= least;
  }

  // Returns whether the whole side is one stretch.
  bool find_stretches(int side) {
    int from = side, to = next(side), p = need(kValue + from), q = need(kValue + to);
    int m = p && q ? 0 : need(kMiddle + side);
    bool starts = (p ? p : m ? m : q) > 0, ends = (q ? q : m ? m : p) > 0;
    auto add = [&](int start, int end) { outline_.stretch[outline_.count++] = {side, start, end, 0}; };
    if (p > 0 && q > 0 && turns(side, -1, 0)) {  // a double root here is the point where two lines cross
      add(from, falling(side));
      add(rising(side), to);
      return false;
    }
    if (starts || ends || (p < 0 && q < 0 && turns(side, 1, 1))) {
      add(starts ? from : rising(side), ends ? to : falling(side));
    }
    return starts && ends;
  }

  // The centre's three coordinates sum to the minor, so all are positive only for an ellipse about an inner point.
  bool holds_centre() {
    for (int side = 0; side < 3; ++side) {
      if (peek(kCentre + side) <= 0) return false;
    }
    return need(kCentre) > 0 && need(kCentre + 1) > 0 && need(kCentre + 2) > 0;
  }

  // A vertex of the stretch with σf > 0, or −1: then the side's extremum lies in the stretch.
  int inner_vertex(const Stretch& stretch) {
    if (stretch.start < 3 && need(kValue + stretch.start) > 0) return stretch.start;
    return stretch.end < 3 && need(kValue + stretch.end) > 0 ? stretch.end : -1;
  }

  // Points p and q of the convex side are in one component exactly when σB(p, q) > 0.
  int link(const Stretch& a, const Stretch& b) {
    int p = inner_vertex(a), q = inner_vertex(b);
    if (p >= 0 && q >= 0) return p == q ? 1 : need(kMiddle + (next(p) == q ? p : q));
    if (p >= 0 || q >= 0) return need(kVertexLink + (p >= 0 ? b.side : a.side));
    return need(kSideLink + (next(a.side) == b.side ? a.side : b.side));
  }

  Signs signs_;
  Outline& outline_;
  bool in_doubt_ = false;
};

}  // namespace rc
