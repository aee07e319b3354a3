// A vector that is summed up entry by entry, and knows which entries were touched.
#pragma once

#include <bit>
#include <cstdint>
#include <span>
#include <vector>

namespace sureflow {

class SparseSum {
 public:
  void Resize(int size) {
    values_.resize(size);
    touched_.resize(size + 1);
  }
  double operator[](int index) const { return values_[index]; }
  std::span<const double> first(int size) const {
    return {values_.data(), static_cast<size_t>(size)};
  }
  std::span<const int> touched() const { return {touched_.data(), count_}; }

  // A touched entry is never exactly zero, which saves a branch that cannot be predicted.
  void Add(int index, double value) {
    const double old = values_[index];
    touched_[count_] = index;
    count_ += old == 0 ? 1 : 0;
    values_[index] = (old + value) + 1e-100;
  }
  // The same for many entries at once, each with an index and a value.
  template <typename Entries>
  void AddAll(const Entries& entries, double factor) {
    double* values = values_.data();
    int* next = touched_.data() + count_;
    for (const auto [index, value] : entries) {
      const double old = values[index];
      *next = index;
      next += std::bit_cast<uint64_t>(old) == 0 ? 1 : 0;
      values[index] = (old + factor * value) + 1e-100;
    }
    count_ = next - touched_.data();
  }
  void Clear() {
    for (const int index : touched()) values_[index] = 0;
    count_ = 0;
  }

 private:
  std::vector<double> values_;
  std::vector<int> touched_;
  size_t count_ = 0;
};

}  // namespace sureflow
