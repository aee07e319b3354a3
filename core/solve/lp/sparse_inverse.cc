#include "core/solve/lp/sparse_inverse.h"

#include <algorithm>
#include <utility>

namespace sureflow::lp {

// The inverse's rows are the matrix's columns.
SparseInverse::SparseInverse(SparseLu lu)
    : lu_(std::make_shared<const SparseLu>(std::move(lu))),
      row_slots_(lu_->column_slot),
      column_slots_(lu_->row_slot),
      num_row_slots_(lu_->size()),
      num_column_slots_(lu_->size()) {}

// Makes room for every slot.
void SparseInverse::Widen() {
  const size_t needed = std::max(num_row_slots_, num_column_slots_);
  if (needed <= width_) return;
  const size_t width = (needed + 15) / 8 * 8;
  for (std::vector<double>* vectors : {&columns_, &rows_}) {
    vectors->resize(num_changes_ * width);
    for (int64_t change = num_changes_ - 1; change >= 0; --change) {
      double* const from = vectors->data() + change * width_;
      double* const to = vectors->data() + change * width;
      if (change > 0) std::copy_backward(from, from + width_, to + width_);
      std::fill(to + width_, to + width, 0);
    }
  }
  width_ = width;
}

int64_t SparseInverse::TimesFromLeft(std::span<const Entry> vector, std::span<double> product) {
  Widen();
  numbers_.assign(width_ + num_changes_, 0);
  double* z = numbers_.data();
  double* factors = z + width_;
  for (const auto [i, value] : vector) {
    const int slot = row_slots_[i];
    if (slot < lu_->size()) z[slot] = value * lu_->scale[slot];
    for (int64_t k = 0; k < num_changes_; ++k) factors[k] += value * columns_[k * width_ + slot];
  }
  Apply(lu_->solve_transposed, z);
  for (int64_t k = 0; k < num_changes_; ++k) {
    if (factors[k] != 0) AddScaled(z, factors[k], rows_.data() + k * width_, width_);
  }
  for (size_t j = 0; j < product.size(); ++j) product[j] = z[column_slots_[j]];
  return (std::ssize(lu_->solve) + lu_->size() + num_changes_ * std::ssize(vector)) / 2 +
         changed_entries() / 32;
}

int64_t SparseInverse::TimesFromRight(std::span<const Lanes> vectors, std::span<Lanes> products) {
  Widen();
  lanes_.assign(width_, {});
  for (size_t j = 0; j < vectors.size(); ++j) lanes_[column_slots_[j]] = vectors[j];
  numbers_.resize(3 * width_);
  for (size_t slot = 0; slot < width_; ++slot) {
    for (int k = 0; k < 3; ++k) numbers_[k * width_ + slot] = lanes_[slot].lane[k];
  }
  factors_.resize(num_changes_);
  MultiplyThree(rows_.data(), width_, numbers_.data(), width_, factors_);
  internal::CombineThree(columns_.data(), width_, factors_, numbers_.data());
  Apply(lu_->solve, lanes_.data());
  for (size_t i = 0; i < products.size(); ++i) {
    const int slot = row_slots_[i];
    const double scale = slot < lu_->size() ? lu_->scale[slot] : 0;
    for (int k = 0; k < 3; ++k) {
      products[i].lane[k] = lanes_[slot].lane[k] * scale + numbers_[k * width_ + slot];
    }
  }
  return std::ssize(lu_->solve) / 2 + 2 * int64_t{lu_->size()} + changed_entries() / 12;
}

int64_t SparseInverse::SubtractProduct(std::span<const double> column,
                                       std::span<const double> row) {
  Widen();
  const size_t first = num_changes_++ * width_;
  columns_.resize(first + width_);
  rows_.resize(first + width_);
  for (size_t i = 0; i < column.size(); ++i) columns_[first + row_slots_[i]] = -column[i];
  for (size_t j = 0; j < row.size(); ++j) rows_[first + column_slots_[j]] = row[j];
  return 20 + std::ssize(row);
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
