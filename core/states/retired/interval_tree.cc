#include "core/states/retired/interval_tree.h"

#include <algorithm>
#include <limits>

namespace sureflow {
namespace {

Chance AllUp(const FlowGraph& graph, std::span<const int> links) {
  Chance all;
  for (const int link : links) all = Both(all, graph.link(link).chance);
  return all;
}

}  // namespace

IntervalTree::IntervalTree(const FlowProblem& problem, bool lean, const Budget& budget)
    : splitter_(problem), lean_(lean), vital_(problem.graph.num_links()) {
  // Both only save intervals, so they leave time for some to be examined.
  splitter_.Lean(budget.WithShareOfTime(0.25));
  const int vital = splitter_.PutVitalPivotsFirst(budget.WithShareOfTime(0.5));
  const std::vector<int> pivots = splitter_.Pivots();
  for (int i = 0; i < vital; ++i) vital_[pivots[i]] = true;
  root_mark_ = splitter_.Mark();
  Add({}, root_mark_);
}

std::optional<int> IntervalTree::Step(const Budget& budget) {
  if (done()) return std::nullopt;
  const Rest rest = queue_.front();
  const Chance chance = splitter_.graph().link(rest.link).chance;
  Enter(rest.node);
  splitter_.SetUpPivotsBefore(rest.link);
  const std::vector<int> pivots = splitter_.Pivots();
  const size_t mark = splitter_.Mark();
  const Splitter::Outcome outcome = splitter_.SetDown(rest.link, budget);
  if (outcome == Splitter::Outcome::kOutOfBudget) return std::nullopt;

  std::pop_heap(queue_.begin(), queue_.end());
  queue_.pop_back();
  Queue(RestOf(rest.node, rest.prefix * chance.up, std::span(pivots).subspan(1)));
  const bool fails = outcome == Splitter::Outcome::kFails;
  if (lean_ && !fails) splitter_.Lean(budget);
  return Add({.parent = rest.node,
              .failed_link = rest.link,
              .probability = rest.prefix * chance.down,
              .fails = fails},
             mark);
}

Termination IntervalTree::Grow(const Budget& budget) {
  while (!done()) {
    if (memory_bytes() > budget.memory_bytes()) return Termination::kMemoryLimit;
    if (!Step(budget)) return budget.reason();
  }
  return Termination::kOptimal;
}

double IntervalTree::Undecided() const {
  double sum = 0;
  for (const Rest& rest : queue_) sum += rest.probability;
  return sum;
}

size_t IntervalTree::memory_bytes() const {
  return nodes_.size() * sizeof(Stored) + changes_.size() * sizeof(Splitter::LinkAmount) +
         queue_.size() * sizeof(Rest) + splitter_.trail_bytes();
}

const Splitter& IntervalTree::Enter(int index) {
  std::vector<int> path;
  for (int at = index; at != 0; at = node(at).parent) path.push_back(at);
  splitter_.Undo(root_mark_);
  std::vector<Splitter::LinkAmount> changes;
  for (; !path.empty(); path.pop_back()) {
    const int at = path.back();
    changes.assign(changes_.begin() + static_cast<ptrdiff_t>(nodes_[at - 1].end_of_changes),
                   changes_.begin() + static_cast<ptrdiff_t>(nodes_[at].end_of_changes));
    splitter_.SetUpPivotsBefore(node(at).failed_link);
    splitter_.SetDownAsBefore(node(at).failed_link, changes);
  }
  return splitter_;
}

// Records the interval at which the splitter stands; at `mark` it had the parent's flow.
int IntervalTree::Add(IntervalNode interval, size_t mark) {
  if (interval.fails) {
    failing_ += interval.probability;
  } else {
    const std::vector<int> pivots = splitter_.Pivots();
    interval.carrying = interval.probability * AllUp(splitter_.graph(), pivots).up;
    carrying_ += interval.carrying;
    Queue(RestOf(size(), interval.probability, pivots));
    for (const auto& change : splitter_.ChangesSince(mark)) changes_.push_back(change);
  }
  nodes_.push_back({interval, changes_.size()});
  return size() - 1;
}

// Past the vital pivots, which go at once, each part is at most as likely as the one before.
std::optional<IntervalTree::Rest> IntervalTree::RestOf(int node, double prefix,
                                                       std::span<const int> pivots) const {
  if (pivots.empty()) return std::nullopt;
  const FlowGraph& graph = splitter_.graph();
  const int link = pivots.front();
  const double priority = vital_[link] ? std::numeric_limits<double>::infinity()
                                       : prefix * graph.link(link).chance.down;
  return Rest{priority, prefix * AllUp(graph, pivots).down, prefix, node, link};
}

void IntervalTree::Queue(const std::optional<Rest>& rest) {
  if (!rest) return;
  queue_.push_back(*rest);
  std::push_heap(queue_.begin(), queue_.end());
}

}  // namespace sureflow
