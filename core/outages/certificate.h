// Proves the flow that a failure is said to leave, against the Network itself.
//
// Method: a flow of that value that avoids what failed, and a set of elements of just that capacity
//         without which no source reaches a sink. On the copper plate, two sums.
// Cost:   O(n + m) for each failure, and one repair.
#pragma once

#include <span>
#include <vector>

#include "absl/status/status.h"
#include "core/base/budget.h"
#include "core/flow/flow_problem.h"
#include "core/flow/repair.h"
#include "core/network/network.h"
#include "core/network/physics.h"

namespace sureflow::internal {

// How many rows, from the top of a list, a question proves before it answers. More rows guard
// against rarer faults, and each costs about as much as fifty repairs.
inline constexpr int kCertifiedRows = 5;

// The edges and nodes that are out, each marked at its index.
struct OutMarks {
  std::vector<bool> edges;
  std::vector<bool> nodes;
};

// INTERNAL unless no path leads from a source to a sink without the elements in `out`.
absl::Status CheckSeparates(const Network& network, const OutMarks& out);

class FlowCertifier {
 public:
  // `model` is that of `network` under `physics`. Both must outlive this.
  FlowCertifier(const Network& network, Physics physics, const FlowModel& model,
                const Budget& budget);

  // INTERNAL unless `flow` is the most, up to the model's demand, that is carried without `links`.
  // Without any links, that demand must be the network's or the maximum flow. If the budget cuts
  // the repair short, nothing is checked.
  absl::Status Check(std::span<const int> links, Amount flow);

 private:
  void MarkOut(int link, OutMarks& out) const;
  Amount CapacityOf(int link) const;
  absl::Status CheckCarried(const OutMarks& out, Amount flow) const;
  absl::Status CheckNoMore(OutMarks out, Amount flow) const;
  Amount OnCopperPlate(const OutMarks& out) const;

  const Network& network_;
  Physics physics_;
  const FlowModel& model_;
  FlowRepair repair_;
};

}  // namespace sureflow::internal
