#include "core/solve/published/canceller.h"

#include "core/solve/published/residual_cycles.h"
#include "core/solve/reroute.h"

namespace sureflow {
namespace {

// Cycles are listed in growing batches, measured by the sum of their lengths. Larger last batches
// keep closer to the paper, which lists them all, and take longer before the complete search.
constexpr size_t kFirstBatch = 256;
constexpr size_t kLastBatch = 16384;
constexpr int kMostCheapestCycles = 16;
constexpr int kLinksBetweenReports = 1024;

}  // namespace

Canceller::Canceller(const FlowProblem& problem, const Budget& budget, const ProgressSink& progress,
                     Target target)
    : budget_(budget), best_(problem, budget, progress, target) {}

void Canceller::CancelSingleCycles() {
  while (CancelCheapest(Shape::kSingleCycle) || CancelListed(Shape::kSingleCycle)) {
  }
}

// A list that was cut short covers only a corner of the graph, so cheapest paths then go first.
void Canceller::CancelCommunitiesSharingAnArc() {
  while (true) {
    const bool knew = too_many_cycles_;
    if (knew && (CancelCheapest(Shape::kSingleCycle) || CancelCheapest(Shape::kSharedArc)))
      continue;
    if (!CancelListed(Shape::kSharedArc) && knew == too_many_cycles_) return;
  }
}

void Canceller::CancelRemainingCommunities() {
  if (!Running()) return;
  complete_ = CancelEveryCommunity(best_, budget_);
  ended_ = complete_.termination;
}

SearchResult Canceller::Finish() && {
  return std::move(best_).Finish(ended_.value_or(Termination::kUnproved),
                                 {{"cycles listed", cycles_listed_},
                                  {"single cycles cancelled", single_cycles_},
                                  {"communities cancelled", communities_},
                                  {"complete search: tried", complete_.tried},
                                  {"complete search: cancelled", complete_.cancelled}});
}

bool Canceller::Running() {
  if (!ended_ && best_.Satisfied()) ended_ = Termination::kTargetReached;
  if (!ended_ && budget_.Expired()) ended_ = budget_.reason();
  return !ended_;
}

// Cancels one negative community among the cycles that Johnson's method lists first.
bool Canceller::CancelListed(Shape shape) {
  if (!Running()) return false;
  Report(shape);
  ResidualCycles cycles(best_.graph(), best_.flow(), budget_);
  int size = 0;
  for (size_t batch = kFirstBatch; size == 0 && !cycles.all_listed() && Running(); batch *= 4) {
    if (batch > kLastBatch) {
      too_many_cycles_ = true;
      break;
    }
    cycles.ListUpTo(batch);
    if (cycles.memory_bytes() > budget_.memory_bytes()) {
      ended_ = Termination::kMemoryLimit;
      break;
    }
    size = shape == Shape::kSingleCycle ? cycles.CancelSingleCycle()
                                        : cycles.CancelCommunitySharingAnArc();
  }
  cycles_listed_ += cycles.listed();
  if (size == 0) return false;
  ++(size == 1 ? single_cycles_ : communities_);
  best_.Offer(cycles.flow());
  return true;
}

// Tries to empty each used link by the cheapest cycle, or cycles, through it.
bool Canceller::CancelCheapest(Shape shape) {
  if (!Running()) return false;
  const FlowGraph& graph = best_.graph();
  const double start = best_.weight();
  Rerouter rerouter(graph, best_.flow());
  for (int link = 0; link < graph.num_links(); ++link) {
    if (link % kLinksBetweenReports == 0) {
      best_.Offer(rerouter.flow());
      Report(shape);
    }
    if (rerouter.flow()[link] == 0 || graph.link(link).weight == 0) continue;
    const double before = rerouter.weight();
    if (budget_.Expired() || best_.Suffices(before)) break;
    const double allowance = rerouter.ChainWeight(link);
    const bool single = shape == Shape::kSingleCycle;
    const bool emptied = single ? rerouter.Empty(link, allowance, 1, 1)
                                : rerouter.Empty(link, allowance, 0, kMostCheapestCycles);
    if (emptied && rerouter.weight() < before - 1e-12 * start) {
      rerouter.Commit();
      ++(single ? single_cycles_ : communities_);
    } else {
      rerouter.Undo();
    }
  }
  best_.Offer(rerouter.flow());
  return best_.weight() < start;
}

void Canceller::Report(Shape shape) {
  best_.Report(shape == Shape::kSingleCycle ? "cancelling single cycles" : "cancelling communities",
               single_cycles_ + communities_);
}

}  // namespace sureflow
