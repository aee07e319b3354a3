#include "core/design/geometry.h"

#include <algorithm>
#include <array>
#include <cmath>
#include <numbers>
#include <numeric>
#include <queue>

namespace sureflow::design {
namespace {

constexpr double kEarthRadiusKm = 6371.0088;

using Point = std::array<double, 3>;

// Geographic positions go on the unit sphere, where chords rank as arcs do.
Point PointOf(const Position& position) {
  if (!position.geographic) return {position.x, position.y, 0};
  const double longitude = position.x * std::numbers::pi / 180;
  const double latitude = position.y * std::numbers::pi / 180;
  return {std::cos(latitude) * std::cos(longitude), std::cos(latitude) * std::sin(longitude),
          std::sin(latitude)};
}

double Chord(const Point& a, const Point& b) {
  return std::hypot(a[0] - b[0], a[1] - b[1], a[2] - b[2]);
}

// A k-d tree, stored as an order of the points: each range's middle splits its widest axis.
class PointTree {
 public:
  using Neighbours = std::priority_queue<std::pair<double, int>>;  // Farthest on top.

  PointTree(const std::vector<Position>& positions, BudgetPoll& poll)
      : order_(positions.size()), axis_(positions.size()) {
    for (const Position& position : positions) points_.push_back(PointOf(position));
    std::iota(order_.begin(), order_.end(), 0);
    Split(0, static_cast<int>(order_.size()), poll);
  }

  const std::vector<int>& order() const { return order_; }

  Neighbours Nearest(int node, size_t count) const {
    Neighbours found;
    Search(0, static_cast<int>(order_.size()), node, count, found);
    return found;
  }

 private:
  void Split(int begin, int end, BudgetPoll& poll) {
    if (end - begin < 2 || poll.Expired()) return;
    const auto first = order_.begin() + begin;
    const auto last = order_.begin() + end;
    const int middle = (begin + end) / 2;
    double widest = -1;
    for (int axis = 0; axis < 3; ++axis) {
      const auto along = [&](int node) { return points_[node][axis]; };
      const auto [low, high] = std::ranges::minmax_element(first, last, {}, along);
      if (along(*high) - along(*low) <= widest) continue;
      widest = along(*high) - along(*low);
      axis_[middle] = axis;
    }
    std::ranges::nth_element(first, order_.begin() + middle, last, {}, [&](int node) {
      return std::pair(points_[node][axis_[middle]], node);
    });
    Split(begin, middle, poll);
    Split(middle + 1, end, poll);
  }

  void Search(int begin, int end, int node, size_t count, Neighbours& found) const {
    if (begin >= end) return;
    const int middle = (begin + end) / 2;
    const int other = order_[middle];
    if (other != node) found.emplace(Chord(points_[node], points_[other]), other);
    if (found.size() > count) found.pop();
    const double offset = points_[node][axis_[middle]] - points_[other][axis_[middle]];
    for (const bool left : {offset < 0, !(offset < 0)}) {
      const bool far_side = left != (offset < 0);
      if (far_side && found.size() == count && found.top().first <= std::abs(offset)) break;
      Search(left ? begin : middle + 1, left ? middle : end, node, count, found);
    }
  }

  std::vector<Point> points_;
  std::vector<int> order_;
  std::vector<int> axis_;  // By place in the order.
};

}  // namespace

double Distance(const Position& a, const Position& b) {
  const double chord = Chord(PointOf(a), PointOf(b));
  return a.geographic ? 2 * kEarthRadiusKm * std::asin(std::min(chord / 2, 1.0)) : chord;
}

std::optional<std::vector<std::pair<int, int>>> NearbyPairs(const std::vector<Position>& positions,
                                                            int nearest, const Budget& budget) {
  BudgetPoll poll(budget, 16);
  const PointTree tree(positions, poll);
  const int nodes = static_cast<int>(positions.size());
  std::vector<std::vector<int>> higher(nodes);
  const auto add = [&](int a, int b) { higher[std::min(a, b)].push_back(std::max(a, b)); };
  for (int i = 0; i < nodes && !poll.Expired(); ++i) {
    const int node = tree.order()[i];
    add(node, tree.order()[(i + 1) % nodes]);
    for (auto found = tree.Nearest(node, nearest); !found.empty(); found.pop()) {
      add(node, found.top().second);
    }
  }
  std::vector<std::pair<int, int>> pairs;
  for (int node = 0; node < nodes; ++node) {
    if (poll.Expired()) return std::nullopt;
    std::ranges::sort(higher[node]);
    for (const int other : higher[node]) {
      if (pairs.empty() || pairs.back() != std::pair(node, other)) pairs.emplace_back(node, other);
    }
  }
  return pairs;
}

}  // namespace sureflow::design
