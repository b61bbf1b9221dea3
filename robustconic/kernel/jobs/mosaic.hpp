// Any region on any cells. Each cell's tiles are sorted: those with one curve go through the pipeline, and those with
// several through the overlay. Their balls are summed, and each cell is rounded once.
//
// The first round takes any ball. A cell that this leaves unsettled has a second, with exact set-up and with its whole
// tiles summed exactly.
#pragma once

#include "jobs/measures.hpp"
#include "jobs/overlay.hpp"

namespace rc {

// What is wanted of each case. One of the outputs is given, and starts as zeros.
struct Delivery {
  std::uint8_t* status;
  Tolerance tolerance;
  double* values = nullptr;    // rounded, as many as the measure is wide
  ShortBall* balls = nullptr;  // for sums: exactly zero where the region misses the cell
  double* words = nullptr;     // kWords a block: the exact sum over uncut cells, times the denominator
  bool* shares_area = nullptr;
  std::function<bool(Cell, const ScalarBall*)> accept = nullptr;  // for a measure that has no exact integrals
};

class Mosaic final : Target {
 public:
  Mosaic(const Scene& scene, Tiles& tiles, Measure& measure, const Delivery& delivery, Pulse& pulse)
      : scene_(scene),
        tiles_(tiles),
        measure_(measure),
        width_(measure.width()),
        delivery_(delivery),
        pulse_(pulse),
        sorter_(scene, tiles, pulse,
                [this](Cell slot, const Formula& formula, const Glimpse* glimpses) {
                  if (!crowds_.divide(slot, formula, glimpses)) hand_over(slot, kBallTooWide);
                }),
        crowds_(tiles, pulse, [this](const Patch& patch) { add_patch(patch); }),
        bound_(scene, tiles),
        pipeline_(bound_.regions, *this, slot_status_),
        overlay_(scene, tiles) {}

  void work(Shift& shift) {
    Cell step = std::max<Cell>(1, kBlock / width_);
    for (Block block; shift.take(block);) {
      Wide uncut;
      for (first_ = block.begin; first_ < block.end; first_ += step) {
        cases_ = cases_left({block.index, first_, std::min(block.end, first_ + step)}, delivery_.status);
        if (!cases_.empty() && !delivery_.words) round(false, uncut);
        if (!cases_.empty()) round(true, uncut);
      }
      if (delivery_.words) std::copy_n(uncut.word, uncut.size, delivery_.words + block.index * kWords);
    }
  }

 private:
  struct Tally {
    bool has_ball = false, has_exact = false, has_area = false, is_seen = false;
    std::uint8_t lost = 0;  // or the status with which a tile was handed over
  };

  // Leaves in cases_ those that are not settled.
  void round(bool is_last, Wide& uncut) {
    is_last_ = is_last;
    Cell span = cases_.back() + 1 - first_;
    tallies_.assign(span, Tally{});
    sums_.resize(span * width_);
    if (is_last) exact_sums_.resize(span * width_);
    for (Cell index : cases_) {
      scene_.cells.for_tiles(index, [&](const Triangle& triangle, Cell number) {
        if (tiles_.count == Tiles::kRoom) work_on_tiles();
        if (!tiles_.add(scene_.cells, triangle, index, number)) tallies_[index - first_].lost = kSignInDoubt;
      });
    }
    work_on_tiles();
    std::size_t left = 0;
    for (Cell index : cases_) {
      const Tally& tally = tallies_[index - first_];
      if (deliver(index, tally, uncut)) {
        delivery_.status[index] = is_last ? kByExpansions : tally.is_seen ? kByBalls : kByFloats;
      } else {
        delivery_.status[index] = tally.lost ? tally.lost : std::uint8_t(kBallTooWide);
        if (tally.lost != kSignInDoubt) cases_[left++] = index;
      }
    }
    cases_.resize(left);
  }

