#include "core/network/relieve.h"

#include <klu.h>

#include <algorithm>
#include <cmath>
#include <new>
#include <utility>

namespace sureflow::internal {
namespace {

// The angles of a grid whose pattern stays, while its reactances change.
class AngleSolver {
 public:
  AngleSolver(int buses, const std::vector<SyntheticBranch>& branches) : buses_(buses) {
    std::vector<std::pair<int, int>> entries;  // Column and row.
    for (int bus = 0; bus < buses; ++bus) entries.emplace_back(bus, bus);
    for (const SyntheticBranch& branch : branches) {
      entries.emplace_back(branch.from, branch.to);
      entries.emplace_back(branch.to, branch.from);
    }
    std::ranges::sort(entries);
    entries.erase(std::unique(entries.begin(), entries.end()), entries.end());
    starts_.resize(buses + 1);
    for (const auto& [column, row] : entries) {
      rows_.push_back(row);
      starts_[column + 1] = static_cast<int>(rows_.size());
    }
    klu_defaults(&common_);
    common_.btf = 0;
    symbolic_ = klu_analyze(buses, starts_.data(), rows_.data(), &common_);
    if (symbolic_ == nullptr) throw std::bad_alloc();
  }
  ~AngleSolver() {
    klu_free_numeric(&numeric_, &common_);
    klu_free_symbolic(&symbolic_, &common_);
  }
  AngleSolver(const AngleSolver&) = delete;
  AngleSolver& operator=(const AngleSolver&) = delete;

  std::vector<double> Solve(const std::vector<int>& surplus,
                            const std::vector<SyntheticBranch>& branches) {
    std::vector<double> values(rows_.size());
    const auto at = [&](int column, int row) -> double& {
      return values[std::find(rows_.begin() + starts_[column], rows_.end(), row) - rows_.begin()];
    };
    // A tie from one bus to the ground makes the matrix definite, and carries nothing.
    at(0, 0) = 1;
    for (const SyntheticBranch& branch : branches) {
      for (const auto& [a, b] : {std::pair(branch.from, branch.to), {branch.to, branch.from}}) {
        at(a, a) += 1 / branch.reactance;
        at(a, b) -= 1 / branch.reactance;
      }
    }
    if (numeric_ == nullptr) {
      numeric_ = klu_factor(starts_.data(), rows_.data(), values.data(), symbolic_, &common_);
      if (numeric_ == nullptr) throw std::bad_alloc();
    } else {
      klu_refactor(starts_.data(), rows_.data(), values.data(), symbolic_, numeric_, &common_);
    }
    std::vector<double> angles(surplus.begin(), surplus.end());
    klu_solve(symbolic_, numeric_, buses_, 1, angles.data(), &common_);
    return angles;
  }

 private:
  int buses_;
  std::vector<int> starts_;
  std::vector<int> rows_;
  klu_common common_{};
  klu_symbolic* symbolic_ = nullptr;
  klu_numeric* numeric_ = nullptr;
};

}  // namespace

void Relieve(const std::vector<int>& surplus, std::vector<SyntheticBranch>& branches) {
  // Loadings. A branch above the first is pushed towards the second, until none is above the third.
  // A lower aim takes fewer rounds, and spreads the reactances wider.
  constexpr double kHeavy = 0.88;
  constexpr double kAim = 0.8;
  constexpr double kAccepted = 0.99;
  constexpr double kLargestRaise = 4;
  constexpr int kMostRounds = 200;
  const auto rounded = [](double reactance) {
    return std::max(std::round(reactance * 1e5), 1.0) / 1e5;
  };
  for (SyntheticBranch& branch : branches) branch.reactance = rounded(branch.reactance);
  AngleSolver solver(static_cast<int>(surplus.size()), branches);
  for (int round = 0; round < kMostRounds; ++round) {
    const std::vector<double> angles = solver.Solve(surplus, branches);
    const auto loading = [&](const SyntheticBranch& branch) {
      return std::abs(angles[branch.from] - angles[branch.to]) / branch.reactance / branch.rating;
    };
    if (std::ranges::all_of(branches, [&](const auto& b) { return loading(b) <= kAccepted; }))
      return;
    for (SyntheticBranch& branch : branches) {
      if (loading(branch) <= kHeavy) continue;
      // In tenths, so that the last bits of the angles do not decide the network.
      const double excess = std::round(10 * loading(branch) / kAim) / 10;
      branch.reactance = rounded(branch.reactance * std::min(excess * excess, kLargestRaise));
    }
  }
}

}  // namespace sureflow::internal
