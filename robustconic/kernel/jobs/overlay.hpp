// Several curves in a patch, with a patch in each lane.
//
// By Green's theorem a region is the signed sum of the cones from one apex to the pieces of its border. Those are the
// stretches of each arc across which the formula changes, and the stretches of the sides on which it holds. Where two
// curves coincide, the sign of one along the other is in doubt throughout, and so the radius is large.
#pragma once

#include "geometry/bow.hpp"
#include "geometry/path.hpp"
#include "geometry/survey.hpp"
#include "jobs/crowds.hpp"

namespace rc {

class Overlay final : public Section {
 public:
  LaneSet in_doubt = 0;  // the lanes that are neither in `cut` nor proven to be empty
  LaneSet has_area = 0;  // after integrate(), the lanes that are proven not to be empty

  struct Border {
    Bow bow;
    Lanes weight;  // times the patch's share
    bool curved;
    int layer = -1;  // the place of its curve in the patches, or −1 for a side
  };

  Overlay(const Scene& scene, const Tiles& tiles) : scene_(scene), tiles_(tiles) {}

  // `patches` has one for each lane, the spare ones too.
  void look(const Patch* const* patches, const Group& group, Effort effort) {
    start(patches, group);
    for (int i = 0; i < count_; ++i) walk(i, group, effort);
    for (int i = 0; i < count_; ++i) locate(i, effort);
    add_sides(group.used & ~in_doubt);
    for (int i = 0; i < count_; ++i) add_arcs(i);
    in_doubt |= group.used & ~lanes_where(blur_ < kInfinity);
    cut = (cut | lanes_where(blur_ > 0)) & group.used & ~in_doubt;
  }

  void divide(Effort) override {}
  int nearest_vertex(int) const override { return 0; }

  const Ball* integrate(const Frame& whole, Moments& moments) override {
    Frame frame = whole;
    for (int k = 0; k < 3 && is_divided_; ++k) frame[k] = place(whole, exact_point<Ball>(corner_[k]));
    Point<Ball> apex = exact_point<Ball>(apex_), vertex[3] = {place(frame, apex)};
    moments.clear();
    for (const auto& [bow, weight, curved, layer] : borders_) {
      Point<Ball> middle = place(frame, bow.middle), u = direction(frame, bow.u);
      vertex[1] = middle - u;
      vertex[2] = {middle.x + u.x, middle.y + u.y};
      moments.add_triangle(cross(bow.middle - apex, bow.u) * (2 * weight), vertex);
      if (curved) moments.add_segment(bow.jacobian * weight, middle, u, direction(frame, bow.v), bow.k, bow.one_plus_k);
    }
    Point<Lanes> reach{};
    for (const Point<Ball>& p : frame) reach = {reach.x + p.x.upper_size(), reach.y + p.y.upper_size()};
    const Ball* result = moments.finish_within(blur_ * share_, reach);
    has_area = cut & lanes_where(result[0].sign() == 1);
    return result;
  }

  // What look() has found, for quadrature rules. The region is table() of the signs of the level()s.
  const std::vector<Border>& borders() const { return borders_; }
  TruthTable table(int lane) const { return table_[lane]; }
  double blur(int lane) const { return blur_[lane]; }

  Polar<ScalarBall> level(int i, int lane) {
    Polar<ScalarBall> b;
    b.fill(ScalarBall::constant(1));
    for (int q = 0; q < kCurvature && holds(layers_[i].lanes, lane); ++q)
      b[q] = lane_of(layers_[i].cut.convex(q), lane);
    return b;
  }

  // Whether a curve may vanish along a whole side of the patch.
  bool may_follow_side(int lane) {
    for (int i = 0; i < count_; ++i) {
      auto may_vanish = [&](int q) { return std::abs(layers_[i].cut.sign(q, lane)) != 1; };
      for (int side = 0; side < 3 && holds(layers_[i].walked, lane); ++side) {
        if (may_vanish(kValue + side) && may_vanish(kValue + next(side)) && may_vanish(kMiddle + side)) return true;
      }
    }
    return false;
  }

