// Any region on line segments, each given as the flat triangle (a, b, b).
//
// The sorter leaves the few curves that may cross a segment. Their roots are put in order and the formula is decided
// between them. A case in which two roots cannot be told apart is handed over.
#pragma once

#include "jobs/mosaic.hpp"

namespace rc {

// The point (α·a + β·b)/(α + β), with α, β ≥ 0. Both keep their digits, so a short stretch at either end does too.
struct Station {
  ScalarBall alpha, beta;
  int curve = -1;  // the place in the formula of the curve that changes sign here

  ScalarBall along() const { return beta / (alpha + beta); }
  ScalarBall distance_to(const Station& later) const {
    return mul_add(alpha, later.beta, -(beta * later.alpha)) / ((alpha + beta) * (later.alpha + later.beta));
  }
};

class SegmentJob {
 public:
  // With `room` above zero, the values are so many rows (from, to, to − from) for each case, in place of its integral.
  SegmentJob(const Scene& scene, const Product& g, const Delivery& delivery, int room, Pulse& pulse)
      : scene_(scene),
        g_(g),
        delivery_(delivery),
        room_(room),
        pulse_(pulse),
        sorter_(scene, tiles_, pulse,
                [this](Cell slot, const Formula& formula, const Glimpse*) { add(slot, formula); }),
        bound_(scene, tiles_),
        balls_(g_),
        exact_(g_) {
    tiles_.bind(g_);
    for (int n = 0; n <= g.degree; ++n) inverse_.push_back(ScalarBall::exact(1) / ScalarBall::exact(n + 1));
  }

  void work(Shift& shift) {
    for (Block block; shift.take(block);) {
      tiles_.count = 0;
      for (Cell index = block.begin; index < block.end; ++index) {
        scene_.cells.for_tiles(index, [&](const Triangle& t, Cell) {
          if (!is_finite(t)) delivery_.status[index] = kSignInDoubt;
          if (t[0].x != t[1].x || t[0].y != t[1].y) tiles_.add(scene_.cells, t, index, index);
        });
      }
      sorter_.sort();
      Formula one{{0}, {}, {}, 0};
      for (auto [literal, slot] : sorter_.single) {
        one.curves[0] = literal >> 1;
        one.root = literal & 1;
        add(slot, one);
      }
      parts_.assign(1, kWhole);
      for_groups(sorter_.whole, [&](const Group& group) {
        const Ball* g = expand(group);
        for_lanes(group.used, [&](int lane) { note(group[lane], deliver(group[lane], g, lane), false); });
      });
    }
  }

 private:
  static_assert(kBlock <= Tiles::kRoom);

  struct Part {
    ScalarBall from, to, length;
  };
  static constexpr Part kWhole = {{0, 0, 0}, {1, 0, 0}, {1, 0, 0}};

  void add(Cell slot, const Formula& formula) {
    pulse_.check();
    for (bool exactly : {false, true}) {
      Status status = find_parts(slot, formula, exactly) ? kByBalls : kSignInDoubt;
      if (status == kByBalls && !parts_.empty()) status = deliver(slot, expand(alone(slot)), 0);
      note(slot, status, exactly);
      if (status < kSignInDoubt) return;
    }
  }

  void note(Cell slot, Status status, bool exactly) {
    delivery_.status[tiles_.owner(slot)] = exactly && status == kByBalls ? kByExpansions : status;
  }

