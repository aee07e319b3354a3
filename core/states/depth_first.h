// Decomposes an interval of link states depth first, keeping only the path to the current part.
#pragma once

#include <span>

#include "core/base/budget.h"
#include "core/states/splitter.h"

namespace sureflow {

// Where a part lies. The figures count only the links fixed during this walk.
struct Part {
  int depth = 0;            // The number of links down. Its parent was the last split one above.
  int failed_link = -1;     // The last of them; -1 for the interval that the walk starts from.
  double probability = 1;   // Of all its states together.
  double lower_weight = 0;  // The sum of the weights of the links that are up.
};

// During OnSplit and OnFailing, the splitter stands at the part.
class PartVisitor {
 public:
  virtual ~PartVisitor() = default;

  // Asked before a part is examined. False skips it and its later siblings, whose lower ends
  // contain its own.
  virtual bool Wants(const Part& /*part*/) { return true; }
  // The upper end carries the demand, and so does every state of `part` with all `pivots` up.
  // Returns whether to go into the rest of it.
  virtual bool OnSplit(const Part& part, std::span<const int> pivots) = 0;
  // No state of `part` carries the demand.
  virtual void OnFailing(const Part& /*part*/) {}
};

// Walks the interval at which `splitter` stands, leaning every flow, and leaves it there. Returns
// kOptimal if it got through, and otherwise the limit that stopped it.
Termination DecomposeDepthFirst(Splitter& splitter, PartVisitor& visitor, const Budget& budget);

}  // namespace sureflow
