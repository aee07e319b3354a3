// The basic move of local search: take flow off one link and send it along cheapest residual
// paths, where a link in use costs nothing and an unused one its weight, with that of its
// groups that are not in use. Moves can be undone.
//
// Method: Dijkstra's search from both ends, so that a move costs only what is near the link.
#pragma once

#include <cstdint>
#include <utility>
#include <vector>

#include "core/flow/flow_graph.h"

namespace sureflow {

class Rerouter {
 public:
  struct Change {
    int link;
    Amount before;
  };

  // `graph` must outlive this.
  Rerouter(const FlowGraph& graph, LinkFlow flow);

  const LinkFlow& flow() const { return flow_; }
  double weight() const { return weight_; }
  int64_t work() const { return work_; }  // Arcs looked at so far.
  void Reset(const LinkFlow& flow);

  // Empties `link`, opening links of at most `allowance` weight in all, on at most `most_paths`
  // paths that each carry at least `least_share` of what is left. Otherwise changes nothing and
  // returns false. The result may be heavier: compare weight() and Undo.
  bool Empty(int link, double allowance, double least_share = 0, int most_paths = 16);
  // The weight of `link` and of the links in line with it that carry the same amount: about what
  // emptying it can save.
  double ChainWeight(int link) const;

  // What searches take an unused link to cost, besides its groups; its weight unless set. Infinity
  // bars it.
  double price(int link) const { return price_[link]; }
  void SetPrice(int link, double price) { price_[link] = price; }

  // Changes since the last Commit, oldest first. Undo keeps the first `count`.
  const std::vector<Change>& changes() const { return changes_; }
  void Undo(size_t count = 0);
  void Commit() { changes_.clear(); }

 private:
  struct Label {
    double distance = 0;
    int arc = -1;
    uint32_t search = 0;
  };
  struct Side {
    std::vector<Label> labels;
    // The nodes to visit. Those reached at no cost are as near as any, and need no heap.
    std::vector<int> level;
    size_t visited = 0;  // Of `level`.
    std::vector<std::pair<double, int>> heap;
    int64_t work = 0;

    bool Refill();
    int next() const { return level[visited]; }
  };

  Amount Along(int arc) const { return IsBackward(arc) ? -flow_[LinkOf(arc)] : flow_[LinkOf(arc)]; }
  void Write(int link, Amount amount);
  void CountUse(int link, int change);
  void Set(int link, Amount amount);
  double PriceToOpen(int link) const { return price_[link] + (dues_.empty() ? 0 : dues_[link]); }
  double Saving(int link) const;
  bool FindPath(int from, int to, Amount wanted, Amount least, double allowance);

  const FlowGraph* graph_;
  LinkFlow flow_;
  double weight_ = 0;
  std::vector<Amount> spare_;
  std::vector<double> price_;
  std::vector<int> users_;    // By group: its members in use.
  std::vector<double> dues_;  // By link: the weight of its groups without users. Empty if no group.
  std::vector<Change> changes_;
  Side sides_[2];
  uint32_t search_ = 0;
  std::vector<int> path_;
  int64_t work_ = 0;
};

}  // namespace sureflow
