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

// The image of an arc under a chart F, whose reference coordinates are the arc's x and y. With W = 1 + kτ², F(P(τ)) is
// a constant plus N/W² for a quartic N, and its derivative is Q/W³ for the quartic Q = N′W − 4kτN. That is formed in
// long numbers, as its terms cancel where a curve that bends in the reference cell runs straight across a thin image.
class BentArc {
 public:
  using Vector = Chart::Vector;

  // `vertex` has the triangle of the arc's barycentric coordinates.
  BentArc(const Arc& arc, const Chart& chart, const Point<double>* vertex) : k_(arc.k.middle()) {
    Vector u = vector_of(arc.u) * arc.one_plus_k, v = vector_of(arc.v), middle = middle_of(arc, vertex);
    Vector by_u = chart.first(middle, u), by_v = chart.first(middle, v);
    Vector uu = chart.second(u, u), uv = chart.second(u, v), vv = chart.second(v, v);
    auto mix = [&](const Vector& p, double a, const Vector& q, double b) {  // a·p + bk·q
      return Chart::combined(p, q, {ScalarBall::constant(a), arc.k * b});
    };
    Vector n0 = by_v + half(vv), n1 = by_u + uv, n2 = mix(half(uu) - vv - by_v, 1, by_v, 1), n3 = mix(uv, -1, by_u, 1);
    Vector n4 = mix(vv, 0.5, by_v, -1);
    Vector q[5] = {n1, mix(n2, 2, n0, -4), mix(n3, 3, n1, -3), mix(n4, 4, n2, -2), mix(n3, 0, n3, -1)};
    for (int n = 0; n < 5; ++n) q_[n] = rounded(q[n]);
  }

  // The lengths of the chords from the apex to both ends. For a quadratic map, F(p) − F(q) = DF((p + q)/2)·(p − q).
  static double least_length(const Arc& arc, const Chart& chart, const Point<double>* vertex) {
    Vector u = vector_of(arc.u), v = vector_of(arc.v), middle = middle_of(arc, vertex);
    Vector rise = v + u, fall = v - u;
    return Arc::norm(rounded(chart.first(middle + half(fall), rise))) +
           Arc::norm(rounded(chart.first(middle + half(rise), fall)));
  }

  double greatest_length() const {
    double sum = 0, least = std::min(1 + k_, 1.0);
    for (const Point<double>& term : q_) sum += Arc::norm(term);
    return 2 * sum / (least * least * least);
  }

  // For ArcRule::add. With cₙ = ⁿ√(|Qₙ|/|Q₀|), Q has no zero where |τ| < R and R·Σcₙ ≤ 1.
  double bulge() const {
    auto ratio = [&](int n) { return Arc::norm(q_[n]) / Arc::norm(q_[0]); };
    double sum = ratio(1) + root(ratio(2)) + std::cbrt(ratio(3)) + root(root(ratio(4)));
    return sum < kInfinity ? sum / 2 : kInfinity;
  }

  // Q(τ).
  Point<double> tangent(double tau) const {
    Point<double> sum = q_[4];
    for (int n = 3; n >= 0; --n) sum = sum * tau + q_[n];
    return sum;
  }

 private:
  static Vector vector_of(const ScalarBall* w) { return {w[Arc::kX], w[Arc::kY]}; }
  static Point<double> rounded(const Vector& w) { return {w.x.middle(), w.y.middle()}; }

  static Vector middle_of(const Arc& arc, const Point<double>* vertex) {
    Vector sum{};
    for (int c = 0; c < 3; ++c) {
      sum = {mul_add(arc.middle[c], vertex[c].x, sum.x), mul_add(arc.middle[c], vertex[c].y, sum.y)};
    }
    return sum;
  }

  double k_;
  Point<double> q_[5];
};

class ArcRule {
 public:
  std::vector<Node> nodes;
  std::vector<Node> bent;  // with a chart, those that count, with the weights and normals of their images
  double bent_size = 0;    // and a lower bound on the length of those

  ArcRule(const GaussTable& gauss, int degree) : gauss_(gauss), degree_(degree) {}

  // Each arc has the number of a curve. `vertex` is needed only with a chart. Fails if halving does not end.
  bool fill(const std::vector<Arc>& arcs, const int* curves, const Chart* chart, const Point<double>* vertex) {
    nodes.clear();
    bent.clear();
    chart_ = chart;
    vertex_ = vertex;
    size_ = bent_size = 0;
    halvings_left_ = 2000;
    for (const Arc& arc : arcs) {
      size_ += arc.size();
      if (chart) bent_size += BentArc::least_length(arc, *chart, vertex);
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
    if (chart_) image.emplace(arc, *chart_, vertex_);
    // A quadrilateral with a repeated vertex maps a whole side to a point.
    if (image && image->greatest_length() <= 0x1p-51 * bent_size + 0x1p-96 * arc.size()) image.reset();
    if (image) {
      share = std::max(share, image->greatest_length() / bent_size);
      bulge = std::max(bulge, image->bulge());
    }
    if (!(share > 0x1p-51)) return;
    if (straight && !image) return add_nodes(arc, image, degree_ / 2 + 1);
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
      double a = (1 + k) * tau * inverse, b = 4 * t * rest * inverse;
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
      orient(node, u * (1 - bend) - v * (2 * tau), arc.turn.hi);
      if (image)
        orient(bent.emplace_back(node), image->tangent(tau) * (inverse / (1 + k)), arc.turn.hi * chart_->sense);
    });
  }

  const GaussTable& gauss_;
  int degree_, halvings_left_ = 0, curve_ = 0;
  double size_ = 0;
  const Chart* chart_ = nullptr;
  const Point<double>* vertex_ = nullptr;
};

}  // namespace rc
