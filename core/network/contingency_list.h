// An operator's own list of the outages to study.
#pragma once

#include <string>
#include <vector>

namespace sureflow {

// Elements that go out together, under the operator's name for that event.
struct ListedContingency {
  std::string name;
  std::vector<std::string> edges;  // Ids.
  std::vector<std::string> nodes;
  friend bool operator==(const ListedContingency&, const ListedContingency&) = default;
};

}  // namespace sureflow
