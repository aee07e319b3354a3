#include "core/dc/topology.h"

#include <algorithm>
#include <array>
#include <cassert>
#include <numeric>
#include <utility>

#include "absl/container/inlined_vector.h"
#include "core/base/random.h"

namespace sureflow::internal {

OpenBranches Opening(const DcGrid& grid, std::span<const int> branches) {
  OpenBranches open(grid.num_branches());
  for (const int branch : branches) open[branch] = true;
  return open;
}

GridTopology::GridTopology(const DcGrid& grid, const OpenBranches& open)
    : island_(grid.num_buses(), -1),
      rank_(grid.num_buses()),
      end_(grid.num_buses()),
      below_(grid.num_branches(), -1),
      label_(grid.num_branches(), 0) {
  const int n = grid.num_buses();
  const auto closed = [&](int branch) { return open.empty() || !open[branch]; };
  std::vector<int> first(n + 1, 0);
  std::vector<uint64_t> crossing(n, 0);
  Random random(0);
  int hub = 0;
  for (int b = 0; b < grid.num_branches(); ++b) {
    if (!closed(b)) continue;
    for (const int bus : {grid.branches[b].from, grid.branches[b].to}) {
      if (++first[bus + 1] > first[hub + 1]) hub = bus;
    }
  }
  std::partial_sum(first.begin(), first.end(), first.begin());
  std::vector<int> next(first.begin(), first.end() - 1);
  std::vector<std::pair<int, int>> neighbours(first[n]);  // A bus, and the branch to it.
  for (int b = 0; b < grid.num_branches(); ++b) {
    if (!closed(b)) continue;
    neighbours[next[grid.branches[b].from]++] = {grid.branches[b].to, b};
    neighbours[next[grid.branches[b].to]++] = {grid.branches[b].from, b};
  }

  std::ranges::copy(first.begin(), first.end() - 1, next.begin());
  std::vector<std::pair<int, int>> path;  // A bus, and the branch above it.
  const auto enter = [&](int bus, int branch) {
    island_[bus] = num_islands();
    rank_[bus] = static_cast<int>(bus_at_.size());
    bus_at_.push_back(bus);
    path.emplace_back(bus, branch);
  };
  for (int start = 0; start < n; ++start) {
    const int root = (hub + start) % n;
    if (island_[root] >= 0) continue;
    enter(root, -1);
    while (!path.empty()) {
      const auto [bus, above] = path.back();
      if (next[bus] == first[bus + 1]) {
        end_[bus] = static_cast<int>(bus_at_.size());
        path.pop_back();
        if (above < 0) continue;
        label_[above] = crossing[bus];
        crossing[path.back().first] ^= crossing[bus];
        continue;
      }
      const auto [other, branch] = neighbours[next[bus]++];
      if (island_[other] < 0) {
        below_[branch] = other;
        enter(other, branch);
      } else if (below_[branch] < 0) {
        if (label_[branch] == 0) label_[branch] = random.Next();
        crossing[bus] ^= label_[branch];
      }
    }
    islands_.push_back({rank_[root], end_[root]});
  }
}

void GridTopology::SplitBy(std::span<const int> branches, Split& split) const {
  assert(branches.size() <= kMostBranches);
  split.pieces.clear();
  split.meshed.clear();
  split.num_parts = 0;
  // Gaussian elimination on the labels. Each sum that cancels is a cut, given by its members.
  struct Sum {
    uint64_t label;
    uint32_t members;
  };
  absl::InlinedVector<Sum, 4> independent;
  std::array<uint32_t, kMostBranches> cuts_of;  // The cuts that each branch lies in.
  std::fill_n(cuts_of.begin(), branches.size(), 0);
  int cuts = 0;
  for (size_t i = 0; i < branches.size(); ++i) {
    Sum sum{label_[branches[i]], uint32_t{1} << i};
    for (const Sum& earlier : independent) {
      if ((sum.label ^ earlier.label) >= sum.label) continue;
      sum = {sum.label ^ earlier.label, sum.members ^ earlier.members};
    }
    if (sum.label != 0) {
      independent.push_back(sum);
      split.meshed.push_back(branches[i]);
      continue;
    }
    for (size_t j = 0; j <= i; ++j) cuts_of[j] |= (sum.members >> j & 1) << cuts;
    ++cuts;
  }
  if (cuts == 0) return;

  // A bus's side of a cut is the parity of the cut's tree branches above it, and two buses of an
  // island stay together if they are on the same side of every cut.
  absl::InlinedVector<std::pair<int, uint32_t>, 8> flips;
  for (size_t i = 0; i < branches.size(); ++i) {
    const int bus = below_[branches[i]];
    if (bus < 0 || cuts_of[i] == 0) continue;
    const Range whole = islands_[island_[bus]];
    flips.insert(flips.end(), {{rank_[bus], cuts_of[i]}, {end_[bus], cuts_of[i]}});
    flips.insert(flips.end(), {{whole.begin, 0}, {whole.end, 0}});
  }
  std::ranges::sort(flips);
  absl::InlinedVector<std::pair<int, uint32_t>, 4> parts;  // An island, and the sides.
  const auto is_split = [&](int island) {
    for (size_t i = 0; i < branches.size(); ++i) {
      const int bus = below_[branches[i]];
      if (bus >= 0 && cuts_of[i] != 0 && island_[bus] == island) return true;
    }
    return false;
  };
  uint32_t sides = 0;
  for (size_t i = 0; i + 1 < flips.size(); ++i) {
    sides ^= flips[i].second;
    const Range ranks{flips[i].first, flips[i + 1].first};
    if (ranks.begin == ranks.end) continue;
    const std::pair part(island_[bus_at_[ranks.begin]], sides);
    if (!is_split(part.first)) continue;
    const int number = static_cast<int>(std::ranges::find(parts, part) - parts.begin());
    if (number == std::ssize(parts)) parts.push_back(part);
    split.pieces.push_back({ranks, number});
  }
  split.num_parts = static_cast<int>(parts.size());
}

}  // namespace sureflow::internal
