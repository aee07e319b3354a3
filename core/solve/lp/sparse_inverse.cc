#include "core/solve/lp/sparse_inverse.h"

#include <algorithm>
#include <cmath>
#include <utility>

namespace sureflow::lp {
namespace {

std::vector<Entry> NonzerosOf(std::span<const double> vector, const std::vector<int>& slots,
                              double factor) {
  std::vector<Entry> entries(vector.size() - std::ranges::count(vector, 0.0) + 1);
  size_t count = 0;
  for (size_t i = 0; i < vector.size(); ++i) {
    entries[count] = {slots[i], factor * vector[i]};
    count += vector[i] != 0 ? 1 : 0;
  }
  entries.pop_back();
  return entries;
}

}  // namespace

// The inverse's rows are the matrix's columns.
SparseInverse::SparseInverse(SparseLu lu)
    : lu_(std::make_shared<const SparseLu>(std::move(lu))),
      row_slots_(lu_->column_slot),
      column_slots_(lu_->row_slot),
      num_slots_(lu_->size()) {}

int64_t SparseInverse::TimesFromLeft(std::span<const Entry> vector, std::span<double> product) {
  numbers_.assign(2 * size_t{1} * num_slots_, 0);
  double* given = numbers_.data();
  double* z = given + num_slots_;
  for (const auto [i, value] : vector) {
    const int slot = row_slots_[i];
    given[slot] = value;
    if (slot < lu_->size()) z[slot] = value * lu_->scale[slot];
  }
  Apply(lu_->solve_transposed, z);
  for (const auto& change : changes_) {
    double factor = 0;
    Gather(change->column, given, factor);
    if (factor != 0) Scatter(change->row, factor, z);
  }
  for (size_t j = 0; j < product.size(); ++j) product[j] = z[column_slots_[j]];
  return (std::ssize(lu_->solve) + changed_entries_ / 2 + num_slots_) / 2;
}

int64_t SparseInverse::TimesFromRight(std::span<const Lanes> vectors, std::span<Lanes> products) {
  lanes_.assign(2 * size_t{1} * num_slots_, {});
  Lanes* given = lanes_.data();
  Lanes* z = given + num_slots_;
  for (size_t j = 0; j < vectors.size(); ++j) given[column_slots_[j]] = vectors[j];
  std::copy_n(given, lu_->size(), z);
  Apply(lu_->solve, z);
  for (int slot = 0; slot < lu_->size(); ++slot) {
    for (double& value : z[slot].lane) value *= lu_->scale[slot];
  }
  for (const auto& change : changes_) {
    Lanes factor;
    Gather(change->row, given, factor);
    if (std::ranges::count(factor.lane, 0.0) < 4) Scatter(change->column, factor, z);
  }
  for (size_t i = 0; i < products.size(); ++i) products[i] = z[row_slots_[i]];
  return (std::ssize(lu_->solve) + changed_entries_) / 2 + 2 * int64_t{num_slots_};
}

int64_t SparseInverse::SubtractProduct(std::span<const double> column,
                                       std::span<const double> row) {
  changes_.push_back(std::make_shared<const Change>(
      Change{NonzerosOf(column, row_slots_, -1), NonzerosOf(row, column_slots_, 1)}));
  changed_entries_ += 20 + std::ssize(changes_.back()->column) + std::ssize(changes_.back()->row);
  return 100 + 2 * std::ssize(row);
}

void SparseInverse::RemoveRow(int i) {
  row_slots_[i] = row_slots_.back();
  row_slots_.pop_back();
}

void SparseInverse::RemoveColumn(int j) {
  column_slots_[j] = column_slots_.back();
  column_slots_.pop_back();
}

}  // namespace sureflow::lp
