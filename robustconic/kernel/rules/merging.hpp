// Shortens a positive rule on a set of any shape to at most one node a monomial.
//
// A fixed basis will not do: a polynomial that is small on the set can have huge coefficients in it, which magnify the
// rounding. So the basis is made orthonormal on the nodes themselves, a degree at a time (Brubeck, Nakatsukasa and
// Trefethen, "Vandermonde with Arnoldi", 2021).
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
        shorten_run(at, weight, &kept_[first], int(std::min<Cell>(count - first, table_.most_columns())));
      }
      kept_.erase(std::remove_if(kept_.begin(), kept_.end(), [&](Cell n) { return weight[n] == 0; }), kept_.end());
      before = count;
    }
  }

 private:
  void shorten_run(const Point<double>* at, double* weight, const Cell* run, int count) {
    pulse_.check();
    Point<double> low = at[run[0]], high = low;
    double heaviest = 0;
    for (int n = 0; n < count; ++n) {
      const Point<double>& p = at[run[n]];
      low = {std::min(low.x, p.x), std::min(low.y, p.y)};
      high = {std::max(high.x, p.x), std::max(high.y, p.y)};
      heaviest = std::max(heaviest, weight[run[n]]);
    }
    if (!(heaviest > 0 && heaviest < kInfinity)) return;
    table_.start(count);
    int stride = table_.stride();
    room_.assign(std::size_t(3 + 2 * degree_) * stride, Lanes{});
    auto centred = [](double value, double from, double to) {
      return to > from ? ((value - from) + (value - to)) / (to - from) : 0;
    };
    for (int n = 0; n < count; ++n) {
      int v = n / kLanes, lane = n % kLanes;
      axis(0)[v][lane] = centred(at[run[n]].x, low.x, high.x);
      axis(1)[v][lane] = centred(at[run[n]].y, low.y, high.y);
      masses()[v][lane] = weight[run[n]] / heaviest;
      table_.row(0)[v][lane] = 1 / root(double(count));
    }
    int rows = span_polynomials();
    for (int r = 0; r < rows; ++r) {
      for (int v = 0; v < stride; ++v) table_.row(r)[v] *= masses()[v];
    }
    const double* factor = table_.factors();
    for (int n = 0; n < count; ++n) weight[run[n]] *= factor[n];
  }

  // Extends the table's constant row to an orthonormal basis, and returns the number of its rows. The candidates of a
  // degree are x and y times the rows of the last. Near a curve some rows are mostly rounding, so the choice goes by
  // what is left of the monic polynomial, in which rounding stays small.
  int span_polynomials() {
    int first = 0, rows = 1;
    double monic_size[terms(kMaxDegree)] = {1};
    for (int degree = 1; degree <= degree_; ++degree) {
      if (degree > 12) pulse_.check();
      int known = rows, count = 2 * (known - first);
      for (int c = 0; c < count; ++c) {
        for (int v = 0; v < table_.stride(); ++v) candidate(c)[v] = axis(c % 2)[v] * table_.row(first + c / 2)[v];
        remove_rows(candidate(c), 0, known);
      }
      while (rows <= known + degree) {
        int best = -1;
        double largest = 0;
        for (int c = 0; c < count; ++c) {
          double left = norm(candidate(c)), size = left * monic_size[first + c / 2];
          if (!(left > 0x1p-51 && size > largest)) continue;
          best = c;
          largest = size;
        }
        if (best < 0) break;
        remove_rows(candidate(best), 0, rows);  // twice is enough
        double inverse = 1 / norm(candidate(best));
        for (int v = 0; v < table_.stride(); ++v) table_.row(rows)[v] = candidate(best)[v] * inverse;
        monic_size[rows++] = largest;
        for (int c = 0; c < count; ++c) remove_rows(candidate(c), rows - 1, rows);
      }
      first = known;
    }
    return rows;
  }

  RC_OUTLINE void remove_rows(Lanes* values, int from, int to) {
    for (int r = from; r < to; ++r) {
      const Lanes* row = table_.row(r);
      Lanes share = splat<Lanes>(-inner(values, row));
      for (int v = 0, stride = table_.stride(); v < stride; ++v) values[v] = mul_add(row[v], share, values[v]);
    }
  }

  double inner(const Lanes* a, const Lanes* b) const {
    Lanes sums{};
    for (int v = 0; v < table_.stride(); ++v) sums += a[v] * b[v];
    return lane_sum(sums);
  }

  double norm(const Lanes* values) const { return root(inner(values, values)); }

  Lanes* axis(int which) { return &room_[std::size_t(which) * table_.stride()]; }
  Lanes* masses() { return axis(2); }
  Lanes* candidate(int which) { return axis(3 + which); }

  int degree_;
  Elimination table_;
  Pulse& pulse_;
  std::vector<Lanes> room_;
  std::vector<Cell> kept_;
};

}  // namespace rc
