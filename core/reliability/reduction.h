// Folds links in series and in parallel into single links with a table of capacities, and drops
// links that no flow can use. A group whose members have become one link is folded into that link.
// The distribution of min(maximum flow, demand) stays the same.
//
// Cost: O(n + m) expected time, plus the product of the two tables' sizes for each fold. A fold is
//       left undone if its tables would be too large; they may be far larger when little else is
//       left of the network.
#pragma once

#include <optional>
#include <vector>

#include "core/base/budget.h"
#include "core/states/level_problem.h"
#include "core/states/level_walk.h"

namespace sureflow {

// The masses with one link of the original problem failed, and with it working.
struct LinkMasses {
  Masses failed;
  Masses working;
};

// One of the original links, or two earlier parts joined.
struct ReducedPart {
  enum class Kind { kLink, kSeries, kParallel };
  Kind kind = Kind::kLink;
  int first = -1;  // For kLink, the link.
  int second = -1;
  std::vector<Level> levels;
};

// The levels of a link as it is: one if it cannot fail, and otherwise two.
std::vector<Level> LevelsOf(const Link& link);

class Reduction {
 public:
  // How much may go into large tables: pairs of levels, and a share of the time.
  struct Effort {
    int64_t pairs;
    double share_of_time;
  };

  // Prepares Unfold for links 0 to judged_links - 1. Returns nullopt if the budget ends.
  static std::optional<Reduction> Create(const FlowProblem& problem, int judged_links,
                                         Effort effort, const Budget& budget);
  // The same where some links stand for groups. The graph's own groups are never read.
  static std::optional<Reduction> Create(const FlowProblem& problem, const GroupMembers& groups,
                                         int judged_links, Effort effort, const Budget& budget);

  const LevelProblem& problem() const { return problem_; }

  // Carries a walk's masses given each level back to the judged links. Returns nullopt if the
  // budget ends.
  std::optional<std::vector<LinkMasses>> Unfold(const Walk& walk, const Budget& budget) const;

 private:
  LevelProblem problem_;
  int judged_links_ = 0;
  std::vector<ReducedPart> parts_;
  std::vector<int> part_of_link_;  // For each link of problem_.
};

}  // namespace sureflow
