// Crossings on a batch. Each case gets its points and their count, or the count kUndecided.
#pragma once

#include "jobs/predicates.hpp"
#include "questions/conic_crossings.hpp"
#include "questions/segment_crossings.hpp"

namespace rc {

// Two points a case. Most segments of a mesh miss the conic, which the predicate's filter shows across lanes.
inline void cross_segments(const Questions& questions, const Block& block, std::int8_t* counts, Point<double>* out) {
  decide_block<ClosedSegmentCount>(questions, block, 2, counts);
  for (Cell cell = block.begin; cell < block.end; ++cell) {
    if (counts[cell] == 0) continue;
    Case given = questions.at<ClosedSegmentCount>(cell);
    if (counts[cell] < 0 || !SegmentCrossings(given, counts[cell]).locate(out + 2 * cell)) counts[cell] = kUndecided;
  }
}

// Four points a case.
inline void cross_conics(const Product& f, const Product& h, const Block& block, std::int8_t* counts,
                         Point<double>* out) {
  for (Cell cell = block.begin; cell < block.end; ++cell) {
    counts[cell] = std::int8_t(ConicCrossings(f, h, cell).locate(out + kMostRoots * cell));
  }
}

}  // namespace rc
