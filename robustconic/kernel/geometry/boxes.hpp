// The filter on boxes, by which whole stretches of cells are spared a look at most of a region's curves.
#pragma once

#include "geometry/filter.hpp"
#include "geometry/formula.hpp"

namespace rc {

struct Box {
  Point<double> low{kInfinity, kInfinity}, high{-kInfinity, -kInfinity};

  // A point that is not finite stands for any.
  RC_INLINE void add(const Point<double>& p) {
    if (p.x * 0 + p.y * 0 != 0) *this = {{-kInfinity, -kInfinity}, {kInfinity, kInfinity}};
    low = {std::min(low.x, p.x), std::min(low.y, p.y)};
    high = {std::max(high.x, p.x), std::max(high.y, p.y)};
  }

  void add(const Box& other) {
    if (other.is_empty()) return;
    add(other.low);
    add(other.high);
  }

  bool is_empty() const { return low.x > high.x; }
  bool is_wide() const { return high.x - low.x > high.y - low.y; }
  bool misses(const Box& other) const {
    return high.x < other.low.x || other.high.x < low.x || high.y < other.low.y || other.high.y < low.y;
  }
};

// One case of a curve that is given in x and y, in plain floats. By default it knows nothing.
class Sketch {
 public:
  Sketch() = default;

  RC_OUTLINE Sketch(const Curve& curve, Cell cell) {
    Group group(1, [&](Cell) { return cell; });
    Ball f[6] = {Ball::constant(1)}, level;
    int degree = 0;
    for (const Operand& operand : curve.f.factors) {
      if (operand.nodal()) return;
      Ball factor[6], product[6];
      read(operand, group, factor);
      if (curve.f.factors.size() > 1) multiply(f, degree, factor, operand.degree, product);
      degree += operand.degree;
      std::copy_n(curve.f.factors.size() > 1 ? product : factor, terms(degree), f);
    }
    read(curve.level, group, &level);
    bool is_everywhere = absolute(level.hi[0]) == kInfinity;
    f[0] = f[0] - level;
    ScalarBall c[6];
    for (int k = 0; k < 6; ++k) {
      c[k] = is_everywhere ? ScalarBall::exact(k == 0) : lane_of(curve.sign > 0 ? f[k] : -f[k], 0);
      c_[k] = c[k].middle();
      size_[k] = absolute(c_[k]) + c[k].radius * 0x1p53;
    }
    bound(c);
  }

  bool is_known() const { return !std::isnan(c_[0]); }

  // +1 if the curve is true on all of the box, −1 if false on all of it, and 0 if that is not proven.
  //
  // About the box's middle, f = value + slope·d + quadratic(d), and each term has a range on the box. Every part of the
  // sums is at most `terms`, which is f with all signs positive at the farthest corner. A term passes fewer than 16
  // roundings, those of its coefficient and of the half-widths included. A box may leave out its
  // points' tails, which is worth four more; the bound allows 32. Its factor 4 and its product with 0 are there so that
  // it overflows wherever a sum might.
  RC_INLINE int verdict(const Box& box) const {
    if (outside_ && box.misses(box_)) return outside_;
    double x = 0.5 * box.low.x + 0.5 * box.high.x, y = 0.5 * box.low.y + 0.5 * box.high.y;
    double dx = std::max(box.high.x - x, x - box.low.x), dy = std::max(box.high.y - y, y - box.low.y);
    double along_x = c_[1] + c_[3] * x + c_[4] * y, along_y = c_[2] + c_[5] * y;
    double value = c_[0] + along_x * x + along_y * y;
    double swing = absolute(along_x + c_[3] * x) * dx + absolute(along_y + c_[5] * y + c_[4] * x) * dy;
    swing += absolute(c_[4]) * dx * dy;
    double xx = c_[3] * dx * dx, yy = c_[5] * dy * dy, far_x = absolute(x) + dx, far_y = absolute(y) + dy;
    double terms =
        size_[0] + (size_[1] + size_[3] * far_x + size_[4] * far_y) * far_x + (size_[2] + size_[5] * far_y) * far_y;
    double reach = 1 + far_x + far_y, error = (terms + size_[4] * far_x * 0) * 4 * 0x1p-50;
    error += reach * reach * kFilterUnderflow;
    if (value - swing + std::min(xx, 0.0) + std::min(yy, 0.0) > error) return 1;
    return value + swing + std::max(xx, 0.0) + std::max(yy, 0.0) < -error ? -1 : 0;
  }

 private:
  // A definite f has the sign of its quadratic part outside a box about its centre, whose margin also covers tails.
  void bound(const ScalarBall* c) {
    ScalarBall xx = c[3] + c[3], yy = c[5] + c[5], minor = xx * yy - c[4] * c[4];
    if (minor.sign() != 1 || xx.sign() == kUnknown) return;
    Point<ScalarBall> centre{(c[4] * c[2] - yy * c[1]) / minor, (c[4] * c[1] - xx * c[2]) / minor};
    ScalarBall scale = (c[0] + c[0] + dot(centre, {c[1], c[2]})) / minor;
    auto reach = [&](const ScalarBall& middle, const ScalarBall& other) {
      return (root((other * scale).upper_size()) + middle.radius) * kInflate + absolute(middle.middle()) * 0x1p-50;
    };
    Point<double> middle{centre.x.middle(), centre.y.middle()}, half{reach(centre.x, yy), reach(centre.y, xx)};
    box_ = {middle - half, {middle.x + half.x, middle.y + half.y}};
    outside_ = std::isfinite(half.x + half.y) ? int(xx.sign()) : 0;
  }

  double c_[6] = {kNaN}, size_[6] = {kNaN};  // each coefficient is within 2^-52·size of the truth, and at most size
  Box box_;
  int outside_ = 0;
};

}  // namespace rc
