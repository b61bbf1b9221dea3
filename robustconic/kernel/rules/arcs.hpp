// Gauss rules along conic arcs. With the frame of cut.hpp, an arc is
//
//     P(τ) = middle + ((1 + k)·τ·u + (1 − τ²)·v)/(1 + kτ²),   P′(τ) = (1 + k)·((1 − kτ²)·u − 2τ·v)/(1 + kτ²)²
//
// for −1 ≤ τ ≤ 1. A straight one has v = 0 and k = 0.
#pragma once

#include <optional>

#include "geometry/moments.hpp"
#include "rules/charts.hpp"
#include "rules/nodes.hpp"

namespace rc {

template <class Num>
struct ArcOf {
  Num middle[3];
  Num u[5], v[5];  // barycentric, then x and y
  Num k, one_plus_k;
  Num turn;  // +1 if the normal points to the left, else −1
};

struct Arc : ArcOf<ScalarBall> {
  static constexpr int kX = 3, kY = 4;

  static Point<double> plain(const ScalarBall* w) { return {w[kX].middle(), w[kY].middle()}; }
  static double norm(const Point<double>& w) { return root(w.x * w.x + w.y * w.y); }

  // The length, to within a factor of ten.
  double size() const { return norm(plain(u)) * root(std::max(k.middle(), 1.0)) + norm(plain(v)); }

  // Bounds what the radii can do to the curve's length, up to the same factor.
  double uncertainty() const {
    double stretch = root(std::max(k.middle(), 1.0));
    double relative = (k.radius + one_plus_k.radius) / (stretch * stretch);
    for (int c = 0; c < 3; ++c) relative += middle[c].radius + u[c].radius * stretch + v[c].radius;
    return (u[kX].radius + u[kY].radius) * stretch + v[kX].radius + v[kY].radius + relative * size();
  }

  // The part before the apex (side −1) or after it (side +1).
  Arc half(const HalfArc<ScalarBall>& shape, double side) const {
    Arc part = *this;
    part.k = tidy(shape.k);
    part.one_plus_k = tidy(shape.one_plus_k);
    for (int c = 0; c < 5; ++c) {
      if (c < 3) part.middle[c] = tidy(middle[c] + rc::half(mul_add(u[c], side, v[c])));
      part.u[c] = tidy(rc::half(mul_add(v[c], -side, u[c])));
      part.v[c] = tidy(mul_add(u[c], shape.v.x * side, v[c] * shape.v.y));
    }
    return part;
  }

  // Normalised, so that what is left of a cancellation has two words again. The radius has been judged already.
  static ScalarBall tidy(const ScalarBall& a) {
    auto [hi, lo] = two_sum(a.hi, a.lo);
    return {hi, lo, 0};
  }
};

// The image of an arc under a chart F. With P − middle = a·u + b·v, F's derivative along α·u + β·v is
//
//     α·U + β·V + aα·UU + (aβ + bα)·UV + bβ·VV.
struct BentArc {
  Point<double> u, v, uu, uv, vv;

  // The arc's x and y are the chart's reference coordinates, on a triangle with these vertices.
  BentArc(const Arc& arc, const Chart& chart, const Point<double>* vertex) {
    auto rounded = [](const Chart::Vector& w) { return Point<double>{w.x.middle(), w.y.middle()}; };
    Chart::Vector along{arc.u[Arc::kX], arc.u[Arc::kY]}, across{arc.v[Arc::kX], arc.v[Arc::kY]}, middle{};
    for (int c = 0; c < 3; ++c) {
      middle = {mul_add(arc.middle[c], vertex[c].x, middle.x), mul_add(arc.middle[c], vertex[c].y, middle.y)};
    }
    u = rounded(chart.first(middle, along));
    v = rounded(chart.first(middle, across));
    uu = rounded(chart.second(along, along));
    uv = rounded(chart.second(along, across));
    vv = rounded(chart.second(across, across));
  }

  // The length, roughly.
  double size(double k) const {
    double stretch = root(std::max(k, 1.0));
    return (Arc::norm(u) + Arc::norm(uv)) * stretch + Arc::norm(v) + Arc::norm(uu) + Arc::norm(vv);
  }

  // For ArcRule::add. Where |τ| ≤ R, |a| < 1.5R, |b| < 1.7R², |α| ≤ 1.25 and |β| ≤ 2R, so the terms after the first sum
  // to at most 2R·(|V| + |UU| + 2.6R·|UV| + 1.7R²·|VV|). As R·bulge ≤ ½, that is at most 2R·bulge·|U|.
  double bulge() const {
    double unit = 1 / Arc::norm(u);
    return (Arc::norm(v) + Arc::norm(uu)) * unit + root(1.3 * Arc::norm(uv) * unit) +
           std::cbrt(0.43 * Arc::norm(vv) * unit);
  }

  Point<double> tangent(double a, double b, double alpha, double beta) const {
    auto along = [&](double Point<double>::* z) {
      return alpha * (u.*z + a * uu.*z + b * uv.*z) + beta * (v.*z + a * uv.*z + b * vv.*z);
    };
    return {along(&Point<double>::x), along(&Point<double>::y)};
  }
};

class ArcRule {
 public:
  std::vector<Node> nodes;
  std::vector<Node> bent;  // with a chart, the same nodes with the weights and normals of their images