  void work_on_tiles() {
    Effort effort = is_last_ ? Effort::kExactSetUp : Effort::kBalls;
    std::fill_n(slot_status_, tiles_.count, kByFloats);
    sorter_.sort();
    work_on_patches();
    pipeline_.take_whole(sorter_.whole, pulse_);
    sorter_.for_literals([&](int literal, const std::vector<Cell>& slots) {
      bound_.bind(literal);
      pipeline_.take(slots, effort, pulse_);
    });
    for (Cell slot = 0; slot < tiles_.count; ++slot) {
      if (slot_status_[slot] != kByFloats) tally_of(slot).is_seen = true;
      if (slot_status_[slot] >= kSignInDoubt) hand_over(slot, slot_status_[slot]);
    }
    tiles_.count = 0;
  }

  void add_patch(const Patch& patch) {
    tally_of(patch.slot).is_seen = true;
    patches_.push_back(patch);
    if (patches_.size() == 256) work_on_patches();
  }

  void work_on_patches() {
    // Patches with the same curves fill the lanes best.
    order_.clear();
    for (const Patch& patch : patches_) order_.push_back(&patch);
    auto key = [](const Patch* patch) { return std::tuple(patch->count, patch->curve[0], patch->curve[1], patch); };
    std::sort(order_.begin(), order_.end(), [&](const Patch* a, const Patch* b) { return key(a) < key(b); });
    for (Effort effort : {Effort::kBalls, Effort::kExactSetUp, Effort::kExactIntegrand}) {
      if (is_last_ && effort == Effort::kBalls) continue;
      std::size_t left = 0;
      for (std::size_t start = 0; start < order_.size(); start += kLanes) {
        pulse_.check();
        Group places(Cell(order_.size() - start), [&](Cell lane) { return Cell(start) + lane; });
        const Patch* patch[kLanes];
        for (int lane = 0; lane < kLanes; ++lane) patch[lane] = order_[places[lane]];
        Group group(__builtin_popcount(places.used), [&](Cell lane) { return patch[lane]->slot; });
        for_lanes(group.used & ~try_patches(patch, group, effort), [&](int lane) { order_[left++] = patch[lane]; });
      }
      order_.resize(left);
    }
    for (const Patch* patch : order_) hand_over(patch->slot, kBallTooWide);
    patches_.clear();
  }

  // Returns the lanes that are done.
  LaneSet try_patches(const Patch* const* patch, const Group& group, Effort effort) {
    Area area(tiles_.triangles, group);
    overlay_.look(patch, group, effort);
    overlay_.cut &= ~area.flat;
    LaneSet done = area.flat | ~(overlay_.cut | overlay_.in_doubt);
    if (!overlay_.cut || delivery_.words) return done;
    LaneSet added = add_cut(overlay_, group, area.doubled, effort);
    note_area(group, overlay_.has_area & has_area(area.doubled));
    return done | added;
  }

  LaneSet whole(const Group& group, const Ball& area) override {
    LaneSet lanes = group.used & has_area(area);
    note_area(group, lanes);
    if (delivery_.shares_area) return lanes;
    return is_last_ ? 0 : add(group, lanes, measure_.whole(group), area, kInfinity);
  }

  bool whole_exactly(Cell slot) override {
    if (delivery_.shares_area) return false;
    if (!is_last_) return false;
    const Wide* exact = measure_.whole_exactly(slot);
    if (!exact) return false;
    Wide* sum = &exact_sums_[(tiles_.owner(slot) - first_) * width_];
    bool is_first = !std::exchange(tally_of(slot).has_exact, true);
    for (int at = 0; at < width_; ++at) sum[at] = is_first ? exact[at] : sum[at] + exact[at];
    return true;
  }

  LaneSet cut(Section& section, const Group& group, const Ball& area, Effort effort) override {
    LaneSet lanes = section.cut & has_area(area);
    note_area(group, lanes);
    return delivery_.shares_area ? lanes : delivery_.words ? 0 : add_cut(section, group, area, effort);
  }

  LaneSet add_cut(Section& section, const Group& group, const Ball& area, Effort effort) {
    LaneSet vanishing = 0;
    const Ball* integrals = measure_.cut(section, group, effort, vanishing);
    double looseness = is_last_ && effort != Effort::kExactIntegrand ? 0x1p20 * kPrecision : kInfinity;
    return vanishing | add(group, section.cut & ~vanishing, integrals, area, looseness);
  }

