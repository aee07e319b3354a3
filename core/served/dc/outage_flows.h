// DC power flow on a grid from which some branches are lost, without factoring it again.
//
// Method: a lost branch stays in the equations, with the phase shift that brings its flow to 0. For
//         k branches, those shifts solve a k by k system. Where the grid splits, one branch to each
//         new island stays closed, and carries nothing while that island balances. The grid is
//         factored afresh for a large k, a tie in a loop of ties, or a system near to singular.
// Cost:   one sparse solve for each lost branch that is not remembered, then O(k m) for the flows.
#pragma once

#include <cstdint>
#include <optional>
#include <span>
#include <vector>

#include "core/base/budget.h"
#include "core/served/dc/system.h"

namespace sureflow::internal {

// Remembers a vector for each of the latest few branches and, while there is room, for good for
// those that come back. So one pass over all branches takes no memory, and many do not push each
// other out.
class BranchVectors {
 public:
  BranchVectors(int branches, size_t most)
      : slot_of_(branches, kNever), slots_(kPassing), most_(most) {}

  // Calls fill(vector) if it is not remembered. The result stays valid until NewRound.
  template <typename Fill>
  const double* Get(int branch, Fill fill) {
    if (slot_of_[branch] < 0) fill(Claim(branch).values);
    Slot& slot = slots_[slot_of_[branch]];
    slot.round = round_;
    return slot.values.data();
  }
  void NewRound() { ++round_; }

 private:
  static constexpr int kNever = -2;  // As a slot: not yet asked for. Forgotten is -1.
  static constexpr size_t kPassing =
      GridTopology::kMostBranches + 2;  // The first slots take turns.

  struct Slot {
    int branch = -1;
    int64_t round = -1;
    std::vector<double> values;
  };
  Slot& Claim(int branch);

  std::vector<int> slot_of_;
  std::vector<Slot> slots_;
  size_t most_;
  size_t next_ = 0;
  int64_t round_ = 0;
};

// One thread's. Flows are right only for injections that balance in every island.
class OutageFlows {
 public:
  // `system` must outlive this.
  OutageFlows(const DcSystem& system, const Budget& budget);

  // `lost` is in rising order. Returns false if the equations then have no single solution, or
  // the budget ends; only the islands may be read after that.
  bool Lose(std::span<const int> lost);

  int num_islands() const { return num_islands_; }
  int island(int bus) const { return island_[bus]; }
  bool InLoopOfTies(int branch) const { return factors().InLoopOfTies(branch); }

  void Flows(std::span<const double> injection, std::vector<double>& flows) const;
  // Turns the intact grid's flows into this one's. Returns false, doing nothing, if only Flows can.
  bool Redirect(std::vector<double>& flows) const;
  // How one branch's flow follows an injection at each bus.
  void Sensitivities(int branch, std::vector<double>& by_bus);
  // The sum of those over all branches, each times its weight. Spoils `weights`.
  void Sensitivities(std::vector<double>& weights, std::vector<double>& by_bus) const;
  // How each branch's flow follows a phase shift of 1 on `branch`.
  void ShiftResponse(int branch, std::vector<double>& flows) const;

 private:
  const DcFactors& factors() const { return own_factors_ ? *own_factors_ : system_.factors(); }
  void SetIslands(const GridTopology& topology);
  void MarkParts();
  bool Invert();
  bool Refactor();
  void Cancel(std::vector<double>& flows) const;
  // The sum over the meshed branches l of inverse[k][l] * of(l), negated.
  template <typename Of>
  double Opposing(size_t k, Of of) const {
    double sum = 0;
    for (size_t l = 0; l < columns_.size(); ++l) sum -= inverse_[k * columns_.size() + l] * of(l);
    return sum;
  }

  const DcSystem& system_;
  Budget budget_;
  BranchVectors responses_;
  BranchVectors rows_;

  std::vector<int> lost_;
  bool solvable_ = true;
  int num_islands_ = 0;
  std::vector<int> island_;
  bool islands_changed_ = false;
  GridTopology::Split split_;
  std::vector<const double*> columns_;  // The ShiftResponse of each meshed branch,
  std::vector<double> inverse_;         // and the inverse of their entries on those branches.
  std::vector<double> matrix_;
  std::optional<DcFactors> own_factors_;
};

}  // namespace sureflow::internal
