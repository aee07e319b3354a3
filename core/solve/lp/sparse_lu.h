// The LU factors of a sparse square matrix, as a straight list of row operations.
//
// Method: Gaussian elimination. Rows and columns with one entry go first, and cause no arithmetic.
//         In what is left, a pivot is the large entry of a shortest column in its shortest row.
// Source: Markowitz, Management Science 3 (1957), 255-269.
#pragma once

#include <cstdint>
#include <optional>
#include <vector>

#include "core/base/budget.h"
#include "core/solve/lp/kernels.h"

namespace sureflow::lp {

// Rows and columns are numbered by slot: the order in which they were eliminated.
struct SparseLu {
  // `columns` lists each column's entries by row. Returns nullopt if the matrix is singular or the
  // budget's time or memory ends. Adds its effort to `work`.
  static std::optional<SparseLu> Factor(std::vector<std::vector<Entry>> columns,
                                        const Budget& budget, int64_t& work);

  int size() const { return static_cast<int>(row_slot.size()); }

  std::vector<int> row_slot;
  std::vector<int> column_slot;
  // The inverse times z is z after `solve`, times `scale`. And z times the inverse is z times
  // `scale`, after `solve_transposed`.
  std::vector<double> scale;
  std::vector<Operation> solve;
  std::vector<Operation> solve_transposed;
};

namespace internal {

// Row i has the entries from first[i] to first[i + 1].
struct SparseRows {
  int num_columns = 0;
  std::vector<int> first = {0};
  std::vector<Entry> entries;
};

// The factors of a largest regular part of `matrix`, which need not be square. The rows and columns
// left out have slot -1. Returns nullopt if the budget's time or memory ends.
std::optional<SparseLu> FactorRegularPart(const SparseRows& matrix, const Budget& budget,
                                          int64_t& work);

}  // namespace internal

}  // namespace sureflow::lp
