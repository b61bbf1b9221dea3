// Divides a triangle into strips parallel to one side, in each of which every slice meets the region alike.
//
// With that side from vertex i to j, and k opposite, let x = λₖ. A slice leads from P on the side ki to Q on the side
// jk, with y = λⱼ and z = λᵢ, and along it a level is F = ay² + 2βy + p = az² + 2γz + q. Its discriminant D = β² − ap
// is, like p and q, quadratic in x. Strips end at the real parts of the roots of those three, and at the region's
// corners. Only this step needs long numbers: on its own strip each has Bernstein coefficients of one sign, so floats
// evaluate it without cancellation.
#pragma once

#include <vector>

#include "geometry/formula.hpp"
#include "geometry/polar.hpp"

namespace rc {

constexpr int kMostLevels = TruthTable::kCurves;

// A band is the region where F₀ ≥ 0 and F₁ ≥ 0, for up to two levels with a constant sum.
template <class Num>
struct Levels {
  int count = 0;
  Polar<Num> polar[kMostLevels];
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

  Strip() {}  // whoever adds a strip fills it in

  double width;
  ScalarBall from, to;
  Bernstein x, length;  // of a slice, which is 1 − x
  int count;
  Level level[kMostLevels];

  // The half at the start or at the end, which then becomes its start.
  Strip half(bool at_end) const {
    Strip part = *this;
    auto halve = [&](Bernstein& b) { b = (at_end ? b.reversed() : b).first_half(); };
    part.width /= 2;
    part.from = at_end ? to : from;
    part.to = rc::half(from + to);
    halve(part.x);
    halve(part.length);
    std::for_each_n(part.level, count, [&](Level& l) {
      for (Bernstein* b : {&l.p, &l.q, &l.discriminant, &l.beta, &l.gamma}) halve(*b);
    });
    return part;
  }

  // x in two words.
  ScalarBall place(double t, double rest) const {
    return t < rest ? mul_add(to - from, t, from) : mul_add(from - to, rest, to);
  }
};

// Quotients and roots to about `words` floats, with no bound on their error.
inline ScalarBall rough_quotient(const ScalarBall& a, const ScalarBall& b, int) { return a / b; }
inline ScalarBall rough_root(const ScalarBall& a, int) { return root(a); }

inline ScalarBall as_ball(const ScalarBall& a) { return a; }
inline ScalarBall as_ball(const Wide& a) { return a.ball(); }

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
      level.a = a;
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

  void add_end(const Num& x) {
    if (!(x.middle() > 0 && (Num::constant(1) - x).middle() > 0)) return;
    auto at = ends_.end();
    while (at != ends_.begin() && (at[-1] - x).middle() > 0) --at;
    ends_.insert(at, x);
  }

  // The y at which a level rises or falls through zero, in long numbers.
  Num crossing(int level, bool rises, const Num& x) const {
    const Level& f = level_[level];
    Num square = f.discriminant.value(x), slope = f.beta.value(x);
    Num gap = square.middle() > 0 ? rough_root(square, words_) : Num{}, signed_root = rises ? gap : -gap;
    if ((slope.middle() > 0) == rises) return rough_quotient(-f.p.value(x), slope + signed_root, words_);
    return rough_quotient(signed_root - slope, f.a, words_);
  }

  void find(std::vector<Strip>& strips) const {
    strips.clear();
    Num one = Num::constant(1), from{};
    for (std::size_t e = 0; e <= ends_.size(); ++e) {
      const Num& to = e < ends_.size() ? ends_[e] : one;
      Strip& strip = strips.emplace_back();
      strip.width = (to - from).middle();
      strip.from = as_ball(from);
      strip.to = as_ball(to);
      strip.count = count_;
      strip.x = Bernstein::line(from.middle(), to.middle());
      strip.length = Bernstein::line((one - from).middle(), (one - to).middle());
      for (int l = 0; l < count_; ++l) {
        const Level& f = level_[l];
        strip.level[l] = {f.a.middle(),        f.p.on(from, to),    f.q.on(from, to), f.discriminant.on(from, to),
                          f.beta.on(from, to), f.gamma.on(from, to)};
      }
      from = to;
    }
  }

 private:
  struct Linear {
    Num constant, slope;

    RC_INLINE Num value(const Num& x) const { return mul_add(slope, x, constant); }
    RC_INLINE double operator()(const Num& x) const { return value(x).middle(); }
    RC_INLINE Bernstein on(const Num& from, const Num& to) const { return Bernstein::line((*this)(from), (*this)(to)); }
  };

  struct Quadratic {  // c + 2bx + ax²
    Num c, b, a;

    RC_INLINE Linear polar(const Num& x) const { return {mul_add(b, x, c), mul_add(a, x, b)}; }
    Num value(const Num& x) const { return polar(x).value(x); }
    RC_INLINE Bernstein on(const Num& from, const Num& to) const {
      Linear first = polar(from);
      return {first(from), first(to), polar(to)(to)};
    }
  };

  struct Level {
    Num a;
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
    add_end(rough_quotient(top, bottom, words_));
  }

  int count_, words_;
  Level level_[kMostLevels];
  std::vector<Num> ends_;
};

}  // namespace rc
