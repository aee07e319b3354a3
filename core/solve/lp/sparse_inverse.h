// The inverse of a large sparse matrix: its LU factors, less a product of two dense vectors for
// each change since. It has the same methods as DenseInverse. Copies share the factors.
#pragma once

#include <cstdint>
#include <memory>
#include <span>
#include <vector>

#include "core/solve/lp/kernels.h"
#include "core/solve/lp/sparse_lu.h"

namespace sureflow::lp {

class SparseInverse {
 public:
  explicit SparseInverse(SparseLu lu);

  int64_t TimesFromLeft(std::span<const Entry> vector, std::span<double> product);
  int64_t TimesFromRight(std::span<const Lanes> vectors, std::span<Lanes> products);

  void AddRow() { row_slots_.push_back(num_row_slots_++); }
  void AddColumn() { column_slots_.push_back(num_column_slots_++); }
  int64_t SubtractProduct(std::span<const double> column, std::span<const double> row);
  void RemoveRow(int i);
  void RemoveColumn(int j);

  // The entries of all changes so far.
  int64_t changed_entries() const { return 2 * num_changes_ * static_cast<int64_t>(width_); }

 private:
  void Widen();

  std::shared_ptr<const SparseLu> lu_;
  std::vector<int> row_slots_;
  std::vector<int> column_slots_;
  int num_row_slots_;
  int num_column_slots_;
  // For each change, its column, negated, and its row: `width_` numbers each, by slot.
  std::vector<double> columns_;
  std::vector<double> rows_;
  int64_t num_changes_ = 0;
  size_t width_ = 0;  // A multiple of 8.
  // Scratch space.
  std::vector<double> numbers_;
  std::vector<Lanes> lanes_;
  std::vector<Lanes> factors_;
};

}  // namespace sureflow::lp