  // Sets parts_ to the stretches in the region, or returns false.
  bool find_parts(Cell slot, const Formula& formula, bool exactly) {
    stations_.clear();
    signs_.resize(formula.size());
    for (int k = 0; k < formula.size(); ++k) {
      if (!add_roots(k, exactly ? exact_quadratic(slot, formula.curves[k]) : quadratic(slot, formula.curves[k]))) {
        return false;
      }
    }
    std::sort(stations_.begin(), stations_.end(), [](const Station& a, const Station& b) {
      return a.beta.middle() / a.alpha.middle() < b.beta.middle() / b.alpha.middle();
    });
    parts_.clear();
    Station start{ScalarBall::exact(1), {}};
    bool is_inside = holds_now(formula);
    if (stations_.empty()) {
      if (is_inside) parts_.push_back(kWhole);
      return true;
    }
    stations_.push_back({{}, ScalarBall::exact(1)});
    for (std::size_t k = 0; k < stations_.size(); ++k) {
      const Station& here = stations_[k];
      if (k > 0 && stations_[k - 1].distance_to(here).sign() != 1) return false;
      if (here.curve >= 0) signs_[here.curve] = -signs_[here.curve];
      if ((here.curve >= 0 && holds_now(formula)) == is_inside) continue;
      if (is_inside)
        parts_.push_back({start.curve < 0 ? ScalarBall{} : start.along(), here.along(), start.distance_to(here)});
      is_inside = !is_inside;
      start = here;
    }
    return true;
  }

  bool holds_now(const Formula& formula) {
    if (formula.is_one_curve()) return (signs_[0] > 0) != (formula.root & 1);
    reducer_.reduce(formula, signs_.data(), rest_);
    return rest_.root == kTrue;
  }

  // A positive multiple of the curve is p·α² + 2m·αβ + q·β², and d = m² − pq.
  struct Quadratic {
    ScalarBall p, m, q, d;
    int p_sign, m_sign, q_sign, d_sign;
  };

  Quadratic quadratic(Cell slot, int curve) {
    Polar<Ball> b = bound_.polar(curve, alone(slot));
    auto above = [&](int at) { return lane_of(b[at], 0); };
    ScalarBall p = above(kValue), m = above(kMiddle), q = above(kValue + 1), d = mul_add(m, m, -(p * q));
    return {p, m, q, d, int(p.sign()), int(m.sign()), int(q.sign()), int(d.sign())};
  }

  Quadratic exact_quadratic(Cell slot, int curve) {
    Polar<Wide> b = bound_.exact_polar(curve, slot);
    Wide p = b[kValue], m = b[kMiddle], q = b[kValue + 1], d = mul_add(m, m, -(p * q));
    return {p.ball(), m.ball(), q.ball(), d.ball(), p.sign(), m.sign(), q.sign(), d.sign()};
  }

  // Notes the curve's sign just after a, and where it changes. With k = −m ∓ √d the roots α : β are k : p and q : k,
  // and one lies inside just if its two numbers have one sign.
  bool add_roots(int place, const Quadratic& f) {
    int first = f.p_sign ? f.p_sign : f.m_sign ? f.m_sign : f.q_sign;
    if (first == kUnknown || f.q_sign == kUnknown) return false;
    signs_[place] = first < 0 ? -1 : 1;
    if ((f.m_sign == first && f.q_sign != -first) || f.d_sign <= 0) return true;
    ScalarBall k = f.m.middle() < 0 ? root(f.d) - f.m : -(root(f.d) + f.m);
    double sign = k.sign();
    if (f.d_sign == kUnknown || sign == kUnknown) return false;
    if (f.p_sign == sign) stations_.push_back({k.times_sign(sign), f.p.times_sign(sign), place});
    if (f.q_sign == sign) stations_.push_back({f.q.times_sign(sign), k.times_sign(sign), place});
    return true;
  }

  static Group alone(Cell slot) {
    return Group(1, [&](Cell) { return slot; });
  }

  const Ball* expand(const Group& group) {
    pulse_.check();
    return room_ || delivery_.shares_area ? nullptr : balls_.expand(tiles_.triangles, group);
  }

  // For parts_, which is not empty. `g` has the integrand's coefficients in the lane.
  Status deliver(Cell slot, const Ball* g, int lane) {
    Cell index = tiles_.owner(slot);
    if (room_) return write_parts(delivery_.values + 3 * room_ * index) ? kByBalls : kBallTooWide;
    if (delivery_.shares_area) {
      delivery_.shares_area[index] = true;
      return kByBalls;
    }
    Point<ScalarBall> step = edge<ScalarBall>(tiles_[slot][0], tiles_[slot][1]);
    ScalarBall length = root(dot(step, step));
    if (write(index, integral([&](int n) { return lane_of(g[place(n, 0)], lane); }) * length)) return kByBalls;
    return deliver_exactly(slot, length) ? kByExpansions : kBallTooWide;
  }

