#include "core/solve/lp/basis.h"

#include <algorithm>
#include <cmath>
#include <utility>

namespace sureflow::lp {
namespace {

constexpr double kWastePerChangedEntry = 0.23;  // What an update adds to each later solve.
constexpr int kDenseWorkPerLook = 30;           // Steps' work for each unit spent on factoring.
constexpr double kSparseCost = 1.2;             // Of a unit of sparse work, in dense ones.

}  // namespace

void Basis::Adopt(int variable) {
  std::vector<int>& variables = variable < num_columns_ ? columns_ : rows_;
  position_[variable] = static_cast<int>(variables.size());
  variables.push_back(variable);
}

void Basis::Clear(int num_variables) {
  position_.assign(num_variables, -1);
  columns_.clear();
  rows_.clear();
  inverse_ = DenseInverse();
}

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
      Adopt(leaving);
      by_row.push_back(-1);
      inverse.AddColumn();
    }
    if (entering < num_columns_) {
      Adopt(entering);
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

std::optional<SparseLu> Basis::Decompose(const std::vector<std::vector<Entry>>& matrix,
                                         const Budget& budget, int64_t& work) {
  wasted_work_ = 0;
  internal::SparseRows kernel{.num_columns = static_cast<int>(columns_.size())};
  size_t most = 0;
  for (const int row : rows_) most += matrix[row - num_columns_].size();
  kernel.first.reserve(rows_.size() + 1);
  size_t count = 0;
  for (const int row : rows_) {
    const std::vector<Entry>& entries = matrix[row - num_columns_];
    if (count + entries.size() > kernel.entries.size()) {
      kernel.entries.resize(std::min(most, 2 * count + entries.size() + 4 * rows_.size()));
    }
    for (const auto [column, value] : entries) {
      kernel.entries[count] = {position_[column], value};
      count += position_[column] >= 0 ? 1 : 0;
    }
    kernel.first.push_back(static_cast<int>(count));
  }
  kernel.entries.resize(count);
  factor_work_ = 500 + static_cast<int64_t>(most);
  std::optional<SparseLu> lu = internal::FactorRegularPart(kernel, budget, factor_work_);
  work += factor_work_;
  return lu;
}

void Basis::Install(SparseLu lu, bool afresh, const Budget& budget, int64_t& work) {
  const auto operations = std::ssize(lu.solve);
  const double sparse_step =
      static_cast<double>(operations + 5 * int64_t{size()}) +
      std::sqrt(4 * kWastePerChangedEntry * static_cast<double>(factor_work_) * size());
  const size_t dense_bytes = size_t{32} * size() * size();  // With a saved copy, and room to grow.
  if (sparse_step * kSparseCost < static_cast<double>(DenseInverse::StepWork(size())) ||
      dense_bytes > budget.memory_bytes() / 2) {
    inverse_ = SparseInverse(std::move(lu));
  } else if (afresh || !std::holds_alternative<DenseInverse>(inverse_)) {
    inverse_ = DenseInverse(lu);
    work += size() * (operations / 8 + size());
  }
}

bool Basis::Factor(const std::vector<std::vector<Entry>>& matrix, bool afresh, const Budget& budget,
                   int64_t& work) {
  std::optional<SparseLu> lu = Decompose(matrix, budget, work);
  if (!lu || lu->scale.size() < size()) return false;
  Install(*std::move(lu), afresh, budget, work);
  return true;
}

void Basis::FactorRegularPart(const std::vector<std::vector<Entry>>& matrix, const Budget& budget,
                              int64_t& work) {
  std::optional<SparseLu> lu = Decompose(matrix, budget, work);
  if (!lu) return Clear(static_cast<int>(position_.size()));
  const auto keep_those_with = [&](std::vector<int>& slots, std::vector<int>& variables) {
    int kept = 0;
    for (size_t i = 0; i < slots.size(); ++i) {
      position_[variables[i]] = slots[i] < 0 ? -1 : kept;
      if (slots[i] >= 0) variables[kept++] = variables[i];
    }
    variables.resize(kept);
    std::erase(slots, -1);
  };
  keep_those_with(lu->column_slot, columns_);
  keep_those_with(lu->row_slot, rows_);
  Install(*std::move(lu), true, budget, work);
}

}  // namespace sureflow::lp
