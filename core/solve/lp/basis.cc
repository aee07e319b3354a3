#include "core/solve/lp/basis.h"

#include <algorithm>
#include <cmath>
#include <optional>
#include <utility>

namespace sureflow::lp {
namespace {

constexpr double kWastePerChangedEntry = 0.58;  // What an update adds to each later solve.
constexpr int kDenseWorkPerLook = 30;           // Steps' work for each unit spent on factoring.
constexpr double kSparseCost = 0.84;            // Of a unit of sparse work, in dense ones.

}  // namespace

void Basis::Renumber(const std::vector<int>& numbers) {
  position_.resize(numbers.size() - std::ranges::count(numbers, -1));
  std::fill(position_.begin() + num_columns_, position_.end(), -1);
  for (int t = 0; t < size(); ++t) {
    rows_[t] = numbers[rows_[t]];
    position_[rows_[t]] = t;
  }
}

void Basis::RowSlopes(std::span<const Entry> sum, std::vector<double>& by_row, int64_t& work) {
  by_row.resize(size());
  work += std::visit([&](auto& inverse) { return inverse.TimesFromLeft(sum, by_row); }, inverse_);
}

void Basis::ColumnMoves(std::span<const Lanes> by_row, std::vector<Lanes>& by_column,
                        int64_t& work) {
  by_column.resize(size());
  work += std::visit([&](auto& inverse) { return inverse.TimesFromRight(by_row, by_column); },
                     inverse_);
}

void Basis::Remove(std::vector<int>& variables, int variable) {
  const int gap = position_[variable];
  variables[gap] = variables.back();
  position_[variables[gap]] = gap;
  position_[variable] = -1;
  variables.pop_back();
}

// The entering variable is written in terms of the leaving one, and substituted. That leaves zeros
// in the inverse for a column that leaves the basis and for a row that enters it.
void Basis::Exchange(int leaving, int entering, double pivot, std::vector<double>& by_row,
                     std::vector<double>& by_column, int64_t& work) {
  const auto exchange = [&](auto& inverse) {
    if (leaving >= num_columns_) {
      position_[leaving] = static_cast<int>(rows_.size());
      rows_.push_back(leaving);
      by_row.push_back(-1);
      inverse.AddColumn();
    }
    if (entering < num_columns_) {
      position_[entering] = static_cast<int>(columns_.size());
      columns_.push_back(entering);
      by_column.push_back(1 / pivot);
      inverse.AddRow();
    }
    work += inverse.SubtractProduct(by_column, by_row);
    if (leaving < num_columns_) {
      inverse.RemoveRow(position_[leaving]);
      Remove(columns_, leaving);
    }
    if (entering >= num_columns_) {
      inverse.RemoveColumn(position_[entering]);
      Remove(rows_, entering);
    }
  };
  std::visit(exchange, inverse_);

  const auto nonzeros =
      2 * size() - std::ranges::count(by_row, 0.0) - std::ranges::count(by_column, 0.0);
  mean_change_ += (static_cast<double>(nonzeros + 20) - mean_change_) / 16;
  // A dense inverse is factored now and then only to see whether that would be cheaper.
  constexpr int kLargestAlwaysDense = 60;
  if (const auto* sparse = std::get_if<SparseInverse>(&inverse_)) {
    wasted_work_ += sparse->changed_entries() * kWastePerChangedEntry;
  } else if (size() > kLargestAlwaysDense) {
    wasted_work_ += static_cast<double>(DenseInverse::StepWork(size())) / kDenseWorkPerLook;
  }
}

double Basis::staleness() const {
  return static_cast<double>(wasted_work_) / static_cast<double>(factor_work_);
}

bool Basis::Factor(const std::vector<std::vector<Entry>>& matrix, bool afresh, const Budget& budget,
                   int64_t& work) {
  factor_work_ = 1;
  wasted_work_ = 0;
  std::vector<std::vector<Entry>> columns(size());
  for (std::vector<Entry>& column : columns) column.reserve(8);
  for (int t = 0; t < size(); ++t) {
    const std::vector<Entry>& row = matrix[rows_[t] - num_columns_];
    for (const auto [column, value] : row) {
      if (position_[column] >= 0) columns[position_[column]].push_back({t, value});
    }
    factor_work_ += 2 * std::ssize(row);
  }
  std::optional<SparseLu> lu = SparseLu::Factor(std::move(columns), budget, factor_work_);
  work += factor_work_;
  if (!lu) return false;

  const auto operations = std::ssize(lu->solve);
  const double sparse_step = static_cast<double>(operations + 5 * int64_t{size()}) +
                             std::sqrt(1.5 * static_cast<double>(factor_work_) * mean_change_);
  const size_t dense_bytes = size_t{32} * size() * size();  // With a saved copy, and room to grow.
  if (sparse_step * kSparseCost < static_cast<double>(DenseInverse::StepWork(size())) ||
      dense_bytes > budget.memory_bytes() / 2) {
    inverse_ = SparseInverse(*std::move(lu));
  } else if (afresh || !std::holds_alternative<DenseInverse>(inverse_)) {
    inverse_ = DenseInverse(*lu);
    work += size() * (operations / 8 + size());
  }
  return true;
}

}  // namespace sureflow::lp
