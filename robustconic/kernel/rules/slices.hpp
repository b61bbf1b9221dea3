// Gauss rules along and across the slices of strips.hpp. Every node is in the region and every weight is positive.
#pragma once

#include <complex>

#include "rules/nodes.hpp"
#include "rules/strips.hpp"

namespace rc {

class Slicer {
 public:
  Slicer(const GaussTable& gauss, int degree) : gauss_(gauss), degree_(degree) {}

  // Nodes for a band of about this area, with weights as on the reference triangle. Vertex i should be the nearest
  // one: about it small coordinates keep their digits. With `words` above 2, no short cut is taken.
  template <class Num>
  void fill(const Levels<Num>& levels, int i, double area, int words, std::vector<Node>& nodes) {
    sum_ = levels.sum;
    StripFinder<Num>(levels, i, words).find(strips_);
    add_strips(i, area, words, nodes);
  }

  // The same for a function of the levels' signs. `corners` has the t of each point at which two bound the region.
  void fill(const Levels<ScalarBall>& levels, TruthTable table, const std::vector<ScalarBall>& corners, double area,
            std::vector<Node>& nodes) {
    StripFinder<ScalarBall> finder(levels, 0, 2);
    for (const ScalarBall& corner : corners) finder.add_end(corner);
    finder.find(strips_);
    finder_ = &finder;
    table_ = table;
    add_strips(0, area, 2, nodes);
    finder_ = nullptr;
  }

 private:
  using Complex = std::complex<double>;
  static constexpr int kSide = -1;
  static constexpr double kLeastRate = 3, kLeastShare = 0x1p-60;

  struct End {
    int level = kSide;
    bool rises = false;
  };
  struct Interval {
    End start, end;
  };

  // One level on one slice.
  struct Section {
    double a, p, q, beta, gamma, root;

    double from_start(bool rises) const { return distance(p, beta, rises); }
    double from_end(bool rises) const { return distance(q, gamma, !rises); }

    double distance(double value, double slope, bool rises) const {
      double signed_root = rises ? root : -root;
      return (slope > 0) == rises ? -value / (slope + signed_root) : (signed_root - slope) / a;
    }
  };

  static Section section(const Strip::Level& l, double t, double rest) {
    double gap = root(std::max(l.discriminant(t, rest), 0.0));
    return {l.a, l.p(t, rest), l.q(t, rest), l.beta(t, rest), l.gamma(t, rest), gap};
  }

  // How one level meets the slice at t.
  struct Meeting {
    bool starts, crosses[2];  // whether it is true at P, and whether it falls and rises

    Meeting() = default;
    Meeting(const Strip::Level& level, double t) {
      Section s = section(level, t, 1 - t);
      starts = s.p >= 0;
      bool ends = s.q >= 0;
      bool twice = starts == ends && s.root > 0 && (starts ? s.beta < 0 && s.gamma < 0 : s.beta > 0 && s.gamma > 0);
      crosses[true] = twice || ends > starts;
      crosses[false] = twice || starts > ends;
    }
  };

  void add_strips(int i, double area, int words, std::vector<Node>& nodes) {
    i_ = i;
    area_ = area;
    nodes_ = &nodes;
    crossing_ = words > 2 ? 0 : 0x1p-44;
    nodes.clear();
    for (const Strip& strip : strips_) {
      interval_count_ = 0;
      if (!(share_of(strip) > kLeastShare)) continue;
      if (finder_) {
        sort_intervals(strip);
      } else {
        find_intervals(strip);
      }
      if (interval_count_) add_strip(strip);
    }
  }

  double share_of(const Strip& strip) const { return strip.width * strip.length(0.5, 0.5) / area_; }

  // The crossings are sorted off the strip's middle, where curves that are drawn symmetrically touch.
  void sort_intervals(const Strip& strip) {
    constexpr double kProbe = 0.4609;
    ScalarBall x = strip.place(kProbe, 1 - kProbe), y[2 * kMostLevels];
    End ends[2 * kMostLevels];
    int count = 0;
    unsigned signs = 0;
    for (int l = 0; l < strip.count; ++l) {
      Meeting meeting(strip.level[l], kProbe);
      signs |= unsigned(meeting.starts) << l;
      for (bool rises : {false, true}) {
        if (!meeting.crosses[rises]) continue;
        ScalarBall own = finder_->crossing(l, rises, x);
        int at = count++;
        for (; at > 0 && (y[at - 1] - own).middle() > 0; --at) {
          y[at] = y[at - 1];
          ends[at] = ends[at - 1];
        }
        y[at] = own;
        ends[at] = {l, rises};
      }
    }
    End start;
    std::for_each_n(ends, count, [&](End end) {
      bool was_inside = table_(signs);
      signs ^= 1u << end.level;
      if (!was_inside) start = end;
      if (was_inside && !table_(signs)) intervals_[interval_count_++] = {start, end};
    });
    if (table_(signs)) intervals_[interval_count_++] = {start, {}};
  }

