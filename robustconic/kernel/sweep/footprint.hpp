// The cells of a grid that an oval cuts or covers, and its area in each one that it cuts.
//
// Each line of the grid has one chord, which all cells along it share. The topology comes from the cells in which the
// chords end, and these are found exactly, for an oval that has shrunk by an infinitesimal. So a tangent has no chord,
// a corner on the curve is outside, and the cells that the oval meets are just those with which it shares area.
#pragma once

#include <climits>

#include "jobs/run.hpp"
#include "sweep/oval.hpp"

namespace rc::sweep {

struct Range {
  int begin, end;

  bool is_empty() const { return begin >= end; }
  bool has(int k) const { return begin <= k && k < end; }
  int size() const { return std::max(end - begin, 0); }
};

// Consecutive rows or columns of a grid whose edges rise. They are numbered from 0 here.
class Window {
 public:
  int first = 0, count = 0;

  void select(const double* edges, Range cells) {
    first = cells.begin;
    count = cells.size();
    edges_.resize(count + 2 + 2 * kLanes);
    edges_[0] = -kInfinity;
    std::copy_n(edges + first, count + 1, &edges_[1]);
    std::fill_n(&edges_[count + 2], 2 * kLanes, kInfinity);
    density_ = count / (edge(count) - edge(0));
  }

  // The cells −1 and `count` are all that lies to either side.
  double edge(int k) const { return edges_[k + 1]; }

  RC_INLINE Lanes edges(int k) const {
    return make_lanes([&](int lane) RC_INLINE_LAMBDA { return edge(k + lane); });
  }

  ScalarBall width(int k) const { return ScalarBall::difference(edge(k + 1), edge(k)); }

  // One more than each position's cell, if the edges are evenly spaced. The fraction is to be dropped.
  RC_INLINE Lanes guess(Lanes position) const {
    Lanes k = (position - edge(0)) * density_ + 1;
    return k > 0 ? (k < count + 1.0 ? k : splat<Lanes>(count + 1)) : Lanes{};
  }

 private:
  std::vector<double> edges_;
  double density_ = 0;
};

class Footprint {
 public:
  // The oval shares area with the cells `met`, and covers those of them that are `whole`. If there are none, that range
  // is empty and lies at the end of the other.
  struct Row {
    Range met, whole;
    int start;  // in `areas_`
  };

  Footprint(const Window* windows, Pulse& pulse) : window_(windows), pulse_(pulse) {}

  // Of nothing, or of the whole plane.
  void fill(bool covered) {
    Range cells{0, covered ? window_[0].count : 0};
    rows_.assign(window_[1].count, {cells, cells, 0});
  }

  // Finds the rows, and tells whether every sign was proven.
  bool locate(Oval& oval) {
    in_doubt_ = false;
    chords_ = 0;
    find_chords(oval, 0);
    find_chords(oval, 1);
    if (in_doubt_) return false;
    find_rows();
    if (!chords_) place_whole_oval(oval);
    return true;
  }

  // After `locate`.
  void measure(const Oval& oval) {
    if (!chords_) return areas_.assign(1, oval.area());
    arcs_.clear();
    int cut = 0;
    for (int j = 0; j < window_[1].count; ++j) {
      Row& row = rows_[j];
      row.start = cut;
      for (int i = row.met.begin; i < row.met.end; ++i) {
        if (i == row.whole.begin) i = row.whole.end;
        if (i < row.met.end) add_arcs(i, j, cut++);
      }
    }
    areas_.resize(cut);
    for (std::size_t k = 0; k < arcs_.size(); k += kLanes) {
      measure_arcs(oval, &arcs_[k], int(std::min<std::size_t>(kLanes, arcs_.size() - k)));
    }
  }

  const Row& row(int j) const { return rows_[j]; }

  // Of a cell that is met but not whole, after `measure`.
  const ScalarBall& area(const Row& row, int i) const {
    return areas_[row.start + i - row.met.begin - (i < row.whole.begin ? 0 : row.whole.size())];
  }

 private:
  // The low end comes first. Positions are measured from the oval's centre.
  struct Line {
    ScalarBall offset, end[2];
    int cell[2];
    bool at_corner[2];

    bool has_chord() const { return cell[0] <= cell[1]; }
  };

  // An arc in one cell. The first of a cell also has the stretch of the cell's right side that is in the oval.
  struct Arc {
    Point<const ScalarBall*> from, to;
    const ScalarBall *low, *high;
    int column, cell;
    bool is_first;
    bool is_point;  // it rounds a corner that is on the curve
  };

  static constexpr ScalarBall kZero{};

