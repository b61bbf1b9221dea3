// Where two conics cross, if they do so transversally and at points that balls can tell apart.
//
// As polynomials in v, let f = A₁v² + B₁v + C₁ and h = A₂v² + B₂v + C₂, whose coefficients are polynomials in u. With
// D = A₁B₂ − A₂B₁, E = A₁C₂ − A₂C₁ and G = B₁C₂ − B₂C₁, every crossing has E² − DG = 0 and Dv + E = 0. Conversely, a
// root of that resultant at which D ≠ 0 has just one crossing over it. The coordinates are sheared, so that the
// crossings of symmetric figures do not share a u.
#pragma once

#include "questions/case.hpp"
#include "questions/found.hpp"

namespace rc {

struct WidePolynomial {
  int size = 0;
  Wide c[kMostRoots + 1];

  // a·b − c·d
  RC_OUTLINE static WidePolynomial minor(const WidePolynomial& a, const WidePolynomial& b, const WidePolynomial& c,
                                         const WidePolynomial& d) {
    WidePolynomial result;
    result.add_product(c, d);
    for (int k = 0; k < result.size; ++k) result.c[k] = -result.c[k];
    result.add_product(a, b);
    while (result.size > 0 && result.c[result.size - 1].is_zero()) --result.size;
    return result;
  }

  RC_OUTLINE Wide operator()(const Wide& u) const {
    Wide value;
    for (int k = size - 1; k >= 0; --k) value = mul_add(value, u, c[k]);
    return value;
  }

  RC_OUTLINE BallPolynomial balls() const {
    BallPolynomial result{std::max(size - 1, 0)};
    for (int k = 0; k < size; ++k) result.c[k] = c[k].ball();
    return result;
  }

 private:
  RC_OUTLINE void add_product(const WidePolynomial& a, const WidePolynomial& b) {
    for (int i = 0; i < a.size; ++i) {
      for (int j = 0; j < b.size; ++j) c[i + j] = mul_add(a.c[i], b.c[j], c[i + j]);
    }
    size = std::max(size, a.size + b.size - 1);
  }
};

// A conic as Av² + Bv + C.
struct Fibred {
  WidePolynomial a{1, {}}, b{2, {}}, c{3, {}};

  // With x = u + slope·v and y = v, or with x and y exchanged.
  RC_OUTLINE Fibred(const Wide* f, double slope, bool exchanged = false) {
    const Wide &x = f[exchanged ? 2 : 1], &y = f[exchanged ? 1 : 2];
    const Wide &xx = f[exchanged ? 5 : 3], &yy = f[exchanged ? 3 : 5];
    Wide mixed = mul_add(xx, slope, f[4]);
    a.c[0] = mul_add(mixed, slope, yy);
    b.c[0] = mul_add(x, slope, y);
    b.c[1] = mul_add(xx, slope, mixed);
    c.c[0] = f[0];
    c.c[1] = x;
    c.c[2] = xx;
  }

  bool is_linear() const { return a.c[0].is_zero(); }
  bool is_quadratic() const { return std::abs(a.c[0].sign()) == 1; }
};

// Each crossing has resultant(u) = 0 and d(u)·v + e(u) = 0. Where d(u) ≠ 0, the converse holds.
struct Eliminant {
  WidePolynomial d, e, resultant;

  RC_OUTLINE Eliminant(const Fibred& f, const Fibred& h) {
    resultant = WidePolynomial::minor(f.b, h.c, h.b, f.c);
    if (f.is_linear() && h.is_linear()) {
      const Fibred& steep = f.b.c[0].is_zero() && f.b.c[1].is_zero() ? h : f;
      d = steep.b;
      e = steep.c;
    } else {
      d = WidePolynomial::minor(f.a, h.b, h.a, f.b);
      e = WidePolynomial::minor(f.a, h.c, h.a, f.c);
      resultant = WidePolynomial::minor(e, e, d, resultant);
    }
  }
};

class ConicCrossings {
 public:
  RC_OUTLINE ConicCrossings(const Product& f, const Product& h, Cell cell) {
    read_exactly(f, cell, conic_[0]);
    read_exactly(h, cell, conic_[1]);
    for (Wide* c : conic_) normalise(c);
  }

