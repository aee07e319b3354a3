#include "core/served/dc/outage_flows.h"

#include <algorithm>
#include <array>
#include <cmath>
#include <utility>

#include "core/solve/lp/kernels.h"

namespace sureflow::internal {
namespace {

// Of each of the two kinds of vector. More saves solves on large grids, and costs every thread
// memory.
constexpr size_t kMostRememberedBytes = size_t{80} << 20;
// A pivot below this share of its branch's susceptance has lost too many digits.
constexpr double kLeastPivotShare = 1e-6;

size_t VectorsThatFit(size_t length, const Budget& budget) {
  const size_t bytes = std::min(kMostRememberedBytes, budget.memory_bytes() / 8);
  return bytes / (sizeof(double) * (length + 1));
}

}  // namespace

BranchVectors::Slot& BranchVectors::Claim(int branch) {
  if (slot_of_[branch] != kNever && slots_.size() < most_) {
    slot_of_[branch] = static_cast<int>(slots_.size());
    return slots_.emplace_back(Slot{.branch = branch});
  }
  while (slots_[next_].round == round_) next_ = (next_ + 1) % kPassing;
  Slot& slot = slots_[next_];
  if (slot.branch >= 0) slot_of_[slot.branch] = -1;
  slot.branch = branch;
  slot_of_[branch] = static_cast<int>(next_);
  next_ = (next_ + 1) % kPassing;
  return slot;
}

OutageFlows::OutageFlows(const DcSystem& system, const Budget& budget)
    : system_(system),
      budget_(budget),
      responses_(system.grid().num_branches(),
                 VectorsThatFit(system.grid().num_branches(), budget)),
      rows_(system.grid().num_branches(), VectorsThatFit(system.grid().num_buses(), budget)),
      island_(system.grid().num_buses()) {
  SetIslands(system.topology());
}

void OutageFlows::SetIslands(const GridTopology& topology) {
  num_islands_ = topology.num_islands();
  for (int bus = 0; bus < std::ssize(island_); ++bus) island_[bus] = topology.island(bus);
  islands_changed_ = &topology != &system_.topology();
}

bool OutageFlows::Lose(std::span<const int> lost) {
  if (std::ranges::equal(lost, lost_)) return solvable_;
  lost_.assign(lost.begin(), lost.end());
  own_factors_.reset();
  columns_.clear();
  const DcFactors& intact = system_.factors();
  const auto in_loop = [&](int branch) { return intact.InLoopOfTies(branch); };
  if (lost.size() > GridTopology::kMostBranches || std::ranges::any_of(lost, in_loop)) {
    return solvable_ = Refactor();
  }
  system_.topology().SplitBy(lost, split_);
  responses_.NewRound();
  for (const int branch : split_.meshed) {
    columns_.push_back(responses_.Get(
        branch, [&](std::vector<double>& flows) { intact.ShiftResponse(branch, flows); }));
  }
  if (!Invert()) return solvable_ = Refactor();
  if (islands_changed_) SetIslands(system_.topology());
  if (split_.num_parts > 0) MarkParts();
  return solvable_ = true;
}

// The part that holds an island's first bus keeps that island's number.
void OutageFlows::MarkParts() {
  const GridTopology& topology = system_.topology();
  std::array<int, 2 * GridTopology::kMostBranches> number;
  std::fill_n(number.begin(), split_.num_parts, -1);
  for (const auto [ranks, part] : split_.pieces) {
    const int before = topology.island(topology.bus_at(ranks.begin));
    if (number[part] < 0) {
      number[part] =
          ranks.begin == topology.ranks_of_island(before).begin ? before : num_islands_++;
    }
    if (number[part] == before) continue;
    for (int rank = ranks.begin; rank < ranks.end; ++rank) {
      island_[topology.bus_at(rank)] = number[part];
    }
  }
  islands_changed_ = true;
}

// Gauss-Jordan elimination. Without negative reactances the matrix is definite, and needs no
// pivoting; with them, a small pivot leads to new factors.
bool OutageFlows::Invert() {
  const size_t n = columns_.size();
  matrix_.resize(n * n);
  inverse_.assign(n * n, 0);
  for (size_t i = 0; i < n; ++i) {
    inverse_[i * n + i] = 1;
    for (size_t j = 0; j < n; ++j) matrix_[i * n + j] = columns_[j][split_.meshed[i]];
  }
  for (size_t p = 0; p < n; ++p) {
    const int branch = split_.meshed[p];
    const double own = std::abs(system_.factors().OwnShift(branch));
    const double pivot = matrix_[p * n + p];
    const double size = std::max({own, std::abs(columns_[p][branch]), kLeastPivotShare});
    if (!(std::abs(pivot) > kLeastPivotShare * size)) return false;
    for (size_t j = 0; j < n; ++j) {
      matrix_[p * n + j] /= pivot;
      inverse_[p * n + j] /= pivot;
    }
    for (size_t i = 0; i < n; ++i) {
      const double factor = matrix_[i * n + p];
      for (size_t j = 0; i != p && j < n; ++j) {
        matrix_[i * n + j] -= factor * matrix_[p * n + j];
        inverse_[i * n + j] -= factor * inverse_[p * n + j];
      }
    }
  }
  return true;
}

bool OutageFlows::Refactor() {
  columns_.clear();
  const OpenBranches open = Opening(system_.grid(), lost_);
  SetIslands(GridTopology(system_.grid(), open));
  absl::StatusOr<DcFactors> factors =
      DcFactors::Create(system_.grid(), budget_, open, &system_.factors());
  if (factors.ok()) own_factors_ = *std::move(factors);
  return own_factors_.has_value();
}

void OutageFlows::Cancel(std::vector<double>& flows) const {
  std::array<double, GridTopology::kMostBranches> shifts;
  for (size_t k = 0; k < columns_.size(); ++k) {
    shifts[k] = Opposing(k, [&](size_t l) { return flows[split_.meshed[l]]; });
  }
  for (size_t k = 0; k < columns_.size(); ++k) {
    lp::AddScaled(flows.data(), shifts[k], columns_[k], flows.size());
  }
  for (const int branch : lost_) flows[branch] = 0;
}

void OutageFlows::Flows(std::span<const double> injection, std::vector<double>& flows) const {
  factors().Flows(injection, flows);
  Cancel(flows);
}

bool OutageFlows::Redirect(std::vector<double>& flows) const {
  if (!own_factors_) Cancel(flows);
  return !own_factors_;
}

void OutageFlows::ShiftResponse(int branch, std::vector<double>& flows) const {
  factors().ShiftResponse(branch, flows);
  Cancel(flows);
}

// A branch takes over a share of each lost one's flow, and so of its sensitivities.
void OutageFlows::Sensitivities(int branch, std::vector<double>& by_bus) {
  if (own_factors_) return own_factors_->Sensitivities(branch, by_bus);
  const auto row = [&](int of) {
    rows_.NewRound();
    return rows_.Get(
        of, [&](std::vector<double>& values) { system_.factors().Sensitivities(of, values); });
  };
  const double* own = row(branch);
  by_bus.assign(own, own + island_.size());
  for (size_t k = 0; k < columns_.size(); ++k) {
    const double share = Opposing(k, [&](size_t l) { return columns_[l][branch]; });
    if (share != 0) lp::AddScaled(by_bus.data(), share, row(split_.meshed[k]), by_bus.size());
  }
}

void OutageFlows::Sensitivities(std::vector<double>& weights, std::vector<double>& by_bus) const {
  for (const int branch : lost_) weights[branch] = 0;
  std::array<double, GridTopology::kMostBranches> sums = {};
  for (size_t l = 0; l < columns_.size(); ++l) {
    for (size_t b = 0; b < weights.size(); ++b) sums[l] += weights[b] * columns_[l][b];
  }
  for (size_t k = 0; k < columns_.size(); ++k) {
    weights[split_.meshed[k]] = Opposing(k, [&](size_t l) { return sums[l]; });
  }
  factors().Sensitivities(weights, by_bus);
}

}  // namespace sureflow::internal
