// Errors that say why the candidates cannot meet a goal.
#pragma once

#include <vector>

#include "absl/status/status.h"
#include "core/base/budget.h"
#include "core/design/candidates.h"
#include "core/design/requirement.h"

namespace sureflow::design {

struct Obstacles {
  const Network& network;
  const connectivity::Equipment& equipment;
  const DesignOptions& options;
  const Survey& survey;

  // Fails if some border stays too thin with every candidate built, naming the smallest.
  absl::Status CheckBorders(const Requirement& requirement) const;

  // The error for a target that is out of reach although no single border is to blame.
  absl::Status TargetOutOfReach(const std::vector<int>& terminals, const Budget& budget) const;
};

}  // namespace sureflow::design
