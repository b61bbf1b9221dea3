// Moments of triangles and conic segments, across lanes.
//
// A shape is kept as the Taylor coefficients of ∬ exp(αx + βy), that is moment(i, j)/(i!·j!). A linear map of the shape
// is then a substitution in α and β, and a translation is a product with an exponential.
#pragma once

#include "numbers/tables.hpp"

namespace rc {

// Halving a segment's arc at its apex leaves the triangle (−1, 0), (1, 0), (0, 1) in its (s, t) and two mirror-image
// segments. The right one has its middle at (½, ½) and u = (½, −½); this is the rest of it, with r = √(1 + k).
template <class Num>
struct HalfArc {
  Point<Num> v;
  Num k, one_plus_k, jacobian;

  HalfArc(const Num& whole_k, const Num& whole_one_plus_k) {
    Num one = Num::constant(1), r = root(whole_one_plus_k), inverse = one / (r + one);
    v = {half(whole_k * inverse), half(inverse)};
    k = whole_k * inverse * inverse;
    one_plus_k = (r + r) * inverse;
    jacobian = half(whole_one_plus_k * v.y);
  }
};

class Moments {
 public:
  explicit Moments(int degree) : degree_(degree), size_(terms(degree)), room_(6 * size_) {}

  int degree() const { return degree_; }
  void clear() { std::fill_n(sum(), size_, Ball{}); }

  // `weight` is twice the triangle's area, with a sign.
  template <class Coordinate>
  void add_triangle(const Ball& weight, const Point<Coordinate>* vertex) {
    add_triangle(weight, vertex, sum());
  }

  // The two triangles on the diagonal from vertex 1 to vertex 2 whose third vertices are 0 and 3.
  void add_quadrilateral(const Ball& first_weight, const Ball& last_weight, const Point<Ball>* vertex) {
    Ball *series = scratch(0), *other = scratch(1);
    point_series(first_weight, vertex[0], degree_, series);
    point_series(last_weight, vertex[3], degree_, other);
    for (int at = 0; at < size_; ++at) series[at] = series[at] + other[at];
    for (int k = 1; k < 3; ++k) join_point(vertex[k], degree_, series);
    add_series(series, sum());
  }

  // The segment {0 ≤ t ≤ 1, s² ≤ (1 − t)(1 + kt)}, which lasts until the next. Only terms even in s are set.
  const Ball* standard_segment(const Ball& k, const Ball& one_plus_k) {
    // At k = −1 the arc is a corner and the segment is the triangle under it, where halving gets nowhere. Near there
    // the segment lies within the tangents at its ends, so it has at most the area 1 + k more, all within |s|, |t| ≤ 1.
    Lanes excess = one_plus_k.upper_size();
    Mask corner = (excess < 16 * kPrecision) | ((excess < 1.0) & (one_plus_k.lower_size() <= 0.5 * excess));
    halve_and_sum(select(corner, Ball{}, k), select(corner, Ball::constant(1), one_plus_k), kMostHalvings);
    if (lanes_where(corner)) {
      const Ball* triangle = standard_triangle();
      for_even([&](int at) {
        Lanes error = excess * (2 / tables.factorials_ball[at].hi);
        standard()[at] = select(corner, triangle[at].widened(error), standard()[at]);
      });
    }
    return standard();
  }

  // Half of that segment's area, for any degree.
  Ball half_area(const Ball& k) {
    if (lanes_where(k.upper_size() > 0.25)) return half(*standard_segment(k, Ball::constant(1) + k));
    return *integrate_powers(k, 0);
  }

  // The segment of cut.hpp, with `weight` its Jacobian and a sign.
  void add_segment(const Ball& weight, const Point<Ball>& middle, const Point<Ball>& u, const Point<Ball>& v,
                   const Ball& k, const Ball& one_plus_k) {
    standard_segment(k, one_plus_k);
    const Ball* placed = place_standard(middle, u, v);
    for (int at = 0; at < size_; ++at) sum()[at] = mul_add(placed[at], weight, sum()[at]);
  }

  // In place of clear(): such a segment with its middle at the origin, and the square of its u.
  void start_with_segment(const Ball& weight, const std::array<Ball, 3>& square, const Point<Ball>& v, const Ball& k) {
    standard_segment(k, Ball::constant(1) + k);
    for_even([&](int at) { standard()[at] = standard()[at] * weight; });
    substitute_even(standard(), degree_, square, v, scratch(0), sum());
  }

