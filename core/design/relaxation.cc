#include "core/design/relaxation.h"

#include <ClpEventHandler.hpp>
#include <ClpSimplex.hpp>
#include <algorithm>
#include <iterator>
#include <limits>

namespace sureflow::design {
namespace {

// Clp aborts on costs from 1e25 up. A cap only weakens the bound, which uses the true costs.
constexpr double kLargestScaledCost = 1e12;

class StopOnBudget : public ClpEventHandler {
 public:
  explicit StopOnBudget(const Budget& budget) : budget_(budget) {}
  int event(Event which) override { return which == endOfIteration && budget_.Expired() ? 0 : -1; }
  ClpEventHandler* clone() const override { return new StopOnBudget(*this); }

 private:
  Budget budget_;
};

}  // namespace

Relaxation::Relaxation(const Prices& costs, double scale, const Budget& budget)
    : costs_(costs), scale_(scale), lp_(std::make_unique<ClpSimplex>()) {
  lp_->setLogLevel(0);
  lp_->scaling(0);
  lp_->setDualTolerance(1e-9);
  lp_->resize(0, static_cast<int>(costs.size()));
  for (int i = 0; i < costs.size(); ++i) {
    lp_->setObjectiveCoefficient(i, std::min(costs[i] / scale, kLargestScaledCost));
  }
  const StopOnBudget handler(budget);
  lp_->passInEventHandler(&handler);
}

Relaxation::~Relaxation() = default;

size_t Relaxation::bytes() const { return 64 * entries_ + 256 * (rows_.size() + costs_.size()); }

void Relaxation::Add(std::vector<Row> rows) {
  if (rows.empty()) return;
  std::vector<double> lower;
  std::vector<CoinBigIndex> starts = {0};
  std::vector<int> columns;
  for (const Row& row : rows) {
    lower.push_back(row.need);
    columns.insert(columns.end(), row.candidates.begin(), row.candidates.end());
    starts.push_back(static_cast<CoinBigIndex>(columns.size()));
  }
  const std::vector<double> upper(rows.size(), COIN_DBL_MAX);
  const std::vector<double> ones(columns.size(), 1);
  lp_->addRows(static_cast<int>(rows.size()), lower.data(), upper.data(), starts.data(),
               columns.data(), ones.data());
  entries_ += columns.size();
  std::ranges::move(rows, std::back_inserter(rows_));
}

std::optional<Relaxation::Solution> Relaxation::Solve(const std::vector<Fixing>& fixings) {
  for (const Row& row : rows_) {
    const auto open = [&](int i) { return fixings[i] != Fixing::kOut; };
    if (std::ranges::count_if(row.candidates, open) < row.need) {
      return Solution{.bound = std::numeric_limits<double>::infinity()};
    }
  }
  Solution solution{.reduced_costs = costs_};
  for (int i = 0; i < fixings.size(); ++i) {
    lp_->setColumnBounds(i, fixings[i] == Fixing::kIn, fixings[i] != Fixing::kOut);
    solution.shares.push_back(fixings[i] == Fixing::kIn);
  }
  if (!rows_.empty()) {
    lp_->dual();
    if (!lp_->isProvenOptimal()) return std::nullopt;
    std::copy_n(lp_->primalColumnSolution(), fixings.size(), solution.shares.begin());
  }
  for (size_t r = 0; r < rows_.size(); ++r) {
    const double dual = lp_->dualRowSolution()[r] * scale_;
    if (dual <= 0) continue;
    solution.bound += dual * rows_[r].need;
    for (const int i : rows_[r].candidates) solution.reduced_costs[i] -= dual;
  }
  for (size_t i = 0; i < fixings.size(); ++i) {
    const double reduced = solution.reduced_costs[i];
    if (fixings[i] == Fixing::kIn || (fixings[i] == Fixing::kFree && reduced < 0)) {
      solution.bound += reduced;
    }
  }
  return solution;
}

}  // namespace sureflow::design
