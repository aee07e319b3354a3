// Puts a dispatch into the network's own terms, once the checker agrees with the search.
#pragma once

#include <span>

#include "core/dispatch/dispatch.h"
#include "core/dispatch/search.h"

namespace sureflow::internal {

// The outages that count, with -ln of the chance that each does not happen.
struct WeighedOutages {
  std::vector<OutageEvent> events;
  std::vector<double> weights;
};

// Sets all of `answer` that describes the plan, but for its bound. INTERNAL if the check fails.
absl::Status DescribePlan(const Network& network, const DcGrid& grid, const WeighedOutages& outages,
                          const Security& security, const DispatchSearch& search,
                          const SetPoints& points, bool emergency_ratings, const Budget& budget,
                          DispatchAnswer& answer);

// The schedule as it stands. Fails if the budget ends.
absl::StatusOr<PresentSchedule> DescribeSchedule(const DcGrid& grid, const WeighedOutages& outages,
                                                 Security& security, const Budget& budget);

}  // namespace sureflow::internal