  void find_chords(Oval& oval, int axis) {
    const Window &own = window_[axis], &other = window_[1 - axis];
    lines_[axis].resize(own.count + kLanes);
    for (int k = 0; k <= own.count; k += kLanes) {
      LaneSet used = (1u << std::min(kLanes, own.count + 1 - k)) - 1;
      Ball offset = Ball::difference(own.edges(k), splat<Lanes>(oval.given.centre[axis]));
      Ball room = oval.room(axis, offset);
      // Near a tangent the root would halve the good digits, so a small room is worked out exactly even if positive.
      LaneSet met = used & lanes_where(room.middle() > 0x1p60 * room.radius);
      for_lanes(used & ~met & ~lanes_where(room.middle() < -2 * room.radius), [&](int lane) {
        ScalarBall exact{};
        int sign = oval.exact_room(axis, own.edge(k + lane), exact);
        set_lane(room, lane, exact);
        met |= LaneSet(sign == 1) << lane;
        in_doubt_ |= sign == kUnknown;
      });
      Line* line = &lines_[axis][k];
      for (int lane = 0; lane < kLanes; ++lane) {
        line[lane].offset = lane_of(offset, lane);
        line[lane].cell[0] = INT_MAX;
        line[lane].cell[1] = -2;
      }
      if (!met) continue;
      chords_ += __builtin_popcount(met);
      auto [low, high] = oval.ends(axis, offset, select(mask_of(met), room, Ball::constant(1)));
      for (int end = 0; end < 2; ++end) {
        const Ball& ball = end ? high : low;
        // The middle, the position and each bound are rounded once.
        Lanes position = ball.middle() + oval.given.centre[1 - axis], guess = other.guess(position);
        Lanes slack = mul_add(absolute(position) + absolute(ball.middle()), splat<Lanes>(0x1p-51), 2 * ball.radius);
        Lanes below = position - slack, above = position + slack;
        for_lanes(met, [&](int lane) RC_INLINE_LAMBDA {
          int cell = int(guess[lane]) - 1;
          line[lane].end[end] = lane_of(ball, lane);
          line[lane].cell[end] = cell;
          line[lane].at_corner[end] = false;
          if (other.edge(cell) < below[lane] && above[lane] < other.edge(cell + 1)) return;
          search(oval, axis, k + lane, end, below[lane], above[lane]);
        });
      }
    }
  }

  // Finds the cell in which a chord ends by bisection. An edge between the end's bounds needs balls, or is decided
  // exactly.
  RC_OUTLINE void search(Oval& oval, int axis, int k, int end, double below, double above) {
    const Window& other = window_[1 - axis];
    Line& line = lines_[axis][k];
    int before = -1, after = other.count + 1;  // edges
    while (after - before > 1) {
      int middle = (before + after) / 2;
      double edge = other.edge(middle);
      int order = edge < below ? -1 : 1;
      if (!(edge < below || edge > above)) {
        order = int((ScalarBall::difference(edge, oval.given.centre[1 - axis]) - line.end[end]).sign());
        if (order == kUnknown) order = oval.compare(axis, window_[axis].edge(k), edge, 2 * end - 1);
      }
      in_doubt_ |= order == kUnknown;
      line.at_corner[end] |= order == 0;
      (order < 0 || (order == 0 && end == 0) ? before : after) = middle;
    }
    line.cell[end] = before;
    if (++searches_ % 256 == 0) pulse_.check();
  }

  // The oval is convex, so it meets all cells of a row between any two that hold the end of a chord, and covers a cell
  // if it has all four corners.
  void find_rows() {
    int columns = window_[0].count, rows = window_[1].count;
    rows_.resize(rows);
    for (int j = 0; j < rows; ++j) {
      const Line &below = lines_[1][j], &above = lines_[1][j + 1];
      rows_[j].met = {std::min(below.cell[0], above.cell[0]), std::max(below.cell[1], above.cell[1]) + 1};
      rows_[j].whole = {0, 0};
      if (!below.has_chord() || !above.has_chord()) continue;
      rows_[j].whole = {std::max(below.cell[0] - below.at_corner[0], above.cell[0] - above.at_corner[0]) + 1,
                        std::min(below.cell[1] + below.at_corner[1], above.cell[1] + above.at_corner[1])};
    }
    for (int i = 0; i <= columns; ++i) {
      for (int j : lines_[0][i].cell) {
        if (j < 0 || j >= rows) continue;
        rows_[j].met = {std::min(rows_[j].met.begin, i - 1), std::max(rows_[j].met.end, i + 1)};
      }
    }
    for (Row& row : rows_) {
      row.met = {std::max(row.met.begin, 0), std::min(row.met.end, columns)};
      if (row.met.is_empty()) row.met = {0, 0};
      if (row.whole.is_empty()) row.whole = {row.met.end, row.met.end};
    }
  }

  // No line passes through the oval, so all of it is in its centre's cell.
  void place_whole_oval(const Oval& oval) {
    int cell[2] = {-1, -1};
    for (int axis = 0; axis < 2; ++axis) {
      while (window_[axis].edge(cell[axis] + 1) < oval.given.centre[axis]) ++cell[axis];
      if (cell[axis] < 0 || cell[axis] == window_[axis].count) return;
    }
    rows_[cell[1]] = {{cell[0], cell[0] + 1}, {cell[0] + 1, cell[0] + 1}, 0};
  }

