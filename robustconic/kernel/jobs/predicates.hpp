// A predicate of questions/ on a batch.
#pragma once

#include <cstring>

#include "jobs/run.hpp"
#include "questions/case.hpp"

namespace rc {

struct Questions {
  Product f;                    // without factors if the predicate has no f
  std::vector<Operand> points;  // a triangle comes last

  template <class Predicate, class Where>
  RC_INLINE void read_all_points(const Where& where, Point<FloatOf<Where>>* out) const {
#pragma GCC unroll 4
    for (int k = 0; k < Predicate::kPoints; ++k) read_points<1>(points[k], where, out + k);
    if constexpr (Predicate::kTriangle) read_points<3>(points[Predicate::kPoints], where, out + Predicate::kPoints);
  }

  template <class Predicate>
  RC_OUTLINE Case at(Cell cell) const {
    Case given{&f, cell, {}};
    read_all_points<Predicate>(cell, given.point);
    return given;
  }
};

// Filters as many of the block's cases as fill the lanes, and tells whether that settled them all.
//
// The answers wait in an array of their own, since a write through `answers` might change anything and so would make
// the compiler read the operands' layout again for each group.
template <class Predicate>
RC_OUTLINE __attribute__((flatten)) bool filter_runs(const Questions& questions, Cell begin, Cell count,
                                                     std::int8_t* answers) {
  using Integers = int __attribute__((vector_size(4 * kLanes)));
  int found[kBlock];
  Mask undecided{};
  RoughCases rough;
  const Operand* f = questions.f.factors.data();
  if (Predicate::kConic && f->nodal()) rough.nodal_degree = f->degree;
  for (Cell done = 0; done < count; done += kLanes) {
    Run run{begin + done};
    if constexpr (Predicate::kConic) rough.f.load(*f, run);
    questions.read_all_points<Predicate>(run, rough.point);
    Lanes answer = Predicate::filter(rough);
    Integers whole = __builtin_convertvector(answer, Integers);
    std::memcpy(found + done, &whole, sizeof whole);
    undecided |= answer == double(kUndecided);
  }
  if (count == kBlock) {
    std::copy_n(found, kBlock, answers + begin);  // a fixed length, so that it is vectorised
  } else {
    std::copy_n(found, count, answers + begin);
  }
  return lanes_where(undecided) == 0;
}

// `stages` is 2, or 1 to stop after the filter.
template <class Predicate>
void decide_block(const Questions& questions, const Block& block, int stages, std::int8_t* answers) {
  Cell filtered = questions.f.factors.size() > 1 ? 0 : (block.end - block.begin) / kLanes * kLanes;
  Cell rest = block.begin + filtered;
  bool settled = filter_runs<Predicate>(questions, block.begin, filtered, answers);
  for (Cell cell = settled ? rest : block.begin; cell < block.end; ++cell) {
    if (cell < rest && answers[cell] != kUndecided) continue;
    Case given = questions.at<Predicate>(cell);
    int answer = cell < rest ? kUndecided : filter_one<Predicate>(given);
    answers[cell] = std::int8_t(answer == kUndecided && stages > 1 ? Predicate::exactly(given) : answer);
  }
}

}  // namespace rc