  // The triangle with the vertices ±u and `apex`. Two of its series' factors join into 1 − (α·u.x + β·u.y)².
  void add_triangle_on_chord(const Ball& weight, const std::array<Ball, 3>& square, const Point<Ball>& apex) {
    Ball* series = scratch(0);
    point_series(weight, apex, degree_, series);
    for (int n = 2; n <= degree_; ++n) {
      const Ball* from = series + terms(n - 3);
      Ball* to = series + terms(n - 1);
      for (int j = 0; j <= n - 2; ++j) {
        for (int step = 0; step < 3; ++step) to[j + step] = mul_add(from[j], square[step], to[j + step]);
      }
    }
    add_series(series, sum());
  }

  // In degree 0, in place of all that adds and finishes.
  const Ball* just(const Ball& area) { return &(*sum() = area); }

  // The moments of all that was added since clear().
  const Ball* finish() {
    for (int at = 3; at < size_; ++at) {
      const Wide& factor = tables.factorials[at];
      Ball& moment = sum()[at];
      moment =
          factor.size == 1 ? moment * splat<Lanes>(factor.word[0]) : moment * broadcast(tables.factorials_ball[at]);
    }
    return sum();
  }

  // The same with all of it moved, by Pascal's rule.
  const Ball* finish_moved(const Point<Ball>& by) {
    finish();
    auto along = [&](const Ball step, auto at) RC_INLINE_LAMBDA {
      for (int done = 0; done < degree_; ++done) {
        for (int i = degree_; i > done; --i) {
          for (int j = 0; i + j <= degree_; ++j) sum()[at(i, j)] = mul_add(sum()[at(i - 1, j)], step, sum()[at(i, j)]);
        }
      }
    };
    along(by.x, [](int i, int j) { return place(i, j); });
    along(by.y, [](int i, int j) { return place(j, i); });
    return sum();
  }

  // As finish(), where a set of area `blur`, within ±reach of the origin, may have been miscounted.
  const Ball* finish_within(Lanes blur, const Point<Lanes>& reach) {
    finish();
    for (int i = 0; i <= degree_; ++i) {
      Lanes error = blur;
      for (int j = 0; i + j <= degree_; ++j) {
        sum()[place(i, j)] = sum()[place(i, j)].widened(error);
        error = error * reach.y * kInflate + kUnderflow;
      }
      blur = blur * reach.x * kInflate + kUnderflow;
    }
    return sum();
  }

 private:
  // Each halving takes 1 + k to about twice its root, and then divides k by about four.
  static constexpr int kMostHalvings = 12;

  Ball* sum() { return room_.data(); }
  Ball* standard() { return sum() + size_; }
  Ball* scratch(int which) { return sum() + (2 + which) * size_; }

  // Visits the places of the terms that are even in s; the others vanish on a standard segment.
  template <class Function>
  void for_even(Function visit) {
    for (int i = 0; i <= degree_; i += 2) {
      for (int j = 0; i + j <= degree_; ++j) visit(place(i, j));
    }
  }

  template <class Coordinate>
  void add_triangle(const Ball& weight, const Point<Coordinate>* vertex, Ball* to) {
    triangle_series(weight, vertex, degree_, scratch(0));
    add_series(scratch(0), to);
  }

  void add_series(const Ball* series, Ball* to) const {
    for (int n = 0, at = 0; n <= degree_; ++n) {
      Ball factor = broadcast(tables.inverse_factorial[n + 2]);
      for (; at < terms(n); ++at) to[at] = mul_add(series[at], factor, to[at]);
    }
  }

  const Ball* standard_triangle() {
    if (!has_standard_triangle_) {
      Lanes zero{}, one = splat<Lanes>(1);
      Point<Lanes> vertex[3] = {{-one, zero}, {one, zero}, {zero, one}};
      add_triangle(Ball::constant(2), vertex, scratch(3));
      has_standard_triangle_ = true;
    }
    return scratch(3);
  }

