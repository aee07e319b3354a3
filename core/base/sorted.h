// Lists that stand for sets.
#pragma once

#include <algorithm>

namespace sureflow::internal {

template <typename Items>
void SortWithoutRepeats(Items& items) {
  std::sort(items.begin(), items.end());
  items.erase(std::unique(items.begin(), items.end()), items.end());
}

}  // namespace sureflow::internal
