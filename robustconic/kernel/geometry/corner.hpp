// The usual cut on a fine mesh: one arc that clips one corner. The filter has proven that shape, so there is no walk.
//
// Let the corner be the origin of (s, t), with f = c + 2g₁s + 2g₂t + a₁s² + 2a₁₂st + a₂t². The arc ends at s₀ = c/z₁
// and t₀ = c/z₂, where zᵢ = rᵢ − gᵢ and rᵢ = ±√(gᵢ² − aᵢc) has the sign of c. With s = s₀ξ, t = t₀η and λ = 1 − ξ − η,
//
//     f/c = λ·(λ + pξ + qη) + 4hξη,    p = 2r₁/z₁,    q = 2r₂/z₂,    2h = a₁₂c/(z₁z₂) − 1 + (p + q)/2.
//
// Putting λ = −hμ and ξ − η = σ − μ·(p − q)/4 turns that into h·(1 − σ² − 2γμ − δμ²), with γ = (p + q)/4 − h and
// γ² + δ = pq/4 − h. This is the segment of cut.hpp, and nothing was divided by h. The arc on which μ > 0 is the right
// one: it leaves ξ = 1 with η = pμ/4 rising, as p > 0, and the conic meets the triangle's border nowhere else.
//
// Its apex is at μ = 1/(γ + S) with S² = γ² + δ. With z = z₁z₂ and e = g₁g₂ − a₁₂c, no division is needed until then:
//
//     2zh = r₁r₂ − e,    2zγ = z − a₁₂c,    (2zS)² = 2z·(r₁r₂ + e),    z·(q − p)/2 = r₁g₂ − r₂g₁.
#pragma once

#include "geometry/filter.hpp"
#include "geometry/survey.hpp"

namespace rc {

class Corner final : public Section {
 public:
  explicit Corner(const Regions& regions) : regions_(regions), polar_(regions.f, regions.triangles) {}

  RC_OUTLINE RC_FLATTEN void look(const Group& group, Clip clip) {
    clip_ = clip;
    cut = level_cut[clip.level] = group.used;
    level_cut[1 - clip.level] = 0;
    is_curved_ = regions_.f.degree == 2 && !regions_.f.is_strip();
    auto [value, g1, g2, a1, a12, a2] = polar_.about_vertex(group, clip.vertex);
    Ball level;
    read(clip.level ? regions_.upper : regions_.lower, group, &level);
    Ball c = value - level;
    Lanes size = absolute(g1.hi) + absolute(g2.hi);
    is_set_up_well = lanes_where(c.radius < 0x1p24 * kPrecision * size);
    may_settle = lanes_where(c.radius < 0x1p-56 * size);
    if (!may_settle) return;
    Lanes sign = splat<Lanes>(clip.is_above ? 1 : -1);
    Ball r1 = root(mul_add(g1, g1, -(a1 * c))).times_sign(sign), r2 = root(mul_add(g2, g2, -(a2 * c))).times_sign(sign);
    Ball z1 = r1 - g1, z2 = r2 - g2, z = z1 * z2, scale = c / z;
    end_ = {scale * z2, scale * z1};
    if (!is_curved_) return;
    Ball mixed = a12 * c, e = mul_add(g1, g2, -mixed), r = r1 * r2;
    Ball s = root((z + z) * (r + e)), gamma = z - mixed, inverse = Ball::constant(1) / (s + gamma);
    bulge_ = (r - e) * inverse;
    k_ = (s - gamma) * inverse;
    lean_ = {cross<Ball>({r1, r2}, {g1, g2}), inverse};
  }

  LaneSet is_set_up_well = 0;  // the lanes in which an exact set-up would gain little
  LaneSet may_settle = 0;      // those in which it is not plainly needed. If there are none, nothing else is set.

  void divide(Effort) override {}

  int nearest_vertex(int lane) const override {
    if (clip_.is_kept()) return clip_.vertex;
    return end_.x.hi[lane] < end_.y.hi[lane] ? next(clip_.vertex) : previous(clip_.vertex);
  }

  const Ball* integrate(const Frame& frame, Moments& moments) override {
    Ball area = end_.x * end_.y, one = Ball::constant(1);
    if (moments.degree() == 0) {
      Ball share = Ball::constant(0.5);
      if (is_curved_) share = mul_add(bulge_, moments.half_area(k_), share);
      return moments.just(clip_.is_kept() ? area * share : mul_add(-area, share, Ball::constant(0.5)));
    }
    const Point<Ball>&apex = frame[clip_.vertex], &after = frame[next(clip_.vertex)];
    const Point<Ball>& before = frame[previous(clip_.vertex)];
    Point<Ball> first = (after - apex) * end_.x, second = (before - apex) * end_.y;
    Point<Ball> u = half(first - second), outwards = second + u, middle = apex + outwards;
    // From here on, points are measured from the chord's middle.
    std::array<Ball, 3> square = square_of(u);
    if (is_curved_) {
      Ball lean = lean_.x * lean_.y, weight = half(area * bulge_);
      Point<Ball> v{mul_add(u.x, lean, outwards.x * bulge_), mul_add(u.y, lean, outwards.y * bulge_)};
      moments.start_with_segment(clip_.is_kept() ? weight : -weight, square, v, k_);
    } else {
      moments.clear();
    }
    if (clip_.is_kept()) {
      moments.add_triangle_on_chord(area, square, {-outwards.x, -outwards.y});
    } else {
      Point<Ball> vertex[4] = {after - middle, u, before - middle, {-u.x, -u.y}};
      moments.add_quadrilateral(one - end_.x, end_.x - area, vertex);
    }
    return moments.finish_moved(middle);
  }

  LoneArcs lone_arcs(int level) override {
    LoneArcs found;
    if (level != clip_.level) return found;
    found.lanes = cut;
    found.curved = is_curved_ ? cut : 0;
    found.holds_apex = clip_.is_kept() ? cut : 0;
    std::fill_n(found.apex, kLanes, clip_.vertex);
    Ball s = half(end_.x), t = half(end_.y), lean = lean_.x * lean_.y;
    auto barycentric = [&](const Ball& along, const Ball& across, double sum) {
      Barycentric p;
      p[clip_.vertex] = Ball::constant(sum) - (along + across);
      p[next(clip_.vertex)] = along;
      p[previous(clip_.vertex)] = across;
      return p;
    };
    Barycentric u = barycentric(s, -t, 0), v = barycentric(s * (bulge_ + lean), t * (bulge_ - lean), 0);
    found.arc.middle = barycentric(s, t, 1);
    found.arc.u = {u[1], u[2]};
    found.arc.v = {v[1], v[2]};
    found.arc.k = k_;
    return found;
  }

 private:
  const Regions& regions_;
  PolarReader<Ball> polar_;
  Clip clip_{};
  bool is_curved_ = false;
  Point<Ball> end_;     // (s₀, t₀)
  Ball bulge_{}, k_{};  // −λ at the apex, and the segment's k
  Point<Ball> lean_{};  // ξ − η at the apex, as two factors
};

}  // namespace rc