  // The image of standard() under (s, t) ↦ middle + s·u + t·v, without the Jacobian.
  const Ball* place_standard(const Point<Ball>& middle, const Point<Ball>& u, const Point<Ball>& v) {
    Ball* out = scratch(1);
    substitute_even(standard(), degree_, square_of(u), v, scratch(0), out);
    Ball* power = scratch(0);
    auto along = [&](const Ball& by, auto at) RC_INLINE_LAMBDA {
      Ball plain = by;
      for (int n = 1; n <= degree_; ++n) {
        if (n > 1) plain = plain * by;
        power[n] = n > 1 ? plain * broadcast(tables.inverse_factorial[n]) : by;
      }
      for (int i = degree_; i > 0; --i) {
        for (int j = 0; i + j <= degree_; ++j) {
          Ball sum = out[at(i, j)];
          for (int n = 1; n <= i; ++n) sum = mul_add(out[at(i - n, j)], power[n], sum);
          out[at(i, j)] = sum;
        }
      }
    };
    along(middle.x, [](int i, int j) { return place(i, j); });
    along(middle.y, [](int i, int j) { return place(j, i); });
    return out;
  }

  // Sets standard(). Halving is right for every k, so all lanes halve together.
  void halve_and_sum(const Ball& k, const Ball& one_plus_k, int halvings) {
    if (halvings == 0 || !lanes_where(k.upper_size() > 0.25)) return sum_series(k);
    HalfArc<Ball> arc(k, one_plus_k);
    halve_and_sum(arc.k, arc.one_plus_k, halvings - 1);
    const Ball* triangle = standard_triangle();
    Ball one_half = Ball::constant(0.5), weight = arc.jacobian + arc.jacobian;
    const Ball* placed = place_standard({one_half, one_half}, {one_half, -one_half}, arc.v);
    for_even([&](int at) { standard()[at] = mul_add(placed[at], weight, triangle[at]); });
  }

  // ∫₀¹ t^j·√((1 − t)(1 + kt)) dt for j up to `last`, by the series in k. The radii are NaN unless |k| ≤ 1/4.
  RC_INLINE Ball* integrate_powers(const Ball& k, int last) {
    Lanes size = k.upper_size(), tail = size;
    int count = 1, in_balls = 1;
    for (; count < kSeriesTerms && lanes_where(tail > kPrecision); ++count) {
      in_balls += lanes_where(tail > 0x1p48 * kPrecision) != 0;
      tail = tail * size * kInflate;
    }
    // No coefficient after the first exceeds half of the first, c₀. So the terms left out sum to under c₀·tail.
    // Horner's rule in floats on the late ones is off by under 3u·c₀, and by under c₀ times the error of k, as |k| ≤
    // 1/4.
    tail = size <= 0.25 ? tail + kUnderflow : splat<Lanes>(kNaN);
    Lanes rough_k = k.middle(), late_error = k.radius + 0x1p-50;
    Ball* integral = scratch(2);
    for (int j = 0; j <= last; ++j) {
      const ScalarBall* c = tables.segment_series[j];
      Lanes late{};
      for (int n = count - 1; n >= in_balls; --n) late = mul_add(late, rough_k, splat<Lanes>(c[n].middle()));
      integral[j] = Ball::exact(late).widened(late_error * c[0].hi);
    }
    for (int n = in_balls - 1; n >= 0; --n) {
      for (int j = 0; j <= last; ++j) integral[j] = mul_add(integral[j], k, broadcast(tables.segment_series[j][n]));
    }
    for (int j = 0; j <= last; ++j) integral[j] = integral[j].widened(tail * tables.segment_series[j][0].hi);
    return integral;
  }

  // With w = (1 − t)(1 + kt), the moment of s^i·t^j is 2/(i + 1)·∫ t^j·w^((i+1)/2) dt. The series in k gives i = 0, and
  // each further factor w = 1 + (k − 1)t − kt² mixes three neighbours.
  void sum_series(const Ball& k) {
    Ball* integral = integrate_powers(k, degree_);
    Ball slope = k - Ball::constant(1);
    for (int i = 0; i <= degree_; i += 2) {
      for (int j = 0; i + j <= degree_; ++j) {
        if (i) integral[j] = mul_add(integral[j + 2], -k, mul_add(integral[j + 1], slope, integral[j]));
        standard()[place(i, j)] = integral[j] * broadcast(tables.segment_weight[place(i, j)]);
      }
    }
  }

  int degree_, size_;
  std::vector<Ball> room_;
  bool has_standard_triangle_ = false;
};

}  // namespace rc
