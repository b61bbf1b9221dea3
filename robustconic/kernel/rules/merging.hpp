// Shortens a positive rule on a set of any shape to at most one node a monomial.
//
// The basis is of Chebyshev polynomials on a parallelogram about the nodes. A polynomial that is small on the set can
// have huge coefficients in it, which magnify any rounding. So it is turned in pairs of floats into the Lagrange basis
// of some of the nodes, in which a polynomial's coefficients are its values. Plain floats do the rest.
#pragma once

#include "rules/elimination.hpp"
#include "rules/nodes.hpp"

namespace rc {

class Merger {
 public:
  Merger(int degree, Pulse& pulse) : degree_(degree), table_(terms(degree), pulse), pulse_(pulse) {}

  // The weights of the nodes that are dropped become zero. Each round shortens separate runs of nodes, so a weight is
  // rounded only a logarithmic number of times.
  void shorten(const Point<double>* at, double* weight, Cell count) {
    kept_.resize(count);
    for (Cell n = 0; n < count; ++n) kept_[n] = n;
    for (Cell before = count + 1; count > terms(degree_) && count < before; count = Cell(kept_.size())) {
      for (Cell first = 0; count - first > terms(degree_); first += table_.most_columns()) {
        pulse_.check();
        shorten_run(at, weight, &kept_[first], int(std::min<Cell>(count - first, table_.most_columns())));
      }
      kept_.erase(std::remove_if(kept_.begin(), kept_.end(), [&](Cell n) { return weight[n] == 0; }), kept_.end());
      before = count;
    }
  }

 private:
  // The radii are never read, so they are not kept.
  struct Pair {
    Lanes hi, lo;

    Pair() : hi(), lo() {}
    Pair(const Ball& a) : hi(a.hi), lo(a.lo) {}
    operator Ball() const { return {hi, lo, Lanes{}}; }
  };

  void shorten_run(const Point<double>* at, double* weight, const Cell* run, int count) {
    table_.start(count);
    stride_ = table_.stride();
    pairs_.assign(std::size_t(terms(degree_) + 2) * stride_, Pair{});
    double heaviest = 0;
    for (int n = 0; n < count; ++n) heaviest = std::max(heaviest, weight[run[n]]);
    for (int n = 0; n < stride_ * kLanes; ++n) {
      Cell node = run[std::min(n, count - 1)];
      axis(0)[n / kLanes].hi[n % kLanes] = at[node].x;
      axis(1)[n / kLanes].hi[n % kLanes] = at[node].y;
      row(0)[n / kLanes].hi[n % kLanes] = n < count ? weight[node] / heaviest : 0;
      if (!(absolute(at[node].x) + absolute(at[node].y) + weight[node] < kInfinity && heaviest > 0)) return;
    }
    fit_parallelogram();
    tabulate();
    for (int r = 0; r < terms(degree_); ++r) make_cardinal(r);
    for (int r = 0; r < terms(degree_); ++r) {
      for (int v = 0; v < stride_; ++v) table_.row(r)[v] = Ball(row(r)[v]).middle();
    }
    const double* factor = table_.factors();
    for (int n = 0; n < count; ++n) weight[run[n]] *= factor[n];
  }

  // Shears y by its trend in x, and brings both within [−1, 1]. Neither is rounded to one float.
  void fit_parallelogram() {
    centre(axis(0));
    centre(axis(1));
    Lanes x{}, y{}, xx{}, xy{};
    for (int v = 0; v < stride_; ++v) {
      x += axis(0)[v].hi;
      y += axis(1)[v].hi;
      xx += axis(0)[v].hi * axis(0)[v].hi;
      xy += axis(0)[v].hi * axis(1)[v].hi;
    }
    double mean = lane_sum(x) / (stride_ * kLanes), variance = lane_sum(xx) - mean * lane_sum(x);
    if (variance > 0.25)
      add_multiple(axis(1), axis(0), ScalarBall::exact((mean * lane_sum(y) - lane_sum(xy)) / variance));
    centre(axis(1));
  }

  void centre(Pair* values) {
    double low = kInfinity, high = -kInfinity;
    for (int n = 0; n < stride_ * kLanes; ++n) {
      low = std::min(low, entry(values, n).middle());
      high = std::max(high, entry(values, n).middle());
    }
    Ball middle = Ball::constant(low / 2 + high / 2);
    for (int v = 0; v < stride_; ++v) values[v] = Ball(values[v]) - middle;
    if (high > low) divide(values, ScalarBall::exact(high / 2 - low / 2 + 0x1p-1074));
  }

  // Row place(i, j) becomes the weights times Tᵢ(x)·Tⱼ(y).
  void tabulate() {
    for (int i = 0; i <= degree_; ++i) {
      for (int j = !i; i + j <= degree_; ++j) {
        int order = j ? j : i;
        auto lower = [&](int by) { return row(j ? place(i, j - by) : place(i - by, 0)); };
        for (int v = 0; v < stride_; ++v) {
          Ball product = Ball(axis(j > 0)[v]) * Ball(lower(1)[v]);
          row(place(i, j))[v] = order > 1 ? scaled(product, splat<Lanes>(2)) - Ball(lower(2)[v]) : product;
        }
      }
    }
  }

  // A step of Gauss and Jordan, at the row's largest entry.
  void make_cardinal(int r) {
    if (degree_ > 8) pulse_.check();
    int column = 0;
    double largest = 0;
    for (int n = 0; n < stride_ * kLanes; ++n) {
      if (double size = absolute(entry(row(r), n).middle()); size > largest) {
        largest = size;
        column = n;
      }
    }
    if (largest == 0) return;
    divide(row(r), entry(row(r), column));
    for (int other = 0; other < terms(degree_); ++other) {
      if (other != r) add_multiple(row(other), row(r), -entry(row(other), column));
    }
  }

  RC_OUTLINE void add_multiple(Pair* to, const Pair* values, const ScalarBall& factor) const {
    Ball times = broadcast(factor);
    for (int v = 0; v < stride_; ++v) to[v] = mul_add(Ball(values[v]), times, Ball(to[v]));
  }

  // What is left of a cancellation has two words again afterwards.
  RC_OUTLINE void divide(Pair* values, const ScalarBall& divisor) const {
    Lanes unit = unit_scale(splat<Lanes>(absolute(divisor.hi)));
    for (int v = 0; v < stride_; ++v) {
      auto [hi, lo] = two_sum(values[v].hi, values[v].lo);
      values[v] = scaled(Ball{hi, lo, Lanes{}}, unit) / scaled(broadcast(divisor), unit);
    }
  }

  static ScalarBall entry(const Pair* values, int n) {
    auto [hi, lo] = two_sum(values[n / kLanes].hi[n % kLanes], values[n / kLanes].lo[n % kLanes]);
    return {hi, lo, 0};
  }

  Pair* row(int which) { return &pairs_[std::size_t(which) * stride_]; }
  Pair* axis(int which) { return row(terms(degree_) + which); }

  int degree_, stride_ = 0;
  Elimination table_;
  Pulse& pulse_;
  std::vector<Pair> pairs_;
  std::vector<Cell> kept_;
};

}  // namespace rc
