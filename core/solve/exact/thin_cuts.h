// Finds the cut around some terminals that a point covers least, by a maximum flow.
//
// Method: shortest augmenting paths, searched from the terminals, so only their surroundings are
//         touched. Capacities are real numbers, worked out as arcs are met.
#pragma once

#include <cstdint>
#include <span>
#include <vector>

#include "core/base/budget.h"
#include "core/solve/arc_model.h"
#include "core/solve/exact/cut.h"
#include "core/solve/exact/rounding.h"

namespace sureflow {

class ThinCuts {
 public:
  explicit ThinCuts(const ArcModel& model, const Budget& budget = {});

  // Appends shores that hold `roots` and no terminal of the other kind, and across which
  // sum(round(capacity) y) is least. After each that falls short of round.rhs, its arcs count as
  // open and the search goes on, for at most `most` shores. None is added if all reach `enough`
  // times round.rhs.
  void Find(const Point& point, std::span<const int> roots, bool outward, const Rounder& round,
            double enough, int most, std::vector<Shore>& shores);

  int64_t work() const { return work_; }

 private:
  struct ArcState {
    double spare[2];  // Along the arc and against it.
    uint64_t call = 0;
  };

  int Search(const Point& point, std::span<const int> roots, int flip, const Rounder& round);

  const ArcModel& model_;
  Budget budget_;
  std::vector<ArcState> arcs_;
  std::vector<uint64_t> seen_;
  std::vector<int> arc_onward_;
  std::vector<int> queue_;
  std::vector<int> blocked_;
  uint64_t call_ = 0;
  uint64_t search_ = 0;
  int64_t work_ = 0;
};

}  // namespace sureflow
