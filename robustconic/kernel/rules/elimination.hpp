// Carathéodory's theorem: of columns with positive factors, no more than the table has rows are needed for their sum.
#pragma once

#include "jobs/run.hpp"

namespace rc {

class Elimination {
 public:
  Elimination(int rows, Pulse& pulse) : rows_(rows), pulse_(pulse) {}

  // As many columns as are worth taking at a time.
  int most_columns() const { return std::max(96, rows_ / 4 * 8); }

  // Starts a table of zeros.
  void start(int columns) {
    columns_ = columns;
    stride_ = (columns + kLanes - 1) / kLanes;
    table_.assign(std::size_t(rows_) * stride_, Lanes{});
  }

  int stride() const { return stride_; }
  Lanes* row(int which) { return &table_[std::size_t(which) * stride_]; }

  // A factor for each column. This is the simplex method's exchange step, with no objective. Each row has a basic
  // column, and the table tells how much of those stands in for a unit of a free one. Weight moves from the last free
  // column until some column has none.
  const double* factors() {
    free_ = columns_;
    factor_.assign(columns_ + 1, 1);
    basic_.assign(rows_, columns_);  // a row that constrains nothing points past the columns
    name_.resize(columns_);
    for (int c = 0; c < columns_; ++c) name_[c] = c;
    for (int r = 0; r < rows_; ++r) exchange(r);
    while (free_) {
      int column = free_ - 1, emptied = -1;
      double step = factor_[name_[column]];
      for (int r = 0; r < rows_; ++r) {
        if (!(factor_[basic_[r]] + step * entry(r, column) < 0)) continue;
        step = factor_[basic_[r]] / -entry(r, column);
        emptied = r;
      }
      for (int r = 0; r < rows_; ++r) factor_[basic_[r]] = std::max(factor_[basic_[r]] + step * entry(r, column), 0.0);
      factor_[name_[column]] = std::max(factor_[name_[column]] - step, 0.0);
      if (emptied < 0) {
        remove(column);
      } else {
        factor_[basic_[emptied]] = 0;
        exchange(emptied);
      }
    }
    return factor_.data();
  }

 private:
  // The free column with the row's largest entry becomes its basic one, so no multiplier exceeds 1.
  void exchange(int r) {
    if (rows_ > 64) pulse_.check();
    int vectors = (free_ + kLanes - 1) / kLanes, column = 0;
    Lanes *pivot_row = row(r), sizes{};
    for (int v = 0; v < vectors; ++v) sizes = absolute(pivot_row[v]) > sizes ? absolute(pivot_row[v]) : sizes;
    double largest = 0;
    for (int lane = 0; lane < kLanes; ++lane) largest = std::max(largest, sizes[lane]);
    if (largest == 0) return;
    while (!lanes_where(absolute(pivot_row[column / kLanes]) == largest)) column += kLanes;
    column += __builtin_ctz(lanes_where(absolute(pivot_row[column / kLanes]) == largest));
    double pivot = entry(r, column);
    for (int v = 0; v < vectors; ++v) pivot_row[v] /= pivot;
    for (int other = 0; other < rows_; ++other) {
      if (other == r) continue;
      Lanes *target = row(other), times = splat<Lanes>(-entry(other, column));
      for (int v = 0; v < vectors; ++v) target[v] = mul_add(pivot_row[v], times, target[v]);
    }
    basic_[r] = name_[column];
    remove(column);
  }

  void remove(int column) {
    name_[column] = name_[--free_];
    for (int r = 0; r < rows_; ++r) {
      entry(r, column) = entry(r, free_);
      entry(r, free_) = 0;
    }
  }

  double& entry(int r, int column) { return reinterpret_cast<double*>(row(r))[column]; }

  int rows_, columns_ = 0, stride_ = 0, free_ = 0;
  Pulse& pulse_;
  std::vector<Lanes> table_;
  std::vector<double> factor_;
  std::vector<int> basic_, name_;  // the original column of each row and of each place in the table
};

}  // namespace rc
