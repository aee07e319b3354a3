// Iterated local search: kick a flow in one place, empty links nearby for as long as that makes it
// lighter, and keep the result if it is not much worse than before.
#pragma once

#include <cstdint>
#include <utility>
#include <vector>

#include "core/base/budget.h"
#include "core/base/random.h"
#include "core/solve/incumbent.h"
#include "core/solve/reroute.h"

namespace sureflow {

class LocalSearch {
 public:
  // Offers what it finds to `incumbent`, which like `graph` must outlive this.
  LocalSearch(const FlowGraph& graph, Incumbent& incumbent, uint64_t seed, const Budget& budget);

  const LinkFlow& flow() const { return moves_.flow(); }
  double weight() const { return moves_.weight(); }
  int64_t work() const { return 6 * moves_.work() + work_; }

  // Goes from `flow` to a local optimum, or as far as `work` allows.
  void DescendFrom(const LinkFlow& flow, int64_t work);
  // Anneals from the present flow for about `work` units. Its moves prefer the links that `hint`
  // favours (0 to 1 each; may be empty).
  void Anneal(const std::vector<double>& hint, int64_t work);

 private:
  void Enqueue(int link);
  void EnqueueAround(size_t first_change);
  bool TryToEmpty(int link);
  void Descend(int64_t end);
  int RandomUsedLink();
  bool Kick(int link);
  bool KickOutGroup(int link);
  bool KickByClosing(int link);
  bool KickByOpening(int link);
  void SetPrice(int link, double price);
  void ResetPrices();

  const FlowGraph& graph_;
  Incumbent& incumbent_;
  Budget budget_;
  Random random_;
  Rerouter moves_;
  std::vector<double> weights_;  // By link, with its shares of groups.
  std::vector<int> queue_;
  std::vector<char> queued_;
  std::vector<std::pair<int, double>> repriced_;  // With their prices before.
  std::vector<int> used_;                         // Every used link, and some that were.
  std::vector<char> listed_;
  int64_t work_ = 0;
};

}  // namespace sureflow
