#include "core/contingencies/cut_pairs.h"

#include <algorithm>
#include <array>
#include <cmath>
#include <cstdint>
#include <cstdlib>
#include <numeric>
#include <tuple>
#include <utility>

#include "core/dc/topology.h"

namespace sureflow::internal {
namespace {

// Any two links of a chain are such a pair. Each is tried with this many of the others.
constexpr size_t kPartnersInAChain = 8;

struct CutPair {
  Amount at_stake = 0;
  int first = 0;
  int second = 0;
};

// Entry r is what the nodes of ranks below r lack. Doubles cannot overflow, and this is a guess.
std::vector<double> LackingBefore(const FlowProblem& problem, const GridTopology& topology) {
  const FlowGraph& graph = problem.graph;
  std::vector<double> lacking(graph.num_nodes() + 1);
  for (const auto [arc, to] : graph.steps(problem.source)) {
    lacking[topology.rank(to) + 1] -= static_cast<double>(graph.Capacity(arc));
  }
  for (const auto [arc, to] : graph.steps(problem.sink)) {
    lacking[topology.rank(to) + 1] += std::abs(static_cast<double>(problem.flow[LinkOf(arc)]));
  }
  std::partial_sum(lacking.begin(), lacking.end(), lacking.begin());
  return lacking;
}

void SortByStake(std::vector<CutPair>& pairs) {
  std::ranges::sort(
      pairs, {}, [](CutPair pair) { return std::tuple(-pair.at_stake, pair.first, pair.second); });
}

// At most `most` pairs of `elements` that split off a part, the most at stake first: what that part
// takes into the sink, less all that the source can give it. It need not find all.
std::vector<CutPair> FindCutPairs(const FlowProblem& problem, const std::vector<int>& elements,
                                  int most) {
  const auto is_terminal = [&](int node) { return node == problem.source || node == problem.sink; };
  DcGrid shape;
  shape.buses.resize(problem.graph.num_nodes());
  OpenBranches left_out;
  for (const Link& link : problem.graph.links()) {
    shape.branches.push_back({.from = link.tail, .to = link.head});
    left_out.push_back(link.capacity == 0 || is_terminal(link.tail) || is_terminal(link.head));
  }
  const GridTopology topology(shape, left_out);
  std::vector<std::pair<uint64_t, int>> labelled;
  for (const int link : elements) {
    if (link >= shape.num_branches() || left_out[link] || topology.IsBridge(link)) continue;
    labelled.emplace_back(topology.label(link), link);
  }
  std::ranges::sort(labelled);

  const std::vector<double> before = LackingBefore(problem, topology);
  std::vector<CutPair> pairs;
  GridTopology::Split split;
  for (size_t i = 0; i < labelled.size(); ++i) {
    const auto [label, first] = labelled[i];
    const size_t end = std::min(labelled.size(), i + 1 + kPartnersInAChain);
    for (size_t j = i + 1; j < end && labelled[j].first == label; ++j) {
      topology.SplitBy(std::array{first, labelled[j].second}, split);
      std::array<double, 2> lacking = {};
      for (const auto [ranks, part] : split.pieces) {
        lacking[part] += before[ranks.end] - before[ranks.begin];
      }
      const double worse = std::ranges::max(lacking);
      if (worse > 0) pairs.push_back({static_cast<Amount>(worse), first, labelled[j].second});
    }
  }
  SortByStake(pairs);
  pairs.resize(std::min<size_t>(pairs.size(), most));
  return pairs;
}

// Pairs of `elements` that join the same two nodes, the most at stake first: what they carry.
std::vector<CutPair> FindDoubleCircuits(const FlowProblem& problem,
                                        const std::vector<int>& elements) {
  std::vector<std::pair<std::pair<int, int>, int>> by_ends;
  for (const int index : elements) {
    if (index >= problem.graph.num_links()) continue;
    const Link& link = problem.graph.link(index);
    if (link.tail != problem.source) by_ends.emplace_back(std::minmax(link.tail, link.head), index);
  }
  std::ranges::sort(by_ends);
  std::vector<CutPair> pairs;
  for (size_t i = 1; i < by_ends.size(); ++i) {
    if (by_ends[i - 1].first != by_ends[i].first) continue;
    const int first = by_ends[i - 1].second;
    const int second = by_ends[i].second;
    pairs.push_back(
        {std::abs(problem.flow[first]) + std::abs(problem.flow[second]), first, second});
  }
  SortByStake(pairs);
  return pairs;
}

}  // namespace

void ForEachLikelyPair(const FlowProblem& problem, const std::vector<int>& elements,
                       std::span<const FailureSet> seeds, const WorstSets& worst, double per_amount,
                       absl::FunctionRef<bool(int, int)> attempt) {
  for (const CutPair& pair : FindCutPairs(problem, elements, 2 * worst.top())) {
    if (!attempt(pair.first, pair.second)) return;
  }
  for (size_t i = 0; i < seeds.size(); ++i) {
    for (const FailureSet& worse : seeds.first(i)) {
      if (!worst.Admits(worse.severity + seeds[i].severity)) break;
      if (!attempt(worse.slots[0], seeds[i].slots[0])) return;
    }
  }
  for (const CutPair& pair : FindDoubleCircuits(problem, elements)) {
    if (!worst.Admits(per_amount * static_cast<double>(pair.at_stake))) break;
    if (!attempt(pair.first, pair.second)) return;
  }
}

}  // namespace sureflow::internal
