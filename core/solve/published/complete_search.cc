#include "core/solve/published/complete_search.h"

#include <algorithm>
#include <limits>

#include "core/solve/components.h"
#include "core/states/depth_first.h"

namespace sureflow {
namespace {

// The links of each block in which a flow can change, smallest block first.
std::vector<std::vector<int>> CommunityBlocks(const FlowGraph& graph, const LinkFlow& flow) {
  Residual residual(graph);
  residual.SetFlow(flow);
  const std::vector<int> component = StrongComponents(residual);
  std::vector<bool> on_cycle;
  for (const Link& link : graph.links()) {
    on_cycle.push_back(link.capacity > 0 && component[link.tail] == component[link.head]);
  }
  std::vector<std::vector<int>> blocks = Blocks(graph, on_cycle);
  std::erase_if(blocks, [](const std::vector<int>& block) { return block.size() < 2; });
  std::ranges::stable_sort(blocks, {}, [](const std::vector<int>& block) { return block.size(); });
  return blocks;
}

// A block as a graph of its own. It has no terminals: its flow only ever changes by cycles.
FlowProblem Extract(const FlowGraph& graph, const LinkFlow& flow, const std::vector<int>& block) {
  std::vector<int> nodes;
  for (const int link : block)
    nodes.insert(nodes.end(), {graph.link(link).tail, graph.link(link).head});
  std::ranges::sort(nodes);
  nodes.erase(std::ranges::unique(nodes).begin(), nodes.end());
  const auto renumber = [&](int& node) {
    node = static_cast<int>(std::ranges::lower_bound(nodes, node) - nodes.begin());
  };
  FlowProblem part;
  std::vector<Link> links;
  for (const int link : block) {
    Link& copy = links.emplace_back(graph.link(link));
    renumber(copy.tail);
    renumber(copy.head);
    part.flow.push_back(flow[link]);
  }
  part.graph = FlowGraph(static_cast<int>(nodes.size()), std::move(links));
  return part;
}

class BlockSearch : public PartVisitor {
 public:
  // It may miss communities that gain no more than `slack`.
  BlockSearch(BestFlow& best, const std::vector<int>& block, double slack,
              CompleteSearchResult& result)
      : best_(best),
        block_(block),
        part_(Extract(best.graph(), best.flow(), block)),
        splitter_(part_),
        slack_(slack),
        weight_(part_.graph.WeightOf(part_.flow)),
        result_(result) {}

  Termination Run(const Budget& budget) {
    splitter_.PutVitalPivotsFirst(budget.WithShareOfTime(0.25));
    const Termination termination = DecomposeDepthFirst(splitter_, *this, budget);
    return interrupted_ ? Termination::kTargetReached : termination;
  }

  double weight() const { return weight_; }
  double bound() const { return std::min(weight_, least_skipped_); }  // If Run got through.

  bool Wants(const Part& part) override {
    interrupted_ = best_.Satisfied();
    if (!interrupted_ && part.lower_weight < weight_ - slack_) return true;
    least_skipped_ = std::min(least_skipped_, part.lower_weight);
    return false;
  }

  bool OnSplit(const Part& part, std::span<const int> /*pivots*/) override {
    if (part.depth > 0) ++result_.tried;
    const double weight = part_.graph.WeightOf(splitter_.flow());
    if (weight < weight_) {
      weight_ = weight;
      ++result_.cancelled;
      LinkFlow flow = best_.flow();
      for (size_t i = 0; i < block_.size(); ++i) flow[block_[i]] = splitter_.flow()[i];
      best_.Offer(flow);
    }
    best_.Report("searching all communities", result_.tried);
    return true;
  }

 private:
  BestFlow& best_;
  const std::vector<int>& block_;
  const FlowProblem part_;
  Splitter splitter_;
  const double slack_;
  double weight_;
  double least_skipped_ = std::numeric_limits<double>::infinity();
  bool interrupted_ = false;
  CompleteSearchResult& result_;
};

}  // namespace

CompleteSearchResult CancelEveryCommunity(BestFlow& best, const Budget& budget) {
  CompleteSearchResult result;
  const std::vector<std::vector<int>> blocks = CommunityBlocks(best.graph(), best.flow());
  LinkFlow fixed = best.flow();
  size_t links_left = 0;
  for (const std::vector<int>& block : blocks) {
    for (const int link : block) fixed[link] = 0;
    links_left += block.size();
  }
  double bound = best.graph().WeightOf(fixed);
  double slack = best.target().gap;  // What the blocks still to come may leave unproved.
  for (const std::vector<int>& block : blocks) {
    best.RaiseBound(bound);
    const double share = static_cast<double>(block.size()) / static_cast<double>(links_left);
    BlockSearch search(best, block, share * slack, result);
    result.termination = budget.Expired() ? budget.reason() : search.Run(budget);
    if (result.termination != Termination::kOptimal) return result;
    bound += search.bound();
    slack = std::max(0.0, slack - (search.weight() - search.bound()));
    links_left -= block.size();
  }
  best.RaiseBound(bound);
  if (!best.Proved()) result.termination = Termination::kTargetReached;
  return result;
}

}  // namespace sureflow
