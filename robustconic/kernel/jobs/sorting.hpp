// The filter for a whole region: in each tile, every curve that plain floats show not to cut it becomes true or false.
// A load of tiles is halved again and again, and each half sees only the curves that come near its bounding box.
#pragma once

#include <deque>

#include "geometry/boxes.hpp"
#include "geometry/survey.hpp"
#include "geometry/tiles.hpp"
#include "jobs/run.hpp"

namespace rc {

// A region on its cells.
struct Scene {
  std::vector<Curve> curves;
  Formula formula;
  Cells cells;
  std::vector<Sketch> sketches;  // which know the curves that all cases share

  void sketch() {
    for (const Curve& curve : curves) {
      bool shared = curve.level.shared();
      for (const Operand& factor : curve.f.factors) shared &= factor.shared();
      sketches.push_back(shared ? Sketch(curve, 0) : Sketch());
    }
  }
};

// One curve at a time on a load of tiles, as the region where it is true or where it is false.
class BoundCurve {
 public:
  Regions regions;

  BoundCurve(const Scene& scene, const Tiles& tiles)
      : scene_(scene), tiles_(tiles), balls_(regions.f, tiles.triangles), exact_(regions.f, tiles.triangles) {
    regions.triangles = tiles.triangles;
  }

  // `literal` counts the curves of the whole region.
  RC_OUTLINE void bind(int literal) {
    static constexpr double kEnds[2] = {-kInfinity, kInfinity};
    if (std::exchange(literal_, literal) == literal) return;
    const Curve& curve = scene_.curves[literal >> 1];
    regions.is_open = literal & 1;
    bool is_lower = (curve.sign > 0) != regions.is_open;
    Operand &level = is_lower ? regions.lower : regions.upper, &other = is_lower ? regions.upper : regions.lower;
    regions.f = curve.f;
    level = curve.level;
    tiles_.bind(regions.f);
    tiles_.bind(level);
    other = Operand{};
    other.data = reinterpret_cast<const char*>(&kEnds[is_lower]);
    other.width = 1;
  }

  // The polar form of a curve's sign·(f − level). The curve is bound afterwards.
  RC_OUTLINE Polar<Ball> polar(int curve, const Group& group) {
    Ball level;
    read(bind_level(curve), group, &level);
    Polar<Ball> b = balls_(group);
    for (Ball& value : b) value = scene_.curves[curve].sign > 0 ? value - level : -(value - level);
    return b;
  }

  // The same without error, times a positive number.
  RC_OUTLINE Polar<Wide> exact_polar(int curve, Cell slot) {
    const Operand& level = bind_level(curve);
    Polar<Wide> b = exact_level(exact_(slot), regions.f, level, slot);
    for (int q = 0; scene_.curves[curve].sign < 0 && q < kCurvature; ++q) b[q] = -b[q];
    return b;
  }

 private:
  const Operand& bind_level(int curve) {
    bind(2 * curve);
    return scene_.curves[curve].sign > 0 ? regions.lower : regions.upper;
  }

  const Scene& scene_;
  const Tiles& tiles_;
  PolarReader<Ball> balls_;
  PolarReader<Wide> exact_;
  int literal_ = -1;
};

// The polar form of sign·(f − level) on one tile, each of whose numbers is within `error`.
struct Glimpse {
  Polar<double> b;
  double error;

  double size() const {
    double sum = 0;
    for (double value : b) sum += absolute(value);
    return sum;
  }

  Glimpse operator-() const { return {{-b[0], -b[1], -b[2], -b[3], -b[4], -b[5]}, error}; }
  double spread() const { return absolute(b[0] - b[1]) + absolute(b[1] - b[2]) + absolute(b[2] - b[0]); }

  // Whether `other` is positive wherever this is not negative, as it is if other − λ·this is positive for some λ ≥ 0.
  bool implies(const Glimpse& other) const {
    double ratio = other.spread() / spread();
    double bound = (other.error + ratio * (error + size() * 0x1p-52)) * kInflate + kFilterUnderflow;
    bool holds = true;
    for (int q = 0; q < kCurvature; ++q) holds &= other.b[q] - ratio * b[q] > bound;
    return holds;
  }

  int verdict() const {
    auto [least, greatest] = std::minmax_element(b.begin(), b.end());
    return *least > error ? 1 : *greatest < -error ? -1 : 0;
  }
};

class Sorter {
 public:
  // Is told of each tile in which several curves are left, with a glimpse of each.
  using Several = std::function<void(Cell slot, const Formula&, const Glimpse*)>;

  std::vector<Cell> whole;
  std::vector<std::pair<int, Cell>> single;  // a literal as for BoundCurve, and a slot in which it alone is left

  Sorter(const Scene& scene, const Tiles& tiles, Pulse& pulse, Several several)
      : scene_(scene), tiles_(tiles), pulse_(pulse), several_(several), product_(scene, tiles) {}

  static constexpr bool kLookAtEach = true;

  // Tiles that the region misses are left out. All tiles must be finite. Unless it is to `look` at each, it may file
  // under a single curve some tiles that the curve does not come near.
  void sort(bool look = false) {
    look_ = look;
    whole.clear();
    single.clear();
    slots_.resize(tiles_.count);
    for (Cell slot = 0; slot < tiles_.count; ++slot) slots_[slot] = slot;
    sort(slots_.data(), slots_.data() + slots_.size(), scene_.formula, 0);
  }

  // After sort(), visits each literal in `single` with its slots.
  template <class Function>
  void for_literals(Function visit) {
    if (scene_.curves.size() > 1) std::sort(single.begin(), single.end());
    for (auto next = single.begin(); next != single.end();) {
      int literal = next->first;
      for (slots_.clear(); next != single.end() && next->first == literal; ++next) slots_.push_back(next->second);
      visit(literal, slots_);
    }
  }

