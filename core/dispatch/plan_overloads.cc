#include <algorithm>

#include "core/base/status.h"
#include "core/dc/lanes.h"
#include "core/dispatch/dispatch.h"

namespace sureflow {

absl::StatusOr<std::vector<BranchOverload>> OverloadsOfPlan(const Network& network,
                                                            const std::vector<double>& flow,
                                                            const Budget& budget) {
  using internal::DcFactors;
  using internal::DcGrid;
  SUREFLOW_ASSIGN_OR_RETURN(const DcGrid grid, DcGrid::Create(network));
  const absl::StatusOr<DcFactors> factors = DcFactors::Create(grid, budget);
  if (!factors.ok()) return DcFactors::Explain(factors.status(), network);
  std::vector<double> injections(grid.num_buses(), 0);
  for (const DcGrid::Branch& line : grid.branches) {
    injections[line.from] += flow[Index(line.edge)];
    injections[line.to] -= flow[Index(line.edge)];
  }
  std::vector<double> flows;
  factors->Flows(injections, flows);
  std::vector<BranchOverload> overloads;
  for (int b = 0; b < grid.num_branches(); ++b) {
    const DcGrid::Branch& line = grid.branches[b];
    if (const double excess = internal::Excess(flows[b], line.rating); excess > 0) {
      overloads.push_back({line.edge, flows[b], flow[Index(line.edge)], line.rating, excess});
    }
  }
  std::ranges::stable_sort(overloads, std::greater(), &BranchOverload::excess);
  return overloads;
}

}  // namespace sureflow
