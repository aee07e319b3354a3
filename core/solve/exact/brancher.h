// Chooses the arc to branch on.
//
// Method: reliability branching. Rank arcs by what branching on them has gained so far, and try
//         both branches for a few simplex steps where that history is short.
// Source: Achterberg, Koch and Martin, Operations Research Letters 33 (2005), 42-54.
#pragma once

#include <array>
#include <mutex>
#include <vector>

#include "core/solve/exact/open_nodes.h"
#include "core/solve/exact/relaxation.h"

namespace sureflow {

// Threads may share one.
class Brancher {
 public:
  struct Choice {
    int arc = -1;                  // -1: no y is fractional, or some are forced.
    std::vector<Decision> forced;  // Their other branches are proved to reach the cutoff.
  };

  explicit Brancher(const ArcModel& model) : model_(model), history_(model.num_arcs()) {}

  // Requires that `relaxation` has just been solved and its point read; leaves it so.
  Choice Choose(Relaxation& relaxation, double cutoff);
  // While no thread uses either.
  void CopyHistory(const Brancher& other) {
    history_ = other.history_;
    per_weight_ = other.per_weight_;
  }
  // Notes that `decision` moved y by `distance` and raised the bound by `gain`.
  void Record(Decision decision, double distance, double gain);

 private:
  struct Average {
    double sum = 0;
    int count = 0;
  };
  using History = std::array<Average, 2>;  // Closed, and open.

  const ArcModel& model_;
  std::mutex mutex_;
  std::vector<History> history_;
  History per_weight_;  // Over all arcs, as a share of each one's weight.
};

}  // namespace sureflow
