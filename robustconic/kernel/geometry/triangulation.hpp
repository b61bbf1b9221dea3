// Cuts polygons into triangles, and finds sides that cross. exact/triangulation.py describes the sweep.
#pragma once

#include <set>

#include "geometry/filter.hpp"
#include "jobs/run.hpp"

namespace rc {

class Triangulator {
 public:
  // Thrown: as `Fault` in cells/polygons.py.
  struct Fault {
    Cell vertex, other;
  };
  // Thrown: a sign lies outside the range of expansions.
  struct InDoubt {};

  std::vector<std::int64_t> corners;  // three for each triangle so far

  // A vertex is a position in `vertices`, which name points.
  Triangulator(const Point<double>* points, const std::int64_t* vertices, Pulse& pulse)
      : points_(points), vertices_(vertices), pulse_(pulse), active_(Below{this}) {}

  // Ring r has the vertices from ends[r] up to ends[r + 1].
  void add(const std::int64_t* ends, const bool* holes, Cell rings) {
    if (rings == 1 && (add_halves(ends[0], ends[1] - ends[0]) || add_convex(ends[0], ends[1]))) return;
    if (rings) sweep(ends, holes, rings);
  }

 private:
  static constexpr int kNone = -1;

  // A front is a chain of links from the lower side of its gap to the upper.
  struct Link {
    Cell vertex;
    int lower, upper;
  };
  struct Front {
    int lowest = kNone, highest = kNone, newest = kNone;
  };

  // `start` and `end` are places in order_.
  struct Side {
    int start, end, weight;
    Cell name;
    int next_leaving = kNone, above = 0;
    Front front{};
  };

  // Orders the active sides by the turn towards the later start. A vertex is a side of no length.
  struct Below {
    const Triangulator* sweep;

    bool operator()(int a, int b) const {
      const Side &one = sweep->sides_[a], &other = sweep->sides_[b];
      if (one.start < other.start) return sweep->turn_at(one.start, one.end, other.start) > 0;
      if (other.start < one.start) return sweep->turn_at(other.start, other.end, one.start) < 0;
      return sweep->turn_at(one.start, one.end, other.end) > 0;
    }
  };

  const Point<double>& at(Cell vertex) const { return points_[vertices_[vertex]]; }
  bool precedes(Cell a, Cell b) const { return at(a).x < at(b).x || (at(a).x == at(b).x && at(a).y < at(b).y); }
  bool coincide(Cell a, Cell b) const { return at(a).x == at(b).x && at(a).y == at(b).y; }
  int turn_at(int a, int b, int c) const { return b == c ? 0 : turn(order_[a], order_[b], order_[c]); }

  RC_OUTLINE int turn(Cell a, Cell b, Cell c) const {
    Point<double> vertex[3] = {at(a), at(b), at(c)}, u = vertex[1] - vertex[0], v = vertex[2] - vertex[0];
    double left = u.x * v.y, right = u.y * v.x;
    if (absolute(left - right) > (absolute(left) + absolute(right)) * kOrientationBound + kFilterUnderflow) {
      return left > right ? 1 : -1;
    }
    return (u.x == 0 || v.y == 0) && (u.y == 0 || v.x == 0) ? 0 : proven(doubled_area<Wide>(vertex));
  }

  static int proven(const Wide& value) {
    if (value.sign() == kUnknown) throw InDoubt{};
    return value.sign();
  }

  void emit(Cell a, Cell b, Cell c) {
    for (Cell vertex : {a, b, c}) corners.push_back(vertices_[vertex]);
  }

  // A triangle itself, or a quadrilateral's halves on the diagonal that Mesh.field promises.
  bool add_halves(Cell first, Cell count) {
    if (count == 3) emit(first, first + 1, first + 2);
    for (Cell a = first; count == 4 && a < first + 2; ++a) {
      Cell opposite = a == first ? first + 3 : first;
      if (turn(a, a + 1, a + 2) * turn(a, a + 2, opposite) < 0) continue;
      emit(a, a + 1, a + 2);
      emit(a, a + 2, opposite);
      return true;
    }
    return count == 3;
  }

