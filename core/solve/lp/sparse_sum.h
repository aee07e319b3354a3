// A vector that is summed up entry by entry, and knows which entries were touched.
#pragma once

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
  std::span<const int> touched() const { return {touched_.data(), count_}; }

  // A touched entry is never exactly zero, which saves a branch that cannot be predicted.
  void Add(int index, double value) {
    const double old = values_[index];
    touched_[count_] = index;
    count_ += old == 0 ? 1 : 0;
    values_[index] = (old + value) + 1e-200;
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
