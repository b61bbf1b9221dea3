// A quadrature rule along the curve f = lower in each triangle, where f changes sign across it. Normals point out of
// the region on one side of it, and a curve along a triangle's side belongs to the triangle in that region. A rule is
// accepted only if it satisfies the divergence theorem.
#pragma once

#include "jobs/pipeline.hpp"
#include "jobs/sheet.hpp"
#include "rules/checks.hpp"

namespace rc {

class InterfaceRules {
 public:
  // The region is where f − lower has the sign `inner`. There is no upper bound, and `status` starts as zeros.
  InterfaceRules(const Regions& regions, int inner, const GaussTable& gauss, int degree, Sheet& sheet,
                 std::uint8_t* status)
      : regions_(regions),
        inner_(inner),
        status_(status),
        survey_(regions),
        rule_(gauss, degree),
        check_(degree),
        sheet_(sheet) {}

  void work(Shift& shift) {
    RegionFilter filter(regions_);
    for (Block block; shift.take(block);) {
      std::vector<Cell> near;
      for_groups(block, [&](const auto& group) {
        RegionFilter::Verdict verdict = filter(group);
        for_lanes(group.used & ~verdict.outside & ~verdict.inside, [&](int lane) { near.push_back(group[lane]); });
      });
      for (Effort effort : {Effort::kBalls, Effort::kExactIntegrand}) {
        for_groups(std::exchange(near, {}), [&](const Group& group) {
          shift.pulse.check();
          LaneSet settled = attempt(group, effort);
          for_lanes(group.used,
                    [&](int lane) { status_[group.cell[lane]] = holds(settled, lane) ? kByBalls : kBallTooWide; });
          for_lanes(group.used & ~settled, [&](int lane) { near.push_back(group.cell[lane]); });
        });
      }
    }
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
      double size = 0, uncertainty = 0;
      for (const Arc& arc : arcs_[lane]) {
        size += arc.size();
        uncertainty += arc.uncertainty();
      }
      if (!(is_moderate(size) && uncertainty < 0x1p-50 * size)) return;
      if (!rule_.fill(arcs_[lane], nodes_) || !check_.accepts(nodes_, arcs_[lane], lane)) return;
      if (write_nodes(sheet_, regions_.triangles, group.cell[lane], nodes_, 1)) settled |= 1u << lane;
    });
    return settled | (known & ~crossed);
  }

  // The walk gives the border of the convex side, which is the region's side wherever there is a choice. An outer
  // strip between parallel lines leaves none, so a side that lies in one of them is set right here.
  bool find_chords(Cut& cut, int lane) {
    cut.walk(lane).trace(regions_.f.degree < 2, inner_);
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

  const Regions& regions_;
  int inner_;
  std::uint8_t* status_;
  Survey survey_;
  ArcRule rule_;
  FluxCheck check_;
  Sheet& sheet_;
  Chords chords_[kLanes];
  std::vector<Arc> arcs_[kLanes];
  std::vector<Node> nodes_;
};

}  // namespace rc
