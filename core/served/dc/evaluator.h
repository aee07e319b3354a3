// Served load under DC.
//
// Method: any dispatch that fits, and serves all that the islands could, settles a state. So it
//         first tries a base dispatch that keeps away from the ratings, balanced again for the
//         state. If that overloads a branch, and a few large moves do not clear it, a linear
//         program starts from that dispatch.
// Cost:   without a program, a sparse solve for each lost branch that is not remembered, and one
//         more if any power moves.
#pragma once

#include <cstdint>
#include <utility>
#include <vector>

#include "absl/status/statusor.h"
#include "core/base/budget.h"
#include "core/served/dc/balance.h"
#include "core/served/dc/outage_flows.h"
#include "core/served/dc/redispatch.h"
#include "core/served/dc/relief.h"
#include "core/served/dc/system.h"
#include "core/served/edge_sizes.h"
#include "core/served/served_load.h"

namespace sureflow::internal {

// A dispatch that evaluations start from. It need not fit any state.
struct DcBase {
  std::vector<double> power;
  std::vector<double> most;   // The limits under which it was found.
  std::vector<double> flows;  // On the intact grid.
  bool fits = false;  // The state that it was found for, with the flows that the factors give.
};

class DcEvaluator final : public ServedLoad {
 public:
  // `network`, `system` and `home` must outlive this. Every Rebase starts from `home`.
  DcEvaluator(const Network& network, const DcSystem& system, const DcBase& home,
              const Budget& budget);

  double Shortfall(const GridState& state, double demand) override;
  bool Meets(const GridState& state, double demand) override;
  using ServedLoad::Rebase;
  void Rebase(const GridState& base, double demand) override;
  std::vector<EdgeId> Binding() override;

  // Shortfall, proved by a dispatch and by a bound that meets it. INTERNAL if they do not.
  absl::StatusOr<double> CertifiedShortfall(const GridState& state, double demand);

  // A base for `state`, after so many steps of SpreadFlows. It fits, and serves `demand` if it can.
  DcBase FindBase(const GridState& state, double demand, int steps);
  void SetBase(DcBase base) {
    own_base_ = std::move(base);
    base_ = &own_base_;
  }
  void ReturnHome() { base_ = &home_; }

  // How many states have needed a linear program, and how many of those the whole one.
  int64_t programs() const { return programs_; }
  int64_t whole_programs() const { return whole_programs_; }

 private:
  enum class Settled { kByBalance, kByRedispatch, kByWholeProgram };

  void Enter(const GridState& state, double demand);
  double Finish();
  bool FitsScaledDown();
  DcSolution Solution(bool priced);

  const DcSystem& system_;
  const DcBase& home_;
  DcBase own_base_;
  const DcBase* base_;
  Budget budget_;
  EdgeSizes sizes_;
  OutageFlows grid_;
  IslandBalance balance_;
  Relief relief_;
  Redispatch redispatch_;
  int64_t programs_ = 0;
  int64_t whole_programs_ = 0;

  // Of the latest state.
  DcLimits limits_;
  double demand_ = 0;
  bool solvable_ = true;
  bool at_base_ = false;  // `power_` is the base's.
  std::vector<double> power_;
  std::vector<double> flows_;
  std::vector<double> by_bus_;
  Settled settled_ = Settled::kByBalance;
  DcSolution whole_;
};

}  // namespace sureflow::internal
