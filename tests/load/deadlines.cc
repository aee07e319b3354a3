#include <algorithm>
#include <cmath>
#include <functional>
#include <mutex>

#include "absl/strings/str_format.h"
#include "core/base/parallel.h"
#include "core/base/random.h"
#include "core/dc/factors.h"
#include "core/flow/check_flow.h"
#include "core/testing/small_networks.h"
#include "server/convert/network.h"
#include "sureflow/v1/solve.pb.h"
#include "tests/load/scenarios.h"

namespace sureflow::testing {
namespace {

using Judge = std::function<bool(const v1::SolveResponse&)>;

std::vector<double> AmountsByEdge(const Network& network, const v1::SolveResponse& response) {
  std::vector<double> amounts(network.num_edges());
  for (const v1::EdgeFlow& item : response.flows()) {
    amounts[Index(network.FindEdge(item.edge()).value())] = item.amount();
  }
  return amounts;
}

bool HoldsValidFlow(const Network& network, const v1::SolveResponse& response) {
  const auto whole = [&](double value) {
    return std::llround(value / network.scale().resolution());
  };
  std::vector<Amount> flow;
  for (const double amount : AmountsByEdge(network, response)) flow.push_back(whole(amount));
  const absl::StatusOr<CheckedFlow> checked =
      CheckFlow(network, flow, whole(response.flow_value()));
  return checked.ok() && std::abs(checked->log_reliability - response.log_reliability()) < 1e-7;
}

// Every limit is kept, every load is served unless the answer says otherwise, every bus balances,
// and the branches carry what DC power flow gives for those outputs.
bool HoldsValidDispatch(const Network& network, const internal::DcFactors& factors,
                        const v1::SolveResponse& response) {
  constexpr double kMargin = 2e-3;
  const internal::DcGrid& grid = factors.grid();
  const std::vector<double> amounts = AmountsByEdge(network, response);
  bool valid = true;
  const auto within = [&](EdgeId edge, double least, double most) {
    const double amount = amounts[Index(edge)];
    valid = valid && amount >= least - kMargin && amount <= most + kMargin;
    return amount;
  };
  std::vector<double> injection(grid.num_buses());
  for (const auto& unit : grid.units) {
    injection[unit.bus] += within(unit.edge, unit.minimum, unit.capacity);
  }
  for (const auto& load : grid.loads) {
    const double least = load.power > 0 && !response.has_unserved_load() ? load.power : 0;
    injection[load.bus] -=
        std::copysign(within(load.edge, least, std::abs(load.power)), load.power);
  }
  for (const auto& link : grid.links) {
    const double amount = within(link.edge, link.least, link.most);
    injection[link.from] -= amount;
    injection[link.to] += amount;
  }
  std::vector<double> flows;
  factors.Flows(injection, flows);
  for (int i = 0; i < grid.num_branches(); ++i) {
    const auto& branch = grid.branches[i];
    within(branch.edge, std::max(flows[i], -branch.rating), std::min(flows[i], branch.rating));
    injection[branch.from] -= flows[i];
    injection[branch.to] += flows[i];
  }
  return valid &&
         std::ranges::all_of(injection, [](double left) { return std::abs(left) <= kMargin; });
}

bool CallWithDeadlines(cli::Connection& connection, const Load& load, v1::Physics physics,
                       const Judge& is_valid) {
  v1::SolveRequest request;
  *request.mutable_network() = load.network;
  request.set_physics(physics);
  std::vector<double> deadlines;
  for (int i = 0; i < load.calls; ++i) {
    deadlines.push_back(load.shortest_deadline *
                        std::pow(load.longest_deadline / load.shortest_deadline,
                                 i / std::max(load.calls - 1.0, 1.0)));
  }
  Random(1).Shuffle(deadlines);

  std::mutex mutex;
  std::vector<double> spare, gaps;
  ParallelFor(load.calls, load.callers, [&](int call, int /*caller*/) {
    const double deadline = deadlines[call];
    v1::SolveResponse response;
    const Stopwatch stopwatch;
    const absl::Status status = connection.Call(request, response, {.deadline_seconds = deadline});
    const double seconds = stopwatch.Seconds();
    const bool valid = status.ok() && is_valid(response) &&
                       response.log_reliability_bound() >= response.log_reliability();
    const std::lock_guard lock(mutex);
    if (!valid || seconds > deadline) {
      absl::PrintF("missed: %.3f s of %.3f s, %s\n", seconds, deadline,
                   status.ok() && !valid ? "an invalid answer" : status.ToString());
      return;
    }
    spare.push_back(deadline - seconds);
    // No plan changes the splits, so they would only flatter the gap.
    const double weight = response.log_reliability_of_splits() - response.log_reliability();
    const double gap = response.log_reliability_bound() - response.log_reliability();
    gaps.push_back(weight > 0 ? gap / weight : 0);
  });
  absl::PrintF(
      "%d of %d calls had a valid answer in time (target: 99 %%); time to spare: least %.1f ms, "
      "median %.1f ms; median gap %.1f %%\n",
      spare.size(), load.calls, 1e3 * Quantile(spare, 0), 1e3 * Quantile(spare, 0.5),
      100 * Quantile(gaps, 0.5));
  return spare.size() >= 0.99 * load.calls;
}

}  // namespace

bool MeasureDeadlines(cli::Connection& connection, const Load& load) {
  const Network network = MustCreate(FromProto(load.network).value());
  return CallWithDeadlines(connection, load, v1::PHYSICS_TRANSPORT,
                           [&](const auto& answer) { return HoldsValidFlow(network, answer); });
}

bool MeasureDispatchDeadlines(cli::Connection& connection, const Load& load) {
  const Network network = MustCreate(FromProto(load.network).value(), {false, false});
  const auto grid = internal::DcGrid::Create(network);
  const auto factors = grid.ok() ? internal::DcFactors::Create(*grid, Budget()) : grid.status();
  if (!factors.ok()) {
    absl::PrintF("%s\n", factors.status().message());
    return false;
  }
  return CallWithDeadlines(connection, load, v1::PHYSICS_DC, [&](const auto& answer) {
    return HoldsValidDispatch(network, *factors, answer);
  });
}

}  // namespace sureflow::testing
