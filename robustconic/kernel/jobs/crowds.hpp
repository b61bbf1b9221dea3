// Halves a tile in which many curves are left until each patch has few enough for a truth table.
#pragma once

#include "jobs/sorting.hpp"

namespace rc {

// A triangle within a tile, and the region there.
struct Patch {
  Cell slot;
  Triangle corner = {{{0, 0}, {1, 0}, {0, 1}}};  // in the tile's (s, t), counter-clockwise
  double share = 1;                              // of the tile's area
  bool is_blur = false;                          // it is so small that any part of it may count
  int count = 0;
  int curve[TruthTable::kCurves] = {};
  TruthTable table{};
};

class Crowds {
 public:
  Crowds(const Tiles& tiles, Pulse& pulse, std::function<void(const Patch&)> take)
      : tiles_(tiles), pulse_(pulse), take_(take) {}

  // Returns false if it gives up, as it does where many curves run together.
  bool divide(Cell slot, const Formula& formula, const Glimpse* glimpses) {
    halvings_left_ = 4096 * (1 + Cell(formula.size()) / 4);
    return divide(Patch{slot}, formula, glimpses, 0);
  }

 private:
  // About a point that many curves share, halving never ends. A few patches of this share cost a sum no digits.
  static constexpr double kSmallestShare = 0x1p-84;

  struct Level {
    Formula formula;
    std::vector<Glimpse> glimpses;
  };

  bool divide(Patch patch, const Formula& formula, const Glimpse* glimpses, std::size_t depth) {
    if (formula.root == kFalse) return true;
    if (formula.size() <= TruthTable::kCurves) {
      patch.count = formula.size();
      std::copy_n(formula.curves.data(), patch.count, patch.curve);
      patch.table = TruthTable::of(formula, nodes_);
      take_(patch);
      return true;
    }
    int side = longest_side(patch);
    Point<double> middle;
    if (patch.share <= kSmallestShare || !find_middle(patch.corner[side], patch.corner[next(side)], middle)) {
      patch.is_blur = true;
      take_(patch);
      return true;
    }
    if (--halvings_left_ < 0) return false;
    if (halvings_left_ % 16 == 0) pulse_.check();
    Level& level = depth < stack_.size() ? stack_[depth] : stack_.emplace_back();
    for (int moved : {side, next(side)}) {
      Patch half = patch;
      half.corner[moved] = middle;
      half.share /= 2;
      narrow(formula, glimpses, side, moved, level);
      if (!divide(half, level.formula, level.glimpses.data(), depth + 1)) return false;
    }
    return true;
  }

  // Whether the midpoint is exact.
  static bool find_middle(const Point<double>& a, const Point<double>& b, Point<double>& middle) {
    Split<double> x = two_sum(a.x, b.x), y = two_sum(a.y, b.y);
    middle = {x.value / 2, y.value / 2};
    return x.error == 0 && y.error == 0;
  }

  int longest_side(const Patch& patch) const {
    const Triangle& tile = tiles_[patch.slot];
    Point<double> s = tile[1] - tile[0], t = tile[2] - tile[0];
    double length[3];
    for (int side = 0; side < 3; ++side) {
      Point<double> d = patch.corner[next(side)] - patch.corner[side];
      length[side] = absolute(d.x * s.x + d.y * t.x) + absolute(d.x * s.y + d.y * t.y);
    }
    return int(std::max_element(length, length + 3) - length);
  }

  // The formula on the half in which corner `moved` goes to the side's midpoint.
  void narrow(const Formula& formula, const Glimpse* glimpses, int side, int moved, Level& out) {
    out.glimpses.resize(formula.size());
    verdicts_.resize(formula.size());
    for (int k = 0; k < formula.size(); ++k) {
      out.glimpses[k] = halved(glimpses[k], side, moved);
      verdicts_[k] = out.glimpses[k].verdict();
    }
    reduce(formula, out);
    if (out.formula.size() <= TruthTable::kCurves || !thin_out(out.formula, out.glimpses.data(), thinned_)) return;
    verdicts_.assign(thinned_.size(), 0);
    reduce(thinned_, out);
  }

  void reduce(const Formula& formula, Level& out) {
    reducer_.reduce(formula, verdicts_.data(), out.formula);
    for (int k = 0; k < out.formula.size(); ++k) out.glimpses[k] = out.glimpses[reducer_.kept[k]];
  }

  // Leaves out of each gate the curves that its strictest one implies, and tells whether there were any. Without this,
  // n curves that touch one envelope would need n² patches.
  static bool thin_out(const Formula& in, const Glimpse* glimpses, Formula& out) {
    auto is_curve = [&](int literal) { return literal < 2 * in.size(); };
    auto glimpse_of = [&](int literal) { return literal & 1 ? -glimpses[literal >> 1] : glimpses[literal >> 1]; };
    out = in;
    out.literals.clear();
    for (std::size_t gate = 0; gate < in.ends.size(); ++gate) {
      Glimpse strictest{{}, kInfinity};
      double least = kInfinity;
      in.for_literals(gate, [&](int literal) {
        if (!is_curve(literal)) return;
        Glimpse own = glimpse_of(literal);
        double lean = (own.b[0] + own.b[1] + own.b[2]) / own.spread();
        if (!(lean < least)) return;
        least = lean;
        strictest = own;
      });
      in.for_literals(gate, [&](int literal) {
        if (!is_curve(literal) || !strictest.implies(glimpse_of(literal))) out.literals.push_back(literal);
      });
      out.ends[gate] = int(out.literals.size());
    }
    return out.literals.size() < in.literals.size();
  }

  // B is linear in each point, so the new numbers are means of the old. That keeps their error, and adds two roundings.
  static RC_INLINE Glimpse halved(const Glimpse& whole, int side, int moved) {
    int i = side, j = next(i), k = next(j);
    const Polar<double>& b = whole.b;
    double with_i = 0.5 * (b[i] + b[kMiddle + i]), with_j = 0.5 * (b[kMiddle + i] + b[j]);
    Glimpse half{b, (whole.error + whole.size() * 0x1p-52) * kInflate + kFilterUnderflow};
    half.b[moved] = 0.5 * (with_i + with_j);
    half.b[kMiddle + i] = moved == i ? with_j : with_i;
    half.b[kMiddle + (moved == i ? k : j)] = 0.5 * (b[kMiddle + j] + b[kMiddle + k]);
    return half;
  }

  const Tiles& tiles_;
  Pulse& pulse_;
  std::function<void(const Patch&)> take_;
  Cell halvings_left_ = 0;
  Reducer reducer_;
  Formula thinned_;
  std::deque<Level> stack_;
  std::vector<std::int8_t> verdicts_;
  std::vector<std::uint64_t> nodes_;
};

}  // namespace rc
