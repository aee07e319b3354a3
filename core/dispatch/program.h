// The linear program of a dispatch: the controls, their balance, and those flow limits that have
// mattered so far.
//
// One more variable, the slack, eases every limit that follows an outage, at a cost far above that
// of moving power. So the program stays solvable when the outages cannot all be survived, and the
// few limits that hold the slack up name a small set of outages that conflict.
#pragma once

#include <cstdint>
#include <memory>
#include <optional>
#include <span>
#include <vector>

#include "core/dispatch/security.h"
#include "core/solve/lp/dual_simplex.h"

namespace sureflow::internal {

// A plan may pass a rating by this much after an outage, and a conflict must hold with it. It lies
// just inside kPowerMargin, so that rounding makes no outage of a plan critical.
inline constexpr double kPlanTolerance = 0.9 * kPowerMargin;

struct DispatchRules {
  enum class Goal { kFewestMoved, kLeastShed, kLeastBelowMinimums };
  Goal goal = Goal::kFewestMoved;
  std::optional<double> shed;        // The load that is not served.
  std::optional<double> most_moved;  // From the controls' start.
  // By control, if not empty: the change that every plan makes, where that is known.
  std::vector<std::optional<double>> pinned;
};

// An outage's part in a conflict.
struct Blame {
  int event = 0;
  double share = 0;  // They add up to 1.
};

class DispatchProgram {
 public:
  enum class Outcome {
    kSolved,    // All limits in force hold.
    kConflict,  // It is proved that the outages of conflict() cannot all be survived.
    kStopped,   // By the budget, or by rounding trouble.
    kFull,      // The limits take all the memory that there is for them.
  };

  // `controls` must outlive this.
  DispatchProgram(const Controls& controls, const DispatchRules& rules, const Budget& budget);

  // Another program with the same rules. The two share the limits that either is given.
  DispatchProgram Sibling() const;

  void Add(FlowLimit limit) { limits_->push_back(std::move(limit)); }
  // The limits of the intact grid always are.
  void SetInForce(const std::vector<bool>& events);
  // With no outage in force, a conflict is empty: the intact grid's limits cannot be met.
  Outcome Solve(const Budget& budget);

  const std::vector<double>& changes() const { return changes_; }  // By control.
  const std::vector<Blame>& conflict() const { return conflict_; }
  // The intact branches whose limits took part in the last conflict.
  const std::vector<int>& binding() const { return binding_; }
  // Once solved: the controls that are at the same limit in every optimum.
  std::vector<std::optional<double>> Pinned();
  size_t bytes() const;
  int64_t steps() const { return earlier_steps_ + lp_->steps(); }
  int num_limits() const { return static_cast<int>(limits_->size()); }

 private:
  struct Column {
    int control = 0;
    double sign = 1;
    double range = 0;
  };
  struct Row {
    std::vector<lp::Entry> entries;  // Only of the rows that are no flow limits.
    double lower = 0;
    double upper = 0;
    int limit = -1;
    double reach = 0;  // No activity is above it.
    int idle = 0;      // Solves since it was last tight.
  };

  int slack() const { return static_cast<int>(columns_.size()); }
  int VariableOf(int row) const { return slack() + 1 + row; }
  bool InForce(int event) const { return event == kIntact || in_force_[event]; }
  const FlowLimit& LimitAt(int number) const { return (*limits_)[number]; }
  double CostOf(const Column& column) const;
  void Restart();
  double RoomOf(const FlowLimit& limit) const;
  void AddFixedRows();
  void Load(int limit);
  bool LoadViolated(double slack);
  void DropIdleRows();
  void ReadChanges();
  bool FindConflict(bool proved);
  bool ProvesConflict(std::span<const double> duals) const;

  const Controls& controls_;
  DispatchRules rules_;
  Budget budget_;
  std::vector<Column> columns_;
  std::vector<double> pinned_;  // By control; 0 where it has columns.
  double most_slack_ = 0;
  double cutoff_ = 0;
  std::optional<lp::DualSimplex> lp_;
  int64_t earlier_steps_ = 0;
  std::vector<Row> rows_;
  std::shared_ptr<std::vector<FlowLimit>> limits_ = std::make_shared<std::vector<FlowLimit>>();
  std::vector<bool> loaded_;  // By limit.
  std::vector<bool> in_force_;
  std::vector<double> changes_;
  std::vector<Blame> conflict_;
  std::vector<int> binding_;
};

}  // namespace sureflow::internal
