// The explicit inverse of a small matrix that gains and loses rows and columns.
// The methods that do arithmetic return their effort.
#pragma once

#include <cstdint>
#include <span>
#include <vector>

#include "core/solve/lp/kernels.h"
#include "core/solve/lp/sparse_lu.h"

namespace sureflow::lp {

class DenseInverse {
 public:
  DenseInverse() = default;
  explicit DenseInverse(const SparseLu& lu);

  // What one product and one change cost together at this size.
  static int64_t StepWork(int64_t size);

  int64_t TimesFromLeft(std::span<const Entry> vector, std::span<double> product) const;
  // The fourth lane is not used.
  int64_t TimesFromRight(std::span<const Lanes> vectors, std::span<Lanes> products);

  // A new row or column holds zeros and comes last. The last takes the place of one removed.
  void AddRow();
  void AddColumn();
  int64_t SubtractProduct(std::span<const double> column, std::span<const double> row);
  void RemoveRow(int i);
  void RemoveColumn(int j);

 private:
  double* RowAt(size_t i) { return cells_.data() + i * stride_; }
  void Widen(size_t width);

  size_t height_ = 0;
  size_t width_ = 0;
  size_t stride_ = 0;
  std::vector<double> cells_;
  std::vector<double> vectors_;
};

}  // namespace sureflow::lp
