// Reactances for a synthetic grid, under which its schedule overloads nothing.
#pragma once

#include <vector>

namespace sureflow::internal {

struct SyntheticBranch {
  int from = 0;
  int to = 0;
  double rating = 0;
  double reactance = 0;  // Positive.
};

// Raises the reactance of heavily loaded branches, as series reactors would, until the DC flow of
// `surplus` (by bus) is within all ratings. Reactances are rounded to five decimals.
//
// Requires: the grid is connected, the surplus sums to 0, and some flow of it keeps every branch
//           below 85 % of its rating.
// Cost:     a sparse factorisation a round; about ten rounds for 10,000 buses.
void Relieve(const std::vector<int>& surplus, std::vector<SyntheticBranch>& branches);

}  // namespace sureflow::internal