 private:
  static constexpr int kCurves = TruthTable::kCurves;

  // The curve that has one place in the patches of all lanes.
  struct Layer {
    BoundCurve bound;
    Cut cut;
    LaneSet lanes = 0;   // in which it cuts and matters
    LaneSet walked = 0;  // in which it might have
    Quadric convex;      // positive on its convex side

    Layer(const Scene& scene, const Tiles& tiles) : bound(scene, tiles) {}
  };

  static RC_OUTLINE Point<Ball> direction(const Frame& frame, const Point<Ball>& d) {
    Point<Ball> s = frame[1] - frame[0], t = frame[2] - frame[0];
    return {dot(d, {s.x, t.x}), dot(d, {s.y, t.y})};
  }

  static Point<Ball> place(const Frame& frame, const Point<Ball>& p) {
    Point<Ball> d = direction(frame, p);
    return {frame[0].x + d.x, frame[0].y + d.y};
  }

  void start(const Patch* const* patches, const Group& group) {
    cut = in_doubt = 0;
    count_ = 0;
    borders_.clear();
    for (int lane = 0; lane < kLanes; ++lane) {
      const Patch& patch = *(patch_[lane] = patches[lane]);
      count_ = std::max(count_, patch.count);
      table_[lane] = patch.table;
      share_[lane] = patch.share;
      blur_[lane] = patch.is_blur && holds(group.used, lane) ? 0.5 : 0;
      apex_.x[lane] = apex_.y[lane] = 0;
      for (int k = 0; k < 3; ++k) {
        corner_[k].x[lane] = patch.corner[k].x;
        corner_[k].y[lane] = patch.corner[k].y;
      }
    }
    is_divided_ = lanes_where(share_ < 1);
    while (int(layers_.size()) < count_) layers_.emplace_back(scene_, tiles_);
  }

  // Walks curve i of each patch. In the truth table it then stands for its convex side, or has become a constant.
  void walk(int i, const Group& group, Effort effort) {
    Layer& layer = layers_[i];
    LaneSet lanes = 0, straight = 0;
    for_lanes(group.used, [&](int lane) {
      if (i >= patch_[lane]->count || !table_[lane].depends_on(i)) return;
      const Curve& curve = scene_.curves[patch_[lane]->curve[i]];
      lanes |= 1u << lane;
      straight |= LaneSet(curve.f.degree < 2 || (curve.f.is_strip() && curve.sign > 0)) << lane;
    });
    layer.lanes = 0;
    layer.walked = lanes;
    if (!lanes) return;
    if (effort == Effort::kBalls) {
      start_in_balls(i, group, lanes);
    } else {
      start_exactly(i, group, lanes);
    }
    layer.cut.cover(straight, 1);
    layer.cut.cover(lanes & ~straight, 0);
    for_lanes(lanes, [&](int lane) {
      const Outline& outline = layer.cut.outline[lane];
      if (outline.coverage == Coverage::kAll || outline.coverage == Coverage::kNone) {
        table_[lane] = table_[lane].given(i, outline.coverage == Coverage::kAll);
        return;
      }
      layer.lanes |= 1u << lane;
      if (outline.sigma < 0) table_[lane] = table_[lane].turned(i);
    });
  }

  void start_in_balls(int i, const Group& group, LaneSet lanes) {
    Layer& layer = layers_[i];
    Polar<Ball> b{};
    while (lanes) {
      int number = patch_[__builtin_ctz(lanes)]->curve[i];
      LaneSet alike = 0;
      for_lanes(lanes, [&](int lane) { alike |= LaneSet(patch_[lane]->curve[i] == number) << lane; });
      Polar<Ball> own = layer.bound.polar(number, group);
      for (int q = 0; q < kCurvature; ++q) b[q] = select(mask_of(alike), own[q], b[q]);
      lanes &= ~alike;
    }
    layer.cut.start(is_divided_ ? restricted(b, corner_) : b);
  }

