#include "core/served/dc/proof.h"

#include <algorithm>
#include <cmath>
#include <optional>
#include <vector>

#include "absl/strings/str_format.h"

namespace sureflow::internal {
namespace {

class DcProof {
 public:
  DcProof(const DcSystem& system, const DcLimits& limits, const DcSolution& solution)
      : system_(system),
        grid_(system.grid()),
        limits_(limits),
        solution_(solution),
        closed_(grid_.num_branches(), true),
        load_(system.Served(limits.most)),
        tolerance_(2 * kShortMargin + 1e-9 * load_) {
    for (const int branch : limits.lost) closed_[branch] = false;
  }

  // Each returns what is wrong, or nothing.
  const char* PowerFault(double served) const {
    std::vector<double> surplus(grid_.num_buses());
    double taken = 0;
    for (int i = 0; i < system_.num_injectors(); ++i) {
      const Injector& injector = system_.injectors()[i];
      const double power = solution_.power[i];
      const bool within = power >= system_.Least(i, limits_) - tolerance_ &&
                          power <= (IsDark(injector) ? 0 : limits_.most[i]) + tolerance_;
      if (!within) return "a generator, load or link is outside its limits";
      if (injector.from >= 0) surplus[injector.from] -= power;
      (injector.into >= 0 ? surplus[injector.into] : taken) += power;
    }
    for (int b = 0; b < grid_.num_branches(); ++b) {
      const double flow = solution_.flows[b];
      if (!(std::abs(flow) <= (closed_[b] ? limits_.ratings[b] : 0) + tolerance_)) {
        return "a branch is overloaded";
      }
      surplus[grid_.branches[b].from] -= flow;
      surplus[grid_.branches[b].to] += flow;
    }
    if (!AllWithin(surplus, tolerance_)) return "a bus does not balance";
    return taken >= served - tolerance_ ? nullptr : "its dispatch serves less";
  }

  // Gives each bus an angle along a spanning forest, and tries the other branches against them.
  const char* AngleFault() const {
    std::vector<std::vector<int>> branches_at(grid_.num_buses());
    for (int b = 0; b < grid_.num_branches(); ++b) {
      if (!closed_[b]) continue;
      for (const int bus : {grid_.branches[b].from, grid_.branches[b].to}) {
        branches_at[bus].push_back(b);
      }
    }
    std::vector<std::optional<double>> angles(grid_.num_buses());
    for (int root = 0; root < grid_.num_buses(); ++root) {
      if (angles[root]) continue;
      angles[root] = 0;
      bool shifts = false;
      std::vector<int> queue = {root};
      for (size_t i = 0; i < queue.size(); ++i) {
        for (const int b : branches_at[queue[i]]) {
          const DcGrid::Branch& line = grid_.branches[b];
          const double drop = line.reactance * solution_.flows[b] + line.shift;
          const int other = line.from + line.to - queue[i];
          const double angle = *angles[queue[i]] + (other == line.to ? -drop : drop);
          shifts = shifts || line.shift != 0;
          if (!angles[other]) {
            angles[other] = angle;
            queue.push_back(other);
          }
          if (IsDark(other) != IsDark(root)) return "only a part of an island is dark";
          const double slack = tolerance_ * (1 + std::abs(line.reactance));
          if (!IsDark(root) && !(std::abs(*angles[other] - angle) <= slack)) {
            return "its flows do not divide by reactance";
          }
        }
      }
      if (IsDark(root) && !shifts) return "an island without a phase shifter is dark";
    }
    return nullptr;
  }

  // For prices p and a circulation c, adding p times each bus's balance and c times each angle law
  // to the load served cancels the angles. What is left is a sum of terms of one variable each:
  //   (1 - p) load + p supply + (p[into] - p[from]) link + RatingPrice flow - c shift.
  const char* BoundFault(double served) const {
    const auto price = [&](int bus, double outside) {
      return bus < 0 ? outside : solution_.prices[bus];
    };
    double bound = 0;
    double range = 0;
    for (int i = 0; i < system_.num_injectors(); ++i) {
      const Injector& injector = system_.injectors()[i];
      if (IsDark(injector)) continue;
      const double gain = price(injector.into, 1) - price(injector.from, 0);
      bound += std::max(gain * limits_.most[i], gain * system_.Least(i, limits_));
      range += limits_.most[i];
    }
    std::vector<double> surplus(grid_.num_buses());
    double largest = 1;
    for (int b = 0; b < grid_.num_branches(); ++b) {
      const DcGrid::Branch& line = grid_.branches[b];
      if (!closed_[b] || IsDark(line.from)) continue;
      // An unlimited branch has no price but for rounding.
      const double reach = std::min(limits_.ratings[b], std::abs(solution_.flows[b]) + 2 * load_);
      const double around = solution_.circulation[b];
      bound += std::abs(RatingPrice(grid_, solution_, b)) * reach - around * line.shift;
      surplus[line.from] -= around;
      surplus[line.to] += around;
      largest = std::max(largest, std::abs(around));
    }
    if (!AllWithin(surplus, 1e-6 * largest)) return "its bound rests on no circulation";
    // The program's prices hold its small cost of moving.
    const bool meets = std::abs(bound - served) <= tolerance_ + 1e-7 * range;
    return meets ? nullptr : "its bound does not meet it";
  }

 private:
  static bool AllWithin(const std::vector<double>& values, double most) {
    return std::ranges::all_of(values, [&](double value) { return std::abs(value) <= most; });
  }
  bool IsDark(int bus) const { return bus >= 0 && !solution_.dark.empty() && solution_.dark[bus]; }
  bool IsDark(const Injector& injector) const {
    return IsDark(injector.from) || IsDark(injector.into);
  }

  const DcSystem& system_;
  const DcGrid& grid_;
  const DcLimits& limits_;
  const DcSolution& solution_;
  std::vector<bool> closed_;
  double load_;
  double tolerance_;
};

}  // namespace

absl::Status CheckDcSolution(const DcSystem& system, const DcLimits& limits,
                             const DcSolution& solution, double served, bool most) {
  const DcProof proof(system, limits, solution);
  const char* fault = proof.PowerFault(served);
  if (fault == nullptr) fault = proof.AngleFault();
  if (fault == nullptr && most) fault = proof.BoundFault(served);
  if (fault == nullptr) return absl::OkStatus();
  return absl::InternalError(absl::StrFormat(
      "the served load of %.6f failed its check: %s; please report this", served, fault));
}

}  // namespace sureflow::internal
