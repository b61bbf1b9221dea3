// What a rule must reproduce before it is accepted.
#pragma once

#include "rules/arcs.hpp"

namespace rc {

// Of the region's area, for each monomial in the reference coordinates.
constexpr double kMomentTolerance = 0x1p-46;
// Of the curve's length, for each such monomial times a component of the normal.
constexpr double kFluxTolerance = 0x1p-45;

// A rule on a curved cell may have a higher degree in the reference coordinates than moments can be proven for.
constexpr int checked_degree(int degree) { return std::min(degree, kMaxDegree); }

// A rule's sums of the monomials in the reference coordinates.
class MonomialSums {
 public:
  explicit MonomialSums(int degree) : degree_(degree), sums_(terms(degree)) {}

  // With vertex `turn` as v₀, and the weights times any component of the normal.
  RC_OUTLINE void measure(const std::vector<Node>& nodes, int turn, double Point<double>::* component = nullptr) {
    std::fill(sums_.begin(), sums_.end(), Lanes{});
    int last = int(nodes.size()) - 1;
    for (int first = 0; first <= last; first += kVectors * kLanes) {
      Lanes s_power[kMaxDegree + 1][kVectors], s[kVectors], t[kVectors], weight[kVectors];
#pragma GCC unroll 4
      for (int v = 0; v < kVectors; ++v) {
        int from = first + v * kLanes;
        auto node = [&](int n) RC_INLINE_LAMBDA -> const Node& { return nodes[std::min(from + n, last)]; };
        s[v] = make_lanes([&](int n) RC_INLINE_LAMBDA { return node(n).at[next(turn)]; });
        t[v] = make_lanes([&](int n) RC_INLINE_LAMBDA { return node(n).at[previous(turn)]; });
        weight[v] = make_lanes([&](int n) RC_INLINE_LAMBDA { return from + n <= last ? node(n).weight : 0; });
        if (component) weight[v] *= make_lanes([&](int n) RC_INLINE_LAMBDA { return node(n).normal.*component; });
        s_power[0][v] = splat<Lanes>(1);
      }
      for (int i = 0; i < degree_; ++i) {
#pragma GCC unroll 4
        for (int v = 0; v < kVectors; ++v) s_power[i + 1][v] = s_power[i][v] * s[v];
      }
      for (int j = 0; j <= degree_; ++j) {
        for (int i = 0, at = place(0, j); i + j <= degree_; ++i, at += i + j) {
          Lanes part = weight[0] * s_power[i][0];
#pragma GCC unroll 4
          for (int v = 1; v < kVectors; ++v) part = mul_add(weight[v], s_power[i][v], part);
          sums_[at] += part;
        }
#pragma GCC unroll 4
        for (int v = 0; v < kVectors; ++v) weight[v] *= t[v];
      }
    }
  }

  // The furthest that any is from a point of its ball, or infinity.
  double miss(const Ball* truth, int lane) const {
    double worst = 0;
    for (int at = 0; at < terms(degree_); ++at) {
      ScalarBall value = lane_of(truth[at], lane);
      double own = absolute(lane_sum(sums_[at]) - value.middle()) + value.radius;
      if (!(own < kInfinity)) return kInfinity;
      worst = std::max(worst, own);
    }
    return worst;
  }

 private:
  static constexpr int kVectors = std::min(16 / kLanes, 4);  // of nodes at a time

  int degree_;
  std::vector<Lanes> sums_;
};

// Checks rules on arcs by the divergence theorem, in a group of cells at once.
//
// Let m be a monomial in the reference coordinates (s, t), and z be x or y. By Green's theorem in the chord's frame,
//
//     ∫ m dz along the arc = 2u_z·(m's mean on the chord) − ∬ m_s·(v_z·u_s − u_z·v_s) + m_t·(v_z·u_t − u_z·v_t)
//
// over the standard segment. By Euler's theorem the mean of a monomial of degree n on a chord is n + 2 times its moment
// on the triangle that the chord makes with the origin, over twice that area. So proven moments give every term.
class FluxCheck {
 public:
  explicit FluxCheck(int degree)
      : degree_(degree), fans_(degree), segments_(std::max(degree - 1, 0)), sums_(degree), flux_(2 * terms(degree)) {}

