// Divides a triangle into strips parallel to one side, in each of which every slice meets the region alike.
//
// With that side from vertex i to j, and k opposite, let x = λₖ. A slice leads from P on the side ki to Q on the side
// jk, with y = λⱼ and z = λᵢ, and along it a level is F = ay² + 2βy + p = az² + 2γz + q. Its discriminant D = β² − ap
// is, like p and q, quadratic in x. Strips end at the real parts of the roots of those three. Only this step needs
// long numbers: on its own strip each has Bernstein coefficients of one sign, so floats evaluate it without
// cancellation.
#pragma once

#include <vector>

#include "geometry/polar.hpp"

namespace rc {

// The region where F₀ ≥ 0 and F₁ ≥ 0, for up to two levels with a constant sum.
template <class Num>
struct Levels {
  int count = 0;
  Polar<Num> polar[2];
  double sum = 0;
};

// Of degree at most 2 on [0, 1].
struct Bernstein {
  double start, middle, end;

  static Bernstein line(double start, double end) { return {start, (start + end) / 2, end}; }
  double operator()(double t, double rest) const { return (start * rest + 2 * middle * t) * rest + end * t * t; }
  Bernstein reversed() const { return {end, middle, start}; }
  Bernstein first_half() const { return {start, (start + middle) / 2, (*this)(0.5, 0.5)}; }
};

struct Strip {
  struct Level {
    double a;
    Bernstein p, q, discriminant, beta, gamma;
  };

  double width;
  Bernstein x, length;  // of a slice, which is 1 − x
  int count;
  Level level[2];

  // The half at the start or at the end, which then becomes its start.
  Strip half(bool at_end) const {
    Strip part = *this;
    auto halve = [&](Bernstein& b) { b = (at_end ? b.reversed() : b).first_half(); };
    part.width /= 2;
    halve(part.x);
    halve(part.length);
    std::for_each_n(part.level, count, [&](Level& l) {
      for (Bernstein* b : {&l.p, &l.q, &l.discriminant, &l.beta, &l.gamma}) halve(*b);
    });
    return part;
  }
};

// Quotients and roots to about `words` floats, with no bound on their error.
inline ScalarBall rough_quotient(const ScalarBall& a, const ScalarBall& b, int) { return a / b; }
inline ScalarBall rough_root(const ScalarBall& a, int) { return root(a); }

inline Wide rough_quotient(Wide rest, const Wide& divisor, int words) {
  Wide result;
  while (words--) {
    double word = rest.middle() / divisor.middle();
    result = result + Wide::exact(word);
    rest = mul_add(divisor, -word, rest);
  }
  return result;
}

inline Wide rough_root(Wide rest, int words) {
  Wide result;
  for (double first = root(rest.middle()), word = first; words-- && word != 0; word = rest.middle() / (2 * first)) {
    Wide longer = result + Wide::exact(word);
    rest = mul_add(result + longer, -word, rest);
    result = longer;
  }
  return result;
}

template <class Num>
class StripFinder {
 public:
  // The slices are parallel to side i.
  StripFinder(const Levels<Num>& levels, int i, int words) : count_(levels.count), words_(words) {
    int j = next(i), k = next(j);
    for (int l = 0; l < count_; ++l) {
      const Polar<Num>& b = levels.polar[l];
      const Num *value = &b[kValue], *middle = &b[kMiddle];
      Level& level = level_[l];
      Num a = quantity(b, kCurvature + i);
      level.a = a.middle();
      level.p = {value[i], middle[k] - value[i], quantity(b, kCurvature + k)};
      level.q = {value[j], middle[j] - value[j], quantity(b, kCurvature + j)};
      level.beta = {middle[i] - value[i], (middle[j] - middle[k]) - (middle[i] - value[i])};
      level.gamma = {middle[i] - value[j], (middle[k] - middle[j]) - (middle[i] - value[j])};
      // From these and not from the polar form, whose terms cancel where the curve runs nearly along the slices.
      const Num &start = level.beta.constant, &slope = level.beta.slope;
      level.discriminant = {mul_add(start, start, -(a * level.p.c)), mul_add(start, slope, -(a * level.p.b)),
                            mul_add(slope, slope, -(a * level.p.a))};
      for (const Quadratic* f : {&level.p, &level.q, &level.discriminant}) add_roots(*f);
    }
  }

  void find(std::vector<Strip>& strips) const {
    strips.clear();
    Num one = Num::constant(1), from{};
    for (int e = 0; e <= end_count_; ++e) {
      const Num& to = e < end_count_ ? ends_[e] : one;
      Strip& strip = strips.emplace_back();
      strip.width = (to - from).middle();
      strip.count = count_;
      strip.x = Bernstein::line(from.middle(), to.middle());
      strip.length = Bernstein::line((one - from).middle(), (one - to).middle());
      for (int l = 0; l < count_; ++l) {
        const Level& f = level_[l];
        strip.level[l] = {f.a,
                          f.p.on(from, to),
                          f.q.on(from, to),
                          f.discriminant.on(from, to),
                          f.beta.on(from, to),
                          f.gamma.on(from, to)};
      }
      from = to;
    }
  }

 private:
  struct Linear {
    Num constant, slope;

    RC_INLINE double operator()(const Num& x) const { return mul_add(slope, x, constant).middle(); }
    RC_INLINE Bernstein on(const Num& from, const Num& to) const { return Bernstein::line((*this)(from), (*this)(to)); }
  };

  struct Quadratic {  // c + 2bx + ax²
    Num c, b, a;

    RC_INLINE Linear polar(const Num& x) const { return {mul_add(b, x, c), mul_add(a, x, b)}; }
    RC_INLINE Bernstein on(const Num& from, const Num& to) const {
      Linear first = polar(from);
      return {first(from), first(to), polar(to)(to)};
    }
  };

  struct Level {
    double a;
    Quadratic p, q, discriminant;
    Linear beta, gamma;
  };

  // About a nearly real pair of complex roots the terms cancel as they do about a double one.
  void add_roots(const Quadratic& f) {
    Num discriminant = mul_add(f.b, f.b, -(f.a * f.c));
    if (discriminant.middle() < 0) return add_end(-f.b, f.a);
    Num gap = rough_root(discriminant, words_), z = f.b.middle() < 0 ? gap - f.b : -(gap + f.b);
    add_end(z, f.a);
    add_end(f.c, z);
  }

  void add_end(const Num& top, const Num& bottom) {
    if (double guess = top.middle() / bottom.middle(); !(guess > 0 && guess < 2)) return;
    Num x = rough_quotient(top, bottom, words_);
    if (!((Num::constant(1) - x).middle() > 0)) return;
    int at = end_count_++;
    for (; at > 0 && (ends_[at - 1] - x).middle() > 0; --at) ends_[at] = ends_[at - 1];
    ends_[at] = x;
  }

  int count_, words_;
  Level level_[2];
  Num ends_[12];
  int end_count_ = 0;
};

}  // namespace rc
