// A quadrature rule for each region. It is accepted only if it reproduces the region's proven moments.
#pragma once

#include "jobs/pipeline.hpp"
#include "jobs/region_rules.hpp"
#include "rules/checks.hpp"
#include "rules/recombination.hpp"
#include "rules/slices.hpp"
#include "rules/sweeps.hpp"

namespace rc {

struct RuleOptions {
  GaussTable gauss;
  int degree;
  bool compact;
};

class AreaRules final : public Target {
 public:
  AreaRules(const Regions& regions, const RuleOptions& options, Pen& pen, Pulse& pulse)
      : regions_(regions),
        compact_(options.compact),
        pulse_(pulse),
        pen_(pen),
        sweeper_(options.gauss, options.degree),
        slicer_(options.gauss, options.degree),
        recombination_(options.degree, pulse),
        moments_(checked_degree(options.degree)),
        sums_(checked_degree(options.degree)),
        balls_(regions.f, regions.triangles),
        exact_(regions.f, regions.triangles) {
    slicer_.fill(Levels<ScalarBall>{}, 0, 0.5, 2, whole_);
  }

  LaneSet whole(const Group& group, const Ball& area) override {
    LaneSet plain = has_plain_area(area), settled = 0;
    for_lanes(group.used, [&](int lane) {
      Cell cell = group.cell[lane];
      bool done = pen_.mark_whole(cell) || (holds(plain, lane) && pen_.write(cell, whole_, area.middle()[lane]));
      settled |= LaneSet(done) << lane;
    });
    return settled;
  }

  LaneSet cut(Section& section, const Group& group, const Ball& area, Effort effort) override {
    section.divide(effort);
    int turn[kLanes] = {};
    Sweep sweep[kLanes];
    LaneSet swept = effort == Effort::kBalls ? find_sweeps(section, sweep, turn) : 0;
    for_lanes(section.cut & ~swept, [&](int lane) { turn[lane] = section.nearest_vertex(lane); });
    const Ball* moments = section.integrate(reference_frame(turn), moments_);
    Lanes part = moments[0].middle();
    LaneSet known = lanes_where((moments[0].radius < 0x1p-50 * part) & (part > kLeastPart)), settled = 0;
    std::optional<BandLevels> levels;
    for_lanes(section.cut & known & has_plain_area(area), [&](int lane) {
      Cell cell = group.cell[lane];
      auto slice = [&](const auto& both, int words) {
        slicer_.fill(those_that_cut(both, section, lane), turn[lane], part[lane], words, nodes_);
      };
      if (effort == Effort::kExactIntegrand) {
        slice(exact_levels(cell), 4);
      } else if (effort == Effort::kExactSetUp) {
        slice(rounded(exact_levels(cell)), 2);
      } else if (!holds(swept, lane) || !sweeper_.fill(sweep[lane], turn[lane], nodes_)) {
        if (!levels) levels = read_levels(group);
        slice(levels_in(*levels, lane), 2);
      }
      if (!(finish(nodes_, turn[lane], moments, lane) > 0)) return;
      if (pen_.write(cell, nodes_, area.middle()[lane])) settled |= 1u << lane;
    });
    return settled;
  }

  void draft(const PatchGroup& patches, LaneSet lanes, Draft* drafts) {
    Overlay& overlay = patches.overlay;
    if (!(lanes &= overlay.cut)) return;
    int turn[kLanes] = {};
    const Ball* moments = overlay.integrate(reference_frame(turn), moments_);
    LaneSet plain = has_plain_area(patches.area);
    for_lanes(lanes, [&](int lane) {
      Draft& draft = drafts[lane];
      double part = moments[0].middle()[lane];
      if (part > kLeastPart) slice_patch(overlay, lane, *patches.patch[lane], part, draft.nodes);
      draft.slack = holds(plain, lane) ? finish(draft.nodes, 0, moments, lane) : -kInfinity;
      for (Node& node : draft.nodes) node.weight *= patches.area.middle()[lane];
    });
  }

 private:
  static constexpr double kLeastPart = 0x1p-400;

  struct BandLevels {
    Polar<Ball> polar[2];  // f − lower and upper − f
    Lanes sum;
  };

  // Shortens the rule if that is wanted, and returns by how much it is more accurate than it must be.
  double finish(std::vector<Node>& nodes, int turn, const Ball* moments, int lane) {
    if (compact_) {
      pulse_.check();
      recombination_.shorten(nodes, turn);
    }
    sums_.measure(nodes, turn);
    return kMomentTolerance * moments[0].middle()[lane] - sums_.miss(moments, lane);
  }

  // Returns the lanes in which a lone arc bounds the region.
  static LaneSet find_sweeps(Section& section, Sweep* sweep, int* turn) {
    LaneSet found = 0;
    for (int level = 0; level < 2; ++level) {
      if (!section.level_cut[level]) continue;
      LoneArcs arcs = section.lone_arcs(level);
      for_lanes(arcs.lanes & section.cut, [&](int lane) {
        bool is_fan = holds(arcs.holds_apex, lane);
        turn[lane] = is_fan ? arcs.apex[lane] : next(arcs.apex[lane]);
        sweep[lane] = sweep_of(arcs.arc, lane, turn[lane], holds(arcs.curved, lane), is_fan);
      });
      found |= arcs.lanes;
    }
    return found;
  }