  // Writes the crossings by x and then y, and returns their number or kUndecided. A small figure far from the origin
  // loses its digits in the resultant's roots, so later attempts measure from the conics' centres.
  RC_OUTLINE int locate(Point<double>* out) {
    constexpr double kSlopes[3] = {79.0 / 128, -37.0 / 128, 173.0 / 128};
    for (int attempt = 0; attempt < 3; ++attempt) {
      Point<double> origin{};
      if (attempt > 0) origin = rough_centre([&](int k) { return conic_[attempt - 1][k].middle(); });
      if (find(origin, kSlopes[attempt]) && round_and_sort(out)) return found_.count;
    }
    return kUndecided;
  }

 private:
  static void normalise(Wide* c) {
    double size = 0;
    for (int k = 0; k < 6; ++k) size = std::max(size, absolute(c[k].middle()));
    if (0x1p-40 < size && size < 0x1p40) return;
    for (int k = 0; k < 6; ++k) c[k] = c[k] * unit_scale(splat<Lanes>(size))[0];
  }

  RC_OUTLINE Fibred about(int which, const Point<double>& origin, double slope) const {
    Wide c[6];
    std::copy_n(conic_[which], 6, c);
    if (origin.x != 0 || origin.y != 0) shift(c, 2, origin);
    return Fibred(c, slope);
  }

  bool find(const Point<double>& origin, double slope) {
    Eliminant eliminated(about(0, origin, slope), about(1, origin, slope));
    ScalarBall u[kMostRoots];
    found_.count = real_roots(eliminated.resultant.balls(), u);
    BallPolynomial d = eliminated.d.balls(), e = eliminated.e.balls();
    for (int k = 0; k < found_.count; ++k) {
      ScalarBall v = -e(u[k]) / d(u[k]);
      if (!(v.radius < kInfinity)) return false;  // D may be zero
      found_.ball[k][0] = mul_add(v, slope, u[k]) + ScalarBall::exact(origin.x);
      found_.ball[k][1] = v + ScalarBall::exact(origin.y);
    }
    return found_.count >= 0;
  }

  // The number of crossings on the line on which this coordinate has this value, or −1.
  int count_at(int axis, const Wide& value) const {
    Fibred f(conic_[0], 0, axis), h(conic_[1], 0, axis);
    Eliminant eliminated(f, h);
    int d = eliminated.d(value).sign();
    if (d == kUnknown || !eliminated.resultant(value).is_zero()) return -1;
    if (d != 0) return 1;
    // D = 0 and so E = 0: on this line, f and h are multiples of one polynomial.
    const Fibred& either = f.is_quadratic() ? f : h;
    Wide b = either.b(value);
    int discriminant = mul_add(b, b, either.a.c[0] * either.c(value) * -4.0).sign();
    return either.is_quadratic() && discriminant != kUnknown ? discriminant + 1 : -1;
  }

  // If D ≡ 0 with no shear, f and h are multiples of one quadratic on the vertical through a crossing. A double root
  // there would not be transversal, so each crossing has just one other above or below it.
  bool come_in_vertical_pairs() const {
    Fibred f(conic_[0], 0), h(conic_[1], 0);
    return (f.is_quadratic() || h.is_quadratic()) && WidePolynomial::minor(f.a, h.b, h.a, f.b).size == 0;
  }

  bool round_and_sort(Point<double>* out) {
    Crossings::CountAt count = [this](int axis, const Wide& value) { return count_at(axis, value); };
    for (int k = 0; k < 2 * found_.count; ++k) {
      if (!found_.round(k / 2, k % 2, count)) return false;
    }
    int rank[kMostRoots] = {};
    for (int i = 0; i < found_.count; ++i) {
      for (int j = 0; j < i; ++j) {
        double order = (found_.ball[i][0] - found_.ball[j][0]).sign();
        if (order == kUnknown) {
          if (!share_x(i, j, count)) return false;
          order = (found_.ball[i][1] - found_.ball[j][1]).sign();
        }
        if (order == kUnknown) return false;
        ++rank[order > 0 ? i : j];
      }
    }
    for (int k = 0; k < found_.count; ++k) out[rank[k]] = {found_.rounded[k][0], found_.rounded[k][1]};
    return true;
  }

  // For two crossings whose balls do not tell their x apart.
  bool share_x(int i, int j, const Crossings::CountAt& count) const {
    if (found_.how_many_may_be(0, found_.ball[i][0]) == 2 && found_.may_be(j, 0, found_.ball[i][0]) &&
        come_in_vertical_pairs()) {
      return true;
    }
    Wide x = Wide::exact(found_.rounded[i][0]);
    return found_.may_be(j, 0, x.ball()) && found_.is_exactly(i, 0, x, count);
  }

  Wide conic_[2][6];
  Crossings found_;
};

}  // namespace rc
