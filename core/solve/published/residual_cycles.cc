#include "core/solve/published/residual_cycles.h"

#include <algorithm>
#include <numeric>

#include "core/network/scale.h"

namespace sureflow {
namespace {

// The combinations of the cycles through one arc are given up after looking at this many arcs.
constexpr size_t kCombinationEffort = 4096;

}  // namespace

ResidualCycles::ResidualCycles(const FlowGraph& graph, const LinkFlow& flow, const Budget& budget)
    : graph_(graph),
      flow_(flow),
      negative_(-1e-12 * graph.WeightOf(flow)),
      poll_(budget, 64),
      residual_(graph),
      paths_(residual_),
      counted_(graph.num_links()) {
  residual_.SetFlow(flow);
  paths_.Start(0, 0);
}

void ResidualCycles::ListUpTo(size_t arcs) {
  while (listed_arcs_ < arcs && !all_listed()) {
    if (!paths_.Next(poll_)) {
      if (poll_.Expired()) return;
      ++least_node_;
      if (!all_listed()) paths_.Start(least_node_, least_node_, least_node_);
      continue;
    }
    const Cycle& cycle = paths_.arcs();
    if (cycle.front() == Reverse(cycle.back())) continue;
    ++listed_;
    listed_arcs_ += cycle.size();
    const auto relieves = [&](int arc) {
      return Against(arc) > 0 && graph_.link(LinkOf(arc)).weight > 0;
    };
    if (std::ranges::any_of(cycle, relieves)) cycles_.push_back(cycle);
  }
}

// A search holds every arc once more, with its cycle's number.
size_t ResidualCycles::memory_bytes() const {
  return 2 * listed_arcs_ * sizeof(int) + cycles_.size() * (sizeof(Cycle) + sizeof(Preflow));
}

int ResidualCycles::CancelSingleCycle() {
  for (int cycle = 0; cycle < cycles_.size() && !poll_.Expired(); ++cycle) {
    const Preflow preflow = BestPreflow(cycle);
    if (preflow.weight >= negative_) continue;
    Push(cycles_[cycle], preflow.amount);
    return 1;
  }
  return 0;
}

int ResidualCycles::CancelCommunitySharingAnArc() {
  std::vector<Preflow> preflows;
  preflows.reserve(cycles_.size());
  for (int cycle = 0; cycle < cycles_.size(); ++cycle) preflows.push_back(BestPreflow(cycle));
  std::vector<int> order(cycles_.size());
  std::iota(order.begin(), order.end(), 0);
  std::ranges::stable_sort(order, {}, [&](int cycle) { return preflows[cycle].weight; });
  std::vector<std::vector<int>> through(2 * static_cast<size_t>(graph_.num_links()));
  for (const int cycle : order) {
    for (const int arc : cycles_[cycle]) through[arc].push_back(cycle);
  }
  for (int arc = 0; arc < through.size() && !poll_.Expired(); ++arc) {
    const int size = Against(arc) > 0 ? TryReverseArc(arc, through[arc])
                                      : TryForwardArc(arc, through[arc], preflows);
    if (size > 0) return size;
  }
  return 0;
}

Amount ResidualCycles::Room(const Cycle& cycle) const {
  Amount room = kUnlimited;
  for (const int arc : cycle) room = std::min(room, graph_.Capacity(arc) + Against(arc));
  return room;
}

double ResidualCycles::Opening(const Cycle& cycle) const {
  double weight = 0;
  for (const int arc : cycle) weight += Against(arc) == 0 ? graph_.link(LinkOf(arc)).weight : 0;
  return weight;
}

// The amount that makes the cycle lightest on its own: one that empties some of its links exactly.
ResidualCycles::Preflow ResidualCycles::BestPreflow(int cycle) const {
  const Amount room = Room(cycles_[cycle]);
  const double opening = Opening(cycles_[cycle]);
  std::vector<std::pair<Amount, double>> gains;
  for (const int arc : cycles_[cycle]) {
    const Amount amount = Against(arc);
    if (amount > 0 && amount <= room) gains.emplace_back(amount, graph_.link(LinkOf(arc)).weight);
  }
  std::ranges::sort(gains);
  Preflow best = {cycle, room, opening};
  double gain = 0;
  for (size_t i = 0; i < gains.size(); ++i) {
    gain = gains[i].second + (i > 0 && gains[i - 1].first == gains[i].first ? gain : 0);
    if (opening - gain < best.weight) best = {cycle, gains[i].first, opening - gain};
  }
  return best;
}

// Returns the change of weight. A negative amount takes a push back.
double ResidualCycles::Push(const Cycle& cycle, Amount amount) {
  double change = 0;
  for (const int arc : cycle) {
    Amount& flow = flow_[LinkOf(arc)];
    const double weight = graph_.link(LinkOf(arc)).weight;
    if (flow == 0) change += weight;
    flow += IsBackward(arc) ? -amount : amount;
    if (flow == 0) change -= weight;
  }
  return change;
}

// Step 3: take the cycles that are negative but for this arc, lightest first, while they fit.
int ResidualCycles::TryForwardArc(int arc, std::span<const int> cycles,
                                  std::span<const Preflow> preflows) {
  const double shared = Against(arc) == 0 ? graph_.link(LinkOf(arc)).weight : 0;
  std::vector<Preflow> taken;
  double weight = 0;
  for (const int cycle : cycles) {
    const Preflow& preflow = preflows[cycle];
    if (preflow.weight - shared >= negative_ || poll_.Expired()) break;
    if (Room(cycles_[cycle]) < preflow.amount) continue;
    weight += Push(cycles_[cycle], preflow.amount);
    taken.push_back(preflow);
    if (weight < negative_) return static_cast<int>(taken.size());
  }
  for (const Preflow& preflow : taken) Push(cycles_[preflow.cycle], -preflow.amount);
  return 0;
}

// Step 4: try the combinations, each cycle taking what it can of the amount left on the link.
// Probability pruning skips those that open more than their cycles could ever earn back.
int ResidualCycles::TryReverseArc(int arc, std::span<const int> cycles) {
  struct Taken {
    size_t position;
    Amount amount;
    double opened;  // Both are of the combination so far.
    double weight;
  };
  const double most_gain = GainWithinReach(cycles);
  std::vector<Taken> taken;
  size_t effort = 0;
  for (size_t next = 0;;) {
    if (next == cycles.size() || Against(arc) == 0 || effort > kCombinationEffort ||
        poll_.Expired()) {
      if (taken.empty()) return 0;
      Push(cycles_[cycles[taken.back().position]], -taken.back().amount);
      next = taken.back().position + 1;
      taken.pop_back();
      continue;
    }
    const size_t position = next++;
    const Cycle& cycle = cycles_[cycles[position]];
    const Taken before = taken.empty() ? Taken() : taken.back();
    effort += cycle.size();
    const Amount amount = std::min(Room(cycle), Against(arc));
    const double opened = before.opened + Opening(cycle);
    if (amount == 0 || opened >= most_gain) continue;
    taken.push_back({position, amount, opened, before.weight + Push(cycle, amount)});
    if (taken.back().weight < negative_) return static_cast<int>(taken.size());
  }
}

double ResidualCycles::GainWithinReach(std::span<const int> cycles) {
  std::vector<int> links;
  for (const int cycle : cycles) {
    for (const int arc : cycles_[cycle]) {
      if (Against(arc) <= 0 || counted_[LinkOf(arc)]) continue;
      counted_[LinkOf(arc)] = true;
      links.push_back(LinkOf(arc));
    }
  }
  double gain = 0;
  for (const int link : links) {
    gain += graph_.link(link).weight;
    counted_[link] = false;
  }
  return gain;
}

}  // namespace sureflow
