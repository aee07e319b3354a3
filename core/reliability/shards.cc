#include "core/reliability/shards.h"

#include <bit>
#include <set>

#include "core/base/status.h"

namespace sureflow {

int64_t FirstSampleOf(int index, const ReliabilityOptions& options) {
  return static_cast<int64_t>(absl::int128(options.samples) * index / options.shard_count);
}

uint64_t Fingerprint(const SamplingDesign& design, const ReliabilityOptions& options) {
  uint64_t hash = options.seed;
  const auto add = [&](auto... numbers) {
    ((hash = Random(hash, static_cast<uint64_t>(numbers)).Next()), ...);
  };
  const auto bits = [](double value) { return std::bit_cast<uint64_t>(value); };
  const LevelProblem& problem = design.problem();
  add(options.samples, options.method == ReliabilityMethod::kPlainSample, options.shortfall,
      options.judged_links, problem.top.demand, problem.top.source, problem.top.sink,
      bits(design.masses().failing), bits(design.masses().open));
  for (int i = 0; i < problem.tables.size(); ++i) {
    const Link& link = problem.top.graph.link(i);
    add(link.tail, link.head, link.undirected);
    const LevelTable& table = problem.tables[i];
    for (int level = 0; level <= table.top(); ++level) {
      add(table.capacity(level), bits(table.probability(level)));
    }
  }
  return hash;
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
    if (index < 0 || index >= options.shard_count ||
        !shard.Plausible(FirstSampleOf(index + 1, options) - FirstSampleOf(index, options),
                         options.judged_links)) {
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
