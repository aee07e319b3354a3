// The LU factors of a sparse square matrix, as a straight list of row operations.
//
// Method: Gaussian elimination that takes a row with one entry where there is one, and otherwise
//         the shortest row with a large entry in a shortest column.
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

}  // namespace sureflow::lp
