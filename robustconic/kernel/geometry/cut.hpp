// One conic on a group of triangles: the walk in each lane, then the crossings and the chords' frames across lanes.
// Points are barycentric, each coordinate with its own relative precision; directions are in (s, t) = (λ₁, λ₂).
#pragma once

#include "geometry/pieces.hpp"

namespace rc {

using Barycentric = std::array<Ball, 3>;

// The segment {middle + s·u + t·v : 0 ≤ t ≤ 1, s² ≤ (1 − t)(1 + kt)}.
struct Segment {
  Barycentric middle;
  Point<Ball> u, v;
  Ball k, one_plus_k;
  Ball jacobian;  // |u × v|
};

class Cut {
 public:
  Outline outline[kLanes];
  int leader[kLanes];  // after cover(), lanes with one leader have the same outline

  Cut() {
    for (int vertex = 0; vertex < 3; ++vertex) {
      landmark_[vertex].fill(Ball{});
      landmark_[vertex][vertex] = Ball::constant(1);
    }
  }

  // Starts from a polar form in balls.
  void start(const Polar<Ball>& b) {
    Lanes size{};
    for (const Ball& value : b) size += absolute(value.middle());
    for (int q = 0; q < kCurvature; ++q) b_[q] = scaled(b[q], unit_scale(size));
    known_ = 0;
    exact_lanes_ = 0;
  }

  // Starts from exact polar forms. Whatever loses too much when formed from their rounded values is then redone
  // exactly.
  void start(const Polar<Wide>* b, LaneSet lanes) {
    b_.fill(Ball::constant(1));
    exact_.resize(kLanes);
    for_lanes(lanes, [&](int lane) {
      double size = 0;
      for (const Wide& value : b[lane]) size += absolute(value.middle());
      for (int q = 0; q < kCurvature; ++q) {
        exact_[lane][q] = scaled(b[lane][q], unit_scale(splat<Lanes>(size))[0]);
        set_lane(b_[q], lane, exact_[lane][q].ball());
      }
    });
    known_ = 0;
    exact_lanes_ = lanes;
  }

  // The sign of f's mean over the triangle, roughly.
  bool is_mostly_positive(int lane) const {
    double sum = 0;
    for (const Ball& value : b_) sum += value.hi[lane];
    return sum > 0;
  }

  auto walk(int lane) {
    return Walk([this, lane](int q) { return sign(q, lane); }, outline[lane]);
  }

  // A walk depends only on the signs that it asks for, so it serves every lane in which those are the same.
  void cover(LaneSet lanes, int straight) {
    while (lanes) {
      int first = __builtin_ctz(lanes);
      asked_ = 0;
      walk(first).cover(straight);
      LaneSet alike = lanes;
      for_lanes(asked_, [&](int q) {
        double found = sign_[q][first];
        alike &= found == kUnknown && exact_lanes_ ? 1u << first : lanes_where(sign_[q] == found);
      });
      for_lanes(alike, [&](int lane) { leader[lane] = first; });
      for_lanes(alike & (alike - 1), [&](int lane) { outline[lane] = outline[first]; });
      lanes &= ~alike;
    }
  }

  int sign(int q, int lane) {
    asked_ |= 1u << q;
    if (!(known_ >> q & 1)) compute(q);
    if (sign_[q][lane] == kUnknown && holds(exact_lanes_, lane)) redo(q, lane);
    return int(sign_[q][lane]);
  }

  // Finds the landmarks of the lanes that are cut, after their walks. Sharpening the determinant costs as much as all
  // the rest, and matters only for a whole ellipse or a hyperbola that is nearly two lines.
  void locate(LaneSet lanes, bool sharpen_determinant) {
    sigma_ = make_lanes([&](int lane) { return double(outline[lane].sigma); });
    LaneSet crossed[3] = {}, ellipses = 0;
    unsigned wanted = 0;  // a bit for each landmark
    for_lanes(lanes, [&](int lane) {
      const Outline& o = outline[lane];
      for (int s = 0; s < o.count; ++s) {
        if (o.stretch[s].start >= 3 || o.stretch[s].end >= 3) crossed[o.stretch[s].side] |= 1u << lane;
        wanted |= 1u << o.stretch[s].start | 1u << o.stretch[s].end;
      }
      ellipses |= LaneSet(o.ellipse) << lane;
    });
    for (int side = 0; side < 3; ++side) {
      sharpen(kCurvature + side, lanes);
      if (crossed[side]) {
        sharpen(kDiscriminant + side, crossed[side]);
        locate_crossings(side, wanted);
      }
    }
    sharpen(kMinor, sharpen_determinant ? lanes : ellipses);
    sharpen(kDeterminant, sharpen_determinant ? lanes : ellipses);
  }

