// When a network counts as working, and a direct test of that in any one state.
#pragma once

#include <cstdint>
#include <optional>
#include <tuple>
#include <vector>

#include "core/base/budget.h"
#include "core/connectivity/memberships.h"
#include "core/connectivity/topology.h"

namespace sureflow::connectivity {

// With nothing set: at least two nodes survive, and all survivors are connected. Only a root makes
// the links' directions count.
struct Criterion {
  // These nodes survive and are connected. If a root or a limit is set, none means all.
  std::vector<int> terminals;
  std::optional<int> root;       // It survives and reaches each terminal.
  std::optional<int> max_hops;   // Between any two terminals, or from the root to each.
  std::optional<int> survivors;  // Some connected part has this many nodes. Goes with no other.
  // On the sum of a path's delays, like `max_hops`. With both, one path must keep to both.
  std::optional<double> max_delay;

  bool limits_paths() const { return max_hops || max_delay; }
  bool all_terminal() const { return terminals.empty() && !root && !limits_paths() && !survivors; }
};

enum class Status : uint8_t {
  kDown,
  kAssumedUp,
  kUp,
};

// Tests states by graph search. A state is a Status for each of the topology's elements.
class Judge {
 public:
  Judge(const Topology& topology, const Adjacency& adjacency, const Criterion& criterion,
        const Budget& budget);

  // If the state works and there is a `witness`, it gets kAssumedUp elements that are enough to
  // make it work, together with those that are kUp. The all-terminal criterion has no witnesses,
  // because a node's failure can mend it. The verdict means nothing once expired().
  bool Works(const std::vector<Status>& state, std::vector<int>* witness = nullptr);

  // The nodes that `start` reaches with everything working.
  std::vector<char> Reach(int start);

  bool expired() { return poll_.Expired(); }
  int64_t work() const { return work_; }

 private:
  // A path from the start of a search, as its last step.
  struct Path {
    int node;
    int link;
    int before;  // Its place in paths_, or -1.
    int hops;
  };

  void SpreadGroups();
  Status NodeStatus(int node) const { return (*state_)[topology_.num_links() + node]; }
  bool Seen(int node) const { return seen_in_[node] == search_; }
  bool Usable(int from, const Adjacency::Arm& arm) const;
  int Grow(int start, int wanted);
  bool TerminalsWithinHops(int start, int first_terminal);
  bool TerminalsWithinDelay(int start, int first_terminal);
  bool TerminalsConnected();
  void Blame(int element);
  void BlamePathTo(int node);

  const Topology& topology_;
  const Adjacency& adjacency_;
  const Criterion& criterion_;
  std::vector<int> terminals_;
  BudgetPoll poll_;
  int64_t work_ = 0;
  internal::Memberships memberships_;

  const std::vector<Status>* own_state_ = nullptr;
  std::vector<Status> spread_state_;            // No member is better off than its groups.
  const std::vector<Status>* state_ = nullptr;  // One of those two.
  std::vector<int>* witness_ = nullptr;
  int64_t verdict_ = 0;  // Counts calls, so that marks need no clearing.
  int64_t search_ = 0;
  std::vector<int64_t> blamed_in_;  // By element.
  std::vector<int64_t> seen_in_;    // By node, as are the next three.
  std::vector<int> entry_;          // The link by which the search came, or -1; or else its Path.
  std::vector<int> hops_;
  std::vector<int> assumed_;  // Elements on its path that are only assumed up.
  std::vector<int> found_;
  std::vector<Adjacency::Arm> sure_arms_;
  std::vector<Adjacency::Arm> other_arms_;
  std::vector<Path> paths_;
  std::vector<std::tuple<double, int, int>> heap_;  // A path's delay, assumptions and place.
};

}  // namespace sureflow::connectivity
