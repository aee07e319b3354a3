// Moves a dispatch away from the ratings, so that it still fits after most outages.
//
// Method: lowers a high norm of the branches' loadings by projected gradient steps of spectral
//         length. Branches that stay full get more weight as it goes.
// Cost:   two sparse solves for each step.
// Source: Birgin, Martinez and Raydan, SIAM Journal on Optimization 10(4), 2000.
#pragma once

#include <vector>

#include "core/base/budget.h"
#include "core/served/dc/outage_flows.h"
#include "core/served/dc/system.h"

namespace sureflow::internal {

// Only the supplies and loads of the island with the most load move, within `limits`, and the sum
// of each kind stays. The result need not be within the ratings.
void SpreadFlows(const DcSystem& system, const DcLimits& limits, const OutageFlows& grid, int steps,
                 const Budget& budget, std::vector<double>& power);

}  // namespace sureflow::internal
