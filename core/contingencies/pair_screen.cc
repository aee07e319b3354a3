#include "core/contingencies/pair_screen.h"

#include <algorithm>
#include <cmath>
#include <functional>

namespace sureflow::internal {
namespace {

using Kind = FailureEffect::Kind;
using enum FailureEffect::Way;

// A 2 by 2 system with a determinant below this share of its diagonal's product is left alone. Two
// failures that split the grid together have none at all.
constexpr double kLeastDeterminant = 1e-5;

}  // namespace

PairScreen::PairScreen(const DcServedModel& model, const GridState& state, const DcBase& base,
                       std::span<const GridState> failures, const Budget& budget)
    : grid_(model, state, base, budget), outlines_(failures.size()) {
  for (const GridState& failure : failures) effects_.push_back(grid_.Classify(failure));
  grid_.SweepAll(effects_, budget, [&](const FailureEffects::Sweep& sweep) { KeepLargest(sweep); });
}

// Whenever a list has twice the entries that it keeps, the smaller half goes and raises its bar.
void PairScreen::KeepLargest(const FailureEffects::Sweep& sweep) {
  LaneValues bars;
  bars.fill(HUGE_VAL);
  std::fill_n(bars.begin(), sweep.places.size(), 0);
  std::array<std::vector<Entry>, kFlowLanes> lists;
  const auto thin = [&](int lane) {
    std::vector<Entry>& list = lists[lane];
    if (list.size() <= kEntries) return;
    std::ranges::nth_element(list, list.begin() + kEntries, std::greater(), &Entry::share);
    bars[lane] = list[kEntries].share;
    list.resize(kEntries);
  };
  sweep.lanes.ForEachBeyond(sweep.watched, bars, [&](const WatchedBranch& branch, int lane) {
    if (effects_[sweep.places[lane]].Holds(branch.branch)) return;  // It ends at no flow.
    const double change = sweep.Entry(lane, branch);
    lists[lane].push_back({branch.branch, change, std::abs(change) / branch.limit});
    if (lists[lane].size() == 2 * kEntries) thin(lane);
  });
  for (int lane = 0; lane < std::ssize(sweep.places); ++lane) {
    thin(lane);
    std::ranges::sort(lists[lane], std::greater(), &Entry::share);
    Outline& outline = outlines_[sweep.places[lane]];
    outline = {lists[lane], {bars[lane], bars[lane]}, bars[lane]};
    for (const Entry& entry : outline.largest) {
      // Against its flow, a branch has room up to the rating on the far side.
      const double flow = grid_.flows()[entry.branch];
      const double far = std::abs(entry.change) / (grid_.ratings()[entry.branch] + std::abs(flow));
      const int along = (flow < 0) == (entry.change < 0) ? 0 : 1;
      outline.most[along] = std::max(outline.most[along], entry.share);
      outline.most[1 - along] = std::max(outline.most[1 - along], far);
    }
  }
}

void PairScreen::SetFirst(int failure) {
  first_ = failure;
  doubted_.clear();
  const FailureEffect& first = effects_[failure];
  if (first.kind == Kind::kOther) return;
  grid_.FindVector(first, vector_);
  if (first.kind != Kind::kBranches) return;
  weights_.assign(vector_.size(), 0);
  follows_way_ = {};
  for (const auto [branch, sign] : first.members) {
    weights_[branch] = sign;
    for (const FailureEffect::Way way : {kUp, kDown}) {
      follows_way_[way] += sign * grid_.taken_up(way)[branch];
    }
  }
  grid_.factors().Sensitivities(weights_, follows_bus_);
}

// The sizes a and b of the two vectors. Branches must end with no flow. The size of a kPower vector
// is the power that it removes, which includes its shares of both a and b.
bool PairScreen::FindSizes(const FailureEffect& second, double& a, double& b) const {
  const FailureEffect& first = effects_[first_];
  const bool first_is_power = first.kind == Kind::kPower;
  const bool second_is_power = second.kind == Kind::kPower;
  double m11 = -first.own;
  double m22 = -second.own;
  double m12 = 0;
  double m21 = 0;
  for (const auto [branch, sign] : second.members) m21 -= sign * vector_[branch];
  if (first_is_power) m11 = 1 - first.shares[first.way];
  if (second_is_power) m22 = 1 - second.shares[second.way];
  if (first_is_power && second_is_power) {
    if (first.ranks.begin < second.ranks.end && second.ranks.begin < first.ranks.end) return false;
    m12 = -first.shares[second.way];
    m21 = -second.shares[first.way];
  } else if (second_is_power) {
    m12 = follows_bus_[second.bus] - follows_way_[second.way];
  } else if (!first_is_power) {
    m12 = m21;  // Shifts act on each other alike.
  }
  const double determinant = m11 * m22 - m12 * m21;
  if (!(std::abs(determinant) > kLeastDeterminant * std::abs(m11 * m22))) return false;
  a = (first.amount * m22 - m12 * second.amount) / determinant;
  b = (m11 * second.amount - m21 * first.amount) / determinant;

  std::array<double, 2> taken = {};
  if (first_is_power) taken[first.way] += a;
  if (second_is_power) taken[second.way] += b;
  return grid_.CanTakeUp(taken[kUp], taken[kDown]);
}

// One entry of a vector, from how that branch follows each bus. NaN if it cannot be had.
double PairScreen::EntryOf(const FailureEffect& effect, int branch) {
  auto row = std::ranges::find(doubted_, branch, &Row::branch);
  if (row == doubted_.end()) {
    if (doubted_.size() == kMostDoubted) return NAN;
    row = doubted_.insert(row, {branch});
    grid_.factors().Sensitivities(branch, row->by_bus);
  }
  if (effect.kind == Kind::kPower) {
    return grid_.taken_up(effect.way)[branch] - row->by_bus[effect.bus];
  }
  double entry = 0;
  for (const auto [member, sign] : effect.members) {
    const DcGrid::Branch& line = grid_.factors().grid().branches[member];
    if (line.reactance == 0) return NAN;
    entry += sign * (row->by_bus[line.from] - row->by_bus[line.to]) / line.reactance;
  }
  return entry;
}

bool PairScreen::Serves(int failure, double demand) {
  const FailureEffect& one = effects_[first_];
  const FailureEffect& other = effects_[failure];
  double a = 0;
  double b = 0;
  if (one.kind == Kind::kOther || other.kind == Kind::kOther ||
      grid_.served() - one.load - other.load < demand || !FindSizes(other, a, b)) {
    return false;
  }
  const Outline& first = outlines_[first_];
  const Outline& second = outlines_[failure];
  const double first_most = std::abs(a) * first.most[a < 0 ? 1 : 0];
  if (first_most + std::abs(b) * second.most[b < 0 ? 1 : 0] <= 1) return true;
  // Outside the second's largest entries, it takes at most this share of a branch's room.
  const double share = std::abs(b) * second.rest;
  if (!(std::abs(a) * first.rest + share <= 1)) return false;
  const std::vector<double>& flows = grid_.flows();
  const std::vector<double>& ratings = grid_.ratings();
  for (const auto& [j, change, own_share] : first.largest) {
    if (std::abs(a) * own_share + share <= 1) break;
    const double flow = flows[j] + a * change;
    if (std::abs(flow) + share * (ratings[j] - std::abs(flows[j])) <= ratings[j]) continue;
    if (!other.Holds(j) && !(std::abs(flow + b * EntryOf(other, j)) <= ratings[j])) return false;
  }
  for (const auto& [j, change, own_share] : second.largest) {
    if (first_most + std::abs(b) * own_share <= 1) break;
    if (!(std::abs(flows[j] + a * vector_[j] + b * change) <= ratings[j])) return false;
  }
  return true;
}

}  // namespace sureflow::internal
