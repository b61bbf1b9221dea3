// The geometry of a group of regions, found once and then integrated in any frame.
#pragma once

#include "geometry/cut.hpp"
#include "geometry/moments.hpp"

namespace rc {

// How much is computed exactly before the rest goes on in balls.
enum class Effort { kBalls, kExactSetUp, kExactIntegrand };

// The triangle's vertices in the coordinates whose moments are wanted.
using Frame = std::array<Point<Ball>, 3>;

RC_INLINE Point<Ball> point_in(const Frame& frame, const Barycentric& p) {
  return {mul_add(frame[0].x, p[0], mul_add(frame[1].x, p[1], frame[2].x * p[2])),
          mul_add(frame[0].y, p[0], mul_add(frame[1].y, p[1], frame[2].y * p[2]))};
}

// The same, leaving out the coordinates that vanish at a landmark, if one is given.
inline Point<Ball> place_landmark(const Frame& frame, int landmark, const Barycentric& p) {
  if (landmark < 3) return landmark < 0 ? point_in(frame, p) : frame[landmark];
  int i = side_of(landmark), j = next(i);
  return {mul_add(frame[i].x, p[i], frame[j].x * p[j]), mul_add(frame[i].y, p[i], frame[j].y * p[j])};
}

// The frame (s, t) of the reference triangle whose v₀ is vertex turn[lane].
inline Frame reference_frame(const int* turn) {
  Frame frame;
  for (int k = 0; k < 3; ++k) {
    frame[k] = {Ball::exact(make_lanes([&](int lane) { return double(k == next(turn[lane])); })),
                Ball::exact(make_lanes([&](int lane) { return double(k == previous(turn[lane])); }))};
  }
  return frame;
}

// The polar form of f − bound, times the positive denominators of both.
inline Polar<Wide> exact_level(const Polar<Wide>& b, const Product& f, const Operand& bound, Cell cell) {
  Wide level;
  read(bound, cell, &level);
  if (level.is_zero()) return b;
  Wide offset = -(level * f.denominator_in(cell));
  Polar<Wide> result;
  for (int q = 0; q < kCurvature; ++q) result[q] = mul_add(b[q], bound.denominator, offset);
  return result;
}

// The lanes in which just one arc bounds a part, from the inside of one side to that of another.
struct LoneArcs {
  LaneSet lanes = 0, curved = 0, holds_apex = 0;
  int apex[kLanes] = {};  // the vertex between the two sides
  Segment arc{};          // its middle, ±u, v and k
};

// A part of the triangle in each lane.
class Section {
 public:
  LaneSet cut = 0;            // the lanes in which it may be neither empty nor whole
  LaneSet level_cut[2] = {};  // of a band, those in which its lower and its upper level cut

  bool is_cut_by(int level, int lane) const { return holds(level_cut[level], lane); }

  // Prepares for the other two.
  virtual void divide(Effort effort) = 0;
  // The vertex that the part lies nearest to. About it, the coordinates that are small on the part keep their digits.
  virtual int nearest_vertex(int lane) const = 0;
  // The moments in the frame, with area measured as on the reference triangle.
  virtual const Ball* integrate(const Frame& frame, Moments& moments) = 0;
  // Those of one level of a band.
  virtual LoneArcs lone_arcs(int) { return {}; }

 protected:
  ~Section() = default;
};

// The part where lower ≤ f ≤ upper.
class Survey final : public Section {
 public:
  Coverage coverage[kLanes];

  explicit Survey(const Regions& regions)
      : regions_(regions), balls_(regions.f, regions.triangles), exact_(regions.f, regions.triangles) {}

  // Finds the coverage.
  void look(const Group& group, Effort effort) {
    read_polar(group, effort);
    Coverage above[2][kLanes];
    Ball bound[2] = {};
    for (int level = 0; level < 2; ++level) {
      std::fill_n(above[level], kLanes, Coverage::kAll);
      LaneSet finite = start(level, group, effort, bound[level]);
      int concave = level ? -1 : 1;
      cut_[level].cover(finite, regions_.f.degree < 2 ? 1 : regions_.f.is_strip() ? concave : 0);
      for_lanes(finite, [&](int lane) {
        const Outline& outline = cut_[level].outline[lane];
        above[level][lane] = regions_.is_open && outline.vanishes ? Coverage::kNone : outline.coverage;
      });
    }
    cut = level_cut[0] = level_cut[1] = 0;
    for_lanes(group.used, [&](int lane) {
      Coverage lower = above[0][lane], upper = above[1][lane];
      auto either = [&](Coverage kind) { return lower == kind || upper == kind; };
      bool no_width = lower == Coverage::kPart && upper == Coverage::kPart && bound[0].hi[lane] == bound[1].hi[lane] &&
                      has_equal_bounds(group.cell[lane]);
      coverage[lane] = either(Coverage::kNone) || no_width ? Coverage::kNone
                       : either(Coverage::kInDoubt)        ? Coverage::kInDoubt
                       : either(Coverage::kPart)           ? Coverage::kPart
                                                           : Coverage::kAll;
      if (coverage[lane] != Coverage::kPart) return;
      cut |= 1u << lane;
      for (int level = 0; level < 2; ++level)
        level_cut[level] |= LaneSet(above[level][lane] == Coverage::kPart) << lane;
    });
  }

