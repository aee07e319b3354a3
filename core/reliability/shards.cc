#include "core/reliability/shards.h"

#include <set>

#include "core/base/status.h"

namespace sureflow {

void internal::HashNetwork(const Network& network, Hasher& add) {
  for (const Node& node : network.nodes()) add(node.capacity, node.chance.down, node.no_transit);
  for (int i = 0; i < network.num_edges(); ++i) {
    const Edge& edge = network.edges()[i];
    const EdgeSpec& stated = network.spec().edges[i];
    add(edge.from, edge.to, edge.directed, edge.chance.down, stated.capacity.value_or(-1),
        stated.reactance.value_or(0), stated.phase_shift);
    for (const StateSpec& state : stated.states) add(state.capacity, state.probability);
  }
  for (const Group& group : network.groups()) {
    add(group.chance.down, group.edges.size());
    for (const EdgeId edge : group.edges) add(edge);
    for (const NodeId node : group.nodes) add(node);
  }
}

int64_t FirstSampleOf(int index, const ReliabilityOptions& options) {
  return static_cast<int64_t>(absl::int128(options.samples) * index / options.shard_count);
}

uint64_t Fingerprint(const SamplingDesign& design, const ReliabilityOptions& options) {
  internal::Hasher add(options.seed);
  const LevelProblem& problem = design.problem();
  add(options.samples, options.method == ReliabilityMethod::kPlainSample, options.shortfall,
      options.judged_links, problem.top.demand, problem.top.source, problem.top.sink,
      design.masses().failing, design.masses().open);
  for (int i = 0; i < problem.tables.size(); ++i) {
    const Link& link = problem.top.graph.link(i);
    add(link.tail, link.head, link.undirected);
    for (const int member : problem.members(i)) add(member);
    const LevelTable& table = problem.tables[i];
    for (int level = 0; level <= table.top(); ++level) {
      add(table.capacity(level), table.probability(level));
    }
  }
  return add.hash();
}

absl::StatusOr<SampleTally> MergeShards(const ReliabilityOptions& options, SampleTally empty) {
  std::set<int> seen;
  for (size_t i = 0; i < options.shards.size(); ++i) {
    const SampleTally& shard = options.shards[i];
    const int index = shard.shard_index;
    if (shard.fingerprint != empty.fingerprint || shard.shard_count != options.shard_count) {
      return BadInput(
          "merge[%d] comes from another run; give every shard and the merge the same network, "
          "seed, samples, shard count and options, on servers of the same version",
          i);
    }
    if (index < 0 || index >= options.shard_count || !shard.SameShape(empty) ||
        !shard.Plausible(FirstSampleOf(index + 1, options) - FirstSampleOf(index, options),
                         static_cast<int>(empty.decisive_up.size()))) {
      return BadInput("merge[%d] holds impossible counts; pass each tally as it was returned", i);
    }
    if (!seen.insert(index).second) {
      return BadInput("merge[%d] repeats shard %d; give each shard once", i, index);
    }
    empty.Add(shard);
  }
  return empty;
}

}  // namespace sureflow
