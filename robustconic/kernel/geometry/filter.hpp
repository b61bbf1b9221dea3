// The first stage of every decision: plain floats and an error bound derived in advance. u = 2^-53.
// docs/predicates.md has the derivations in full. An overflow or a NaN makes a bound infinite or NaN, which decides
// nothing.
#pragma once

#include "geometry/polar.hpp"

namespace rc {

// Stands for the few times 2^-1075 that underflows can lose, and is a normal float so that it costs no time.
constexpr double kFilterUnderflow = 0x1p-1000;

// Each of the two products is three roundings from the truth, and the last rounding cannot change the sign.
constexpr double kOrientationBound = 4 * 0x1p-53;
// Each term of B(p, q) passes at most six roundings, and its coefficient a seventh.
constexpr double kPolarBound = 8 * 0x1p-53;
// Each term of the determinant has three rounded coefficients and passes at most five roundings; the minor has fewer.
constexpr double kInvariantBound = 9 * 0x1p-53;

struct Estimate {
  Lanes value, error;

  RC_INLINE Mask positive() const { return value > error; }
  RC_INLINE Mask negative() const { return value < -error; }
};

RC_INLINE Estimate estimate_orientation(const Point<Lanes>& a, const Point<Lanes>& b, const Point<Lanes>& c) {
  Lanes left = (b.x - a.x) * (c.y - a.y), right = (b.y - a.y) * (c.x - a.x);
  return {left - right, (absolute(left) + absolute(right)) * kOrientationBound + kFilterUnderflow};
}

// m² − pq, where each of the three is within `error`. The products and their difference round by 2u·(m² + |pq|).
RC_INLINE Estimate estimate_discriminant(Lanes p, Lanes m, Lanes q, Lanes error) {
  Lanes carried = error * (2.0 * (absolute(m) + error) + absolute(p) + absolute(q));
  return {m * m - p * q, (carried + (m * m + absolute(p * q)) * 0x1p-52) * kInflate + kFilterUnderflow};
}

// A polar form in plain floats, each of whose numbers is within `error`.
struct RoughPolar {
  Polar<Lanes> b;
  Lanes error;
};

// A single factor of degree at most 2 in plain floats.
class RoughConic {
 public:
  Lanes c[6] = {}, size[6] = {};

  // A row that all cells share is read once.
  template <class Where>
  RC_INLINE void load(const Operand& f, const Where& where) {
    if (!std::exchange(is_set_, f.shared())) read(f, where, c, size);
  }

  // Bounds the error of B(p, q), as Conic computes it, for any two of the points.
  template <int count>
  RC_INLINE Lanes error(const Point<Lanes>* point) const {
    Lanes x = absolute(point[0].x), y = absolute(point[0].y), reach = 1.0 + x + y;
#pragma GCC unroll 2
    for (int k = 1; k < count; ++k) {
      x = absolute(point[k].x) > x ? absolute(point[k].x) : x;
      y = absolute(point[k].y) > y ? absolute(point[k].y) : y;
      reach += absolute(point[k].x) + absolute(point[k].y);  // a sum, so that a NaN shows
    }
    Lanes along_x = mul_add(size[3], x, mul_add(size[4], y, size[1])), along_y = mul_add(size[5], y, size[2]);
    Lanes terms = mul_add(along_x, x, mul_add(along_y, y, size[0]));
    return overflow_guard(terms + along_x + along_y + size[4] * x) + terms * kPolarBound +
           reach * reach * kFilterUnderflow;
  }

  // The same for nodal_polar, whose terms are at most twice the values' sizes and pass three roundings.
  RC_INLINE Lanes nodal_error() const {
    Lanes terms = size[0] + size[1] + size[2] + size[3] + size[4] + size[5];
    return overflow_guard(terms) + terms * kPolarBound + kFilterUnderflow;
  }

  // On the triangles, after load(). Without its tail a coordinate is within 2u, which makes a term's 7u into 11u.
  template <class Where>
  RC_INLINE RoughPolar polar(const Operand& f, const Operand& triangles, const Where& where) const {
    if (f.nodal()) return {nodal_polar(c, f.degree), nodal_error()};
    Point<Lanes> vertex[3];
    read_points<3>(triangles, where, vertex);
    return {Conic<Lanes>(c).on(vertex), error<3>(vertex) * (triangles.to_tail ? 1.5 : 1)};
  }

  // Four times the determinant of the quadratic part.
  RC_INLINE Estimate minor() const {
    return {4.0 * c[3] * c[5] - c[4] * c[4],
            (4.0 * size[3] * size[5] + size[4] * size[4]) * kInvariantBound + kFilterUnderflow};
  }

