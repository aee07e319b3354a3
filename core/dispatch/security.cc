#include "core/dispatch/security.h"

#include <algorithm>
#include <array>
#include <atomic>
#include <cmath>
#include <numeric>

#include "core/base/disjoint_sets.h"
#include "core/base/parallel.h"
#include "core/base/sorted.h"
#include "core/dispatch/mild_outages.h"

namespace sureflow::internal {
namespace {

// Below this many branches times outages, a screen is over before a thread has started.
constexpr double kWorkPerThread = 1e6;

}  // namespace

Security::Security(const DcFactors& factors, const GridTopology& topology,
                   std::span<const OutageEvent> events, bool emergency_ratings,
                   const Budget& budget)
    : factors_(factors), grid_(factors.grid()), topology_(topology), outages_(events.size()) {
  busy_before_.assign(grid_.num_buses() + 1, 0);
  const auto mark = [&](int bus, bool busy) { busy_before_[topology.rank(bus) + 1] |= busy; };
  for (const DcGrid::Unit& unit : grid_.units) mark(unit.bus, unit.capacity > 0);
  for (const DcGrid::Load& load : grid_.loads) mark(load.bus, load.power != 0);
  for (const DcGrid::Link& link : grid_.links) {
    for (const int bus : {link.from, link.to}) mark(bus, link.most > 0);
  }
  std::partial_sum(busy_before_.begin(), busy_before_.end(), busy_before_.begin());
  for (const DcGrid::Branch& branch : grid_.branches) {
    ratings_after_.push_back(emergency_ratings ? branch.emergency_rating : branch.rating);
  }
  watched_ = WatchedBranches(factors, std::vector(ratings_after_.size(), 0.0), ratings_after_);
  lanes_.emplace_back(factors);
  BudgetPoll poll(budget, 16);
  for (int e = 0; e < num_events() && !poll.Expired(); ++e) Classify(events[e], outages_[e]);
  Compensate(budget);
  for (int e = 0; e < num_events() && !budget.Expired(); ++e) {
    Outage& outage = outages_[e];
    if (outage.kind == Kind::kOpen && outage.refactored && !FactorsAfter(outage).ok()) {
      outage.kind = Kind::kUnsolvable;
    }
    if (outage.kind == Kind::kOpen) open_events_.push_back(e);
  }
}

void Security::Classify(const OutageEvent& event, Outage& outage) const {
  outage.lost = event.outage.branches;
  // Each busy piece, as its island before the outage and its part after it.
  std::vector<std::pair<int, int>> busy;
  const auto note = [&](GridTopology::Range ranks, int part) {
    if (busy_before_[ranks.end] == busy_before_[ranks.begin]) return;
    busy.emplace_back(topology_.island(topology_.bus_at(ranks.begin)), part);
  };
  if (outage.lost.size() <= kFlowLanes) {
    GridTopology::Split split;
    topology_.SplitBy(outage.lost, split);
    for (const auto& [ranks, part] : split.pieces) note(ranks, part);
    outage.meshed.assign(split.meshed.begin(), split.meshed.end());
    outage.refactored =
        std::ranges::any_of(outage.lost, [&](int b) { return factors_.InLoopOfTies(b); });
  } else {
    DisjointSets parts(grid_.num_buses());
    for (int b = 0; b < grid_.num_branches(); ++b) {
      if (std::ranges::binary_search(outage.lost, b)) continue;
      parts.Join(grid_.branches[b].from, grid_.branches[b].to);
    }
    for (int rank = 0; rank < grid_.num_buses(); ++rank) {
      note({rank, rank + 1}, parts.Find(topology_.bus_at(rank)));
    }
    outage.refactored = true;
  }
  for (size_t i = 1; i < busy.size(); ++i) {
    if (busy[i].first == busy[i - 1].first && busy[i].second != busy[i - 1].second) {
      outage.kind = Kind::kSplit;
    }
  }
}

void Security::Compensate(const Budget& budget) {
  std::vector<Outage*> batch;
  int used = 0;
  for (Outage& outage : outages_) {
    if (outage.kind != Kind::kOpen || outage.refactored) continue;
    if (used + outage.meshed.size() > kFlowLanes) {
      CompensateBatch(batch);
      batch.clear();
      used = 0;
      if (budget.Expired()) return;
    }
    for (const int branch : outage.meshed) lanes_[0].Shift(used++, branch, 1);
    batch.push_back(&outage);
  }
  CompensateBatch(batch);
}

// The lanes hold a shift on each of the outages' meshed branches.
void Security::CompensateBatch(std::span<Outage* const> batch) {
  FlowLanes& lanes = lanes_[0];
  lanes.Solve();
  std::array<Outage*, kFlowLanes> singles = {};
  LaneValues reaches;
  reaches.fill(HUGE_VAL);
  int first = 0;
  for (Outage* outage : batch) {
    const auto response = [&](int r, int c) { return lanes.Change(first + c, outage->meshed[r]); };
    outage->refactored = !outage->compensation.Factor(factors_, outage->meshed, response);
    if (outage->meshed.size() == 1) {
      singles[first] = outage;
      reaches[first] = 0;
    }
    first += static_cast<int>(outage->meshed.size());
  }
  lanes.ForEachBeyond(watched_, reaches, [&](const WatchedBranch& line, int lane) {
    if (line.branch == singles[lane]->meshed[0]) return;
    singles[lane]->reach = reaches[lane] = std::abs(lanes.Change(lane, line.branch)) / line.limit;
  });
}

absl::StatusOr<DcFactors> Security::FactorsAfter(const Outage& outage) const {
  return DcFactors::Create(grid_, Budget(), Opening(grid_, outage.lost), &factors_);
}

Violation Security::ScreenAfresh(int event, std::span<const double> injections) const {
  const absl::StatusOr<DcFactors> after = FactorsAfter(outages_[event]);
  if (!after.ok()) throw std::bad_alloc();  // It has been factored before.
  std::vector<double> flows;
  after->Flows(injections, flows);
  Violation worst{.event = event, .excess = -HUGE_VAL};
  for (const WatchedBranch& line : watched_) {
    const double excess = std::abs(flows[line.branch]) - line.limit;
    if (excess > worst.excess) worst = {event, line.branch, flows[line.branch], excess};
  }
  return worst;
}

void Security::ScreenBatch(std::span<const int> events, std::span<const double> flows,
                           double margin, FlowLanes& lanes, std::vector<Violation>& found) const {
  for (int lane = 0; lane < std::ssize(events); ++lane) {
    const Outage& outage = outages_[events[lane]];
    LaneValues shifts;
    const size_t count = outage.meshed.size();
    for (size_t k = 0; k < count; ++k) shifts[k] = -flows[outage.meshed[k]];
    outage.compensation.Solve({shifts.data(), count});
    for (size_t k = 0; k < count; ++k) lanes.Shift(lane, outage.meshed[k], shifts[k]);
  }
  lanes.Solve();
  // The kernel reads a lost branch's flow wrongly, so it is run between the lost branches, which
  // are then looked at one by one.
  absl::InlinedVector<int, kFlowLanes> skipped;
  for (const int event : events) {
    for (const int branch : outages_[event].meshed) {
      const auto found_at = std::ranges::lower_bound(watched_, branch, {}, &WatchedBranch::branch);
      if (found_at == watched_.end() || found_at->branch != branch) continue;
      skipped.push_back(static_cast<int>(found_at - watched_.begin()));
    }
  }
  SortWithoutRepeats(skipped);
  LaneValues excess;
  LaneValues place;
  lanes.WorstExcess(watched_, skipped, excess, place);
  for (int lane = 0; lane < std::ssize(events); ++lane) {
    const GridOutage::List& lost = outages_[events[lane]].meshed;
    const auto flow_on = [&](int w) {
      return watched_[w].flow + lanes.Change(lane, watched_[w].branch);
    };
    for (const int w : skipped) {
      const double over = std::abs(flow_on(w)) - watched_[w].limit;
      if (over <= std::max(excess[lane], margin) || std::ranges::count(lost, watched_[w].branch)) {
        continue;
      }
      excess[lane] = over;
      place[lane] = w;
    }
    if (excess[lane] <= margin) continue;
    const int w = static_cast<int>(place[lane]);
    found.push_back({events[lane], watched_[w].branch, flow_on(w), excess[lane]});
  }
}

std::optional<std::vector<Violation>> Security::Screen(std::span<const int> events,
                                                       std::span<const double> injections,
                                                       std::span<const double> flows, double margin,
                                                       const Budget& budget) {
  for (WatchedBranch& line : watched_) line.flow = flows[line.branch];
  std::vector<int> quick;
  std::vector<int> slow;
  std::vector<SingleOutage> singles;
  for (const int event : events) {
    const Outage& outage = outages_[event];
    if (outage.refactored || outage.meshed.size() != 1) {
      (outage.refactored ? slow : quick).push_back(event);
      continue;
    }
    double shift = -flows[outage.meshed[0]];
    outage.compensation.Solve({&shift, 1});
    singles.push_back({event, outage.meshed[0], shift, std::abs(shift) * outage.reach});
  }
  std::vector<Violation> mild;
  ScreenMildOutages(factors_, watched_, margin, lanes_[0], singles, mild);
  for (const SingleOutage& single : singles) quick.push_back(single.event);
  const int batches = static_cast<int>((quick.size() + kFlowLanes - 1) / kFlowLanes);
  const double work = static_cast<double>(quick.size() + slow.size()) * grid_.num_branches();
  const int threads =
      static_cast<int>(std::min<double>(budget.threads(), 1 + work / kWorkPerThread));
  while (std::ssize(lanes_) < threads) lanes_.emplace_back(factors_);
  std::vector<std::vector<Violation>> found(threads);
  found[0] = std::move(mild);
  std::atomic<bool> expired = false;
  ParallelFor(batches + static_cast<int>(slow.size()), threads, [&](int item, int worker) {
    if (expired || ((item % 8 == 7 || item >= batches) && budget.Expired())) {
      expired = true;
    } else if (item < batches) {
      const std::span<const int> rest = std::span(quick).subspan(item * kFlowLanes);
      ScreenBatch(rest.first(std::min<size_t>(kFlowLanes, rest.size())), flows, margin,
                  lanes_[worker], found[worker]);
    } else if (const Violation worst = ScreenAfresh(slow[item - batches], injections);
               worst.excess > margin) {
      found[worker].push_back(worst);
    }
  });
  if (expired) return std::nullopt;
  for (int worker = 1; worker < threads; ++worker) {
    found[0].insert(found[0].end(), found[worker].begin(), found[worker].end());
  }
  std::ranges::sort(found[0], {}, &Violation::event);
  return std::move(found[0]);
}

std::vector<Violation> Security::Overloaded(std::span<const double> flows, double margin) const {
  std::vector<Violation> found;
  for (int b = 0; b < grid_.num_branches(); ++b) {
    const double excess = std::abs(flows[b]) - grid_.branches[b].rating;
    if (excess > margin) found.push_back({kIntact, b, flows[b], excess});
  }
  return found;
}

const std::vector<double>& Security::SlopesOf(int branch, const Controls& controls) {
  std::vector<double>& slopes = slopes_[branch];
  if (slopes.empty()) slopes = controls.Slopes(factors_, branch);
  return slopes;
}

// After the outage the branch carries its own flow plus a share of each lost branch's. The shares
// solve the compensation's transpose, and that matrix is symmetric.
FlowLimit Security::LimitAgainst(const Violation& violation, const Controls& controls) {
  const int branch = violation.branch;
  const Outage* outage = violation.event == kIntact ? nullptr : &outages_[violation.event];
  FlowLimit limit{violation.event, branch};
  double flow = controls.start_flows()[branch];
  if (outage != nullptr && outage->refactored) {
    const absl::StatusOr<DcFactors> after = FactorsAfter(*outage);
    if (!after.ok()) throw std::bad_alloc();
    // Its islands may have other earths, which is all one to a dispatch that balances.
    std::vector<double> flows;
    after->Flows(controls.Injections(std::vector<double>(controls.size(), 0)), flows);
    flow = flows[branch];
    limit.slopes = controls.Slopes(*after, branch);
  } else {
    limit.slopes = SlopesOf(branch, controls);
  }
  if (outage != nullptr && !outage->refactored) {
    std::vector<double> shares;
    std::vector<double> response;
    for (const int lost : outage->meshed) {
      factors_.ShiftResponse(lost, response);
      shares.push_back(-response[branch]);
    }
    outage->compensation.Solve(shares);
    for (size_t k = 0; k < shares.size(); ++k) {
      flow += shares[k] * controls.start_flows()[outage->meshed[k]];
      const std::vector<double>& slopes = SlopesOf(outage->meshed[k], controls);
      for (int c = 0; c < controls.size(); ++c) limit.slopes[c] += shares[k] * slopes[c];
    }
  }
  const double sign = violation.flow > 0 ? 1 : -1;
  for (double& slope : limit.slopes) slope *= sign;
  limit.room =
      (outage != nullptr ? ratings_after_[branch] : grid_.branches[branch].rating) - sign * flow;
  return limit;
}

size_t Security::bytes() const {
  return slopes_.empty() ? 0 : slopes_.size() * slopes_.begin()->second.size() * sizeof(double);
}

}  // namespace sureflow::internal
