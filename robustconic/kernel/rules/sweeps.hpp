// A product of Gauss rules for the usual cut cell of a mesh, in which one flat arc joins two sides.
//
// The region is swept by the segments from B(τ) to the arc's P(τ) of arcs.hpp. B is the vertex between the two sides if
// that is in the region, and otherwise runs along the third side. With X = (1 − σ)·B + σ·P the Jacobian is
// ((1 − σ)·B′ + σ·P′) × (P − B), which is linear in σ. It is positive if all of B lies within both of the arc's end
// tangents. Then every node is in the region and every weight is positive.
#pragma once

#include "rules/nodes.hpp"

namespace rc {

// In barycentric coordinates (r, s, t). The arc leads from the side s = 0 to another. B starts at r = 1.
struct Sweep {
  std::array<double, 3> middle, u, v;
  double k;
  bool is_fan;  // B stays there, and does not run to s = 1
};

class Sweeper {
 public:
  Sweeper(const GaussTable& gauss, int degree) : gauss_(gauss), degree_(degree) {}

  // Vertex `turn` has r = 1. Returns false if the arc is not flat enough.
  bool fill(const Sweep& sweep, int turn, std::vector<Node>& nodes) const {
    double points = points_along(sweep);
    if (!(points < kInfinity) || !is_in_sight(sweep)) return false;
    const auto &middle = sweep.middle, &u = sweep.u, &v = sweep.v;
    double k = sweep.k, run = sweep.is_fan ? 0 : 1;
    int r = turn, s = next(r), t = next(s), across = (degree_ + 3) / 2;
    bool is_positive = true;
    nodes.resize(gauss_.size(points) * across);
    Node* node = nodes.data();
    gauss_.for_each(points, [&](double along, double back, double weight) {
      double tau = along - back, bend = k * tau * tau, inverse = 1 / (1 + bend), p[3];
      for (int c = 0; c < 3; ++c) {
        p[c] = std::max(middle[c] + ((1 + k) * tau * u[c] + 4 * along * back * v[c]) * inverse, 0.0);
      }
      Point<double> base{run * along, 0},
          tangent{(1 - bend) * u[1] - 2 * tau * v[1], (1 - bend) * u[2] - 2 * tau * v[2]};
      double base_r = sweep.is_fan ? 1 : back, at_base = weight * run * p[2];
      double at_arc = 2 * weight * (1 + k) * inverse * inverse * (tangent.x * p[2] - tangent.y * (p[1] - base.x));
      is_positive &= at_arc > 0;
      gauss_.for_each(across, [&](double sigma, double rest, double part) RC_INLINE_LAMBDA {
        node->at[r] = rest * base_r + sigma * p[0];
        node->at[s] = rest * base.x + sigma * p[1];
        node->at[t] = sigma * p[2];
        node++->weight = part * (rest * at_base + sigma * at_arc);
      });
    });
    return is_positive;
  }

 private:
  // Let ρ ≥ 6 be at most 1/√|k| and one over each |v|. On the Bernstein ellipse ρ, where |τ| is about ρ/2, the sizes of
  // X's coordinates sum to L < 1.5ρ. A polynomial is there at most (2L)^degree times its size on the triangle (Baran,
  // 1992), and the Jacobian grows like ρ² at most. The Gauss rule of n points has an error of the order ρ^−2n times
  // that.
  double points_along(const Sweep& sweep) const {
    double bulge = root(absolute(sweep.k));
    for (double part : sweep.v) bulge = std::max(bulge, absolute(part));
    if (bulge == 0) return (degree_ + 3) / 2;
    if (!(bulge <= 1.0 / 6)) return kInfinity;
    double log_rate = -std::log(bulge);
    return ((degree_ + 2) * log_rate + degree_ * std::log(3.0) + kWantedAccuracy) / (2 * log_rate);
  }

  static bool is_in_sight(const Sweep& sweep) {
    for (double tau : {-1.0, 1.0}) {
      auto end = [&](int c) { return sweep.middle[c] + tau * sweep.u[c]; };
      auto tangent = [&](int c) { return (1 - sweep.k) * sweep.u[c] - 2 * tau * sweep.v[c]; };
      for (double base : {0.0, sweep.is_fan ? 0.0 : 1.0}) {
        if (!(tangent(1) * end(2) > tangent(2) * (end(1) - base))) return false;
      }
    }
    return true;
  }

  const GaussTable& gauss_;
  int degree_;
};

}  // namespace rc