  // Every other vertex is cut off, again and again, so that most triangles are small and few meet any curve.
  bool add_convex(Cell first, Cell end) {
    order_.clear();
    for (Cell vertex = first; vertex < end; ++vertex) {
      if (!coincide(vertex, vertex > first ? vertex - 1 : end - 1)) order_.push_back(vertex);
    }
    std::size_t count = order_.size();
    if (count < 3) return true;
    int sense = turn(order_[0], order_[1], order_[2]), reversals = 0;
    for (std::size_t k = 0; k < count; ++k) {
      Cell a = order_[k], b = order_[(k + 1) % count], c = order_[(k + 2) % count];
      reversals += precedes(a, b) != precedes(b, c);
      if (sense == 0 || turn(a, b, c) != sense || reversals > 2) return false;
    }
    add_fan(0, count - 1);
    return true;
  }

  void add_fan(std::size_t from, std::size_t to) {
    if (to - from < 2) return;
    std::size_t middle = (from + to + 1) / 2;
    add_fan(from, middle);
    emit(order_[from], order_[middle], order_[to]);
    add_fan(middle, to);
  }

  void sweep(const std::int64_t* ends, const bool* holes, Cell rings) {
    Cell first = ends[0];
    order_.resize(ends[rings] - first);
    place_.resize(order_.size());
    for (std::size_t k = 0; k < order_.size(); ++k) order_[k] = first + Cell(k);
    std::stable_sort(order_.begin(), order_.end(), [&](Cell a, Cell b) { return precedes(a, b); });
    int places = 0;
    for (Cell vertex : order_) {
      if (places == 0 || !coincide(vertex, order_[places - 1])) order_[places++] = vertex;
      place_[vertex - first] = places - 1;
    }
    sides_.assign(1, Side{});  // side 0 is the vertex in hand
    leaving_.assign(places, kNone);
    links_.clear();
    for (Cell r = 0; r < rings; ++r) {
      bool reversed = is_clockwise(ends[r], ends[r + 1]) != holes[r];
      for (Cell vertex = ends[r]; vertex < ends[r + 1]; ++vertex) {
        int p = place_[vertex - first], q = place_[(vertex + 1 < ends[r + 1] ? vertex + 1 : ends[r]) - first];
        if (p != q) leave({std::min(p, q), std::max(p, q), (p < q) != reversed ? 1 : -1, vertex});
      }
    }
    for (int place = 0; place < places; ++place) {
      if (place % 4096 == 4095) pulse_.check();
      visit(place);
    }
    if (miswound_ != kNone) throw Fault{miswound_, kNone};
  }

  bool is_clockwise(Cell first, Cell end) const {
    auto doubled = [&](auto sum) {
      for (Cell vertex = first + 2; vertex < end; ++vertex) {
        Point<double> corner[3] = {at(first), at(vertex - 1), at(vertex)};
        sum = sum + doubled_area<decltype(sum)>(corner);
      }
      return sum;
    };
    int sign = int(doubled(ScalarBall{}).sign());
    return (sign == kUnknown ? proven(doubled(Wide{})) : sign) < 0;
  }

  void leave(Side side) {
    side.next_leaving = std::exchange(leaving_[side.start], int(sides_.size()));
    sides_.push_back(side);
  }

  void visit(int place) {
    sides_[0].start = sides_[0].end = place;
    auto high = active_.lower_bound(0);
    int below = high == active_.begin() ? 0 : *std::prev(high);
    ended_.clear();
    for (; high != active_.end() && !turn_at(sides_[*high].start, sides_[*high].end, place);
         high = active_.erase(high)) {
      Side side = sides_[ended_.emplace_back(*high)];
      if (side.end != place) leave({place, side.end, side.weight, side.name});
    }
    start_sides(place);
    int under = below;
    for (int side : started_) {
      int above = sides_[side].above = sides_[std::exchange(under, side)].above + sides_[side].weight;
      if (above != 0 && above != 1 && miswound_ == kNone) miswound_ = order_[place];
    }
    if (miswound_ == kNone) advance_fronts(order_[place], below);
    if (below && !started_.empty()) check(below, started_[0]);
    if (under && high != active_.end()) check(under, *high);
    for (int side : started_) active_.insert(high, side);
  }

