// Boolean formulas over curves, as in regions/formula.py.
#pragma once

#include <cstdint>
#include <vector>

#include "geometry/operand.hpp"

namespace rc {

// True where sign·(f − level) ≥ 0. An infinite level is no bound: Python refuses the other infinity.
struct Curve {
  Product f;
  Operand level;
  int sign;
};

constexpr int kTrue = -2, kFalse = -1;  // in place of a literal

// The nodes are the curves, and then the gates. A literal is twice a node's number, plus 1 if it is negated. A gate is
// the conjunction of literals of earlier nodes.
struct Formula {
  std::vector<int> curves;    // their numbers in the whole region
  std::vector<int> literals;  // of all gates in a row
  std::vector<int> ends;      // of each gate in that row
  int root = kTrue;

  int size() const { return int(curves.size()); }
  bool is_constant() const { return root < 0; }
  bool is_one_curve() const { return root >= 0 && ends.empty() && size() == 1; }

  template <class Function>
  RC_INLINE void for_literals(std::size_t gate, Function visit) const {
    for (int at = gate ? ends[gate - 1] : 0; at < ends[gate]; ++at) visit(literals[at]);
  }
};

// A function of up to six curves. Bit s is its value where just the curves in the bit set s are true.
class TruthTable {
 public:
  static constexpr int kCurves = 6;
  std::uint64_t bits = 0;

  static TruthTable of(const Formula& formula, std::vector<std::uint64_t>& node) {
    if (formula.is_constant()) return {formula.root == kTrue ? ~std::uint64_t(0) : 0};
    auto value = [&](int literal) { return literal & 1 ? ~node[literal >> 1] : node[literal >> 1]; };
    node.assign(kWhereTrue, kWhereTrue + formula.size());
    for (std::size_t gate = 0; gate < formula.ends.size(); ++gate) {
      std::uint64_t all = ~std::uint64_t(0);
      formula.for_literals(gate, [&](int literal) { all &= value(literal); });
      node.push_back(all);
    }
    return {value(formula.root)};
  }

  bool operator()(unsigned signs) const { return bits >> signs & 1; }

  // With a value put in for one curve.
  TruthTable given(int curve, bool value) const {
    std::uint64_t kept = value ? (bits & kWhereTrue[curve]) >> (1 << curve) : bits & ~kWhereTrue[curve];
    return {kept | kept << (1 << curve)};
  }

  bool depends_on(int curve) const { return given(curve, true).bits != given(curve, false).bits; }

  // As a function of that curve's negation.
  TruthTable turned(int curve) const {
    return {(given(curve, false).bits & kWhereTrue[curve]) | (given(curve, true).bits & ~kWhereTrue[curve])};
  }

 private:
  static constexpr std::uint64_t kWhereTrue[kCurves] = {0xaaaaaaaaaaaaaaaa, 0xcccccccccccccccc, 0xf0f0f0f0f0f0f0f0,
                                                        0xff00ff00ff00ff00, 0xffff0000ffff0000, 0xffffffff00000000};
};

class Reducer {
 public:
  // Puts in true for each curve with the verdict +1 and false for each with −1, and leaves out what no longer matters.
  // `kept` then has the place in `in` of each curve of `out`.
  RC_OUTLINE void reduce(const Formula& in, const std::int8_t* verdict, Formula& out) {
    out.curves.clear();
    out.literals.clear();
    out.ends.clear();
    kept.clear();
    out.root = in.is_constant() ? in.root : propagate(in, verdict);
    if (!out.is_constant()) compact(in, out);
  }

  std::vector<int> kept;

 private:
  int now(int literal) const { return same_[literal >> 1] ^ (literal & 1); }

  // Finds for each node the constant or the literal that it equals, and returns the root's.
  int propagate(const Formula& in, const std::int8_t* verdict) {
    int size = in.size();
    same_.resize(size + in.ends.size());
    for (int node = 0; node < size; ++node) same_[node] = verdict[node] > 0 ? kTrue : verdict[node] ? kFalse : 2 * node;
    for (std::size_t gate = 0; gate < in.ends.size(); ++gate) {
      int open = 0, last = kTrue;
      bool is_false = false;
      in.for_literals(gate, [&](int literal) {
        is_false |= now(literal) == kFalse;
        open += now(literal) >= 0;
        last = std::max(last, now(literal));
      });
      same_[size + gate] = is_false ? kFalse : open > 1 ? 2 * int(size + gate) : last;
    }
    return now(in.root);
  }

  void compact(const Formula& in, Formula& out) {
    constexpr int kUnused = -1;
    int size = in.size(), nodes = 0;
    place_.assign(same_.size(), kUnused);
    place_[out.root >> 1] = 0;
    for (int node = out.root >> 1; node >= size; --node) {
      if (place_[node] == kUnused) continue;
      in.for_literals(node - size, [&](int literal) {
        if (now(literal) >= 0) place_[now(literal) >> 1] = 0;
      });
    }
    auto moved = [&](int literal) { return 2 * place_[literal >> 1] + (literal & 1); };
    for (int node = 0; node < int(place_.size()); ++node) {
      if (place_[node] == kUnused) continue;
      place_[node] = nodes++;
      if (node < size) {
        out.curves.push_back(in.curves[node]);
        kept.push_back(node);
        continue;
      }
      in.for_literals(node - size, [&](int literal) {
        if (now(literal) >= 0) out.literals.push_back(moved(now(literal)));
      });
      out.ends.push_back(int(out.literals.size()));
    }
    out.root = moved(out.root);
  }

  std::vector<int> same_, place_;
};

}  // namespace rc