  // A band's crossings need no sorting, however thin it is. Where F₀ falls, a slice can enter it through F₁ and leave
  // it through F₀; where F₀ rises, the reverse.
  void find_intervals(const Strip& strip) {
    Meeting meeting[2] = {};
    bool inside = true;
    for (int l = 0; l < strip.count; ++l) {
      meeting[l] = Meeting(strip.level[l], 0.5);
      if (!meeting[l].starts && !meeting[l].crosses[true]) return;
      inside &= meeting[l].starts;
    }
    End start;
    bool falls_first = strip.count && strip.level[0].a > 0;
    for (int entry : {int(falls_first), int(!falls_first)}) {
      if (meeting[entry].crosses[true]) {
        start = {entry, true};
        inside = true;
      }
      if (meeting[1 - entry].crosses[false] && std::exchange(inside, false)) {
        intervals_[interval_count_++] = {start, {1 - entry, false}};
      }
    }
    if (inside) intervals_[interval_count_++] = {start, {}};
  }

  // The integral over a slice is analytic in x but for the zeros of D. A Gauss rule of n points has an error of the
  // order ρ^−2n, for the largest Bernstein ellipse ρ without them. A real zero near the strip is removed by taking the
  // root of the distance from it as the variable; any other is kept away by halving the strip.
  void add_strip(const Strip& strip) {
    double share = share_of(strip);
    if (!(share > kLeastShare)) return;
    Complex zeros[2 * kMostLevels];
    int count = 0;
    bool curved = false;
    for (int l = 0; l < strip.count; ++l) {
      const Strip::Level& level = strip.level[l];
      if (!is_used(l)) continue;
      curved = true;
      count += find_zeros(level.discriminant, zeros + count);
    }
    double accuracy = wanted_accuracy(share);
    auto points = [&](double rate) { return degree_ + 2 + (accuracy + degree_) / (2 * std::log(rate)); };
    if (double rate = least_rate(zeros, count); rate >= kLeastRate) {
      double wanted = curved ? std::min(points(rate), points_if_flat(strip, rate, accuracy)) : (degree_ + 3) / 2;
      return gauss_.for_each(wanted, [&](double t, double rest, double weight) { add_slice(strip, t, rest, weight); });
    }
    std::iter_swap(zeros, std::min_element(zeros, zeros + count, [](auto a, auto b) { return rate(a) < rate(b); }));
    if (zeros[0].imag() == 0) {
      bool at_end = zeros[0].real() > 0.5;
      double gap = std::max(at_end ? zeros[0].real() - 1 : -zeros[0].real(), 0.0), low = root(gap),
             high = root(1 + gap);
      for (int z = 1; z < count; ++z)
        zeros[z] = (std::sqrt((at_end ? 1.0 - zeros[z] : zeros[z]) + gap) - low) * (high + low);
      if (double rate = least_rate(zeros + 1, count - 1); rate >= kLeastRate) {
        return gauss_.for_each(points(rate), [&](double t, double rest, double weight) {
          double step = 1 / (high + low), u = low + t * step, near = t * step * (u + low),
                 far = rest * step * (u + high);
          add_slice(strip, at_end ? far : near, at_end ? near : far, 2 * u * step * weight);
        });
      }
    }
    add_strip(strip.half(false));
    add_strip(strip.half(true));
  }

  // A conic has no inflection, so a branch that is within b of its chord at the middle is within about bρ² of it on the
  // ellipse ρ. Up to ρ = 1/b it therefore grows like a line, a polynomial like (4ρ)^degree, and a length like ρ².
  // Between two curves that osculate, a length grows like ρ⁴.
  double points_if_flat(const Strip& strip, double rate, double accuracy) const {
    for (int l = 0; l < strip.count; ++l) {
      if (!is_used(l)) continue;
      const Strip::Level& level = strip.level[l];
      Section start = section(level, 0, 1), middle = section(level, 0.5, 0.5), end = section(level, 1, 0);
      for (bool rises : {false, true}) {
        if (!is_used(l, rises)) continue;
        double bulge = absolute(middle.from_start(rises) - (start.from_start(rises) + end.from_start(rises)) / 2);
        if (!(bulge < 1)) return kInfinity;
        rate = std::min(rate, 1 / (bulge + 0x1p-50));
      }
    }
    if (rate < 16) return kInfinity;
    double log_rate = std::log(rate);
    return ((degree_ + 2) * (log_rate + std::log(4.0)) + accuracy) / (2 * log_rate) + (finder_ ? 1 : 0);
  }

