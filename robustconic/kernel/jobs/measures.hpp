// What is integrated over each part of a triangle: one polynomial, or all monomials up to a degree.
#pragma once

#include <memory>

#include "jobs/pipeline.hpp"

namespace rc {

// Each function gives width() numbers, which last until the next call. Balls are yet to be multiplied by twice the
// area.
class Measure {
 public:
  virtual ~Measure() = default;
  virtual int width() const = 0;
  virtual const Ball* whole(const Group& group) = 0;
  // The whole triangle's integrals, each times its denominator, or null if this measure has none.
  virtual const Wide* whole_exactly(Cell cell) = 0;
  virtual const Wide& denominator(int at) const = 0;
  // Adds to `vanishing` the lanes on which the integrand is found to be identically zero.
  virtual const Ball* cut(Section& section, const Group& group, Effort effort, LaneSet& vanishing) = 0;
};

class Integrand final : public Measure {
 public:
  Integrand(const Product& g, const Operand& triangles, Pulse& pulse)
      : g_(g),
        triangles_(triangles),
        pulse_(pulse),
        moments_(g.degree),
        balls_(g),
        exact_(g),
        denominator_(g.denominator * tables.factorial[g.degree + 2]),
        coefficients_(terms(g.degree)) {}

  int width() const override { return 1; }

  const Ball* whole(const Group& group) override {
    if (!g_.plain()) {
      if (reference_.empty()) reference_ = reference_moments(g_.degree);
      return pair(balls_.expand(triangles_, group), reference_.data());
    }
    if (weighted_.empty() || !g_.factors[0].shared()) {
      weighted_.resize(terms(g_.degree));
      read(g_.factors[0], group, weighted_.data());
      for (int at = 0; at < terms(g_.degree); ++at)
        weighted_[at] = weighted_[at] * broadcast(tables.triangle_weight[at]);
    }
    if (g_.degree == 0) return weighted_.data();
    if (Point<Lanes> vertex[3]; !triangles_.to_tail) {
      read_points<3>(triangles_, group, vertex);
      integral_ = pair_with_triangle(weighted_.data(), vertex, g_.degree, coefficients_.data());
    } else {
      Frame frame = plain_frame(triangles_, group);
      integral_ = pair_with_triangle(weighted_.data(), frame.data(), g_.degree, coefficients_.data());
    }
    return &integral_;
  }

  const Wide* whole_exactly(Cell cell) override {
    bool is_nodal = g_.factors.size() == 1 && g_.factors[0].nodal() && !is_map(g_.factors[0].form);
    Wide sum = is_nodal ? nodal_sum(cell) : sum_of_terms(cell);
    exact_integral_ = sum.is_zero() ? sum : sum * Area::exactly(triangles_, cell);
    return &exact_integral_;
  }

  const Wide& denominator(int) const override { return denominator_; }

  const Ball* cut(Section& section, const Group& group, Effort effort, LaneSet& vanishing) override {
    section.divide(effort);
    if (effort != Effort::kExactIntegrand && g_.plain()) {
      read(g_.factors[0], group, coefficients_.data());
      return pair(coefficients_.data(), section.integrate(plain_frame(triangles_, group), moments_));
    }
    int turn[kLanes] = {};
    if (effort != Effort::kExactIntegrand) {
      return pair(balls_.expand(triangles_, group), section.integrate(reference_frame(turn), moments_));
    }
    for_lanes(section.cut, [&](int lane) {
      pulse_.check();
      turn[lane] = section.nearest_vertex(lane);
      const Wide* c = exact_.expand(triangles_, group.cell[lane], turn[lane]);
      for (int at = 0; at < terms(g_.degree); ++at) set_lane(coefficients_[at], lane, c[at].ball());
      vanishing |= LaneSet(std::all_of(c, c + terms(g_.degree), [](const Wide& a) { return a.is_zero(); })) << lane;
    });
    integral_ = *pair(coefficients_.data(), section.integrate(reference_frame(turn), moments_));
    integral_ = integral_ / broadcast(g_.denominator.ball());
    return &integral_;
  }

