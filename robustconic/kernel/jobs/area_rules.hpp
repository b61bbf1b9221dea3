// A quadrature rule for each region. It is accepted only if it reproduces the region's proven moments.
#pragma once

#include "jobs/pipeline.hpp"
#include "jobs/sheet.hpp"
#include "rules/checks.hpp"
#include "rules/recombination.hpp"
#include "rules/slices.hpp"

namespace rc {

class AreaRules final : public Target {
 public:
  AreaRules(const Regions& regions, const GaussTable& gauss, int degree, bool compact, Sheet& sheet, Pulse& pulse)
      : regions_(regions),
        compact_(compact),
        pulse_(pulse),
        sheet_(sheet),
        slicer_(gauss, degree),
        recombination_(degree, pulse),
        moments_(degree),
        sums_(degree),
        balls_(regions.f, regions.triangles),
        exact_(regions.f, regions.triangles) {
    slicer_.fill(Levels<ScalarBall>{}, 0, 0.5, 2, whole_);
  }

  LaneSet whole(const Group& group, const Ball& area) override {
    LaneSet lanes = group.used & has_plain_area(area);
    for_lanes(lanes, [&](int lane) {
      if (!write_nodes(sheet_, regions_.triangles, group.cell[lane], whole_, area.middle()[lane]))
        lanes &= ~(1u << lane);
    });
    return lanes;
  }

  LaneSet cut(Survey& survey, const Group& group, const Ball& area, Effort effort) override {
    survey.divide(effort);
    int turn[kLanes] = {};
    for_lanes(survey.cut, [&](int lane) { turn[lane] = survey.nearest_vertex(lane); });
    const Ball* moments = survey.integrate(reference_frame(turn), moments_);
    Lanes part = moments[0].middle();
    LaneSet known = lanes_where((moments[0].radius < 0x1p-50 * part) & (part > 0x1p-400)), settled = 0;
    Polar<Ball> b = balls_(group);
    Ball bound[2];
    read(regions_.lower, group, &bound[0]);
    read(regions_.upper, group, &bound[1]);
    for_lanes(survey.cut & known & has_plain_area(area), [&](int lane) {
      if (compact_) pulse_.check();
      Cell cell = group.cell[lane];
      auto slice = [&](const auto& both, int words) {
        slicer_.fill(those_that_cut(both, survey, lane), turn[lane], part[lane], words, nodes_);
      };
      if (effort == Effort::kExactIntegrand) {
        slice(exact_levels(cell), 4);
      } else {
        slice(effort == Effort::kBalls ? levels_of(b, bound, lane) : rounded(exact_levels(cell)), 2);
      }
      if (compact_) recombination_.shorten(nodes_, turn[lane]);
      sums_.measure(nodes_, turn[lane]);
      if (!sums_.match(moments, lane, kMomentTolerance * part[lane])) return;
      if (write_nodes(sheet_, regions_.triangles, cell, nodes_, area.middle()[lane])) settled |= 1u << lane;
    });
    return settled;
  }

 private:
  static LaneSet has_plain_area(const Ball& area) {
    return lanes_where((area.middle() > 0x1p-500) & (area.middle() < 0x1p1000) &
                       (area.radius < 0x1p-60 * area.middle()));
  }

  static Levels<ScalarBall> levels_of(const Polar<Ball>& b, const Ball* bound, int lane) {
    Levels<ScalarBall> both;
    ScalarBall lower = lane_of(bound[0], lane), upper = lane_of(bound[1], lane);
    for (int q = 0; q < kCurvature; ++q) {
      both.polar[0][q] = lane_of(b[q], lane) - lower;
      both.polar[1][q] = upper - lane_of(b[q], lane);
    }
    both.sum = (upper - lower).middle();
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
  static Levels<Num> those_that_cut(const Levels<Num>& both, const Survey& survey, int lane) {
    Levels<Num> levels;
    for (int l = 0; l < 2; ++l) {
      if (survey.is_cut_by(l, lane)) levels.polar[levels.count++] = both.polar[l];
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
  Sheet& sheet_;
  Slicer slicer_;
  Recombination recombination_;
  Moments moments_;
  MonomialSums sums_;
  PolarReader<Ball> balls_;
  PolarReader<Wide> exact_;
  std::vector<Node> whole_, nodes_;
};

}  // namespace rc