  // Four times the determinant of the 3×3 matrix.
  RC_INLINE Estimate determinant() const {
    auto sum = [](const Lanes* a, double minus) {
      return a[0] * (4.0 * a[3] * a[5] + minus * a[4] * a[4]) +
             (a[1] * a[2] * a[4] + minus * (a[1] * a[1] * a[5] + a[2] * a[2] * a[3]));
    };
    Lanes reach = 1.0 + size[0] + size[3] + size[4] + size[5];
    return {sum(c, -1), sum(size, 1) * kInvariantBound + reach * kFilterUnderflow};
  }

 private:
  // Zero, or NaN if a partial sum of terms of this total size might overflow.
  static RC_INLINE Lanes overflow_guard(Lanes size) { return size * 4.0 * 0.0; }

  bool is_set_ = false;
};

// A bound of the region, which may be infinite. Only one that is no float has an error of its own.
struct RoughLevel {
  Lanes value, error;

  template <class Where>
  RC_INLINE RoughLevel(const Operand& bound, const Where& group, Lanes polar_error) : value{}, error(polar_error) {
    if (bound.rational()) {
      const ScalarBall& level = bound.quotients[0];
      value = splat<Lanes>(level.middle());
      error += absolute(level.middle()) * 0x1p-52 + 2 * level.radius;
    } else {
      value =
          bound.shared() ? splat<Lanes>(*reinterpret_cast<const double*>(bound.data)) : Rows<Where>(bound, group).at(0);
      if (bound.to_tail) error += absolute(value) < kInfinity ? absolute(value) * 0x1p-51 : Lanes{};
    }
  }

  RC_INLINE Estimate from(Lanes b) const { return {b - value, error}; }
};

// One arc clips a corner: f is on one side of a level at that vertex, and on the other along all of the opposite side.
struct Clip {
  static constexpr int kKinds = 12;
  int vertex;
  int level;      // 0 for f = lower, and 1 for f = upper
  bool is_above;  // at the vertex

  constexpr int kind() const { return 4 * vertex + 2 * level + is_above; }
  static constexpr Clip of_kind(int kind) { return {kind / 4, kind / 2 % 2, kind % 2 == 1}; }
  bool is_kept() const { return is_above == (level == 0); }
};

// Which cells lie wholly in their regions, or wholly outside. On a triangle, f lies between its least and greatest bᵢⱼ.
class RegionFilter {
 public:
  struct Verdict {
    LaneSet inside = 0, outside = 0;
    LaneSet above[3] = {};  // at each vertex, f exceeds the lower level, or the upper if that alone cuts
    LaneSet clipped = 0;
    LaneSet by_upper = 0;  // f exceeds the lower level throughout

    Clip clip(int lane) const {
      int first = holds(above[0], lane), second = holds(above[1], lane), third = holds(above[2], lane);
      return {first == second ? 2 : first == third, holds(by_upper, lane), first + second + third == 1};
    }
  };

  explicit RegionFilter(const Regions& regions) : regions_(regions) {}

  // f must be a single factor.
  template <class Where>
  RC_INLINE RoughPolar polar(const Where& group) {
    const Operand& f = regions_.f.factors[0];
    conic_.load(f, group);
    return conic_.polar(f, regions_.triangles, group);
  }

  template <class Where>
  RC_INLINE Verdict operator()(const Where& group) {
    if (regions_.f.factors.size() > 1) return {};
    const auto [b, error] = polar(group);
    Lanes least = b[0], greatest = b[0];
#pragma GCC unroll 6
    for (const Lanes& value : b) {
      least = value < least ? value : least;
      greatest = value > greatest ? value : greatest;
    }
    RoughLevel lower(regions_.lower, group, error), upper(regions_.upper, group, error);
    Verdict verdict{lanes_where(lower.from(least).positive() & upper.from(greatest).negative()),
                    lanes_where(lower.from(greatest).negative() | upper.from(least).positive())};
    if ((verdict.inside | verdict.outside) == Run::used) return verdict;
    Mask by_upper = lower.from(least).positive();
    RoughLevel& level = lower;
    level.value = by_upper ? upper.value : lower.value;
    level.error = by_upper ? upper.error : lower.error;
    LaneSet above[6], below[6];
#pragma GCC unroll 6
    for (int q = 0; q < kCurvature; ++q) {
      above[q] = lanes_where(level.from(b[q]).positive());
      below[q] = lanes_where(level.from(b[q]).negative());
    }
#pragma GCC unroll 3
    for (int i = 0; i < 3; ++i) {
      int j = next(i), k = next(j);
      verdict.above[i] = above[i];
      verdict.clipped |= above[i] & below[j] & below[k] & below[kMiddle + j];
      verdict.clipped |= below[i] & above[j] & above[k] & above[kMiddle + j];
    }
    verdict.clipped &= lanes_where(by_upper | upper.from(greatest).negative());
    verdict.by_upper = lanes_where(by_upper);
    return verdict;
  }

 private:
  const Regions& regions_;
  RoughConic conic_;
};

}  // namespace rc