  const Barycentric& landmark(int which) const { return landmark_[which]; }

  // Landmark which[lane] in each of the lanes, and anything in the others. It may be put in `room`.
  const Barycentric& pick(const int* which, LaneSet lanes, Barycentric& room) const {
    if (int common = common_landmark(which, lanes); common >= 0) return landmark_[common];
    LaneSet wanted[kLandmarks + 2] = {};
    for_lanes(lanes, [&](int lane) { wanted[which[lane]] |= 1u << lane; });
    room.fill(Ball{});
    for (int id = 0; id < kLandmarks; ++id) {
      if (!wanted[id]) continue;
      Mask mask = mask_of(wanted[id]);
      for (int k = 0; k < 3; ++k) room[k] = select(mask, landmark_[id][k], room[k]);
    }
    return room;
  }

  // The one landmark that all the lanes name, or −1.
  static RC_INLINE int common_landmark(const int* which, LaneSet lanes) {
    int first = which[__builtin_ctz(lanes)], differences = first >= kLandmarks;
    for_lanes(lanes, [&](int lane) { differences |= which[lane] ^ first; });
    return differences ? -1 : first;
  }

  // The segment beyond chord[lane] in each of the lanes.
  //
  // With F = σf, A its quadratic part and J a quarter turn: F(middle) = h = −uᵀAu, half the gradient there is γ·Ju, and
  // the conjugate direction is w = JAu. Then F(middle + λw) = h·(1 − 2γλ − δλ²) with δ = det A, so the arc's apex is at
  // λ = 1/(γ + S) with S² = γ² + δ, which is also Δ/h for the 3×3 determinant Δ. Nothing is divided by h, which
  // vanishes for a chord that lies in the conic.
  Segment segment(const Chord* chord, LaneSet lanes) {
    Segment result;
    place_chord(chord, lanes, result);
    const Barycentric& m = result.middle;
    const Point<Ball>& u = result.u;
    Ball polar[3];
    for (int i = 0; i < 3; ++i) {
      int k = previous(i);
      polar[i] = mul_add(m[i], convex(i), mul_add(m[next(i)], convex(kMiddle + i), m[k] * convex(kMiddle + k)));
    }
    Ball ss = convex(kCurvature), tt = convex(kCurvature + 2), st = half(ss + tt - convex(kCurvature + 1));
    Point<Ball> image{dot(u, {ss, st}), dot(u, {st, tt})};
    Ball h = -dot(u, image), delta = value(kMinor);
    Ball gamma = cross(u, {polar[1] - polar[0], polar[2] - polar[0]}) / dot(u, u);
    Ball direct = mul_add(gamma, gamma, delta), indirect = convex(kDeterminant) / h;
    Ball s = root(select(indirect.radius < direct.radius, indirect, direct));
    Mask major = gamma.middle() + 0.5 * s.middle() < 0;  // well over half of an ellipse
    Ball lambda = select(major, s - gamma, Ball::constant(1)) / select(major, delta, s + gamma);
    result.v = {-(image.y * lambda), image.x * lambda};
    result.k = lambda * lambda * delta;
    result.one_plus_k = (lambda + lambda) * s;
    result.jacobian = lambda * h;
    return result;
  }

  // The same with just its middle and u, for arcs that are straight.
  Segment chord(const Chord* chord, LaneSet lanes) {
    Segment result{};
    place_chord(chord, lanes, result);
    return result;
  }

  // An odd quantity of σf, after locate().
  Ball convex(int q) { return value(q).times_sign(sigma_); }

 private:
  void compute(int q) {
    value_[q] = quantity(b_, q);
    sign_[q] = value_[q].sign();
    known_ |= 1u << q;
  }

  const Ball& value(int q) {
    if (!(known_ >> q & 1)) compute(q);
    return value_[q];
  }

