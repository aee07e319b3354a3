// What the states of one table are about.
#pragma once

#include <array>
#include <vector>

namespace sureflow::connectivity {

inline constexpr int kMostSlots = 112;

// By slot: the node that holds it in the current step goes after those with a lower number.
using SlotRanks = std::array<int, kMostSlots>;

struct View {
  std::vector<int> slots;   // Of the nodes that the table has met and not yet forgotten.
  int anchors = 0;          // Forgotten nodes that are required and never fail.
  std::vector<int> guards;  // The slots of the groups in view. Each is just up or down.
};

}  // namespace sureflow::connectivity