  // Lane i has the arcs arcs[i].
  void measure(const std::vector<Arc>* arcs, LaneSet lanes) {
    std::fill(flux_.begin(), flux_.end(), Ball{});
    for (std::size_t slot = 0;; ++slot) {
      ArcOf<Ball> arc{};
      arc.one_plus_k = Ball::constant(1);
      for_lanes(lanes, [&](int lane) {
        if (slot < arcs[lane].size()) return put(arcs[lane][slot], lane, arc);
        lanes &= ~(1u << lane);
      });
      if (!lanes) return;
      add(arc);
    }
  }

  // The two flanks of a hairpin cancel in every flux, so the length is also held against chords to each apex.
  bool accepts(const std::vector<Node>& nodes, const std::vector<Arc>& arcs, int lane) {
    double length = 0, chords = 0;
    for (const Node& node : nodes) length += node.weight;
    for (const Arc& arc : arcs) {
      Point<double> u = arc.plain(arc.u), v = arc.plain(arc.v);
      chords += Arc::norm({v.x + u.x, v.y + u.y}) + Arc::norm(v - u);
    }
    if (!(chords < length * (1 + kFluxTolerance))) return false;
    for (int axis = 0; axis < 2; ++axis) {
      sums_.measure(nodes, 0, axis ? &Point<double>::y : &Point<double>::x);
      if (!(sums_.miss(flux(axis), lane) < kFluxTolerance * length)) return false;
    }
    return true;
  }

 private:
  Ball* flux(int axis) { return &flux_[axis * terms(degree_)]; }

  // The radii have been judged already.
  static void put(const Arc& arc, int lane, ArcOf<Ball>& to) {
    for (int c = 0; c < 5; ++c) {
      if (c < 3) set_lane(to.middle[c], lane, Arc::tidy(arc.middle[c]));
      set_lane(to.u[c], lane, Arc::tidy(arc.u[c]));
      set_lane(to.v[c], lane, Arc::tidy(arc.v[c]));
    }
    set_lane(to.k, lane, Arc::tidy(arc.k));
    set_lane(to.one_plus_k, lane, arc.one_plus_k.middle() > 0 ? Arc::tidy(arc.one_plus_k) : ScalarBall{});
    set_lane(to.turn, lane, arc.turn);
  }

  // The normal times the element of length is turn·(−dy, dx).
  void add(const ArcOf<Ball>& arc) {
    Point<Ball> middle{arc.middle[1], arc.middle[2]}, u{arc.u[1], arc.u[2]}, v{arc.v[1], arc.v[2]};
    Point<Ball> fan[3] = {middle - u, {middle.x + u.x, middle.y + u.y}, {}};
    fans_.clear();
    fans_.add_triangle(Ball::constant(2), fan);
    segments_.clear();
    if (degree_) segments_.add_segment(Ball::constant(1), middle, u, v, arc.k, arc.one_plus_k);
    const Ball *on_fan = fans_.finish(), *on_segment = segments_.finish();
    for (int axis = 0; axis < 2; ++axis) {
      Lanes sign = axis ? arc.turn.hi : -arc.turn.hi;
      Ball u_z = arc.u[Arc::kY - axis] * sign, v_z = arc.v[Arc::kY - axis] * sign;
      Ball by_s = cross<Ball>({u_z, v_z}, {u.x, v.x}), by_t = cross<Ball>({u_z, v_z}, {u.y, v.y});
      add_term(u_z, on_fan, 0, 0, flux(axis));
      add_term(by_s, on_segment, 1, 0, flux(axis));
      add_term(by_t, on_segment, 0, 1, flux(axis));
    }
  }

  // Adds `factor` times the moments of each monomial's derivative by s or by t, or else times n + 2 of its own. Floats
  // will do, as no term is far larger than the arc's length, and each is charged its roundings.
  RC_OUTLINE void add_term(const Ball& factor, const Ball* moments, int by_s, int by_t, Ball* sums) const {
    Lanes middle = factor.middle(), size = factor.upper_size();
    for (int i = by_s; i <= degree_; ++i) {
      for (int j = by_t; i + j <= degree_; ++j) {
        double times = by_s ? i : by_t ? j : i + j + 2;
        const Ball& moment = moments[place(i - by_s, j - by_t)];
        Ball& sum = sums[place(i, j)];
        Lanes term = middle * moment.middle() * times;
        sum.hi += term;
        sum.radius += (size * moment.radius + factor.radius * absolute(moment.middle())) * times +
                      0x1p-51 * absolute(term) + 0x1p-53 * absolute(sum.hi);
      }
    }
  }

  int degree_;
  Moments fans_, segments_;
  MonomialSums sums_;
  std::vector<Ball> flux_;
};

}  // namespace rc
