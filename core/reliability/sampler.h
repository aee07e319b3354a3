// Draws states and finds their flows, by repairing one base flow and undoing the repair.
//
// Sample i depends only on the seed and on i, so it does not matter which thread or machine draws
// it.
#pragma once

#include <cstdint>
#include <memory>
#include <vector>

#include "core/base/budget.h"
#include "core/flow/repair.h"
#include "core/reliability/design.h"
#include "core/reliability/sample_pool.h"
#include "core/reliability/tally.h"

namespace sureflow {

// What to find out about each state.
struct SampleQuestions {
  uint64_t seed = 0;
  bool shortfall = true;
  // If positive, the samples count which of these links are decisive, and nothing else. That
  // requires a design with no cuts over links of at most two levels.
  int judged_links = 0;
  // Each sample brings this many further states, in which only the failed links are tried.
  int further_states = 0;
  // Empty, or per judged link: whether no state carries the demand without it.
  std::vector<bool> vital;
};

// One thread's means of sampling. `design` must outlive it.
class Trial final : public internal::SampleSource {
 public:
  Trial(const SamplingDesign& design, const SampleQuestions& questions, const Budget& budget);

  // Adds sample `index` to `tally`. Returns false, adding nothing, if the budget ends.
  bool Run(int64_t index, SampleTally& tally) override;

  // The last sample's state and flow.
  const DrawnState& state() const { return state_; }
  const FlowRepair& repair() const { return repair_; }
  int64_t work() const { return work_ + repair_.work(); }

 private:
  bool Expired();
  bool ApplyOutages(bool stop_when_short);
  void Draw(Random& random);
  bool CountDecisive(Random& random, SampleTally& tally);
  bool TryFailing();
  bool TryRestoring();

  const SamplingDesign& design_;
  SampleQuestions questions_;
  Budget budget_;
  FlowRepair repair_;
  FlowRepair::Mark start_;
  DrawnState state_;
  std::vector<Outage> outages_;  // Those of state_, and the members of the groups among them.
  std::vector<int> reasons_;     // Per link, while there are groups: how many things took it out.
  internal::Verdicts verdicts_;
  int64_t work_ = 0;
  int64_t next_poll_ = 0;
  int fresh_flows_due_ = 0;  // After a repair that took too long, the next few are not tried.
};

namespace internal {

// About the memory of one Trial.
inline size_t TrialBytes(const FlowProblem& problem) {
  return 1024 + 256 * problem.graph.links().size();
}

}  // namespace internal

// Shares samples among the budget's threads.
class Sampler {
 public:
  Sampler(const SamplingDesign& design, const SampleQuestions& questions, const Budget& budget);

  // Adds samples `first` to `first + count - 1` to `tally`. Returns false if the budget ended
  // before all were drawn.
  bool Run(int64_t first, int64_t count, SampleTally& tally);

 private:
  internal::SamplePool pool_;
};

}  // namespace sureflow
