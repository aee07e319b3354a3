// The seam between a physics and what all physics share: when to stop, the rounds of samples, the
// shards, and the choice between a proof and a sampled interval.
#pragma once

#include <cstddef>
#include <cstdint>
#include <memory>
#include <optional>
#include <vector>

#include "absl/status/statusor.h"
#include "core/base/budget.h"
#include "core/base/chance.h"
#include "core/reliability/design.h"
#include "core/reliability/reliability.h"
#include "core/reliability/sample_pool.h"

namespace sureflow::internal {

// What an engine has proved, and how it would sample the rest.
struct Groundwork {
  Figures figures;
  std::vector<Chance> chances;     // One for each judged link.
  std::vector<LinkFigures> links;  // The same, unless some demand is never met.
  int64_t intervals = 0;
  bool out_of_memory = false;
  std::optional<SampleFrame> frame;  // Unset: the network's own figures are not to be sampled.
  SampleTally empty;  // With the engine's own lists and, if `samples` is set, the fingerprint.
  size_t bytes_per_source = 1;
};

class ReliabilityEngine {
 public:
  virtual ~ReliabilityEngine() = default;

  // Goes as far as the method asks. It is called once, and first.
  virtual absl::StatusOr<Groundwork> Prove(const Budget& budget) = 0;
  // Sources for the network's figures, or for the judged links.
  virtual SamplePool::Factory Sources(bool for_links, const Budget& budget) = 0;
};

// Whether the options rule out an answer by proof alone.
inline bool MustSample(const ReliabilityOptions& options) {
  return options.samples > 0 || options.method == ReliabilityMethod::kSample ||
         options.method == ReliabilityMethod::kPlainSample;
}

// How many further states go with a sample for importance. Trying every link of a large network
// costs as much as thousands of states in which only the failed ones are tried, and those tell far
// more about the links that fail often. This gives the two kinds a like share of the time.
inline int FurtherStates(const ReliabilityOptions& options, int judged_links) {
  return options.importance && judged_links > 128 ? judged_links / 4 : 0;
}

absl::Status CheckOptions(const ReliabilityOptions& options);

// Requires options that pass CheckOptions, and an engine that was made with them.
absl::StatusOr<ReliabilityResult> RunEngine(ReliabilityEngine& engine,
                                            const ReliabilityOptions& options,
                                            const Budget& budget);

}  // namespace sureflow::internal
