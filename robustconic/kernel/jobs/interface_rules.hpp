// A quadrature rule along a region's boundary in each triangle. Normals point out of the region, and a curve along a
// triangle's side belongs to the triangle in the region. A rule is accepted only if it satisfies the divergence
// theorem.
#pragma once

#include "jobs/pipeline.hpp"
#include "jobs/region_rules.hpp"
#include "rules/checks.hpp"

namespace rc {

class InterfaceRules final : public PatchRules {
 public:
  // If there are charts, the triangles lie in their reference coordinates, and weights and normals are the images'.
  InterfaceRules(const Scene& scene, const Tiles& tiles, const Charts& charts, const GaussTable& gauss, int degree,
                 Pen& pen, std::uint8_t* status, Pulse& pulse)
      : scene_(scene),
        tiles_(tiles),
        charts_(charts),
        pen_(pen),
        status_(status),
        pulse_(pulse),
        bound_(scene, tiles),
        regions_(bound_.regions),
        survey_(regions_),
        rule_(gauss, degree),
        check_(checked_degree(degree)) {}

  void take_whole(const std::vector<Cell>&) override {}

  // The curve is bound as f = lower, and the region lies where f − lower has the sign inner_.
  void take_single(int literal, const std::vector<Cell>& slots) override {
    curve_ = literal >> 1;
    bool is_lower = scene_.curves[curve_].sign > 0;
    inner_ = is_lower != bool(literal & 1) ? 1 : -1;
    bound_.bind(2 * curve_ + !is_lower);
    RegionFilter filter(regions_);
    std::vector<Cell> near;
    for_groups(slots, [&](const Group& group) {
      RegionFilter::Verdict verdict = filter(group);
      for_lanes(group.used & ~verdict.outside & ~verdict.inside, [&](int lane) { near.push_back(group[lane]); });
    });
    for (Effort effort : {Effort::kBalls, Effort::kExactIntegrand}) {
      for_groups(std::exchange(near, {}), [&](const Group& group) {
        pulse_.check();
        LaneSet settled = attempt(group, effort);
        for_lanes(group.used, [&](int lane) { status_[group[lane]] = holds(settled, lane) ? kByBalls : kBallTooWide; });
        for_lanes(group.used & ~settled, [&](int lane) { near.push_back(group[lane]); });
      });
    }
  }

  // The overlay does not see a boundary along a side, so a patch that may have one is handed over.
  void draft(const PatchGroup& patches, LaneSet lanes, Draft* drafts) override {
    Overlay& overlay = patches.overlay;
    for_lanes(lanes, [&](int lane) {
      const Patch& patch = *patches.patch[lane];
      if (patch.is_blur || overlay.may_follow_side(lane) || !find_arcs(overlay, lane, patch)) {
        drafts[lane].slack = -kInfinity;
        lanes &= ~(1u << lane);
      }
    });
    check_.measure(arcs_, lanes);
    for_lanes(lanes, [&](int lane) {
      const Patch& patch = *patches.patch[lane];
      Point<double> side[3];
      for (int k = 0; k < 3; ++k) side[k] = in_plane(tiles_[patch.slot], patch.corner[next(k)] - patch.corner[k]);
      double blurred = overlay.blur(lane) * (Arc::norm(side[0]) + Arc::norm(side[2]) + 0x1p-500);
      drafts[lane].slack = arcs_[lane].empty() ? 0 : lay_nodes(patch.slot, lane, drafts[lane].nodes);
      drafts[lane].slack -= overlay.blur(lane) > 0 ? blurred + kUnderflow : 0;
    });
  }

