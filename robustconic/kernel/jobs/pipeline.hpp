// The one place where a cell moves from floats to balls to exact set-up, and at last is handed over.
#pragma once

#include "geometry/filter.hpp"
#include "geometry/survey.hpp"
#include "jobs/run.hpp"

namespace rc {

enum Status : std::uint8_t {
  kByFloats = 0,  // the region is empty
  kByBalls = 1,
  kByExpansions = 2,
  kSignInDoubt = 3,  // handed over
  kBallTooWide = 4,  // handed over
};

// Twice the triangles' areas, exact to the balls' precision however thin they are.
struct Area {
  Ball doubled;
  LaneSet flat = 0;
  LaneSet not_finite = 0;  // a coordinate is NaN or infinite

  RC_INLINE Area(const Operand& triangles, const Group& group) {
    Point<Lanes> vertex[3];
    read_points<3>(triangles, group, vertex);
    doubled = absolute(doubled_area<Ball>(vertex));
    for_lanes(group.used & ~lanes_where(doubled.radius < 0x1p-84 * doubled.middle()), [&](int lane) {
      for (const Point<Lanes>& p : vertex) not_finite |= LaneSet(std::isnan(p.x[lane] * 0 + p.y[lane] * 0)) << lane;
      if (holds(not_finite, lane)) return;
      Wide value = exactly(triangles, group.cell[lane]);
      set_lane(doubled, lane, value.ball());
      flat |= LaneSet(value.is_zero()) << lane;
    });
  }

  static Wide exactly(const Operand& triangles, Cell cell) {
    Point<double> vertex[3];
    read_points<3>(triangles, cell, vertex);
    return absolute(doubled_area<Wide>(vertex));
  }

  static int orientation(const Operand& triangles, Cell cell) {
    Point<double> vertex[3];
    read_points<3>(triangles, cell, vertex);
    int sign = int(doubled_area<ScalarBall>(vertex).sign());
    return sign == kUnknown ? doubled_area<Wide>(vertex).sign() : sign;
  }
};

// What is wanted of each region. It writes to zeroed output, and is given twice the triangles' areas.
class Target {
 public:
  // For triangles wholly in their regions. Returns the lanes that it settled.
  virtual LaneSet whole(const Group& group, const Ball& area) = 0;
  // For those that are left.
  virtual bool whole_exactly(Cell) { return false; }
  // For the lanes survey.cut, at each effort in turn.
  virtual LaneSet cut(Survey& survey, const Group& group, const Ball& area, Effort effort) = 0;
  virtual void end(const Block&) {}

 protected:
  ~Target() = default;
};

class Pipeline {
 public:
  // `status` starts as zeros.
  Pipeline(const Regions& regions, Target& target, std::uint8_t* status)
      : regions_(regions), target_(target), status_(status), survey_(regions) {}

  RC_OUTLINE void work(Shift& shift) {
    for (Block block; shift.take(block); target_.end(block)) {
      sort(block);
      finish(Effort::kBalls, shift.pulse);
    }
  }

  RC_OUTLINE void take(const std::vector<Cell>& cells, Effort first, Pulse& pulse) {
    sort(cells);
    finish(first, pulse);
  }

  // For cells that are known to lie wholly in their regions.
  RC_OUTLINE void take_whole(const std::vector<Cell>& cells, Pulse& pulse) {
    for_groups(cells, [&](const Group& group) { try_whole(group, pulse); });
  }

 private:
  // Cells whose vertices have the same signs are put together, since their lanes then need the same steps.
  template <class Cells>
  void sort(const Cells& cells) {
    RegionFilter filter(regions_);
    for_groups(cells, [&](const auto& group) {
      RegionFilter::Verdict verdict = filter(group);
      for_lanes(group.used & verdict.inside, [&](int lane) { whole_.push_back(group[lane]); });
      for_lanes(group.used & ~(verdict.inside | verdict.outside), [&](int lane) {
        int signs =
            holds(verdict.above[0], lane) + 2 * holds(verdict.above[1], lane) + 4 * holds(verdict.above[2], lane);
        (cells.size() > kLanes ? by_signs_[signs] : near_).push_back(group[lane]);
      });
    });
    for (int signs : {0, 1, 2, 4, 3, 5, 6, 7}) {
      near_.insert(near_.end(), by_signs_[signs].begin(), by_signs_[signs].end());
      by_signs_[signs].clear();
    }
  }

  RC_OUTLINE void finish(Effort first, Pulse& pulse) {
    for (Effort effort : {Effort::kBalls, Effort::kExactSetUp, Effort::kExactIntegrand}) {
      if (effort < first) continue;
      for_groups(near_, [&](const Group& group) {
        pulse.check();
        try_near(group, effort);
      });
      near_.swap(again_);
      again_.clear();
    }
    near_.clear();
    take_whole(whole_, pulse);
    whole_.clear();
  }

  void try_near(const Group& group, Effort effort) {
    Area area(regions_.triangles, group);
    survey_.look(group, effort);
    survey_.cut &= ~(area.flat | area.not_finite);
    LaneSet settled = area.flat | (survey_.cut ? survey_.cut & target_.cut(survey_, group, area.doubled, effort) : 0);
    for_lanes(group.used, [&](int lane) {
      Cell cell = group.cell[lane];
      Coverage coverage = survey_.coverage[lane];
      if (holds(area.not_finite, lane)) {
        status_[cell] = kSignInDoubt;
      } else if (holds(settled, lane) || coverage == Coverage::kNone) {
        status_[cell] = effort == Effort::kBalls ? kByBalls : kByExpansions;
      } else if (coverage == Coverage::kAll) {
        whole_.push_back(cell);
      } else {
        status_[cell] = coverage == Coverage::kInDoubt ? kSignInDoubt : kBallTooWide;
        again_.push_back(cell);
      }
    });
  }

  void try_whole(const Group& group, Pulse& pulse) {
    Area area(regions_.triangles, group);
    LaneSet settled = area.flat | target_.whole(group, area.doubled);
    for (Cell cell : group.cell) status_[cell] = kByBalls;
    for_lanes(group.used & ~settled, [&](int lane) {
      pulse.check();
      status_[group.cell[lane]] = target_.whole_exactly(group.cell[lane]) ? kByExpansions : kBallTooWide;
    });
  }

  const Regions& regions_;
  Target& target_;
  std::uint8_t* status_;
  Survey survey_;
  std::vector<Cell> whole_, near_, again_, by_signs_[8];
};

// The frame (x, y) itself.
RC_INLINE Frame plain_frame(const Operand& triangles, const Group& group) {
  Point<Lanes> vertex[3];
  read_points<3>(triangles, group, vertex);
  return {exact_point<Ball>(vertex[0]), exact_point<Ball>(vertex[1]), exact_point<Ball>(vertex[2])};
}

// The moments of the whole reference triangle.
inline std::vector<Ball> reference_moments(int degree) {
  std::vector<Ball> moments(terms(degree));
  for (int at = 0; at < terms(degree); ++at) moments[at] = broadcast(tables.triangle_weight[at]);
  return moments;
}

}  // namespace rc
