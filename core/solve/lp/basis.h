// Which columns are basic and which rows are tight, with the inverse of those columns in those
// rows. The inverse is kept dense or as sparse factors, whichever makes a step cheaper.
//
// Variables are the columns, and after them each row's activity. A basic column or a tight row has
// a position, by which vectors are indexed here.
#pragma once

#include <cstdint>
#include <optional>
#include <span>
#include <variant>
#include <vector>

#include "core/base/budget.h"
#include "core/solve/lp/dense_inverse.h"
#include "core/solve/lp/kernels.h"
#include "core/solve/lp/sparse_inverse.h"

namespace sureflow::lp {

class Basis {
 public:
  // No column is basic.
  Basis(int num_columns, int num_variables)
      : num_columns_(num_columns), position_(num_variables, -1) {}

  int size() const { return static_cast<int>(rows_.size()); }
  const std::vector<int>& columns() const { return columns_; }
  const std::vector<int>& rows() const { return rows_; }
  int position(int variable) const { return position_[variable]; }  // Or -1.
  bool IsBasic(int variable) const {
    return (variable >= num_columns_) == (position_[variable] < 0);
  }

  void AddSlackRow() { position_.push_back(-1); }
  // Makes a column basic, or a row tight, without a pivot. FactorRegularPart must follow.
  void Adopt(int variable);
  void Adopt(int column, int row) {
    Adopt(column);
    Adopt(row);
  }
  // Gives each variable its new number; slack rows may get -1, and go.
  void Renumber(const std::vector<int>& numbers);

  // All of these add their effort to `work`.
  // How a sum of basic columns follows each tight row.
  void RowSlopes(std::span<const Entry> sum, std::vector<double>& by_row, int64_t& work);
  // How the basic columns follow moves of the tight rows, in three lanes.
  void ColumnMoves(std::span<const Lanes> by_row, std::vector<Lanes>& by_column, int64_t& work);
  // `by_row` are the leaving variable's RowSlopes, and `by_column` how the basic columns follow the
  // entering one, divided by `pivot`. Spoils both.
  void Exchange(int leaving, int entering, double pivot, std::vector<double>& by_row,
                std::vector<double>& by_column, int64_t& work);

  // At 1 or more, it is time to call Factor.
  double staleness() const;
  // Factors `matrix`, which lists each row's entries. A dense inverse that is still the cheaper
  // kind is replaced only if `afresh`. Returns false, keeping the old inverse, if SparseLu fails.
  bool Factor(const std::vector<std::vector<Entry>>& matrix, bool afresh, const Budget& budget,
              int64_t& work);
  // The same afresh, but it drops the columns and rows that make the matrix singular, and all of
  // them if the budget ends.
  void FactorRegularPart(const std::vector<std::vector<Entry>>& matrix, const Budget& budget,
                         int64_t& work);
  // Leaves no column basic, among so many variables.
  void Clear(int num_variables);

 private:
  void Remove(std::vector<int>& variables, int variable);
  std::optional<SparseLu> Decompose(const std::vector<std::vector<Entry>>& matrix,
                                    const Budget& budget, int64_t& work);
  void Install(SparseLu lu, bool afresh, const Budget& budget, int64_t& work);

  int num_columns_;
  std::vector<int> position_;
  std::vector<int> columns_;
  std::vector<int> rows_;
  std::variant<DenseInverse, SparseInverse> inverse_;
  int64_t factor_work_ = 20'000;  // Of the last time.
  int64_t wasted_work_ = 0;       // Since then: what fresh sparse factors might have saved.
};

}  // namespace sureflow::lp
