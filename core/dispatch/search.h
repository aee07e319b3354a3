// The search for the dispatch whose critical outages weigh least.
//
// Method: a set of outages that no dispatch survives together is a conflict, and every dispatch
//         gives up one outage of each. So the lightest cover of the conflicts found so far is a
//         bound, and the optimum once some dispatch survives all the other outages. If none does,
//         the linear program names a new conflict. Giving up outages until one does yields a plan.
// Source: the implicit hitting sets of Moreno-Centeno and Karp, Operations Research 61(2), 2013.
#pragma once

#include <functional>
#include <optional>
#include <vector>

#include "absl/status/statusor.h"
#include "core/dispatch/cover.h"
#include "core/dispatch/trials.h"
#include "core/solve/search.h"

namespace sureflow::internal {

struct FoundDispatch {
  std::vector<double> changes;
  std::vector<bool> critical;  // By event; only those of Security::Kind::kOpen.
  double weight = HUGE_VAL;    // Of those.
  bool fewest_moved = false;
};

class DispatchSearch {
 public:
  // Hears the weight and the bound whenever one improves, and returns true to stop there.
  using Listener = std::function<bool(double weight, double bound)>;

  // `program` must have been solved by SolveIntact. An event of weight 0 is never secured.
  DispatchSearch(DispatchProgram& program, const Controls& controls, Security& security,
                 std::vector<double> weights, Listener listener);

  // Screens the program's present dispatch. Returns false if the budget ends first.
  bool Start(const Budget& budget);
  Termination Run(const Budget& budget);
  // Moves the fewest MW that leave the best plan's critical outages.
  void Polish(const Budget& budget);

  const FoundDispatch& best() const { return best_; }
  double bound() const { return bound_; }
  bool IsUnavoidable(int event) const { return cover_.IsForced(event); }
  std::vector<WorkCount> Work() const;

 private:
  using Outcome = DispatchProgram::Outcome;

  Outcome Secure(const std::vector<bool>& secured);
  std::optional<std::vector<Violation>> ScreenAndOffer(const std::vector<bool>& secured);
  bool Repair(std::vector<bool>& secured);
  bool SecureInStages();
  void Suspect(std::vector<Violation> violations);
  bool Grow(std::vector<bool>& secured);
  void Report();
  bool Proved() const;

  DispatchProgram& program_;
  const Controls& controls_;
  Security& security_;
  std::vector<double> weights_;
  Listener listener_;
  ConflictCover cover_;
  ConflictTrials trials_;
  std::vector<Blame> conflict_;  // The last.
  Budget budget_;
  FoundDispatch best_;
  std::vector<bool> last_critical_;
  std::vector<Violation> last_violations_;  // Of the last screen of all events.
  std::vector<int> suspects_;  // The events that have been among a branch's worst, sorted.
  std::vector<bool> suspected_;
  double bound_ = 0;
  std::optional<Termination> ending_;
  int64_t screens_ = 0;
  int64_t rounds_ = 0;
};

}  // namespace sureflow::internal
