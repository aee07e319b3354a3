#include "core/solve/lp/dense_inverse.h"

#include <algorithm>
#include <utility>

namespace sureflow::lp {

DenseInverse::DenseInverse(const SparseLu& lu) {
  const int size = lu.size();
  Widen(size);
  height_ = width_ = size;
  cells_.resize(height_ * stride_);
  std::vector<Lanes> z;
  for (int first = 0; first < size; first += 4) {
    const int lanes = std::min(4, size - first);
    z.assign(size, {});
    for (int k = 0; k < lanes; ++k) z[lu.row_slot[first + k]].lane[k] = 1;
    Apply(lu.solve, z.data());
    for (int i = 0; i < size; ++i) {
      const int slot = lu.column_slot[i];
      for (int k = 0; k < lanes; ++k) RowAt(i)[first + k] = z[slot].lane[k] * lu.scale[slot];
    }
  }
}

int64_t DenseInverse::StepWork(int64_t size) {
  constexpr int64_t kLargestInCache = 400;
  return size * size / (size <= kLargestInCache ? 7 : 5) + 12 * size;
}

void DenseInverse::Widen(size_t width) {
  if (width <= stride_) return;
  const size_t stride =
      ((width * 9 / 8 + 15) / 8 | 1) * 8;  // Odd in cache lines, to spread a column.
  std::vector<double> cells(height_ * stride);
  for (size_t i = 0; i < height_; ++i) std::copy_n(RowAt(i), width_, cells.data() + i * stride);
  cells_ = std::move(cells);
  stride_ = stride;
}

int64_t DenseInverse::TimesFromLeft(std::span<const Entry> vector,
                                    std::span<double> product) const {
  std::ranges::fill(product, 0);
  for (const auto [i, value] : vector) {
    AddScaled(product.data(), value, cells_.data() + i * stride_, width_);
  }
  return std::ssize(vector) * static_cast<int64_t>(4 + width_ / 12);
}

int64_t DenseInverse::TimesFromRight(std::span<const Lanes> vectors, std::span<Lanes> products) {
  vectors_.resize(3 * width_);
  for (size_t j = 0; j < width_; ++j) {
    for (int k = 0; k < 3; ++k) vectors_[k * width_ + j] = vectors[j].lane[k];
  }
  MultiplyThree(cells_.data(), stride_, vectors_.data(), width_, products);
  return StepWork(std::ssize(vectors)) * 6 / 10;
}

void DenseInverse::AddRow() { cells_.resize(++height_ * stride_); }

void DenseInverse::AddColumn() {
  Widen(width_ + 1);
  for (size_t i = 0; i < height_; ++i) RowAt(i)[width_] = 0;
  ++width_;
}

int64_t DenseInverse::SubtractProduct(std::span<const double> column, std::span<const double> row) {
  for (size_t i = 0; i < height_; ++i) {
    if (column[i] != 0) AddScaled(RowAt(i), -column[i], row.data(), width_);
  }
  return StepWork(std::ssize(row)) * 4 / 10;
}

void DenseInverse::RemoveRow(int i) {
  if (i != --height_) std::copy_n(RowAt(height_), width_, RowAt(i));
  cells_.resize(height_ * stride_);
}

void DenseInverse::RemoveColumn(int j) {
  --width_;
  for (size_t i = 0; i < height_; ++i) RowAt(i)[j] = RowAt(i)[width_];
}

}  // namespace sureflow::lp
