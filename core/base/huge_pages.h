// Room for a table of tens of megabytes that is read at random.
#pragma once

#include <sys/mman.h>

#include <cstddef>
#include <memory>
#include <vector>

namespace sureflow::internal {

// Reserves, and asks for huge pages where they fit: they spare most page faults and look-ups of
// addresses. The system is free to refuse.
template <typename Item>
void ReserveInHugePages(std::vector<Item>& items, size_t count) {
  items.reserve(count);
#ifdef MADV_HUGEPAGE
  constexpr size_t kHugePage = size_t{2} << 20;
  void* first = items.data();
  size_t bytes = count * sizeof(Item);
  if (std::align(kHugePage, kHugePage, first, bytes) == nullptr) return;
  madvise(first, bytes / kHugePage * kHugePage, MADV_HUGEPAGE);
#endif
}

}  // namespace sureflow::internal