  LoneArcs lone_arcs(int level) override {
    LoneArcs found;
    Cut& conic = cut_[level];
    Chord chord[kLanes];
    for_lanes(cut & ~level_cut[1 - level], [&](int lane) {
      Chords chords(conic.outline[lane]);
      auto [from, to] = chord[lane] = chords.chord[0];
      if (chords.count != 1 || std::min(from, to) < 3 || side_of(from) == side_of(to)) return;
      found.apex[lane] = next(side_of(from)) == side_of(to) ? side_of(to) : side_of(from);
      found.lanes |= 1u << lane;
      found.curved |= LaneSet(!conic.outline[lane].straight) << lane;
      found.holds_apex |= LaneSet(conic.sign(kValue + found.apex[lane], lane) > 0) << lane;
    });
    if (found.lanes) found.arc = found.curved ? conic.segment(chord, found.lanes) : conic.chord(chord, found.lanes);
    return found;
  }

  // In place of look(): the conic f = lower, before any walk.
  Cut& start_lower(const Group& group, Effort effort) {
    Ball bound{};
    read_polar(group, effort);
    start(0, group, effort, bound);
    return cut_[0];
  }

  // Divides the regions that are cut into pieces. A band cut at both ends is {f ≥ lower} less {f ≥ upper}, or
  // {f ≤ upper} less {f ≤ lower}, whichever takes less away.
  void divide(Effort effort) override {
    for (int level = 0; level < 2; ++level) {
      if (!level_cut[level]) continue;
      cut_[level].locate(level_cut[level], effort == Effort::kExactIntegrand);
      int last = -1;
      for_lanes(level_cut[level], [&](int lane) {
        int sign = is_cut_by(1 - level, lane) && cut_[0].is_mostly_positive(lane) != bool(level) ? -1 : 1;
        const Cut& conic = cut_[level];
        Pieces* pieces = pieces_[level];
        bool again = last >= 0 && conic.leader[last] == conic.leader[lane] && pieces[last].triangle_sign == sign;
        pieces[lane] = again ? pieces[last] : Pieces(conic.outline[lane], sign, sign);
        last = lane;
      });
    }
  }

  int nearest_vertex(int lane) const override {
    double weight[3] = {};
    int level = is_cut_by(0, lane) && pieces_[0][lane].triangle_sign > 0 ? 0 : 1;
    const Pieces& pieces = pieces_[level][lane];
    auto add = [&](int which) {
      for (int k = 0; k < 3 && which < kLandmarks; ++k) weight[k] += cut_[level].landmark(which)[k].hi[lane];
    };
    for (int t = 0; t < pieces.triangles; ++t) std::for_each_n(pieces.triangle[t], 3, add);
    for (int c = 0; c < pieces.chords.count; ++c) {
      add(pieces.chords.chord[c].from);
      add(pieces.chords.chord[c].to);
    }
    return int(std::max_element(weight, weight + 3) - weight);
  }

  const Ball* integrate(const Frame& frame, Moments& moments) override {
    moments.clear();
    for (int level = 0; level < 2; ++level) {
      for (int slot = 0; add_triangles(level, slot, frame, moments);) ++slot;
      for (int slot = 0; add_segments(level, slot, frame, moments);) ++slot;
    }
    return moments.finish();
  }

 private:
  void read_polar(const Group& group, Effort effort) {
    if (effort == Effort::kBalls) {
      b_ = balls_(group);
      return;
    }
    exact_b_.resize(2 * kLanes);
    for_lanes(group.used, [&](int lane) { exact_b_[lane] = exact_(group.cell[lane]); });
  }

