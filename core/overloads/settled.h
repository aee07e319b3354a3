// The grid after any outage, worked out plainly: islands by union-find, each balanced by the rules
// of docs/overloads.md, and flows from a fresh factorisation. It gives the operating point, stands
// in where the screen's shortcuts do not hold, and checks the screen's rows.
#pragma once

#include <span>
#include <vector>

#include "absl/status/statusor.h"
#include "core/dc/factors.h"
#include "core/dc/outage.h"
#include "core/overloads/overloads.h"

namespace sureflow::internal {

// Less than this is no surplus.
inline constexpr double kSurplusMargin = 1e-6;

// A schedule covers losses too, which DC leaves out. They seldom reach this share of the load.
inline constexpr double kLargeMismatch = 0.05;

// How much of an imbalance a generator takes. Unlimited ones take it all, in equal parts.
double SharingWeight(const DcGrid::Unit& unit);

struct SettledGrid {
  DcFactors factors;
  OpenBranches open;
  std::vector<double> flows;    // By branch.
  std::vector<double> outputs;  // By unit.
  std::vector<double> powers;   // By load.
  std::vector<double> carried;  // By link.
  std::vector<double> shares;   // By bus: how much of its load is served.
  std::vector<bool> dark;       // By bus.
  int islands = 0;
  double load_lost = 0;
};

struct OperatingPoint {
  SettledGrid intact;
  std::vector<double> outputs;  // What outages start from: the schedule, with the mismatch.
  std::vector<IslandMismatch> mismatches;
};

// Both fail as DcFactors::Create does.
absl::StatusOr<OperatingPoint> FindOperatingPoint(const DcGrid& grid, const Budget& budget);
absl::StatusOr<SettledGrid> SettleAfter(const OperatingPoint& point, const GridOutage& outage);

// The sum of Excess over the branches.
double TotalExcess(std::span<const double> flows, std::span<const double> limits);

}  // namespace sureflow::internal
