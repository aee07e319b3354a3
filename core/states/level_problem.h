// A flow problem whose links have several possible capacities, not just all or nothing. Such a
// link stands for a group of links in series or in parallel.
#pragma once

#include <span>
#include <vector>

#include "absl/container/flat_hash_map.h"
#include "core/flow/flow_problem.h"

namespace sureflow {

struct Level {
  Amount capacity = 0;
  double probability = 0;
};

// The distribution of one link's capacity. Levels are numbered from the lowest capacity up.
class LevelTable {
 public:
  // Requires: at least one level, in order of rising capacity.
  explicit LevelTable(std::span<const Level> levels);

  int top() const { return static_cast<int>(rows_.size()) - 1; }
  Amount capacity(int level) const { return rows_[level].capacity; }
  double probability(int level) const { return rows_[level].probability; }

  // The probability of the levels from `low` to `high`. A tiny one keeps its digits at either end.
  double Mass(int low, int high) const {
    const Row& a = rows_[low];
    const Row& b = rows_[high];
    if (low == high) return a.probability;
    return a.below < b.above ? b.below - a.below + b.probability
                             : a.above - b.above + a.probability;
  }
  // The highest level whose capacity is less than `amount`, or -1.
  int Below(Amount amount) const;
  // The level from `low` to `high` that a uniform number in [0, 1) selects.
  int Draw(int low, int high, double uniform) const;

 private:
  struct Row {
    Amount capacity;
    double probability;
    double below;  // The probability of all lower levels,
    double above;  // and of all higher ones.
  };
  std::vector<Row> rows_;
};

// A group of links that fail together is itself a link: a loop of two levels, which carries no
// flow. At its lower level it takes its members out. Its upper level is kLargestTotal.
using GroupMembers = absl::flat_hash_map<int, std::vector<int>>;  // By the group's link.

struct LevelProblem {
  FlowProblem top;                 // With every link at its top level. Its chances are unused.
  std::vector<LevelTable> tables;  // One per link.
  GroupMembers groups;

  // Empty unless `link` is a group.
  std::span<const int> members(int link) const {
    if (groups.empty()) return {};
    const auto found = groups.find(link);
    return found == groups.end() ? std::span<const int>() : found->second;
  }
};

}  // namespace sureflow