 private:
  LaneSet attempt(const Group& group, Effort effort) {
    Point<Lanes> vertex[3];
    read_points<3>(regions_.triangles, group, vertex);
    Cut& cut = survey_.start_lower(group, effort);
    LaneSet known = 0, crossed = 0, settled = 0;
    for_lanes(group.used, [&](int lane) {
      int orientation = Area::orientation(regions_.triangles, group.cell[lane]);
      settled |= LaneSet(orientation == 0) << lane;
      if (orientation == 0 || orientation == kUnknown || !find_chords(cut, lane)) return;
      known |= 1u << lane;
      crossed |= LaneSet(chords_[lane].count > 0) << lane;
      arcs_[lane].resize(chords_[lane].count);
      for (Arc& arc : arcs_[lane]) arc.turn = ScalarBall::exact(cut.outline[lane].sigma * orientation * -inner_);
    });
    if (crossed) cut.locate(crossed, effort == Effort::kExactIntegrand);
    for (int slot = 0; add_arcs(cut, slot, crossed, vertex);) ++slot;
    check_.measure(arcs_, crossed);
    for_lanes(crossed, [&](int lane) {
      curves_[lane].assign(arcs_[lane].size(), curve_);
      if (lay_nodes(group[lane], lane, nodes_) > 0 && pen_.write(group[lane], nodes_, 1)) settled |= 1u << lane;
    });
    return settled | (known & ~crossed);
  }

  // Returns by how much the length of a lane's arcs is better known than it must be. If no rule passes the check, there
  // are no nodes, and all of the length is missed.
  double lay_nodes(Cell slot, int lane, std::vector<Node>& nodes) {
    double size = 0, uncertainty = 0;
    for (const Arc& arc : arcs_[lane]) {
      size += arc.size();
      uncertainty += arc.uncertainty();
    }
    std::optional<Chart> chart;
    if (charts_.nodes) chart.emplace(charts_, tiles_.owner(slot));
    nodes.clear();
    if (!is_moderate(size) || !(uncertainty < 0x1p-50 * size) ||
        !rule_.fill(arcs_[lane], curves_[lane].data(), chart ? &*chart : nullptr, tiles_[slot].data()) ||
        !check_.accepts(rule_.nodes, arcs_[lane], lane)) {
      return -10 * (size + uncertainty + 0x1p-500);
    }
    nodes.swap(chart ? rule_.bent : rule_.nodes);
    // A chart of a size near 1 stretches no error by more than 16.
    return 0x1p-50 * (chart ? std::min(size, rule_.bent_size / 16) : size) - uncertainty;
  }

  static Point<double> in_plane(const Triangle& triangle, const Point<double>& d) {
    Point<double> s = triangle[1] - triangle[0], t = triangle[2] - triangle[0];
    return {d.x * s.x + d.y * t.x, d.x * s.y + d.y * t.y};
  }

  // Carries a lane's borders from its patch to its triangle. Fails if the triangle's orientation is unknown.
  bool find_arcs(const Overlay& overlay, int lane, const Patch& patch) {
    int orientation = Area::orientation(tiles_.triangles, patch.slot);
    const Triangle& vertex = tiles_[patch.slot];
    using Vector = Point<ScalarBall>;
    auto along = [](const Point<double>* corner, const Vector& d) {
      return Chart::combined(edge<ScalarBall>(corner[0], corner[1]), edge<ScalarBall>(corner[0], corner[2]), d);
    };
    auto in_triangle = [&](const Point<Ball>& d) {
      return along(patch.corner.data(), {lane_of(d.x, lane), lane_of(d.y, lane)});
    };
    auto set = [&](ScalarBall* to, const Point<Ball>& d) {
      Vector local = in_triangle(d), plane = along(vertex.data(), local);
      for (const ScalarBall& value : {-(local.x + local.y), local.x, local.y, plane.x, plane.y})
        *to++ = normalised(value);
    };
    arcs_[lane].clear();
    curves_[lane].clear();
    for (const Overlay::Border& border : overlay.borders()) {
      if (border.layer < 0 || border.weight[lane] == 0) continue;
      Arc& arc = arcs_[lane].emplace_back();
      Vector middle = in_triangle(border.bow.middle);
      arc.middle[1] = normalised(middle.x + ScalarBall::exact(patch.corner[0].x));
      arc.middle[2] = normalised(middle.y + ScalarBall::exact(patch.corner[0].y));
      arc.middle[0] = normalised(ScalarBall::constant(1) - arc.middle[1] - arc.middle[2]);
      set(arc.u, border.bow.u);
      set(arc.v, border.bow.v);
      arc.k = lane_of(border.bow.k, lane);
      arc.one_plus_k = lane_of(border.bow.one_plus_k, lane);
      arc.turn = ScalarBall::exact(border.weight[lane] > 0 ? -orientation : orientation);
      curves_[lane].push_back(patch.curve[border.layer]);
    }
    return orientation != kUnknown;
  }