  void redo(int q, int lane) {
    Wide exact = quantity(exact_[lane], q);
    set_lane(value_[q], lane, exact.ball());
    sign_[q][lane] = exact.sign();
  }

  void sharpen(int q, LaneSet lanes) {
    if (!(lanes &= exact_lanes_)) return;
    LaneSet sharp =
        lanes_where((value(q).radius < 0x1p16 * kPrecision * absolute(value(q).middle())) | (sign_[q] == 0));
    for_lanes(lanes & ~sharp, [&](int lane) { redo(q, lane); });
  }

  // The roots as ratios (1 − t) : t of terms that do not cancel. Lanes without such a root get nonsense that is not
  // used.
  void locate_crossings(int side, unsigned wanted) {
    Ball p = convex(kValue + side), q = convex(kValue + next(side)), m = convex(kMiddle + side);
    root_[side] = root(value(kDiscriminant + side));
    Mask dips = m.middle() < 0;
    Ball z = absolute(m) + root_[side];
    auto set = [&](int which, const Ball& before, const Ball& after) {
      Ball inverse = Ball::constant(1) / (before + after);
      landmark_[which][side] = before * inverse;
      landmark_[which][next(side)] = after * inverse;
      landmark_[which][previous(side)] = Ball{};
    };
    if (holds(wanted, rising(side))) set(rising(side), select(dips, q, z), select(dips, z, -p));
    if (holds(wanted, falling(side))) set(falling(side), select(dips, z, -q), select(dips, p, z));
  }

  // Sets the segment's middle and u.
  void place_chord(const Chord* chord, LaneSet lanes, Segment& segment) {
    int from[kLanes] = {}, to[kLanes] = {};
    LaneSet along[3] = {}, diameters = 0, backwards = 0;
    for_lanes(lanes, [&](int lane) {
      from[lane] = chord[lane].from;
      to[lane] = chord[lane].to;
      for (int side = 0; side < 3; ++side) {
        along[side] |= LaneSet(from[lane] == falling(side) && to[lane] == rising(side)) << lane;
      }
      diameters |= LaneSet(from[lane] >= kLandmarks) << lane;
      backwards |= LaneSet(from[lane] == kDiameterEnd) << lane;
    });
    Barycentric room[2], u;
    const Barycentric &p = pick(from, lanes, room[0]), &q = pick(to, lanes, room[1]);
    for (int k = 0; k < 3; ++k) {
      segment.middle[k] = half(p[k] + q[k]);
      u[k] = half(q[k] - p[k]);
    }
    // The three sum to zero, and the one at a vertex near both ends is better taken from the other two.
    segment.u = {select(segment.middle[1].hi > 0.5, -(u[0] + u[2]), u[1]),
                 select(segment.middle[2].hi > 0.5, -(u[0] + u[1]), u[2])};
    for (int side = 0; side < 3; ++side) {
      if (!along[side]) continue;
      // A chord along a side may be short, so it comes from the discriminant and not from its ends.
      Ball step = root_[side] / convex(kCurvature + side), direction[3] = {};
      direction[side] = -step;
      direction[next(side)] = step;
      Mask mask = mask_of(along[side]);
      segment.u = {select(mask, direction[1], segment.u.x), select(mask, direction[2], segment.u.y)};
    }
    if (diameters) {
      Mask mask = mask_of(diameters);
      Ball inverse = Ball::constant(1) / value(kMinor);
      Ball reach = root(convex(kDeterminant) * inverse / -convex(kCurvature));
      for (int k = 0; k < 3; ++k)
        segment.middle[k] = select(mask, value(kCentre + next(k)) * inverse, segment.middle[k]);
      segment.u = {select(mask, select(mask_of(backwards), -reach, reach), segment.u.x),
                   select(mask, Ball{}, segment.u.y)};
    }
  }

  Polar<Ball> b_;
  Ball value_[kQuantities];
  Lanes sign_[kQuantities];
  unsigned known_ = 0;  // bit q: value_[q] and sign_[q] are set
  unsigned asked_ = 0;

  std::vector<Polar<Wide>> exact_;
  LaneSet exact_lanes_ = 0;

  Lanes sigma_;
  Ball root_[3];  // of the discriminants
  Barycentric landmark_[kLandmarks];
};

}  // namespace rc