  // With g's exact coefficients, which show where it vanishes. A whole segment along an axis is exact throughout.
  RC_OUTLINE bool deliver_exactly(Cell slot, const ScalarBall& length) {
    Cell index = tiles_.owner(slot);
    const Wide* c = exact_.expand(tiles_.triangles, slot);
    Wide mean;  // times (degree + 1)! and g's denominator
    bool vanishes = true;
    for (int n = 0; n <= g_.degree; ++n) {
      mean = mul_add(mean, double(n + 1), c[place(n, 0)] * tables.factorial[n]);
      vanishes &= c[place(n, 0)].is_zero();
    }
    bool is_whole = parts_[0].length.radius == 0;
    if (vanishes || (is_whole && mean.is_zero())) return true;  // the output starts as zero
    Point<Wide> step = edge<Wide>(tiles_[slot][0], tiles_[slot][1]);
    Wide denominator = g_.denominator * tables.factorial[g_.degree + 1];
    if (is_whole && delivery_.values && (step.x.is_zero() || step.y.is_zero())) {
      double value;
      if (!settle(mean * absolute(step.x + step.y), denominator, delivery_.tolerance, value)) return false;
      delivery_.values[index] = value + 0.0;
      return true;
    }
    if (is_whole) return write(index, mean.ball() / denominator.ball() * length);
    return write(index, integral([&](int n) { return c[place(n, 0)].ball(); }) / g_.denominator.ball() * length);
  }

  // Over parts_ in the parameter. The mean of sⁿ from u to v is (uⁿ + uⁿ⁻¹v + … + vⁿ)/(n + 1), in which nothing
  // cancels.
  template <class Coefficient>
  ScalarBall integral(Coefficient coefficient) const {
    ScalarBall sum{};
    for (const Part& part : parts_) {
      ScalarBall mean = coefficient(0), power = ScalarBall::exact(1), powers = power;
      for (int n = 1; n <= g_.degree; ++n) {
        power = power * part.from;
        powers = mul_add(powers, part.to, power);
        mean = mul_add(coefficient(n), powers * inverse_[n], mean);
      }
      sum = mul_add(mean, part.length, sum);
    }
    return sum;
  }

  bool write(Cell index, const ScalarBall& integral) {
    if (delivery_.balls) {
      bool is_tight = integral.radius <= 0x1p-72 * absolute(integral.middle()) && integral.upper_size() < 0x1p1000;
      if (is_tight) delivery_.balls[index] = integral;
      return is_tight;
    }
    double value;
    bool is_settled = settle(integral, delivery_.tolerance, value);
    if (is_settled) delivery_.values[index] = value + 0.0;
    return is_settled;
  }

  bool write_parts(double* out) const {
    if (int(parts_.size()) > room_) return false;
    for (const Part& part : parts_) {
      for (const ScalarBall& number : {part.from, part.to, part.length}) {
        if (!(number.radius <= 0x1p-55 * number.middle())) return false;
        *out++ = number.middle();
      }
    }
    return true;
  }

  const Scene& scene_;
  Product g_;
  const Delivery& delivery_;
  int room_;
  Pulse& pulse_;
  Tiles tiles_;
  Sorter sorter_;
  BoundCurve bound_;
  ReferencePolynomial<Ball> balls_;
  ReferencePolynomial<Wide> exact_;
  std::vector<ScalarBall> inverse_;  // 1/(n + 1)
  Reducer reducer_;
  Formula rest_;
  std::vector<std::int8_t> signs_;
  std::vector<Station> stations_;
  std::vector<Part> parts_;
};

}  // namespace rc
