// The phase shifts that stand for the loss of several branches: those that bring all their flows to
// 0 together. The branches must leave their islands whole, as GridTopology::Split::meshed do.
#pragma once

#include <algorithm>
#include <cmath>
#include <span>
#include <utility>

#include "absl/container/inlined_vector.h"
#include "core/dc/factors.h"

namespace sureflow::internal {

class Compensation {
 public:
  // response(r, c) is what the probe of branches[r] reads after a shift of 1 on branches[c].
  // Returns false if the grid without them is singular, or so nearly that too few digits are left.
  template <typename Response>
  bool Factor(const DcFactors& factors, std::span<const int> branches, Response response) {
    size_ = static_cast<int>(branches.size());
    lu_.resize(size_ * size_);
    pivot_row_.resize(size_);
    for (int r = 0; r < size_; ++r) {
      for (int c = 0; c < size_; ++c) At(r, c) = response(r, c);
      At(r, r) += factors.OwnShift(branches[r]);
    }
    for (int c = 0; c < size_; ++c) {
      int& best = pivot_row_[c] = c;
      for (int r = c + 1; r < size_; ++r) {
        if (std::abs(At(r, c)) > std::abs(At(best, c))) best = r;
      }
      if (!IsSoundPivot(factors, branches[c], At(best, c))) return false;
      for (int k = 0; k < size_; ++k) std::swap(At(c, k), At(best, k));
      for (int r = c + 1; r < size_; ++r) {
        At(r, c) /= At(c, c);
        for (int k = c + 1; k < size_; ++k) At(r, k) -= At(r, c) * At(c, k);
      }
    }
    return true;
  }

  // Replaces the wanted changes of the branches' flows by the shifts that make them.
  void Solve(std::span<double> x) const {
    for (int c = 0; c < size_; ++c) std::swap(x[c], x[pivot_row_[c]]);
    for (int r = 0; r < size_; ++r) {
      for (int c = 0; c < r; ++c) x[r] -= lu_[r * size_ + c] * x[c];
    }
    for (int r = size_ - 1; r >= 0; --r) {
      for (int c = r + 1; c < size_; ++c) x[r] -= lu_[r * size_ + c] * x[c];
      x[r] /= lu_[r * size_ + r];
    }
  }

  // A pivot is a difference of terms as large as the branch's gain. This keeps nine digits of it.
  static bool IsSoundPivot(const DcFactors& factors, int branch, double pivot) {
    return std::abs(pivot) > 1e-7 * std::abs(factors.probe(branch).gain);
  }

 private:
  double& At(int r, int c) { return lu_[r * size_ + c]; }

  int size_ = 0;
  absl::InlinedVector<double, 9> lu_;
  absl::InlinedVector<int, 3> pivot_row_;
};

}  // namespace sureflow::internal