  // The walk gives the border of the convex side, which is the region's side wherever there is a choice. An outer
  // strip between parallel lines leaves none, so a side that lies in one of them is set right here.
  bool find_chords(Cut& cut, int lane) {
    bool is_strip = regions_.f.is_strip();
    cut.walk(lane).trace(regions_.f.degree < 2 || is_strip, is_strip ? 1 : inner_);
    const Outline& outline = cut.outline[lane];
    if (outline.coverage == Coverage::kInDoubt) return false;
    Chords& chords = chords_[lane] = Chords(outline);
    for (int side = 0; side < 3 && outline.straight && outline.sigma != inner_; ++side) {
      int to = next(side),
          signs[] = {cut.sign(kValue + side, lane), cut.sign(kValue + to, lane), cut.sign(kMiddle + side, lane)};
      if (std::any_of(signs, signs + 3, [](int sign) { return sign == 1 || sign == -1; })) continue;
      int inward = cut.sign(kMiddle + to, lane);
      if (signs[0] || signs[1] || signs[2] || inward == kUnknown) return false;
      auto along = [&](const Chord& chord) { return chord.from == side && chord.to == to; };
      chords.count = int(std::remove_if(chords.chord, chords.chord + chords.count, along) - chords.chord);
      if (inward == inner_) chords.chord[chords.count++] = {to, side};
    }
    return true;
  }

  // Sets arc number `slot` of every lane that has one, and tells whether there was any.
  bool add_arcs(Cut& cut, int slot, LaneSet crossed, const Point<Lanes>* vertex) {
    LaneSet lanes = 0, straight = 0;
    Chord chord[kLanes];
    for_lanes(crossed, [&](int lane) {
      if (slot >= chords_[lane].count) return;
      lanes |= 1u << lane;
      straight |= LaneSet(cut.outline[lane].straight) << lane;
      chord[lane] = chords_[lane].chord[slot];
    });
    if (!lanes) return false;
    Segment segment = cut.segment(chord, lanes);
    auto curved = [mask = mask_of(straight)](const Ball& a, double otherwise = 0) {
      return select(mask, Ball::constant(otherwise), a);
    };
    Point<Ball> s = edge<Ball>(vertex[0], vertex[1]), t = edge<Ball>(vertex[0], vertex[2]);
    auto both = [&](const Point<Ball>& d) {
      return std::array<Ball, 5>{-(d.x + d.y), d.x, d.y, dot(d, {s.x, t.x}), dot(d, {s.y, t.y})};
    };
    std::array<Ball, 5> u = both(segment.u), v = both({curved(segment.v.x), curved(segment.v.y)});
    Ball k = curved(segment.k), one_plus_k = curved(segment.one_plus_k, 1);
    for_lanes(lanes, [&](int lane) {
      Arc& arc = arcs_[lane][slot];
      for (int c = 0; c < 3; ++c) arc.middle[c] = lane_of(segment.middle[c], lane);
      for (int c = 0; c < 5; ++c) arc.u[c] = lane_of(u[c], lane);
      for (int c = 0; c < 5; ++c) arc.v[c] = lane_of(v[c], lane);
      arc.k = lane_of(k, lane);
      arc.one_plus_k = lane_of(one_plus_k, lane);
    });
    return true;
  }

  const Scene& scene_;
  const Tiles& tiles_;
  Charts charts_;
  Pen& pen_;
  std::uint8_t* status_;
  Pulse& pulse_;
  BoundCurve bound_;
  const Regions& regions_;
  Survey survey_;
  ArcRule rule_;
  FluxCheck check_;
  int curve_ = 0, inner_ = 1;
  Chords chords_[kLanes];
  std::vector<Arc> arcs_[kLanes];
  std::vector<int> curves_[kLanes];
  std::vector<Node> nodes_;
};

}  // namespace rc
