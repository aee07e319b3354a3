// The explicit inverse of a small square matrix that gains and loses rows and columns.
#pragma once

#include <cstdint>
#include <span>
#include <vector>

#include "core/base/budget.h"

namespace sureflow {

class DenseInverse {
 public:
  DenseInverse() = default;
  DenseInverse(const DenseInverse&) = delete;
  DenseInverse& operator=(const DenseInverse& other);

  int size() const { return size_; }
  double* row(int i) { return cells_.data() + static_cast<size_t>(i) * stride_; }
  const double* row(int i) const { return cells_.data() + static_cast<size_t>(i) * stride_; }

  // A matrix of zeros.
  void Reset(int size);
  // Adds a last row and a last column of zeros.
  void Grow();
  // Removes row `i` and column `j`; the last of each takes its place.
  void Shrink(int i, int j);

  // Replaces the matrix by its inverse. Returns false, leaving nothing of use, if it is singular
  // or the budget ends. Adds the arithmetic done to `work`.
  bool Invert(const Budget& budget, int64_t& work);

  // Row i += factor * source, and row i times source. `nonzeros` lists where source is not zero.
  void AddToRow(int i, double factor, std::span<const double> source,
                std::span<const int> nonzeros);
  double RowTimes(int i, std::span<const double> source, std::span<const int> nonzeros) const;

 private:
  void Reserve(int size);

  int size_ = 0;
  int stride_ = 0;
  std::vector<double> cells_;
};

}  // namespace sureflow
