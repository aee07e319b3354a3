// Carries the prices of the intact network's bound over to its losses, which on a large grid have
// no time for a search each.
//
// A loss that keeps the flow only forbids a link, and the prices say what that costs at least. For
// one that cuts off loads, the search gets a stand-in: an arc from the source to where the lost
// link starts, too heavy to be used. Any flow after the loss, plus the stand-in and the intact flow
// from there on, is a flow of the intact demand. So its weight follows from what the prices ask for
// the stand-in.
#pragma once

#include <span>
#include <utility>
#include <vector>

#include "absl/container/flat_hash_map.h"
#include "core/flow/flow_problem.h"
#include "core/key_edges/ranking.h"
#include "core/solve/search.h"

namespace sureflow::internal {

class CarriedPrices {
 public:
  // Plans stand-ins for the first of `losses` that cut off loads.
  CarriedPrices(const FlowProblem& problem, std::span<const EdgeLoss> losses);

  // The same problem with the stand-ins after its links. Its lightest flow uses none.
  FlowProblem WithStandIns(const FlowProblem& problem) const;

  // A proved bound on the weight of any flow after `loss`, from the prices of a search on that.
  // 0 if they say nothing.
  double Bound(const FlowProblem& problem, const LinkPrices& prices, const EdgeLoss& loss) const;

 private:
  double weight_;  // Of each stand-in.
  std::vector<Link> stand_ins_;
  // By lost edge: its stand-in's link, and the weight of the intact flow from there on.
  absl::flat_hash_map<EdgeId, std::pair<int, double>> needed_;
};

}  // namespace sureflow::internal