  static Sweep sweep_of(const Segment& arc, int lane, int turn, bool is_curved, bool is_fan) {
    auto barycentric = [&](const Point<Ball>& d) {
      ScalarBall s = lane_of(d.x, lane), t = lane_of(d.y, lane);
      return std::array<double, 3>{-(s + t).middle(), s.middle(), t.middle()};
    };
    std::array<double, 3> u = barycentric(arc.u), v = is_curved ? barycentric(arc.v) : std::array<double, 3>{};
    double way = u[next(turn)] > 0 ? 1 : -1;
    Sweep sweep{{}, {}, {}, is_curved ? arc.k.middle()[lane] : 0, is_fan};
    for (int c = 0, from = turn; c < 3; ++c, from = next(from)) {
      sweep.middle[c] = lane_of(arc.middle[from], lane).middle();
      sweep.u[c] = way * u[from];
      sweep.v[c] = v[from];
    }
    return sweep;
  }

  // `part` is the region's area, as on the reference triangle of the patch's whole triangle.
  void slice_patch(Overlay& overlay, int lane, const Patch& patch, double part, std::vector<Node>& nodes) {
    Levels<ScalarBall> levels;
    for (; levels.count < patch.count; ++levels.count) levels.polar[levels.count] = overlay.level(levels.count, lane);
    std::vector<ScalarBall> corners;
    for (const Overlay::Border& border : overlay.borders()) {
      if (border.layer < 0 || border.weight[lane] == 0) continue;
      ScalarBall middle = lane_of(border.bow.middle.y, lane), reach = lane_of(border.bow.u.y, lane);
      corners.insert(corners.end(), {normalised(middle - reach), normalised(middle + reach)});
    }
    slicer_.fill(levels, overlay.table(lane), corners, part / patch.share, nodes);
    if (patch.share == 1) return;
    auto corner = corners_of(patch);
    for (Node& node : nodes) {
      auto [a, b, c] = node.at;
      for (int k = 0; k < 3; ++k) node.at[k] = a * corner[0][k] + b * corner[1][k] + c * corner[2][k];
      node.weight *= patch.share;
    }
  }

  static LaneSet has_plain_area(const Ball& area) {
    return lanes_where((area.middle() > 0x1p-500) & (area.middle() < 0x1p1000) &
                       (area.radius < 0x1p-60 * area.middle()));
  }

  BandLevels read_levels(const Group& group) {
    Polar<Ball> b = balls_(group);
    Ball lower, upper;
    read(regions_.lower, group, &lower);
    read(regions_.upper, group, &upper);
    BandLevels levels;
    for (int q = 0; q < kCurvature; ++q) {
      levels.polar[0][q] = b[q] - lower;
      levels.polar[1][q] = upper - b[q];
    }
    levels.sum = (upper - lower).middle();
    return levels;
  }

  static Levels<ScalarBall> levels_in(const BandLevels& levels, int lane) {
    Levels<ScalarBall> both;
    for (int l = 0; l < 2; ++l) {
      for (int q = 0; q < kCurvature; ++q) both.polar[l][q] = lane_of(levels.polar[l][q], lane);
    }
    both.sum = levels.sum[lane];
    return both;
  }

  Levels<Wide> exact_levels(Cell cell) {
    Polar<Wide> b = exact_(cell);
    Levels<Wide> both;
    both.polar[0] = exact_level(b, regions_.f, regions_.lower, cell);
    both.polar[1] = exact_level(b, regions_.f, regions_.upper, cell);
    for (Wide& value : both.polar[0]) value = value * regions_.upper.denominator;
    for (Wide& value : both.polar[1]) value = value * -regions_.lower.denominator;
    both.sum = (both.polar[0][0] + both.polar[1][0]).middle();
    return both;
  }

  static Levels<ScalarBall> rounded(const Levels<Wide>& exact) {
    Levels<ScalarBall> both;
    for (int l = 0; l < 2; ++l) {
      for (int q = 0; q < kCurvature; ++q) both.polar[l][q] = exact.polar[l][q].ball();
    }
    both.sum = exact.sum;
    return both;
  }

  // Scaled to a size near 1.
  template <class Num>
  static Levels<Num> those_that_cut(const Levels<Num>& both, const Section& section, int lane) {
    Levels<Num> levels;
    for (int l = 0; l < 2; ++l) {
      if (section.is_cut_by(l, lane)) levels.polar[levels.count++] = both.polar[l];
    }
    double size = 0;
    for (const Num& value : levels.polar[0]) size += absolute(value.middle());
    double scale = unit_scale(splat<Lanes>(size))[0];
    for (int l = 0; l < levels.count; ++l) {
      for (Num& value : levels.polar[l]) value = scaled(value, scale);
    }
    levels.sum = both.sum * scale;
    return levels;
  }

  const Regions& regions_;
  bool compact_;
  Pulse& pulse_;
  Pen& pen_;
  Sweeper sweeper_;
  Slicer slicer_;
  Recombination recombination_;
  Moments moments_;
  MonomialSums sums_;
  PolarReader<Ball> balls_;
  PolarReader<Wide> exact_;
  std::vector<Node> whole_, nodes_;
};

// The same for any region.
class AreaPatchRules final : public PatchRules {
 public:
  AreaPatchRules(const Scene& scene, const Tiles& tiles, const RuleOptions& options, Pen& pen, std::uint8_t* status,
                 Pulse& pulse)
      : pulse_(pulse),
        bound_(scene, tiles),
        rules_(bound_.regions, options, pen, pulse),
        pipeline_(bound_.regions, rules_, status) {}

  void take_whole(const std::vector<Cell>& slots) override { pipeline_.take_whole(slots, pulse_); }

  void take_single(int literal, const std::vector<Cell>& slots) override {
    bound_.bind(literal);
    pipeline_.take(slots, Effort::kBalls, pulse_);
  }

  void draft(const PatchGroup& patches, LaneSet lanes, Draft* drafts) override { rules_.draft(patches, lanes, drafts); }

 private:
  Pulse& pulse_;
  BoundCurve bound_;
  AreaRules rules_;
  Pipeline pipeline_;
};

}  // namespace rc
