// Finds the most severe sets of failed links without trying every set.
//
// Method: a set that lowers the flow holds a link that any given maximum flow uses, and it costs no
//         more than its links carry. So the search branches on the links in order of falling flow,
//         repairs the flow, and drops a branch once all that could still be lost is too little for
//         the list. For a set's last link, detours.h gives a far lower bound than its flow.
//         It searches single failures first, then pairs, then triples, and starts each
//         order by extending the worst sets so far, which fills the list early.
// Cost:   O(m^k) repairs at worst for order k, and O(n + m) memory for each thread.
#pragma once

#include <cstdint>
#include <optional>
#include <vector>

#include "core/base/budget.h"
#include "core/base/progress.h"
#include "core/contingencies/worst_sets.h"
#include "core/flow/flow_problem.h"

namespace sureflow {

struct SetSearchResult {
  std::vector<FailureSet> worst;
  std::optional<double> missed_bound;  // Set if the budget ended while a missed set could get in.
  int64_t sets_examined = 0;
};

// Reads the order, the top, the severity and the shard from `options`. Only `candidates` fail.
// Those and the sets' links may be any elements, as core/outages/failures.h numbers them.
SetSearchResult SearchWorstSets(const FlowProblem& problem, const std::vector<int>& candidates,
                                const ContingenciesOptions& options, const Budget& budget,
                                const ProgressSink& progress);

}  // namespace sureflow