  bool is_used(int level, bool rises) const {
    for (int i = 0; i < interval_count_; ++i) {
      for (End end : {intervals_[i].start, intervals_[i].end}) {
        if (end.level == level && end.rises == rises) return true;
      }
    }
    return false;
  }

  bool is_used(int level) const { return is_used(level, false) || is_used(level, true); }

  // D is not negative on the strip, and neither are its coefficients, but for rounding. A double zero at an end is
  // where two lines cross, and there its root is smooth.
  int find_zeros(const Bernstein& d, Complex* zeros) const {
    double size = std::max({d.start, d.middle, d.end});
    if (!(size > 0)) return 0;
    double p = std::max(d.start / size, 0.0), m = std::max(d.middle / size, 0.0), q = std::max(d.end / size, 0.0);
    if (m <= crossing_ && std::min(p, q) <= crossing_ * crossing_) return 0;
    double square = m * m - p * q;
    Complex z = square < 0 ? Complex(m, root(-square)) : m + root(square);
    int count = 0;
    for (auto [top, bottom] : {std::pair{Complex(p), p - z}, std::pair{z, z - q}}) {
      if (std::norm(bottom) > 0x1p-120 * std::norm(top)) zeros[count++] = top * std::conj(bottom) / std::norm(bottom);
    }
    return count;
  }

  // The parameter ρ of the ellipse through z that has its foci at 0 and 1.
  static double rate(Complex z) {
    double axis = root(std::norm(z)) + root(std::norm(z - 1.0));
    return axis + root(std::max(axis * axis - 1, 0.0));
  }

  static double least_rate(const Complex* zeros, int count) {
    double least = kInfinity;
    for (int z = 0; z < count; ++z) least = std::min(least, rate(zeros[z]));
    return least;
  }

  // No length is the difference of two positions in plain floats.
  void add_slice(const Strip& strip, double t, double rest, double weight) {
    double x = strip.x(t, rest), whole = strip.length(t, rest);
    auto within = [&](double length) { return length > 0 ? std::min(length, whole) : 0; };
    Section s[kMostLevels];
    for (int l = 0; l < strip.count; ++l) s[l] = section(strip.level[l], t, rest);
    std::for_each_n(intervals_, interval_count_, [&](const Interval& interval) {
      End first = interval.start, last = interval.end;
      double y = first.level == kSide ? 0 : within(s[first.level].from_start(first.rises));
      double z = last.level == kSide ? 0 : within(s[last.level].from_end(last.rises));
      double length = within([&] {
        if (first.level == kSide) return last.level == kSide ? whole : s[last.level].from_start(last.rises);
        if (last.level == kSide) return s[first.level].from_end(first.rises);
        if (first.level == last.level) return 2 * s[first.level].root / absolute(s[first.level].a);
        if (!finder_) return sum_ / (s[0].root + s[1].root);
        ScalarBall at = strip.place(t, rest);
        return (finder_->crossing(last.level, last.rises, at) - finder_->crossing(first.level, first.rises, at))
            .middle();
      }());
      double mass = weight * strip.width * length;
      if (!(mass > 0)) return;
      int i = i_, j = next(i), k = next(j);
      gauss_.for_each(degree_ / 2 + 1, [&](double along, double back, double part) RC_INLINE_LAMBDA {
        // The smaller is kept with its digits, and the larger follows from it.
        double before = y + along * length, after = z + back * length;
        double larger = std::max(whole - std::min(before, after), 0.0);
        Node& node = nodes_->emplace_back();
        node.at[i] = before < after ? larger : after;
        node.at[j] = before < after ? before : larger;
        node.at[k] = x;
        node.weight = mass * part;
      });
    });
  }

  const GaussTable& gauss_;
  int degree_, i_ = 0;
  double area_ = 0, sum_ = 0, crossing_ = 0;
  std::vector<Strip> strips_;
  const StripFinder<ScalarBall>* finder_ = nullptr;  // or for a band none
  TruthTable table_;
  Interval intervals_[kMostLevels + 1];
  int interval_count_ = 0;
  std::vector<Node>* nodes_ = nullptr;
};

}  // namespace rc
