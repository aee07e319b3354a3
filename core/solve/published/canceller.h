// The steps that NWCE and SPEA are made of. Each cancels negative communities of one kind until it
// finds no more, and does nothing once the flow is good enough or the budget has ended.
#pragma once

#include <cstdint>
#include <optional>

#include "core/solve/published/best_flow.h"
#include "core/solve/published/complete_search.h"

namespace sureflow {

class Canceller {
 public:
  // Starts from problem.flow. The arguments must outlive this.
  Canceller(const FlowProblem& problem, const Budget& budget, const ProgressSink& progress,
            Target target = {});

  // SingleCirclesEliminate: the cheapest cycle that empties each link, then the listed cycles.
  void CancelSingleCycles();
  // ComCirclesEliminate: groups of cycles that all share one arc.
  void CancelCommunitiesSharingAnArc();
  // Communities of any shape, which proves the flow best.
  void CancelRemainingCommunities();

  SearchResult Finish() &&;

 private:
  enum class Shape { kSingleCycle, kSharedArc };

  bool Running();
  bool CancelListed(Shape shape);
  bool CancelCheapest(Shape shape);
  void Report(Shape shape);

  const Budget& budget_;
  BestFlow best_;
  std::optional<Termination> ended_;
  bool too_many_cycles_ = false;  // To list them all.
  int64_t cycles_listed_ = 0;
  int64_t single_cycles_ = 0;
  int64_t communities_ = 0;
  CompleteSearchResult complete_;
};

}  // namespace sureflow
