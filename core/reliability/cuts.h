// Cuts that explain most failures, and whose chance of falling short is known exactly.
//
// A cut that cannot carry the demand proves a shortfall, whatever the rest of the network does.
// No two of these cuts count the same link, so they fall short independently, each with a chance
// that a convolution gives. Samples then only have to estimate what the cuts miss.
#pragma once

#include <optional>
#include <span>
#include <vector>

#include "core/base/budget.h"
#include "core/flow/repair.h"
#include "core/states/level_problem.h"

namespace sureflow {

// A link below its top level.
using Outage = FlowRepair::Resize;

namespace internal {

// FlowRepair::ValueWithout, for a link that may be a group.
Amount ValueWithout(const LevelProblem& problem, int link, FlowRepair& repair);

}  // namespace internal

// Some of the links across a cut, the others being taken at their top levels.
struct WeakCut {
  std::vector<int> links;
  Amount slack = 0;  // The capacity that it can lose and still carry the demand.
  Amount unit = 1;   // Each link's loss is rounded down to a multiple of this.
  Chance holds;
  double mean_deficit = 0;
};

// Sets `holds` and `mean_deficit`. Cost: the number of levels times slack / unit.
void ConvolveLosses(const std::vector<LevelTable>& tables, WeakCut& cut);

// The cut between the nodes marked in `source_side` and the rest, if it can fall short at all.
std::optional<WeakCut> CutAround(const LevelProblem& problem, const std::vector<bool>& source_side);

// The cuts round the two terminals, and one for each link whose loss alone lowers the flow.
std::vector<WeakCut> ObviousCuts(const LevelProblem& problem, const Budget& budget);

class CutSet {
 public:
  CutSet() = default;
  // Takes the likeliest candidates first, and from each later one the links not yet counted. If
  // the budget ends it takes fewer.
  CutSet(const LevelProblem& problem, std::vector<WeakCut> candidates, const Budget& budget);

  // The deficit of the first cut that falls short, or 0. `losses` is scratch space.
  Amount Floor(std::span<const Outage> outages, std::vector<Amount>& losses) const;

  const Chance& all_hold() const { return all_hold_; }
  double mean_floor() const { return mean_floor_; }

 private:
  const LevelProblem* problem_ = nullptr;
  std::vector<WeakCut> cuts_;
  std::vector<int> cut_of_link_;
  Chance all_hold_;
  double mean_floor_ = 0;
};

}  // namespace sureflow
