// Rules for any region on triangles. They are sorted as for an integral: into those that are whole, those in which one
// curve is left, and patches with several.
#pragma once

#include "jobs/overlay.hpp"
#include "jobs/sheet.hpp"

namespace rc {

// The rule of a patch, in the coordinates of its triangle. The error that it is allowed exceeds its own by `slack`.
struct Draft {
  std::vector<Node> nodes;
  double slack = 0;
};

// Patches in the lanes of an overlay that has looked at them.
struct PatchGroup {
  Overlay& overlay;
  const Patch* const* patch;
  const Group& group;
  const Ball& area;  // twice their triangles'
};

// Rules of one kind. Each method sets the status of the slots that it hands over.
class PatchRules {
 public:
  virtual ~PatchRules() = default;

  virtual void take_whole(const std::vector<Cell>& slots) = 0;
  // `literal` is as for BoundCurve.
  virtual void take_single(int literal, const std::vector<Cell>& slots) = 0;
  // Fills a draft for each of the lanes, in none of which the overlay is in doubt.
  virtual void draft(const PatchGroup& patches, LaneSet lanes, Draft* drafts) = 0;
};

class RegionRules {
 public:
  static_assert(kBlock <= Tiles::kRoom);

  // `status` has room for a load of tiles.
  RegionRules(const Scene& scene, Tiles& tiles, PatchRules& rules, Pen& pen, std::uint8_t* status, Pulse& pulse)
      : scene_(scene),
        tiles_(tiles),
        rules_(rules),
        pen_(pen),
        status_(status),
        pulse_(pulse),
        sorter_(
            scene, tiles, pulse,
            [this](Cell slot, const Formula& formula, const Glimpse* glimpses) { divide(slot, formula, glimpses); }),
        crowds_(tiles, pulse, [this](const Patch& patch) { patches_.push_back(patch); }),
        overlay_(scene, tiles) {}

  // `out` is for the status of each case.
  void work(Shift& shift, std::uint8_t* out) {
    for (Block block; shift.take(block);) {
      tiles_.count = 0;
      for (Cell index = block.begin; index < block.end; ++index) {
        out[index] = kSignInDoubt;
        scene_.cells.for_tiles(
            index, [&](const Triangle& triangle, Cell number) { tiles_.add(scene_.cells, triangle, index, number); });
      }
      std::fill_n(status_, tiles_.count, kByFloats);
      sorter_.sort();
      rules_.take_whole(sorter_.whole);
      sorter_.for_literals([&](int literal, const std::vector<Cell>& slots) { rules_.take_single(literal, slots); });
      take_patches();
      for (Cell slot = 0; slot < tiles_.count; ++slot) out[tiles_.owner(slot)] = status_[slot];
    }
  }

 private:
  void divide(Cell slot, const Formula& formula, const Glimpse* glimpses) {
    std::size_t before = patches_.size();
    if (crowds_.divide(slot, formula, glimpses)) return;
    patches_.resize(before);
    status_[slot] = kBallTooWide;
  }

  // A patch is tried until it has slack. If it never has, the others of its triangle may have enough for it.
  void take_patches() {
    drafts_.assign(patches_.size(), Draft{});
    std::vector<Cell> left(patches_.size());
    for (std::size_t at = 0; at < left.size(); ++at) left[at] = Cell(at);
    for (Effort effort : {Effort::kBalls, Effort::kExactSetUp, Effort::kExactIntegrand}) {
      for_groups(std::exchange(left, {}), [&](const Group& places) {
        pulse_.check();
        try_patches(places, effort);
        for_lanes(places.used, [&](int lane) {
          if (!(drafts_[places[lane]].slack >= 0)) left.push_back(places[lane]);
        });
      });
    }
    for (std::size_t at = 0; at < patches_.size();) {
      Cell slot = patches_[at].slot;
      Draft all;
      for (; at < patches_.size() && patches_[at].slot == slot; ++at) {
        Draft own = std::move(drafts_[at]);
        all.nodes.insert(all.nodes.end(), own.nodes.begin(), own.nodes.end());
        all.slack += own.slack;
      }
      status_[slot] = all.slack >= 0 && pen_.write(slot, all.nodes, 1) ? kByBalls : kBallTooWide;
    }
    patches_.clear();
  }

  void try_patches(const Group& places, Effort effort) {
    const Patch* patch[kLanes];
    for (int lane = 0; lane < kLanes; ++lane) patch[lane] = &patches_[places[lane]];
    Group group(__builtin_popcount(places.used), [&](Cell lane) { return patch[lane]->slot; });
    Area area(tiles_.triangles, group);
    overlay_.look(patch, group, effort);
    Draft drafts[kLanes];
    for_lanes(overlay_.in_doubt & ~area.flat, [&](int lane) { drafts[lane].slack = -kInfinity; });
    rules_.draft({overlay_, patch, group, area.doubled}, group.used & ~(overlay_.in_doubt | area.flat), drafts);
    for_lanes(group.used, [&](int lane) { drafts_[places[lane]] = std::move(drafts[lane]); });
  }

  const Scene& scene_;
  Tiles& tiles_;
  PatchRules& rules_;
  Pen& pen_;
  std::uint8_t* status_;
  Pulse& pulse_;
  Sorter sorter_;
  Crowds crowds_;
  Overlay overlay_;
  std::vector<Patch> patches_;  // those of one triangle are neighbours
  std::vector<Draft> drafts_;
};

// The barycentric coordinates of a patch's corners in its triangle.
inline std::array<std::array<double, 3>, 3> corners_of(const Patch& patch) {
  std::array<std::array<double, 3>, 3> corners;
  for (int k = 0; k < 3; ++k) {
    auto [s, t] = patch.corner[k];
    corners[k] = {(1 - std::max(s, t)) - std::min(s, t), s, t};
  }
  return corners;
}

}  // namespace rc
