// Runs Graphviz as a program, so that only those who ask for a report need it.
#pragma once

#include <span>
#include <utility>
#include <vector>

#include "absl/status/status.h"
#include "client/report/layout.h"

namespace sureflow::report {

// Sets x and y in `places`, which `links` index. Graphviz sees numbers only, never a user's names.
absl::Status PlaceWithGraphviz(std::span<const std::pair<int, int>> links,
                               std::vector<Place>& places);

}  // namespace sureflow::report
