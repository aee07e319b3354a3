// Anneals a flow that reaches most nodes, as one on a grid does. It keeps a spanning tree. A move
// sends flow round the cycle that another link closes, until some link on it is empty or full, and
// that link leaves the tree. So a move costs one cycle and no search, and it can wander among the
// many flows that tie.
//
// Source: Sun, Aronson, McKeown and Drinka, European Journal of Operational Research 106 (1998),
//         441-456, for the moves.
#pragma once

#include <cstdint>
#include <vector>

#include "core/base/budget.h"
#include "core/base/random.h"
#include "core/flow/flow_graph.h"

namespace sureflow::internal {

class PivotSearch {
 public:
  // `graph` must outlive this.
  PivotSearch(const FlowGraph& graph, uint64_t seed);

  // Cools from `flow` for about `work` units, or sooner if the budget's time asks for that, and
  // returns where it ends. At first it prefers the links that `hint` favours (0 to 1 each; may be
  // empty).
  LinkFlow Anneal(LinkFlow flow, const std::vector<double>& hint, int64_t work,
                  const Budget& budget);

  int64_t work() const { return work_; }

 private:
  // A link seen from one end.
  struct Way {
    Amount flow = 0;
    Amount least = 0;
    Amount most = 0;
    int arc = -1;
    float price = 0;

    Way Reversed() const { return {-flow, -most, -least, Reverse(arc), price}; }
  };
  struct Rung {
    int parent = -1;
    uint32_t seen = 0;
  };
  struct Loose {
    int from;
    int to;
    Way way;
  };
  // A place where a move may stop: so much more flow round the cycle, and which link then leaves.
  struct Stop {
    Amount amount = 0;
    int side = -1;  // -1: the entering link.
    int index = 0;
  };

  void Plant(const LinkFlow& flow, const std::vector<double>& hint);
  void SetPrices(const std::vector<double>& hint, double trust);
  void FindCycle(const Loose& entering);
  Stop ChooseStop(const Way& entering, float heat);
  void Move(Loose& entering, Stop stop);

  const FlowGraph& graph_;
  Random random_;
  std::vector<double> weights_;  // By link, with its shares of groups, in median weights.
  const float* noise_;           // Gumbel's distribution, to draw from.
  std::vector<Rung> rungs_;
  std::vector<Way> up_;  // By node, to its parent.
  std::vector<Loose> loose_;
  // From the entering link's head and from its tail, up to where they meet.
  std::vector<int> paths_[2];
  int lengths_[2] = {};
  uint32_t search_ = 0;
  int64_t work_ = 0;
};

}  // namespace sureflow::internal