  // Level 0 is f − lower and level 1 is upper − f, so the region is where neither is negative. Returns the lanes whose
  // bound is finite.
  LaneSet start(int level, const Group& group, Effort effort, Ball& bound) {
    const Operand& operand = level ? regions_.upper : regions_.lower;
    read(operand, group, &bound);
    LaneSet finite = group.used & (operand.rational() ? ~0u : ~lanes_where(absolute(bound.hi) == kInfinity));
    if (!finite) return 0;
    if (effort == Effort::kBalls) {
      Polar<Ball> shifted;
      for (int q = 0; q < kCurvature; ++q) shifted[q] = level ? bound - b_[q] : b_[q] - bound;
      cut_[level].start(shifted);
    } else {
      Polar<Wide>* shifted = &exact_b_[kLanes];
      for_lanes(finite, [&](int lane) {
        shifted[lane] = exact_level(exact_b_[lane], regions_.f, operand, group.cell[lane]);
        for (int q = 0; level && q < kCurvature; ++q) shifted[lane][q] = -shifted[lane][q];
      });
      cut_[level].start(shifted, finite);
    }
    return finite;
  }

  bool has_equal_bounds(Cell cell) const {
    Wide lower, upper;
    read(regions_.lower, cell, &lower);
    read(regions_.upper, cell, &upper);
    return (lower * regions_.upper.denominator - upper * regions_.lower.denominator).is_zero();
  }

  // Adds triangle number `slot` of every lane that has one, and tells whether there was any.
  bool add_triangles(int level, int slot, const Frame& frame, Moments& moments) {
    LaneSet lanes = 0, negative = 0;
    int which[3][kLanes];
    for_lanes(level_cut[level], [&](int lane) {
      const Pieces& pieces = pieces_[level][lane];
      if (slot >= pieces.triangles) return;
      lanes |= 1u << lane;
      negative |= LaneSet(pieces.triangle_sign < 0) << lane;
      for (int k = 0; k < 3; ++k) which[k][lane] = pieces.triangle[slot][k];
    });
    if (!lanes) return false;
    Barycentric room[3];
    const Barycentric* p[3];
    Point<Ball> vertex[3];
    int first = Cut::common_landmark(which[0], lanes);
    for (int k = 0; k < 3; ++k) {
      p[k] = &cut_[level].pick(which[k], lanes, room[k]);
      vertex[k] = place_landmark(frame, Cut::common_landmark(which[k], lanes), *p[k]);
    }
    auto minor = [&](int i) {
      int j = next(i), k = next(j);
      return cross<Ball>({(*p[1])[j], (*p[1])[k]}, {(*p[2])[j], (*p[2])[k]});
    };
    Ball area{};
    for (int i = 0; i < 3; ++i) {
      if (first < 0 || (first < 3 ? i == first : i != previous(side_of(first))))
        area = mul_add((*p[0])[i], minor(i), area);
    }
    if (negative) area = select(mask_of(negative), -area, area);
    if (lanes != cut) {
      auto keep = [mask = mask_of(lanes)](Ball& a) { a = select(mask, a, Ball{}); };
      keep(area);
      for (Point<Ball>& point : vertex) {
        keep(point.x);
        keep(point.y);
      }
    }
    moments.add_triangle(area, vertex);
    return true;
  }

  // The same for segments.
  bool add_segments(int level, int slot, const Frame& frame, Moments& moments) {
    LaneSet lanes = 0, negative = 0;
    Chord chord[kLanes];
    for_lanes(level_cut[level], [&](int lane) {
      const Pieces& pieces = pieces_[level][lane];
      if (slot >= pieces.chords.count) return;
      lanes |= 1u << lane;
      negative |= LaneSet(pieces.segment_sign < 0) << lane;
      chord[lane] = pieces.chords.chord[slot];
    });
    if (!lanes) return false;
    Segment segment = cut_[level].segment(chord, lanes);
    auto kept = [mask = mask_of(lanes)](const Ball& a) { return select(mask, a, Ball{}); };
    Point<Ball> s = frame[1] - frame[0], t = frame[2] - frame[0], middle = point_in(frame, segment.middle);
    auto direction = [&](const Point<Ball>& d) {
      return Point<Ball>{kept(dot(d, {s.x, t.x})), kept(dot(d, {s.y, t.y}))};
    };
    moments.add_segment(kept(select(mask_of(negative), -segment.jacobian, segment.jacobian)),
                        {kept(middle.x), kept(middle.y)}, direction(segment.u), direction(segment.v), kept(segment.k),
                        select(mask_of(lanes), segment.one_plus_k, Ball::constant(1)));
    return true;
  }

  const Regions& regions_;
  PolarReader<Ball> balls_;
  PolarReader<Wide> exact_;
  Polar<Ball> b_;
  std::vector<Polar<Wide>> exact_b_;
  Cut cut_[2];
  Pieces pieces_[2][kLanes];
};

}  // namespace rc
