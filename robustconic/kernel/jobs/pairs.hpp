// The cells that a region comes near, found by halving boxes of cells until the filter decides them.
#pragma once

#include "jobs/sorting.hpp"

namespace rc {

// A balanced tree over cells that are not a grid. Node k has the children 2k + 1 and 2k + 2, which take the halves of
// its stretch of `order`. `boxes` has room for four nodes a cell.
struct CellTree {
  std::int64_t* order;
  Box* boxes;
  Cell count;

  void build(const Cells& cells, Pulse& pulse) {
    std::vector<Box> own(count);
    for (Cell cell = 0; cell < count; ++cell) {
      order[cell] = cell;
      cells.for_tiles(cell, [&](const Triangle& triangle, Cell) {
        for (const Point<double>& corner : triangle) own[cell].add(corner);
      });
    }
    build(own, 0, 0, count, pulse);
  }

 private:
  void build(const std::vector<Box>& own, Cell node, Cell begin, Cell end, Pulse& pulse) {
    if (end - begin > 4096) pulse.check();
    Box& box = boxes[node] = Box{};
    for (Cell k = begin; k < end; ++k) box.add(own[order[k]]);
    if (end - begin < 2) return;
    Cell middle = (begin + end) / 2;
    double Point<double>::* axis = box.is_wide() ? &Point<double>::x : &Point<double>::y;
    std::nth_element(order + begin, order + middle, order + end,
                     [&](Cell a, Cell b) { return own[a].low.*axis < own[b].low.*axis; });
    build(own, 2 * node + 1, begin, middle, pulse);
    build(own, 2 * node + 2, middle, end, pulse);
  }
};

class NearCells {
 public:
  // A grid needs no tree.
  NearCells(const Scene& scene, const CellTree& tree, Pulse& pulse) : scene_(scene), tree_(tree), pulse_(pulse) {}

  // Appends, in order and each plus `offset`, the cells that one case of the region may share area with.
  void find(Cell index, Cell offset, std::vector<std::int64_t>& out) {
    sketches_.clear();
    for (const Curve& curve : scene_.curves) sketches_.emplace_back(curve, index);
    const Cells& cells = scene_.cells;
    std::size_t first = out.size();
    out_ = &out;
    if (cells.kind == Cells::kGrid) {
      search_grid({0, 0}, {cells.columns, cells.rows}, scene_.formula, 0);
    } else {
      search_tree(0, 0, tree_.count, scene_.formula, 0);
    }
    std::sort(out.begin() + first, out.end());
    for (std::size_t k = first; k < out.size(); ++k) out[k] += offset;
  }

 private:
  const Formula& within(const Box& box, const Formula& given, std::size_t depth) {
    if (++steps_ % 1024 == 0) pulse_.check();
    Formula& formula = depth < stack_.size() ? stack_[depth] : stack_.emplace_back();
    verdicts_.clear();
    for (int curve : given.curves) verdicts_.push_back(sketches_[curve].verdict(box));
    if (std::count(verdicts_.begin(), verdicts_.end(), 0) == given.size()) return given;
    reducer_.reduce(given, verdicts_.data(), formula);
    return formula;
  }

  void search_grid(Point<Cell> low, Point<Cell> high, const Formula& given, std::size_t depth) {
    const Cells& grid = scene_.cells;
    Box box;
    for (Point<Cell> corner : {low, high}) box.add(Point<double>{grid.x[corner.x], grid.y[corner.y]});
    const Formula& formula = within(box, given, depth);
    Point<Cell> size = high - low;
    if (formula.root == kFalse) return;
    if (formula.root == kTrue || size.x * size.y == 1) {
      for (Cell j = low.y; j < high.y; ++j) {
        for (Cell i = low.x; i < high.x; ++i) out_->push_back(j * grid.columns + i);
      }
      return;
    }
    Point<Cell> first_high = high, second_low = low;
    Cell Point<Cell>::* axis = size.x > size.y ? &Point<Cell>::x : &Point<Cell>::y;
    first_high.*axis = second_low.*axis = low.*axis + size.*axis / 2;
    search_grid(low, first_high, formula, depth + 1);
    search_grid(second_low, high, formula, depth + 1);
  }

  void search_tree(Cell node, Cell begin, Cell end, const Formula& given, std::size_t depth) {
    if (tree_.boxes[node].is_empty()) return;
    const Formula& formula = within(tree_.boxes[node], given, depth);
    if (formula.root == kFalse) return;
    if (formula.root == kTrue || end - begin == 1) {
      out_->insert(out_->end(), tree_.order + begin, tree_.order + end);
      return;
    }
    search_tree(2 * node + 1, begin, (begin + end) / 2, formula, depth + 1);
    search_tree(2 * node + 2, (begin + end) / 2, end, formula, depth + 1);
  }

  const Scene& scene_;
  const CellTree& tree_;
  Pulse& pulse_;
  std::vector<Sketch> sketches_;
  std::vector<std::int8_t> verdicts_;
  std::deque<Formula> stack_;
  Reducer reducer_;
  std::vector<std::int64_t>* out_ = nullptr;
  unsigned steps_ = 0;
};

}  // namespace rc