  ArcRule(const GaussTable& gauss, int degree) : gauss_(gauss), degree_(degree) {}

  // Each arc has the number of a curve. `vertex` is needed only with a chart. Fails if halving does not end.
  bool fill(const std::vector<Arc>& arcs, const int* curves, const Chart* chart, const Point<double>* vertex) {
    nodes.clear();
    bent.clear();
    chart_ = chart;
    vertex_ = vertex;
    size_ = bent_size_ = 0;
    halvings_left_ = 2000;
    for (const Arc& arc : arcs) {
      size_ += arc.size();
      if (chart) bent_size_ += BentArc(arc, *chart, vertex).size(arc.k.middle());
    }
    for (const Arc& arc : arcs) {
      curve_ = *curves++;
      add(arc);
    }
    return halvings_left_ >= 0;
  }

 private:
  // Let 4|k|R² + 2R·bulge = 1 with R ≥ 2. As the bulge is at least |v|/|u| in the plane, P and |P′| are analytic for
  // |τ| ≤ R. As it is at least each barycentric |v|, which on a sliver can be far more, P's barycentric coordinates
  // have sizes that sum to under 6R there. So a polynomial is at most (12R)^degree times its size on the triangle, and
  // the Gauss rule of n points has an error of the order (2R)^−2n times that.
  void add(Arc arc) {
    bool straight = is_straight(arc);
    double share = arc.size() / size_;
    if (straight) {
      std::fill_n(arc.v, 5, ScalarBall{});
      arc.k = ScalarBall{};
      arc.one_plus_k = ScalarBall::constant(1);
    }
    double k = arc.k.middle(), bulge = Arc::norm(Arc::plain(arc.v)) / Arc::norm(Arc::plain(arc.u));
    std::optional<BentArc> image;
    if (chart_) {
      image.emplace(arc, *chart_, vertex_);
      share = std::max(share, image->size(k) / bent_size_);
      bulge = std::max(bulge, image->bulge());
    }
    if (!(share > 0x1p-51)) return;
    if (straight && !chart_) return add_nodes(arc, image, degree_ / 2 + 1);
    for (int c = 0; c < 3; ++c) bulge = std::max(bulge, absolute(arc.v[c].middle()));
    double reach = std::min(1 / (bulge + root(bulge * bulge + 4 * absolute(k))), 0x1p60);
    if (reach >= 2) {
      double points = ((degree_ + 1) * std::log(12 * reach) + wanted_accuracy(share)) / (2 * std::log(2 * reach));
      return add_nodes(arc, image, points);
    }
    if (--halvings_left_ < 0) return;
    HalfArc<ScalarBall> shape(Arc::tidy(arc.k), arc.one_plus_k.middle() > 0 ? Arc::tidy(arc.one_plus_k) : ScalarBall{});
    add(arc.half(shape, -1));
    add(arc.half(shape, 1));
  }

  // With v = λu + w, the arc is within w of its chord's line, and runs along the chord once if 2|λ| ≤ 1 − k. One λ must
  // serve the plane and the reference triangle: on a sliver the arc can be flat in each, yet at paces that differ.
  static bool is_straight(const Arc& arc) {
    Point<ScalarBall> u{arc.u[Arc::kX], arc.u[Arc::kY]}, v{arc.v[Arc::kX], arc.v[Arc::kY]};
    ScalarBall lambda = dot(u, v) / dot(u, u);
    double length = Arc::norm(Arc::plain(arc.u));
    for (int c = 0; c < 5; ++c) {
      if (!(absolute(mul_add(-lambda, arc.u[c], arc.v[c]).middle()) <= 0x1p-57 * (c < 3 ? 1 : length))) return false;
    }
    return 2 * absolute(lambda.middle()) <= (1 - arc.k.middle()) * kInflate;
  }

  void add_nodes(const Arc& arc, const std::optional<BentArc>& image, double points) {
    Point<double> u = Arc::plain(arc.u), v = Arc::plain(arc.v);
    double k = arc.k.middle();
    gauss_.for_each(points, [&](double t, double rest, double weight) {
      double tau = t - rest, bend = k * tau * tau, inverse = 1 / (1 + bend);
      double a = (1 + k) * tau * inverse, b = 4 * t * rest * inverse, alpha = 1 - bend, beta = -2 * tau;
      auto orient = [&](Node& node, Point<double> tangent, double turn) {
        double speed = Arc::norm(tangent);
        node.weight = 2 * weight * (1 + k) * inverse * inverse * speed;
        node.normal = {-turn * tangent.y / speed + 0.0, turn * tangent.x / speed + 0.0};
      };
      Node& node = nodes.emplace_back();
      node.curve = curve_;
      for (int c = 0; c < 3; ++c) {
        node.at[c] = std::max(arc.middle[c].middle() + (a * arc.u[c].middle() + b * arc.v[c].middle()), 0.0);
      }
      orient(node, {alpha * u.x + beta * v.x, alpha * u.y + beta * v.y}, arc.turn.hi);
      if (image) orient(bent.emplace_back(node), image->tangent(a, b, alpha, beta), arc.turn.hi * chart_->sense);
    });
  }

  const GaussTable& gauss_;
  int degree_, halvings_left_ = 0, curve_ = 0;
  double size_ = 0, bent_size_ = 0;
  const Chart* chart_ = nullptr;
  const Point<double>* vertex_ = nullptr;
};

}  // namespace rc
