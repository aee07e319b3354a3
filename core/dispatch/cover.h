// The lightest choice of outages to give up that breaks every known conflict: a weighted hitting
// set. Its weight is a lower bound on that of any dispatch's critical outages.
//
// Method: conflicts that share no outage are solved apart, and only when they have changed, each by
//         branch and bound on its linear relaxation.
#pragma once

#include <cstdint>
#include <map>
#include <vector>

#include "core/base/budget.h"

namespace sureflow::internal {

class ConflictCover {
 public:
  struct Cover {
    std::vector<bool> chosen;
    double bound = 0;    // No cover is lighter.
    bool least = false;  // `chosen` weighs just that.
  };

  explicit ConflictCover(std::vector<double> weights);

  void Add(std::vector<int> conflict);
  // Whether it is a conflict all by itself.
  bool IsForced(int event) const { return forced_[event]; }
  // In how many conflicts it is.
  int Count(int event) const { return counts_[event]; }

  // `known` must be a cover. Each part gets at most `most_nodes` of branch and bound.
  Cover Solve(const std::vector<bool>& known, int64_t most_nodes, const Budget& budget);

  int num_conflicts() const { return added_; }
  int64_t nodes() const { return nodes_; }

 private:
  struct Solved {
    std::vector<int> conflicts;
    std::vector<int> chosen;
    double bound = 0;
    bool least = false;
  };

  std::vector<double> weights_;
  std::vector<bool> forced_;
  std::vector<int> counts_;
  std::map<int, std::vector<int>> conflicts_;  // By the order of arrival; none holds another.
  std::map<int, Solved> solved_;               // By their first conflict.
  int added_ = 0;
  int64_t nodes_ = 0;
};

}  // namespace sureflow::internal
