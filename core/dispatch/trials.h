// Shrinks a conflict until it can spare none of its outages. Small conflicts make strong bounds,
// and the linear program's own hold many outages that add next to nothing.
#pragma once

#include <cstdint>
#include <span>
#include <vector>

#include "core/dispatch/program.h"

namespace sureflow::internal {

// Solves `program` with the intact grid's limits alone, adding them as they are violated.
DispatchProgram::Outcome SolveIntact(DispatchProgram& program, const Controls& controls,
                                     Security& security, const Budget& budget);
// Adds the limits against the worst of `violations`.
void AddLimits(std::vector<Violation> violations, DispatchProgram& program,
               const Controls& controls, Security& security);

class ConflictTrials {
 public:
  // It tries sets in a sibling of `program`, so that the other keeps its basis.
  ConflictTrials(const DispatchProgram& program, const Controls& controls, Security& security);

  // Leaves a conflict, which is minimal unless the budget ends.
  void Shrink(std::vector<Blame>& conflict, const Budget& budget);
  // Notes which of the screened outages a valid dispatch survived. No set of those needs a trial.
  void Witness(std::span<const int> screened, std::span<const Violation> violations);

  int64_t trials() const { return trials_; }
  int64_t steps() const { return program_.steps(); }

 private:
  bool IsWitnessed(std::span<const Blame> members) const;
  DispatchProgram::Outcome Try(std::span<const Blame> members, const Budget& budget);

  DispatchProgram program_;
  const Controls& controls_;
  Security& security_;
  std::vector<int> blamed_;                         // The events of any conflict so far, sorted.
  std::vector<std::vector<uint64_t>> survived_in_;  // By event, a bit for each witness.
  int witnesses_ = 0;
  int64_t trials_ = 0;
};

}  // namespace sureflow::internal
