// The one place where a cell moves from floats to balls to exact set-up, and at last is handed over.
#pragma once

#include "geometry/corner.hpp"
#include "jobs/run.hpp"

namespace rc {

enum Status : std::uint8_t {
  kByFloats = 0,  // the region is empty
  kByBalls = kBallWords == 2 ? 1 : 3,
  kByExpansions = kBallWords == 2 ? 2 : 3,
  kSignInDoubt = 4,  // handed over
  kBallTooWide = 5,  // handed over
};

// Twice the triangles' areas, exact to the balls' precision however thin they are.
struct Area {
  Ball doubled;
  LaneSet flat = 0;
  LaneSet not_finite = 0;  // a coordinate is NaN or infinite

  RC_INLINE Area(const Operand& triangles, const Group& group) {
    Point<Lanes> vertex[3];
    read_points<3>(triangles, group, vertex);
    doubled = absolute(triangles.to_tail ? doubled_area<Ball>(triangles, group) : doubled_area<Ball>(vertex));
    for_lanes(group.used & ~lanes_where(doubled.radius < 0x1p16 * kPrecision * doubled.middle()), [&](int lane) {
      for (const Point<Lanes>& p : vertex) not_finite |= LaneSet(std::isnan(p.x[lane] * 0 + p.y[lane] * 0)) << lane;
      if (holds(not_finite, lane)) return;
      Wide value = exactly(triangles, group.cell[lane]);
      set_lane(doubled, lane, value.ball());
      flat |= LaneSet(value.is_zero()) << lane;
    });
  }

  static Wide exactly(const Operand& triangles, Cell cell) { return absolute(doubled_area<Wide>(triangles, cell)); }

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
  // For the lanes section.cut, at each effort in turn.
  virtual LaneSet cut(Section& section, const Group& group, const Ball& area, Effort effort) = 0;
  virtual void end(const Block&) {}

 protected:
  ~Target() = default;
};

// The cases of a block that these balls are to try: all, or for longer ones those that the short ones left.
inline std::vector<Cell> cases_left(const Block& block, const std::uint8_t* status) {
  std::vector<Cell> cases;
  for (Cell index = block.begin; index < block.end; ++index) {
    if (kBallWords == 2 || status[index] == kBallTooWide) cases.push_back(index);
  }
  return cases;
}

class Pipeline {
 public:
  // `status` starts as zeros. Where longer balls will `follow`, it leaves to them what they do more cheaply.
  Pipeline(const Regions& regions, Target& target, std::uint8_t* status, bool follow = false)
      : regions_(regions), target_(target), status_(status), follow_(follow), corner_(regions), survey_(regions) {}

  RC_OUTLINE void work(Shift& shift) {
    for (Block block; shift.take(block); target_.end(block)) {
      if constexpr (kBallWords == 2) {
        sort(block);
      } else {
        sort(cases_left(block, status_));
      }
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
    whole_.resize(cells.size());
    Cell* whole_end = whole_.data();
    for_groups(cells, [&](const auto& group) {
      RegionFilter::Verdict verdict = filter(group);
      for_lanes(group.used & verdict.inside, [&](int lane) { *whole_end++ = group[lane]; });
      LaneSet near = group.used & ~(verdict.inside | verdict.outside);
      for_lanes(near & verdict.clipped, [&](int lane) { clipped_[verdict.clip(lane).kind()].push_back(group[lane]); });
      for_lanes(near & ~verdict.clipped, [&](int lane) {
        int signs =
            holds(verdict.above[0], lane) + 2 * holds(verdict.above[1], lane) + 4 * holds(verdict.above[2], lane);
        (cells.size() > kLanes ? by_signs_[signs] : near_).push_back(group[lane]);
      });
    });
    whole_.resize(whole_end - whole_.data());
    for (int signs : {0, 1, 2, 4, 3, 5, 6, 7}) {
      near_.insert(near_.end(), by_signs_[signs].begin(), by_signs_[signs].end());
      by_signs_[signs].clear();
    }
  }

  RC_OUTLINE void finish(Effort first, Pulse& pulse) {
    for (int kind = 0; kind < Clip::kKinds; ++kind) {
      std::vector<Cell>& cells = clipped_[kind];
      if (first == Effort::kBalls) {
        int groups = 0;
        for_groups(cells, [&](const Group& group) {
          if (++groups % 16 == 0) pulse.check();
          try_corner(group, Clip::of_kind(kind));
        });
      } else {
        near_.insert(near_.end(), cells.begin(), cells.end());
      }
      cells.clear();
    }
    for (Effort effort : {Effort::kBalls, Effort::kExactSetUp, Effort::kExactIntegrand}) {
      if (effort < first || (follow_ && effort == Effort::kExactIntegrand)) continue;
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

  void try_corner(const Group& group, Clip clip) {
    Area area(regions_.triangles, group);
    corner_.look(group, clip);
    LaneSet usual = area.flat | area.not_finite ? 0 : group.used, well_set = usual & corner_.is_set_up_well;
    LaneSet settled = usual & corner_.may_settle ? target_.cut(corner_, group, area.doubled, Effort::kBalls) : 0;
    for_lanes(group.used, [&](int lane) {
      status_[group[lane]] = holds(settled, lane) ? kByBalls : kBallTooWide;
      if (holds(settled, lane) || (follow_ && holds(well_set, lane))) return;
      (holds(usual & ~well_set, lane) ? again_ : near_).push_back(group[lane]);
    });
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
  bool follow_;
  Corner corner_;
  Survey survey_;
  std::vector<Cell> whole_, near_, again_, by_signs_[8], clipped_[Clip::kKinds];
};

// The frame (x, y) itself.
RC_INLINE Frame plain_frame(const Operand& triangles, const Group& group) {
  if (Frame frame; triangles.to_tail) {
    read_corners(triangles, group, frame.data());
    return frame;
  }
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