  // Adds the lanes whose balls are finite and no looser than allowed, and returns them.
  LaneSet add(const Group& group, LaneSet lanes, const Ball* integrals, const Ball& area, double looseness) {
    products_.resize(width_);
    for (int at = 0; at < width_; ++at) {
      const Ball& product = products_[at] = integrals[at] * area;
      lanes &= lanes_where((product.upper_size() < 0x1p1000) & ~(product.radius > looseness * absolute(product.hi)));
    }
    for_lanes(lanes, [&](int lane) {
      ScalarBall* sum = &sums_[(tiles_.owner(group[lane]) - first_) * width_];
      bool is_first = !std::exchange(tally_of(group[lane]).has_ball, true);
      for (int at = 0; at < width_; ++at) {
        sum[at] = is_first ? lane_of(products_[at], lane) : normalised(sum[at] + lane_of(products_[at], lane));
      }
    });
    return lanes;
  }

  bool deliver(Cell index, const Tally& tally, Wide& uncut) {
    if (delivery_.shares_area) {
      delivery_.shares_area[index] = tally.has_area;
      return tally.has_area || !(tally.lost || tally.has_ball);
    }
    if (tally.lost || !(tally.has_ball || tally.has_exact)) return !tally.lost;
    Cell first = (index - first_) * width_;
    if (delivery_.accept) return delivery_.accept(index, &sums_[first]);
    if (delivery_.words) {
      Wide sum = uncut + exact_sums_[first];
      if (sum.is_exact()) uncut = sum;
      return sum.is_exact();
    }
    if (delivery_.balls) {
      ScalarBall ball = ball_of(tally, first, 0);
      bool is_tight = ball.radius <= (is_last_ ? 0x1p1000 : 0x1p-72 * absolute(ball.middle()));
      is_tight &= ball.upper_size() < 0x1p1000;  // so that a block's sum is finite
      if (is_tight) delivery_.balls[index] = ball.shortened();
      return is_tight;
    }
    double* values = delivery_.values + index * width_;
    for (int at = 0; at < width_; ++at) {
      bool settled = tally.has_ball
                         ? settle(ball_of(tally, first, at), delivery_.tolerance, values[at])
                         : settle(exact_sums_[first + at], measure_.denominator(at), delivery_.tolerance, values[at]);
      values[at] += 0.0;
      if (settled) continue;
      std::fill_n(values, at + 1, 0.0);
      return false;
    }
    return true;
  }

  ScalarBall ball_of(const Tally& tally, Cell first, int at) const {
    if (!tally.has_exact || exact_sums_[first + at].is_zero()) return tally.has_ball ? sums_[first + at] : ScalarBall{};
    ScalarBall whole = exact_sums_[first + at].ball() / measure_.denominator(at).ball();
    return tally.has_ball ? whole + sums_[first + at] : whole;
  }

  static LaneSet has_area(const Ball& doubled) { return lanes_where(doubled.sign() == 1); }
  Tally& tally_of(Cell slot) { return tallies_[tiles_.owner(slot) - first_]; }
  void hand_over(Cell slot, std::uint8_t status) { tally_of(slot).lost = status; }
  void note_area(const Group& group, LaneSet lanes) {
    for_lanes(lanes, [&](int lane) { tally_of(group[lane]).has_area = true; });
  }

  const Scene& scene_;
  Tiles& tiles_;
  Measure& measure_;
  int width_;
  const Delivery& delivery_;
  Pulse& pulse_;
  Sorter sorter_;
  Crowds crowds_;
  BoundCurve bound_;
  std::uint8_t slot_status_[Tiles::kRoom];
  Pipeline pipeline_;
  Overlay overlay_;

  // Of the cases in hand, which are counted from first_:
  Cell first_ = 0;
  bool is_last_ = false;
  std::vector<Cell> cases_;
  std::vector<Tally> tallies_;
  std::vector<ScalarBall> sums_;
  std::vector<Wide> exact_sums_;
  std::vector<Ball> products_;
  std::vector<Patch> patches_;
  std::vector<const Patch*> order_;
};

}  // namespace rc