 private:
  static constexpr int kFewTiles = 4 * kLanes;

  void sort(Cell* begin, Cell* end, const Formula& given, std::size_t depth) {
    if (begin == end || file(begin, end, given)) return;
    pulse_.check();
    if (std::none_of(given.curves.begin(), given.curves.end(), [&](int k) { return scene_.sketches[k].is_known(); })) {
      return sort_each(begin, end, given);
    }
    Box box;
    for (Cell* slot = begin; slot != end; ++slot) {
      for (const Point<double>& corner : tiles_[*slot]) box.add(corner);
    }
    verdicts_.clear();
    for (int curve : given.curves) verdicts_.push_back(scene_.sketches[curve].verdict(box));
    Formula& formula = depth < stack_.size() ? stack_[depth] : stack_.emplace_back();
    reducer_.reduce(given, verdicts_.data(), formula);
    if (file(begin, end, formula)) return;
    if (end - begin <= kFewTiles) return sort_each(begin, end, formula);
    Cell* middle = halve(begin, end, box);
    sort(begin, middle, formula, depth + 1);
    sort(middle, end, formula, depth + 1);
  }

  Cell* halve(Cell* begin, Cell* end, const Box& box) const {
    double Point<double>::* axis = box.is_wide() ? &Point<double>::x : &Point<double>::y;
    Cell* middle = std::partition(begin, end, [&](Cell slot) {
      return tiles_[slot][0].*axis - box.low.*axis < box.high.*axis - tiles_[slot][2].*axis;
    });
    return std::min(middle - begin, end - middle) * 16 < end - begin ? begin + (end - begin) / 2 : middle;
  }

  // Files the tiles if the formula is simple enough. A level that may be infinite needs a look at each tile first.
  bool file(const Cell* begin, const Cell* end, const Formula& formula, bool looked = false) {
    if (formula.root == kTrue) whole.insert(whole.end(), begin, end);
    if (!formula.is_one_curve()) return formula.is_constant();
    const Operand& level = scene_.curves[formula.curves[0]].level;
    bool is_finite = level.rational() || (level.shared() && std::isfinite(Rows<Cell>(level, 0).at(0)));
    if (!looked && (look_ || !is_finite)) return false;
    for (; begin != end; ++begin) single.emplace_back(2 * formula.curves[0] + (formula.root & 1), *begin);
    return true;
  }

  void sort_each(const Cell* begin, const Cell* end, const Formula& formula) {
    std::size_t size = formula.size();
    glimpses_.resize(kLanes * size);
    verdicts_.resize(size);
    for (; begin < end; begin += kLanes) {
      Group group(end - begin, [&](Cell lane) { return begin[lane]; });
      for (std::size_t k = 0; k < size; ++k) glimpse(formula.curves[k], group, &glimpses_[k * kLanes]);
      for_lanes(group.used, [&](int lane) {
        for (std::size_t k = 0; k < size; ++k) verdicts_[k] = glimpses_[k * kLanes + lane].verdict();
        reducer_.reduce(formula, verdicts_.data(), own_);
        if (file(begin + lane, begin + lane + 1, own_, true)) return;
        kept_.clear();
        for (int k : reducer_.kept) kept_.push_back(glimpses_[k * kLanes + lane]);
        several_(begin[lane], own_, kept_.data());
      });
      if (size > 64) pulse_.check();
    }
  }

  // Sets a glimpse for each lane. Subtracting the level rounds once more.
  void glimpse(int number, const Group& group, Glimpse* out) {
    const Curve& curve = scene_.curves[number];
    RoughPolar polar = curve.f.factors.size() > 1 ? rough_product(number, group) : rough(curve.f.factors[0], group);
    RoughLevel level(curve.level, rows_of(curve.level, group), polar.error);
    for_lanes(group.used, [&](int lane) {
      Glimpse& own = out[lane];
      for (int q = 0; q < kCurvature; ++q) own.b[q] = curve.sign * (polar.b[q][lane] - level.value[lane]);
      own.error = (level.error[lane] + own.size() * 0x1p-53) * kInflate;
      if (absolute(level.value[lane]) == kInfinity) own = {{1, 1, 1, 1, 1, 1}, 0};
    });
  }

  Group rows_of(const Operand& operand, const Group& group) const {
    return Group(kLanes, [&, rows = tiles_.rows_of(operand)](Cell lane) { return rows[group[lane]]; });
  }

  RoughPolar rough(const Operand& f, const Group& group) const {
    RoughConic conic;
    conic.load(f, rows_of(f, group));
    return conic.polar(f, tiles_.triangles, group);
  }

  RoughPolar rough_product(int number, const Group& group) {
    product_.bind(2 * number);
    Polar<Ball> b = PolarReader<Ball>(product_.regions.f, tiles_.triangles)(group);
    RoughPolar polar{};
    for (int q = 0; q < kCurvature; ++q) {
      polar.b[q] = b[q].middle();
      polar.error += (b[q].radius + absolute(polar.b[q]) * 0x1p-53) * kInflate;
    }
    return polar;
  }

  const Scene& scene_;
  const Tiles& tiles_;
  Pulse& pulse_;
  Several several_;
  bool look_ = false;
  BoundCurve product_;
  Reducer reducer_;
  std::deque<Formula> stack_;
  Formula own_;
  std::vector<Cell> slots_;
  std::vector<std::int8_t> verdicts_;
  std::vector<Glimpse> glimpses_, kept_;
};

}  // namespace rc
