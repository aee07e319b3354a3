// Branch and cut in y alone has quick nodes, and with flows it has better bounds. Which ends first
// cannot be told early. So once the first shows no sign of ending, both go on, and each gets work
// according to how narrow its gap is.
#pragma once

#include <memory>
#include <vector>

#include "core/solve/exact/branch_and_cut.h"
#include "core/solve/incumbent.h"

namespace sureflow::internal {

class Race {
 public:
  // `incumbent` must outlive this.
  Race(std::unique_ptr<BranchAndCut> first, const Incumbent& incumbent);

  // The search whose turn it is, and the other one, if there is one that can go on.
  BranchAndCut& runner() { return *runners_[0]; }
  BranchAndCut* rival();
  // Between turns, while no worker runs.
  void EndTurn(bool may_restart);

  double bound() const;
  bool out_of_memory() const { return runners_[0]->out_of_memory(); }
  BranchAndCut::Counts counts() const;
  std::vector<double> hint() const;

 private:
  double Handicap(const BranchAndCut& search) const;

  const Incumbent& incumbent_;
  std::vector<std::unique_ptr<BranchAndCut>> runners_;
};

}  // namespace sureflow::internal
