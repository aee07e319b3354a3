#include "core/served/dc/relief.h"

#include <algorithm>
#include <cmath>
#include <utility>

namespace sureflow::internal {
namespace {

// Raising either spares more states their program, and delays the others.
constexpr int kMostOverloads = 3;
constexpr int kMostMoves = 32;
// Of the overload, to take off besides. Higher: it returns less often, and more others arise.
constexpr double kExtraRelief = 0.02;
constexpr double kLeastRelief = 1e-3;  // Of a move, for each MW.

}  // namespace

bool Relief::Clear(const DcLimits& limits, double spare, double tolerance,
                   std::vector<double>& power, std::vector<double>& flows) {
  if (spare <= kShortMargin) return false;  // It would fail too often to pay.
  power_ = power;
  flows_ = flows;
  for (int round = 0;; ++round) {
    int worst = -1;
    double excess = tolerance;
    for (int b = 0; b < std::ssize(flows_); ++b) {
      if (std::abs(flows_[b]) - limits.ratings[b] <= excess) continue;
      excess = std::abs(flows_[b]) - limits.ratings[b];
      worst = b;
    }
    if (worst < 0) break;
    if (round == kMostOverloads || !Relieve(limits, worst, flows_[worst], spare)) return false;
    system_.Inject(power_, by_bus_);
    grid_.Flows(by_bus_, flows_);
  }
  std::swap(power, power_);
  std::swap(flows, flows_);
  return true;
}

// A supply falls, and either another rises or a load is shed.
bool Relief::Relieve(const DcLimits& limits, int branch, double flow, double& spare) {
  const int island = grid_.island(system_.grid().branches[branch].from);
  grid_.Sensitivities(branch, by_bus_);
  pushes_.resize(system_.first_link());
  for (int i = 0; i < system_.first_link(); ++i) {
    const int bus = system_.injectors()[i].bus();
    pushes_[i] = grid_.island(bus) != island ? NAN : flow > 0 ? by_bus_[bus] : -by_bus_[bus];
  }
  double excess = (std::abs(flow) - limits.ratings[branch]) * (1 + kExtraRelief);
  for (int move = 0; move < kMostMoves; ++move) {
    int falling = -1;
    int rising = -1;
    double high = -HUGE_VAL;
    double low = HUGE_VAL;
    for (int i = 0; i < system_.first_load(); ++i) {
      if (pushes_[i] > high && power_[i] > 0) high = pushes_[falling = i];
      if (pushes_[i] < low && power_[i] < limits.most[i]) low = pushes_[rising = i];
    }
    for (int i = system_.first_load(); spare > 0 && i < system_.first_link(); ++i) {
      if (pushes_[i] < low && power_[i] > 0) low = pushes_[rising = i];
    }
    if (!(high - low > kLeastRelief)) return false;
    const bool sheds = system_.IsLoad(rising);
    const double room =
        sheds ? std::min(spare, power_[rising]) : limits.most[rising] - power_[rising];
    const double needed = excess / (high - low);
    const double amount = std::min({needed, room, power_[falling]});
    power_[falling] -= amount;
    power_[rising] =
        sheds ? power_[rising] - amount : std::min(power_[rising] + amount, limits.most[rising]);
    if (sheds) spare -= amount;
    if (amount == needed) return true;
    excess -= amount * (high - low);
  }
  return false;
}

}  // namespace sureflow::internal
