// Whether points lie in regions. To the filter, a point is a triangle whose three vertices are the same.
#pragma once

#include "jobs/sorting.hpp"

namespace rc {

static_assert(kBlock <= Tiles::kRoom);

class Membership {
 public:
  // Each answer starts as 0, and becomes 1 or `undecided`.
  Membership(const Scene& scene, std::int8_t* answers, std::int8_t undecided, Pulse& pulse)
      : scene_(scene),
        answers_(answers),
        undecided_(undecided),
        sorter_(scene, tiles_, pulse,
                [this](Cell slot, const Formula& formula, const Glimpse*) { decide(slot, formula); }),
        bound_(scene, tiles_) {}

  void work(const Block& block) {
    tiles_.count = 0;
    for (Cell index = block.begin; index < block.end; ++index) {
      scene_.cells.for_tiles(index, [&](const Triangle& point, Cell number) {
        if (!tiles_.add(scene_.cells, point, index, number)) answers_[index] = undecided_;
      });
    }
    sorter_.sort(Sorter::kLookAtEach);
    for (Cell slot : sorter_.whole) answers_[tiles_.owner(slot)] = 1;
    for (auto [literal, slot] : sorter_.single) decide(slot, {{literal >> 1}, {}, {}, literal & 1});
  }

 private:
  RC_OUTLINE void decide(Cell slot, const Formula& formula) {
    verdicts_.clear();
    for (int curve : formula.curves) {
      int sign = bound_.exact_polar(curve, slot)[kValue].sign();
      verdicts_.push_back(sign == kUnknown ? 0 : sign < 0 ? -1 : 1);
    }
    reducer_.reduce(formula, verdicts_.data(), left_);
    answers_[tiles_.owner(slot)] = left_.is_constant() ? left_.root == kTrue : undecided_;
  }

  const Scene& scene_;
  std::int8_t* answers_;
  std::int8_t undecided_;
  Tiles tiles_;
  Sorter sorter_;
  BoundCurve bound_;
  Reducer reducer_;
  Formula left_;
  std::vector<std::int8_t> verdicts_;
};

}  // namespace rc