  void check(int a, int b) const {
    auto parts = [&](const Side& one, const Side& other) {
      return turn_at(one.start, one.end, other.start) * turn_at(one.start, one.end, other.end) < 0;
    };
    if (parts(sides_[a], sides_[b]) && parts(sides_[b], sides_[a])) throw Fault{sides_[a].name, sides_[b].name};
  }

  // The sides that leave the vertex, upwards. Those along one ray are one, as far as the shortest goes.
  void start_sides(int place) {
    started_.clear();
    for (int side = leaving_[place]; side != kNone; side = sides_[side].next_leaving) started_.push_back(side);
    std::sort(started_.begin(), started_.end(), [&](int a, int b) {
      int sense = turn_at(place, sides_[a].end, sides_[b].end);
      return sense ? sense > 0 : sides_[a].end < sides_[b].end;
    });
    std::size_t kept = 0;
    for (int number : started_) {
      Side side = sides_[number];
      int stop = kept ? sides_[started_[kept - 1]].end : kNone;
      if (stop == kNone || turn_at(place, stop, side.end)) {
        started_[kept++] = number;
        continue;
      }
      sides_[started_[kept - 1]].weight += side.weight;
      if (stop != side.end) leave({stop, side.end, side.weight, side.name});
    }
    started_.resize(kept);
  }

  void advance_fronts(Cell vertex, int below) {
    Front lower = sides_[below].front, upper = ended_.empty() ? Front{} : sides_[ended_.back()].front;
    if (sides_[below].above && ended_.empty()) {
      Link shared = links_[lower.newest];
      int twin = add_link(shared.vertex, kNone, shared.upper);
      if (shared.upper != kNone) links_[shared.upper].lower = twin;
      upper = {twin, shared.upper == kNone ? twin : lower.highest, twin};
      links_[lower.highest = lower.newest].upper = kNone;
    }
    for (std::size_t k = 0; k + 1 < ended_.size(); ++k) join(sides_[ended_[k]].front, vertex, true);
    join(lower, vertex, true);
    join(upper, vertex, false);
    if (started_.empty() && lower.newest != kNone) {
      int rest = links_[lower.highest].upper = links_[upper.lowest].upper;
      links_[rest].lower = lower.highest;
      lower.highest = upper.highest;
    }
    sides_[below].front = lower;
    for (int side : started_) {
      int only = side != started_.back() && sides_[side].above ? add_link(vertex, kNone, kNone) : kNone;
      sides_[side].front = side == started_.back() ? upper : Front{only, only, only};
    }
  }

  int add_link(Cell vertex, int lower, int upper) {
    links_.push_back({vertex, lower, upper});
    return int(links_.size()) - 1;
  }

  // Adds the vertex at one end, cutting off all that it sees. The front of a gap outside stays empty.
  void join(Front& front, Cell vertex, bool at_top) {
    if (front.newest == kNone) return;
    int Link::* inwards = at_top ? &Link::lower : &Link::upper;
    int Link::* outwards = at_top ? &Link::upper : &Link::lower;
    int& end = at_top ? front.highest : front.lowest;
    for (int inner; (inner = links_[end].*inwards) != kNone; end = inner) {
      if (turn(links_[inner].vertex, links_[end].vertex, vertex) != (at_top ? -1 : 1)) break;
      emit(links_[inner].vertex, links_[end].vertex, vertex);
    }
    front.newest = add_link(vertex, kNone, kNone);
    links_[front.newest].*inwards = end;
    links_[end].*outwards = front.newest;
    end = front.newest;
  }

  const Point<double>* points_;
  const std::int64_t* vertices_;
  Pulse& pulse_;
  Cell miswound_ = kNone;    // the first vertex with a wrong winding: from there on, only crossings are looked for
  std::vector<Cell> order_;  // the distinct vertices, by x and then y
  std::vector<int> place_, leaving_, ended_, started_;
  std::vector<Side> sides_;
  std::vector<Link> links_;
  std::set<int, Below> active_;
};

}  // namespace rc
