#include "core/solve/lp/dense_inverse.h"

#include <algorithm>
#include <cmath>
#include <utility>

#include "core/solve/lp/dense_kernels.h"

namespace sureflow {

DenseInverse& DenseInverse::operator=(const DenseInverse& other) {
  if (this == &other) return *this;
  size_ = 0;
  Reserve(other.size_);
  size_ = other.size_;
  for (int i = 0; i < size_; ++i) std::copy_n(other.row(i), size_, row(i));
  return *this;
}

void DenseInverse::Reserve(int size) {
  if (size <= stride_) return;
  const int stride = ((size * 5 / 4 + 15) / 8 | 1) * 8;  // Odd in cache lines, to spread a column.
  std::vector<double> cells(static_cast<size_t>(stride) * stride);
  for (int i = 0; i < size_; ++i) {
    std::copy_n(row(i), size_, cells.data() + static_cast<size_t>(i) * stride);
  }
  cells_ = std::move(cells);
  stride_ = stride;
}

void DenseInverse::Reset(int size) {
  size_ = 0;
  Reserve(size);
  size_ = size;
  for (int i = 0; i < size_; ++i) std::fill_n(row(i), size_, 0.0);
}

void DenseInverse::Grow() {
  Reserve(size_ + 1);
  for (int i = 0; i < size_; ++i) row(i)[size_] = 0;
  ++size_;
  std::fill_n(row(size_ - 1), size_, 0.0);
}

void DenseInverse::Shrink(int i, int j) {
  --size_;
  if (i != size_) std::copy_n(row(size_), size_ + 1, row(i));
  if (j == size_) return;
  for (int k = 0; k < size_; ++k) row(k)[j] = row(k)[size_];
}

void DenseInverse::AddToRow(int i, double factor, std::span<const double> source,
                            std::span<const int> nonzeros) {
  double* target = row(i);
  if (5 * nonzeros.size() > source.size())
    return AddScaled(target, factor, source.data(), static_cast<int>(source.size()));
  for (const int j : nonzeros) target[j] += factor * source[j];
}

double DenseInverse::RowTimes(int i, std::span<const double> source,
                              std::span<const int> nonzeros) const {
  const double* cells = row(i);
  if (6 * nonzeros.size() > source.size())
    return Dot(cells, source.data(), static_cast<int>(source.size()));
  double sums[2] = {};
  for (size_t k = 0; k + 1 < nonzeros.size(); k += 2) {
    sums[0] += cells[nonzeros[k]] * source[nonzeros[k]];
    sums[1] += cells[nonzeros[k + 1]] * source[nonzeros[k + 1]];
  }
  if (nonzeros.size() % 2 == 1) sums[0] += cells[nonzeros.back()] * source[nonzeros.back()];
  return sums[0] + sums[1];
}

// Gauss-Jordan elimination in place, with partial pivoting.
bool DenseInverse::Invert(const Budget& budget, int64_t& work) {
  std::vector<int> swapped_with(size_);
  std::vector<int> nonzeros;
  BudgetPoll poll(budget, 8);
  for (int k = 0; k < size_; ++k) {
    int best = k;
    for (int i = k + 1; i < size_; ++i) {
      if (std::abs(row(i)[k]) > std::abs(row(best)[k])) best = i;
    }
    if (std::abs(row(best)[k]) < 1e-11 || poll.Expired()) return false;
    swapped_with[k] = best;
    if (best != k) std::swap_ranges(row(k), row(k) + size_, row(best));
    const std::span<double> pivot_row(row(k), size_);
    const double scale = 1 / std::exchange(pivot_row[k], 1.0);
    nonzeros.clear();
    for (int j = 0; j < size_; ++j) {
      pivot_row[j] = std::abs(pivot_row[j]) < 1e-15 ? 0 : pivot_row[j] * scale;
      if (pivot_row[j] != 0) nonzeros.push_back(j);
    }
    for (int i = 0; i < size_; ++i) {
      if (i == k || row(i)[k] == 0) continue;
      AddToRow(i, -std::exchange(row(i)[k], 0.0), pivot_row, nonzeros);
      work += static_cast<int64_t>(nonzeros.size()) / 2;
    }
    work += 4 * size_;
  }
  for (int i = 0; i < size_; ++i) {
    for (int k = size_ - 1; k >= 0; --k) std::swap(row(i)[k], row(i)[swapped_with[k]]);
  }
  return true;
}

}  // namespace sureflow