  void start_exactly(int i, const Group& group, LaneSet lanes) {
    Layer& layer = layers_[i];
    exact_.resize(kLanes);
    for_lanes(lanes, [&](int lane) {
      const Patch& patch = *patch_[lane];
      Polar<Wide>& b = exact_[lane] = layer.bound.exact_polar(patch.curve[i], group[lane]);
      if (patch.share < 1) b = restricted(b, patch.corner.data());
    });
    layer.cut.start(exact_.data(), lanes);
  }

  void locate(int i, Effort effort) {
    Layer& layer = layers_[i];
    for_lanes(layer.lanes, [&](int lane) {
      bool matters = table_[lane].depends_on(i), known = layer.cut.outline[lane].coverage == Coverage::kPart;
      in_doubt |= LaneSet(matters && !known) << lane;
      layer.lanes &= ~(LaneSet(!matters || !known) << lane);
    });
    if (!layer.lanes) return;
    Cut& conic = layer.cut;
    conic.locate(layer.lanes, effort == Effort::kExactIntegrand);
    Ball constant = conic.convex(kValue), ss = conic.convex(kCurvature), tt = conic.convex(kCurvature + 2);
    Ball st = half(ss + tt - conic.convex(kCurvature + 1));
    layer.convex = {
        constant, {conic.convex(kMiddle) - constant, conic.convex(kMiddle + 2) - constant}, {ss, st}, {st, tt}};
  }

  // A side runs from τ = 0 to 1, and each curve's walk has found the stretches of it on the convex side.
  void add_sides(LaneSet lanes) {
    static constexpr Point<double> kStart[3] = {{0, 0}, {1, 0}, {0, 1}}, kStep[3] = {{1, 0}, {-1, 1}, {0, -1}};
    std::size_t ends[kLanes][3] = {};
    for_lanes(lanes, [&](int lane) {
      spans_[lane].clear();
      for (int side = 0; side < 3; ++side) {
        path_.reset(0);
        for (int i = 0; i < count_; ++i) {
          if (holds(layers_[i].lanes, lane)) mark_stretches(i, lane, side);
        }
        add_doubt(lane, path_.spans(table_[lane], TruthTable{}, spans_[lane]), 2);
        ends[lane][side] = spans_[lane].size();
      }
    });
    add_spans(lanes, [&](std::size_t slot, LaneSet own, const Ball& from, const Ball& to) {
      Bow line;
      for_lanes(own, [&](int lane) {
        int side = (slot >= ends[lane][0]) + (slot >= ends[lane][1]);
        line.middle.x.hi[lane] = kStart[side].x;
        line.middle.y.hi[lane] = kStart[side].y;
        line.u.x.hi[lane] = kStep[side].x;
        line.u.y.hi[lane] = kStep[side].y;
      });
      return Border{line.straight_part(from, to), {}, false};
    });
  }

  void mark_stretches(int i, int lane, int side) {
    const Cut& conic = layers_[i].cut;
    const Outline& outline = conic.outline[lane];
    for (const Stretch* stretch = outline.stretch; stretch != outline.stretch + outline.count; ++stretch) {
      if (stretch->side != side) continue;
      if (stretch->start < 3) path_.turn(i, Mark{0}, 0);
      for (int end : {stretch->start, stretch->end}) {
        if (end < 3) continue;
        ShortBall at = lane_of(conic.landmark(end)[next(side)], lane).shortened();
        if (at.upper_size() < kInfinity) {
          path_.turn(i, Mark::sum(at.hi, at.lo), at.radius);
        } else {
          in_doubt |= 1u << lane;
        }
      }
    }
  }

  void add_arcs(int i) {
    Layer& layer = layers_[i];
    Chords chords[kLanes];
    for_lanes(layer.lanes & ~in_doubt, [&](int lane) { chords[lane] = Chords(layer.cut.outline[lane]); });
    for (int slot = 0;; ++slot) {
      LaneSet lanes = 0, curved = 0;
      Chord chord[kLanes];
      for (int lane = 0; lane < kLanes; ++lane) {
        if (slot >= chords[lane].count) continue;
        chord[lane] = chords[lane].chord[slot];
        lanes |= 1u << lane;
        curved |= LaneSet(!layer.cut.outline[lane].straight) << lane;
      }
      if (!lanes) return;
      Segment s = curved ? layer.cut.segment(chord, lanes) : layer.cut.chord(chord, lanes);
      Bow bow{{s.middle[1], s.middle[2]}, s.u, s.v, s.k, s.one_plus_k, s.jacobian};
      bow.keep(curved, lanes);
      add_arc(i, bow, lanes, curved);
    }
  }

