// The one region of a single call.
#pragma once

#include "questions/one_polygon.hpp"

namespace rc {

// A formula as in regions/formula.py, over curves that are true where they are not negative.
struct OneRegion {
  static constexpr int kMostNodes = 512;

  std::vector<Product> curves;
  std::vector<std::vector<int>> gates;
  int root = 0;
  bool is_polynomial = true;

  // 1, 0 or kUndecided.
  int contains(const Point<double>& p) const {
    std::int8_t truth[kMostNodes];
    for (std::size_t k = 0; k < curves.size(); ++k) {
      int sign = decide_one<SideOfConic>({&curves[k], 0, {p}});
      if (sign == kUndecided) return kUndecided;
      truth[k] = sign < 0 ? -1 : 1;
    }
    return evaluate(truth) > 0;
  }

  // +1 if it has all of the polygon's area, −1 if none, 0 if some; or kUndecided, as where several curves matter.
  int covers(const OnePolygon& polygon) const {
    std::int8_t truth[kMostNodes], *cutting = nullptr;
    for (std::size_t k = 0; k < curves.size(); ++k) {
      int side = polygon.side_of(curves[k]);
      if (side == kUndecided) return kUndecided;
      truth[k] = std::int8_t(side);
      if (side == 0) cutting = truth + k;
    }
    if (int whole = evaluate(truth); whole != 0 || !cutting) return whole;
    *cutting = 1;
    int on_one_side = evaluate(truth);
    *cutting = -1;
    return on_one_side * evaluate(truth) < 0 ? 0 : kUndecided;
  }

 private:
  // In Kleene's logic: +1 is true, −1 false and 0 either. `truth` starts with the curves' values.
  int evaluate(std::int8_t* truth) const {
    if (root < 0) return root & 1 ? -1 : 1;
    auto of = [&](int literal) { return literal & 1 ? -truth[literal >> 1] : truth[literal >> 1]; };
    for (std::size_t k = 0; k < gates.size(); ++k) {
      int least = 1;
      for (int literal : gates[k]) least = std::min(least, of(literal));
      truth[curves.size() + k] = std::int8_t(least);
    }
    return of(root);
  }
};

}  // namespace rc