  // Goes round a cell counter-clockwise from its lower side. An arc joins each point at which the border leaves the
  // oval to the next at which it enters. On the first two sides it enters at the low end of a chord.
  RC_INLINE void add_arcs(int i, int j, int cell) {
    const Line* side[4] = {&lines_[1][j], &lines_[0][i + 1], &lines_[1][j + 1], &lines_[0][i]};
    auto sides_with = [&](int end) RC_INLINE_LAMBDA {
      return unsigned(side[0]->cell[end] == i) | unsigned(side[1]->cell[end] == j) << 1 |
             unsigned(side[2]->cell[1 - end] == i) << 2 | unsigned(side[3]->cell[1 - end] == j) << 3;
    };
    auto point = [&](int s, int end) RC_INLINE_LAMBDA {
      const ScalarBall* both[2] = {&side[s]->end[end ^ (s >> 1)], &side[s]->offset};
      return Point<const ScalarBall*>{both[s & 1], both[~s & 1]};
    };
    const Line& right = *side[1];
    const ScalarBall* lows[3] = {&kZero, &side[0]->offset, &right.end[0]};
    const ScalarBall* highs[3] = {&kZero, &side[2]->offset, &right.end[1]};
    unsigned enters = sides_with(0), leaves = sides_with(1);
    int has_stretch = (right.cell[0] <= j) & (j <= right.cell[1]);
    for (bool is_first = true; leaves; leaves &= leaves - 1) {
      int from = __builtin_ctz(leaves), to = (from + 1 + __builtin_ctz((enters * 0x11) >> (from + 1))) & 3;
      Arc& arc = arcs_.emplace_back();  // filled in place: a copy would wait for each of these small writes
      arc.from = point(from, 1);
      arc.to = point(to, 0);
      arc.low = lows[has_stretch << (right.cell[0] == j)];
      arc.high = highs[has_stretch << (right.cell[1] == j)];
      arc.column = i;
      arc.cell = cell;
      arc.is_first = is_first;
      arc.is_point = (to == (from + 1) % 4) & side[from]->at_corner[1 ^ (from >> 1)] & side[to]->at_corner[to >> 1];
      has_stretch = 0;
      is_first = false;
    }
  }

  // A cell's area is ∮ (x − its left edge) dy: a trapezoid and a segment for each arc, and a rectangle on the right
  // side.
  void measure_arcs(const Oval& oval, const Arc* arcs, int count) {
    const Arc* arc[kLanes];
    for (int lane = 0; lane < kLanes; ++lane) arc[lane] = arcs + std::min(lane, count - 1);
    auto floats = [&](auto of) RC_INLINE_LAMBDA {
      return make_lanes([&](int lane) RC_INLINE_LAMBDA { return of(*arc[lane]); });
    };
    auto balls = [&](auto of) RC_INLINE_LAMBDA {
      auto [hi, lo] = load_points([&](int lane) RC_INLINE_LAMBDA { return &of(*arc[lane])->hi; });
      return Ball{hi, lo, floats([&](const Arc& a) RC_INLINE_LAMBDA { return of(a)->radius; })};
    };
    Point<Ball> from{balls([](const Arc& a) { return a.from.x; }), balls([](const Arc& a) { return a.from.y; })};
    Point<Ball> to{balls([](const Arc& a) { return a.to.x; }), balls([](const Arc& a) { return a.to.y; })};
    Ball left = balls([&](const Arc& a) { return &lines_[0][a.column].offset; });
    Ball width = Ball::difference(floats([&](const Arc& a) { return window_[0].edge(a.column + 1); }),
                                  floats([&](const Arc& a) { return window_[0].edge(a.column); }));
    Ball stretch = balls([](const Arc& a) { return a.high; }) - balls([](const Arc& a) { return a.low; });
    // A difference of close numbers may be left in its low word, where products would round it.
    Point<Ball> chord{normalised(to.x - from.x), normalised(to.y - from.y)};
    Ball straight = mul_add((from.x - left) + half(chord.x), chord.y, width * stretch);
    Mask is_point = floats([](const Arc& a) { return double(a.is_point); }) != 0;
    Ball area = straight + oval.segments(from, chord, is_point);
    for (int lane = 0; lane < count; ++lane) {
      ScalarBall& sum = areas_[arcs[lane].cell];
      sum = arcs[lane].is_first ? lane_of(area, lane) : sum + lane_of(area, lane);
    }
  }

  const Window* window_;  // columns, then rows
  Pulse& pulse_;
  std::vector<Line> lines_[2];
  std::vector<Row> rows_;
  std::vector<Arc> arcs_;
  std::vector<ScalarBall> areas_;
  int chords_ = 0;
  unsigned searches_ = 0;
  bool in_doubt_ = false;
};

}  // namespace rc::sweep