  // The arc has the convex side of curve i on its left.
  void add_arc(int i, const Bow& bow, LaneSet lanes, LaneSet curved, int halvings = 3) {
    if (halvings > 0 && bow.uneven()) {
      for (const Bow& part : bow.halves()) add_arc(i, part, lanes, curved, halvings - 1);
      return;
    }
    std::array<Ball, 5> values[kCurves];
    for (int j = 0; j < count_; ++j) {
      if (j != i && (layers_[j].lanes & lanes)) values[j] = bow.values_of(layers_[j].convex);
    }
    Lanes speed = bow.speed();
    for_lanes(lanes, [&](int lane) {
      path_.reset(-1);
      for (int j = 0; j < count_; ++j) {
        if (j == i || !holds(layers_[j].lanes, lane)) continue;
        Quartic quartic;
        for (int n = 0; n <= 4; ++n) quartic[n] = lane_of(values[j][n], lane);
        path_.follow(j, quartic);
      }
      spans_[lane].clear();
      add_doubt(lane, path_.spans(table_[lane].given(i, true), table_[lane].given(i, false), spans_[lane]),
                speed[lane]);
    });
    add_spans(lanes, [&](std::size_t, LaneSet own, const Ball& from, const Ball& to) {
      return curved & own ? Border{bow.part(from, to), {}, true, i} : Border{bow.straight_part(from, to), {}, false, i};
    });
  }

  // A wrong sign changes a weight by 2 at most, and the cone on a piece of length L has an area under L·√2/2.
  void add_doubt(int lane, double doubt, double speed) { blur_[lane] = (blur_[lane] + 1.5 * doubt * speed) * kInflate; }

  // Makes a border of the first span of each lane, then one of the second, and so on.
  template <class Function>
  void add_spans(LaneSet lanes, Function border_of) {
    for (std::size_t slot = 0;; ++slot) {
      Ball from{}, to{};
      Lanes weight{};
      LaneSet own = 0;
      for_lanes(lanes, [&](int lane) {
        if (slot >= spans_[lane].size()) return;
        const Span& span = spans_[lane][slot];
        own |= 1u << lane;
        set_lane(from, lane, span.from.ball());
        set_lane(to, lane, span.to.ball());
        weight[lane] = span.weight * share_[lane];
      });
      if (!own) return;
      Border& border = borders_.emplace_back(border_of(slot, own, from, to));
      border.weight = weight;
      border.bow.keep(own, own);
      for_lanes(own & ~cut, [&](int lane) { set_apex(lane, border.bow.middle); });
      cut |= own;
    }
  }

  // Near the region, so that little cancels, and surely in the patch.
  void set_apex(int lane, const Point<Ball>& near) {
    double s = apex_.x[lane] = std::min(std::max(0.0, near.x.hi[lane]), 1.0);
    apex_.y[lane] = std::min(std::max(0.0, near.y.hi[lane]), (1 - s) * (1 - 0x1p-50));
  }

  const Scene& scene_;
  const Tiles& tiles_;
  std::deque<Layer> layers_;
  Path path_;
  std::vector<Span> spans_[kLanes];
  std::vector<Polar<Wide>> exact_;

  // Of the patches in hand:
  const Patch* patch_[kLanes];
  TruthTable table_[kLanes];
  Point<Lanes> corner_[3], apex_;
  Lanes share_;
  Lanes blur_;  // the area, in the patch's (s, t), that may be miscounted
  bool is_divided_ = false;
  int count_ = 0;
  std::vector<Border> borders_;
};

}  // namespace rc
