// One side of a cut triangle as triangles between landmarks, plus or minus the segments between chords and arcs.
#pragma once

#include "geometry/walk.hpp"

namespace rc {

// In place of a chord's landmarks: the ends of a diameter of an ellipse that lies inside.
constexpr int kDiameterStart = kLandmarks, kDiameterEnd = kLandmarks + 1;

struct Chord {
  int from, to;  // the arc lies to the right
};

struct Chords {
  int count = 0;
  Chord chord[6];

  Chords() = default;

  explicit Chords(const Outline& outline) {
    if (outline.ellipse) {
      chord[count++] = {kDiameterStart, kDiameterEnd};
      chord[count++] = {kDiameterEnd, kDiameterStart};
    }
    for (int s = 0; s < outline.count; ++s) {
      const Stretch& stretch = outline.stretch[s];
      int after = s;
      do {
        after = after + 1 == outline.count ? 0 : after + 1;
      } while (outline.stretch[after].component != stretch.component);
      if (stretch.end != outline.stretch[after].start) chord[count++] = {stretch.end, outline.stretch[after].start};
    }
  }
};

class Pieces {
 public:
  int triangles = 0;
  int triangle[8][3];
  Chords chords;
  int triangle_sign = 0, segment_sign = 0;

  Pieces() = default;

  // `sign` times the part where side·f ≥ 0. The concave side is built from its own polygons, not as the triangle less
  // the convex side, so that a clipped corner keeps its digits.
  Pieces(const Outline& outline, int side, int sign) : triangle_sign(sign), segment_sign(sign * side * outline.sigma) {
    if (!outline.straight) chords = Chords(outline);
    if (side == outline.sigma) {
      add_convex_side(outline);
    } else {
      add_concave_side(outline);
    }
  }

 private:
  struct Polygon {
    int count = 0;
    int corner[12];

    void add(int landmark) {
      if (count == 0 || corner[count - 1] != landmark) corner[count++] = landmark;
    }
  };

  void add_convex_side(const Outline& outline) {
    Polygon component[2];
    for (int s = 0; s < outline.count; ++s) {
      const Stretch& stretch = outline.stretch[s];
      component[stretch.component].add(stretch.start);
      component[stretch.component].add(stretch.end);
    }
    add_fan(component[0]);
    add_fan(component[1]);
  }

  // A gap between stretches of one component is a pocket of its own. The two between components make one polygon.
  void add_concave_side(const Outline& outline) {
    Polygon between;
    for (int vertex = 0; vertex < 3 && outline.count == 0; ++vertex) between.add(vertex);
    for (int s = 0; s < outline.count; ++s) {
      bool last = s + 1 == outline.count;
      const Stretch &before = outline.stretch[s], &after = outline.stretch[last ? 0 : s + 1];
      Polygon pocket;
      Polygon& gap = before.component == after.component ? pocket : between;
      gap.add(before.end);
      for (int side = before.side + 1; side <= after.side + 3 * last; ++side) gap.add(side % 3);
      gap.add(after.start);
      add_fan(pocket);
    }
    add_fan(between);
  }

  // Leaves out the triangles that have no area.
  void add_fan(const Polygon& polygon) {
    auto sides = [](int landmark) {
      return landmark < 3 ? 1 << landmark | 1 << previous(landmark) : 1 << side_of(landmark);
    };
    for (int k = 2; k < polygon.count; ++k) {
      int a = polygon.corner[0], b = polygon.corner[k - 1], c = polygon.corner[k];
      if (a == c || (sides(a) & sides(b) & sides(c))) continue;
      triangle[triangles][0] = a;
      triangle[triangles][1] = b;
      triangle[triangles++][2] = c;
    }
  }
};

}  // namespace rc
