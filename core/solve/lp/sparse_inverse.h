// The inverse of a large sparse matrix: its LU factors, less a product of two vectors for each
// change since. It has the same methods as DenseInverse. Copies share their storage.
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

  void AddRow() { row_slots_.push_back(num_slots_++); }
  void AddColumn() { column_slots_.push_back(num_slots_++); }
  int64_t SubtractProduct(std::span<const double> column, std::span<const double> row);
  void RemoveRow(int i);
  void RemoveColumn(int j);

  // The entries of all changes so far.
  int64_t changed_entries() const { return changed_entries_; }

 private:
  struct Change {
    std::vector<Entry> column;  // Negated.
    std::vector<Entry> row;
  };

  std::shared_ptr<const SparseLu> lu_;
  std::vector<std::shared_ptr<const Change>> changes_;
  int64_t changed_entries_ = 0;
  std::vector<int> row_slots_;
  std::vector<int> column_slots_;
  int num_slots_;
  // Scratch space, for the vector given and then for the product.
  std::vector<double> numbers_;
  std::vector<Lanes> lanes_;
};

}  // namespace sureflow::lp
