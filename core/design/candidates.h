// Turns a user's candidate edges, or the nodes' positions, into a Site.
#pragma once

#include <string>
#include <vector>

#include "absl/status/statusor.h"
#include "core/base/budget.h"
#include "core/design/design.h"
#include "core/design/site.h"

namespace sureflow::design {

struct Survey {
  Site site;
  std::vector<int> listed_at;  // By candidate: its place in the user's list. Empty without one.
  std::vector<std::string> warnings;
};

absl::StatusOr<Survey> SurveySite(const Network& network, const connectivity::Equipment& equipment,
                                  const DesignOptions& options, const Budget& budget);

// The candidates of `choice` as complete edges, with ids that the network does not use.
std::vector<EdgeSpec> Describe(const Network& network, const connectivity::Equipment& equipment,
                               const DesignOptions& options, const Survey& survey,
                               const Choice& choice);

}  // namespace sureflow::design