 private:
  // The mean of a nodal g is that of its last three values.
  Wide nodal_sum(Cell cell) {
    wide_.resize(6);
    read(g_.factors[0], cell, wide_.data());
    const Wide* last = &wide_[terms(g_.degree) - 3];
    if (last[0].is_zero() && last[1].is_zero() && last[2].is_zero()) return last[0];
    return (last[0] + last[1] + last[2]) * (g_.degree == 1 ? 1.0 : 4.0);
  }

  Wide sum_of_terms(Cell cell) {
    int size = terms(g_.degree);
    wide_.resize(2 * size);
    Wide *c = wide_.data(), *series = c + size;
    if (g_.plain()) {
      Point<Wide> vertex[3];
      read_corners(triangles_, cell, vertex);
      triangle_series(Wide::exact(1), vertex, g_.degree, series);
      read(g_.factors[0], cell, c);
      for (int at = 0; at < size; ++at) c[at] = c[at] * series[at];
    }
    const Wide* weighted =
        g_.plain() ? c : exact_.expand(triangles_, cell);  // the reference triangle's series is all ones
    Wide sum;
    for (int n = 0, at = 0; n <= g_.degree; ++n) {
      sum = sum * double(n + 2);
      for (; at < terms(n); ++at) sum = mul_add(weighted[at], tables.factorials[at], sum);
    }
    return sum;
  }

  RC_OUTLINE const Ball* pair(const Ball* coefficients, const Ball* moments) {
    Ball sum = coefficients[0] * moments[0];
    for (int at = 1; at < terms(g_.degree); ++at) sum = mul_add(coefficients[at], moments[at], sum);
    integral_ = sum;
    return &integral_;
  }

  const Product& g_;
  const Operand& triangles_;
  Pulse& pulse_;
  Moments moments_;
  ReferencePolynomial<Ball> balls_;
  ReferencePolynomial<Wide> exact_;
  Wide denominator_, exact_integral_;
  Ball integral_;
  std::vector<Ball> coefficients_, weighted_, reference_;
  std::vector<Wide> wide_;
};

// The monomials about an origin.
class Monomials final : public Measure {
 public:
  Monomials(const Operand& origin, int degree, const Operand& triangles)
      : triangles_(triangles), origin_(origin), degree_(degree), moments_(degree) {
    Wide denominator = Wide::exact(2);
    for (int n = 0; n <= degree; ++n) {
      denominators_.resize(terms(n), denominator);
      denominator = denominator * origin.denominator * double(n + 3);
    }
  }

  int width() const override { return terms(degree_); }

  const Ball* whole(const Group& group) override {
    moments_.clear();
    moments_.add_triangle(Ball::constant(1), frame(group).data());
    return moments_.finish();
  }

  const Wide* whole_exactly(Cell cell) override {
    Point<Wide> moved[3];
    Wide origin[2];
    read_corners(triangles_, cell, moved);
    read(origin_, cell, origin);
    const Wide& scale = origin_.denominator;
    for (int k = 0; k < 3; ++k) {
      moved[k] = {mul_add(scale, moved[k].x, -origin[0]), mul_add(scale, moved[k].y, -origin[1])};
    }
    series_.resize(terms(degree_));
    triangle_series(Area::exactly(triangles_, cell), moved, degree_, series_.data());
    for (int at = 0; at < terms(degree_); ++at) series_[at] = series_[at] * tables.factorials[at];
    return series_.data();
  }

  const Wide& denominator(int at) const override { return denominators_[at]; }

  const Ball* cut(Section& section, const Group& group, Effort effort, LaneSet&) override {
    section.divide(effort);
    return section.integrate(frame(group), moments_);
  }

 private:
  Frame frame(const Group& group) const {
    Ball origin[2];
    read(origin_, group, origin);
    Frame frame = plain_frame(triangles_, group);
    for (Point<Ball>& vertex : frame) vertex = vertex - Point<Ball>{origin[0], origin[1]};
    return frame;
  }

  const Operand &triangles_, &origin_;
  int degree_;
  Moments moments_;
  std::vector<Wide> denominators_, series_;
};

// With a negative degree `given` is the integrand, and otherwise its one factor is the origin of the monomials.
inline std::unique_ptr<Measure> make_measure(const Product& given, int degree, const Operand& triangles, Pulse& pulse) {
  if (degree < 0) return std::make_unique<Integrand>(given, triangles, pulse);
  return std::make_unique<Monomials>(given.factors[0], degree, triangles);
}

}  // namespace rc
