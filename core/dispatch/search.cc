#include "core/dispatch/search.h"

#include <algorithm>
#include <cmath>
#include <tuple>
#include <utility>

namespace sureflow::internal {
namespace {

// Suspects are screened first. More of them save screens of all outages, and slow the others.
constexpr int kSuspectsPerBranch = 8;
// Each stage leaves this many times fewer outages for later, down to the last figure.
constexpr size_t kStageShrink = 3;
constexpr size_t kFewestStaged = 100;
// Branch and bound for each cover, until one that light is needed.
constexpr int64_t kFirstNodes = 30;

}  // namespace

DispatchSearch::DispatchSearch(DispatchProgram& program, const Controls& controls,
                               Security& security, std::vector<double> weights, Listener listener)
    : program_(program),
      controls_(controls),
      security_(security),
      weights_(std::move(weights)),
      listener_(std::move(listener)),
      cover_(weights_),
      trials_(program, controls, security),
      suspected_(weights_.size(), false) {}

bool DispatchSearch::Proved() const { return bound_ >= best_.weight * (1 - kOptimalityTolerance); }

void DispatchSearch::Report() {
  if (Proved()) ending_ = Termination::kOptimal;
  if (listener_(best_.weight, std::min(bound_, best_.weight)) && !ending_) {
    ending_ = Termination::kTargetReached;
  }
}

// Returns the violations of the secured events.
std::optional<std::vector<Violation>> DispatchSearch::ScreenAndOffer(
    const std::vector<bool>& secured) {
  const std::vector<double> injections = controls_.Injections(program_.changes());
  std::vector<double> flows;
  controls_.Flows(program_.changes(), flows);
  const auto given_up = [&](const Violation& found) { return !secured[found.event]; };
  auto violations = security_.Screen(suspects_, injections, flows, kPowerMargin, budget_);
  if (!violations) return violations;
  trials_.Witness(suspects_, *violations);
  if (!std::ranges::all_of(*violations, given_up)) {
    std::erase_if(*violations, given_up);
    return violations;
  }

  std::vector<int> others;
  std::ranges::copy_if(security_.open_events(), std::back_inserter(others),
                       [&](int event) { return !suspected_[event]; });
  auto more = security_.Screen(others, injections, flows, kPowerMargin, budget_);
  if (!more) return more;
  ++screens_;
  violations->insert(violations->end(), more->begin(), more->end());
  last_violations_ = *violations;
  last_critical_.assign(weights_.size(), false);
  double weight = 0;
  for (const Violation& found : *violations) {
    last_critical_[found.event] = true;
    weight += weights_[found.event];
  }
  std::erase_if(*violations, given_up);
  Suspect(*violations);
  const bool better = weight < best_.weight * (1 - 1e-12);
  if (better || (weight <= best_.weight * (1 + 1e-12) && !best_.fewest_moved)) {
    best_ = {program_.changes(), last_critical_, weight, violations->empty()};
  }
  if (better) Report();
  return violations;
}

void DispatchSearch::Suspect(std::vector<Violation> violations) {
  std::ranges::sort(violations, {},
                    [](const Violation& v) { return std::tuple(v.branch, -v.excess, v.event); });
  for (int i = 0; i < std::ssize(violations); ++i) {
    const int event = violations[i].event;
    const bool among_worst =
        i < kSuspectsPerBranch || violations[i - kSuspectsPerBranch].branch != violations[i].branch;
    if (!among_worst || suspected_[event]) continue;
    suspected_[event] = true;
    suspects_.insert(std::ranges::lower_bound(suspects_, event), event);
  }
}

// Seeks the dispatch that moves least and survives the secured events.
DispatchSearch::Outcome DispatchSearch::Secure(const std::vector<bool>& secured) {
  program_.SetInForce(secured);
  while (true) {
    const Outcome outcome = SolveIntact(program_, controls_, security_, budget_);
    if (outcome == Outcome::kFull && !ending_) ending_ = Termination::kMemoryLimit;
    if (outcome == Outcome::kConflict) {
      // A dispatch exists, so only rounding can blame the intact grid alone.
      if (program_.conflict().empty()) return Outcome::kStopped;
      conflict_ = program_.conflict();
      // Before the first cover, only a good plan is sought.
      if (rounds_ > 0) trials_.Shrink(conflict_, budget_);
      std::vector<int> events;
      for (const Blame& blame : conflict_) events.push_back(blame.event);
      cover_.Add(std::move(events));
    }
    if (outcome != Outcome::kSolved) return outcome;
    std::optional<std::vector<Violation>> violations = ScreenAndOffer(secured);
    if (!violations) return Outcome::kStopped;
    if (violations->empty()) return Outcome::kSolved;
    AddLimits(*std::move(violations), program_, controls_, security_);
  }
}

// Gives up one outage of each conflict until a dispatch survives the rest. False if it is stopped.
bool DispatchSearch::Repair(std::vector<bool>& secured) {
  Outcome outcome;
  while ((outcome = Secure(secured)) == Outcome::kConflict && !ending_) {
    const Blame given_up = std::ranges::min(conflict_, {}, [&](const Blame& blame) {
      return weights_[blame.event] / (std::sqrt(blame.share) * (1 + cover_.Count(blame.event)));
    });
    secured[given_up.event] = false;
  }
  return outcome == Outcome::kSolved;
}

// Tries to secure each outage that was given up, the heaviest first.
bool DispatchSearch::Grow(std::vector<bool>& secured) {
  std::vector<int> given_up;
  for (const int event : security_.open_events()) {
    if (secured[event] || weights_[event] == 0 || cover_.IsForced(event)) continue;
    given_up.push_back(event);
  }
  std::ranges::stable_sort(given_up, std::greater(), [&](int event) { return weights_[event]; });
  std::vector<bool> critical = last_critical_;
  for (const int event : given_up) {
    secured[event] = true;
    if (!critical[event]) continue;
    const Outcome outcome = Secure(secured);
    if (outcome == Outcome::kStopped || ending_) return false;
    secured[event] = outcome == Outcome::kSolved;
    if (secured[event]) critical = last_critical_;
  }
  return true;
}

// A branch at its rating is overloaded a little by half of all outages. Those are cheap to secure,
// and doing so first gives a good plan long before the hard ones are settled.
bool DispatchSearch::SecureInStages() {
  std::vector<Violation> waiting = last_violations_;
  std::ranges::stable_sort(waiting, std::greater(), &Violation::excess);
  std::vector<bool> secured(weights_.size(), false);
  for (const int event : security_.open_events()) {
    secured[event] = weights_[event] > 0 && !last_critical_[event];
  }
  while (!waiting.empty() && !ending_) {
    const size_t later = waiting.size() / kStageShrink;
    while (waiting.size() > (later < kFewestStaged ? 0 : later)) {
      secured[waiting.back().event] = weights_[waiting.back().event] > 0;
      waiting.pop_back();
    }
    if (!Repair(secured)) return false;
  }
  return ending_ || Grow(secured);
}

bool DispatchSearch::Start(const Budget& budget) {
  budget_ = budget;
  return ScreenAndOffer(std::vector(weights_.size(), false)).has_value();
}

Termination DispatchSearch::Run(const Budget& budget) {
  budget_ = budget;
  int64_t most_nodes = kFirstNodes;
  // Even if that is stopped, its conflicts give a bound.
  const bool staged = ending_ || SecureInStages();
  while (!ending_) {
    ++rounds_;
    const ConflictCover::Cover cover = cover_.Solve(best_.critical, most_nodes, budget_);
    if (cover.bound > bound_) {
      bound_ = cover.bound;
      Report();
    }
    if (ending_ || !staged) break;
    std::vector<bool> secured(weights_.size(), false);
    double weight = 0;
    for (const int event : security_.open_events()) {
      secured[event] = weights_[event] > 0 && !cover.chosen[event];
      if (cover.chosen[event]) weight += weights_[event];
    }
    // A cover that is no lighter than the best plan teaches nothing.
    if (weight >= best_.weight * (1 - kOptimalityTolerance)) {
      if (cover.least || budget_.Expired()) break;
      most_nodes *= 4;
      continue;
    }
    if (!Repair(secured) || !Grow(secured)) break;
  }
  return ending_ ? *ending_ : budget_.Expired() ? budget_.reason() : Termination::kUnproved;
}

void DispatchSearch::Polish(const Budget& budget) {
  if (best_.fewest_moved) return;
  budget_ = budget;
  std::vector<bool> secured(weights_.size(), false);
  for (const int event : security_.open_events()) {
    secured[event] = weights_[event] > 0 && !best_.critical[event];
  }
  Secure(secured);
}

std::vector<WorkCount> DispatchSearch::Work() const {
  return {{"screens of all outages", screens_},
          {"flow limits", program_.num_limits()},
          {"simplex steps", program_.steps() + trials_.steps()},
          {"conflicts", cover_.num_conflicts()},
          {"trials of smaller conflicts", trials_.trials()},
          {"covers", rounds_},
          {"search nodes", cover_.nodes()}};
}

}  // namespace sureflow::internal
