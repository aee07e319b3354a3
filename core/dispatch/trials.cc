#include "core/dispatch/trials.h"

#include <algorithm>
#include <utility>

#include "absl/container/flat_hash_map.h"

namespace sureflow::internal {
namespace {

constexpr double kIntactTolerance = 4e-5;  // MW; above what the program allows itself.
// More limits at a time save screens, and cost a solve each; those on one branch are nearly alike.
constexpr int kLimitsPerBranch = 3;
constexpr size_t kLimitsPerScreen = 150;
// Beyond this many, reading the witnesses costs more than a trial.
constexpr int kMostWitnesses = 1 << 14;

}  // namespace

void AddLimits(std::vector<Violation> violations, DispatchProgram& program,
               const Controls& controls, Security& security) {
  std::ranges::stable_sort(violations, std::greater(), &Violation::excess);
  absl::flat_hash_map<int, int> on_branch;
  size_t added = 0;
  for (const Violation& found : violations) {
    if (++on_branch[found.branch] > kLimitsPerBranch) continue;
    program.Add(security.LimitAgainst(found, controls));
    if (++added == kLimitsPerScreen) break;
  }
}

DispatchProgram::Outcome SolveIntact(DispatchProgram& program, const Controls& controls,
                                     Security& security, const Budget& budget) {
  std::vector<double> flows;
  while (true) {
    if (program.bytes() + security.bytes() > budget.memory_bytes() / 3) {
      return DispatchProgram::Outcome::kFull;
    }
    const DispatchProgram::Outcome outcome = program.Solve(budget);
    if (outcome != DispatchProgram::Outcome::kSolved) return outcome;
    controls.Flows(program.changes(), flows);
    std::vector<Violation> overloaded = security.Overloaded(flows, kIntactTolerance);
    if (overloaded.empty()) return outcome;
    AddLimits(std::move(overloaded), program, controls, security);
  }
}

ConflictTrials::ConflictTrials(const DispatchProgram& program, const Controls& controls,
                               Security& security)
    : program_(program.Sibling()),
      controls_(controls),
      security_(security),
      survived_in_(security.num_events()) {}

void ConflictTrials::Witness(std::span<const int> screened, std::span<const Violation> violations) {
  if (witnesses_ == kMostWitnesses) {
    witnesses_ = 0;
    for (std::vector<uint64_t>& words : survived_in_) words.clear();
  }
  const int word = witnesses_ / 64;
  const uint64_t bit = uint64_t{1} << witnesses_++ % 64;
  for (const int event : screened) {
    survived_in_[event].resize(word + 1, 0);
    survived_in_[event][word] |= bit;
  }
  for (const Violation& found : violations) survived_in_[found.event][word] &= ~bit;
}

bool ConflictTrials::IsWitnessed(std::span<const Blame> members) const {
  size_t words = SIZE_MAX;
  for (const Blame& member : members) words = std::min(words, survived_in_[member.event].size());
  for (size_t word = 0; word < words; ++word) {
    uint64_t all = ~uint64_t{0};
    for (const Blame& member : members) all &= survived_in_[member.event][word];
    if (all != 0) return true;
  }
  return false;
}

DispatchProgram::Outcome ConflictTrials::Try(std::span<const Blame> members, const Budget& budget) {
  using Outcome = DispatchProgram::Outcome;
  if (IsWitnessed(members)) return Outcome::kSolved;
  ++trials_;
  std::vector<bool> secured(security_.num_events(), false);
  for (const Blame& member : members) secured[member.event] = true;
  program_.SetInForce(secured);
  std::vector<double> flows;
  while (true) {
    const Outcome outcome = SolveIntact(program_, controls_, security_, budget);
    if (outcome != Outcome::kSolved) return outcome;
    controls_.Flows(program_.changes(), flows);
    auto violations = security_.Screen(blamed_, controls_.Injections(program_.changes()), flows,
                                       kPowerMargin, budget);
    if (!violations) return Outcome::kStopped;
    Witness(blamed_, *violations);
    std::erase_if(*violations, [&](const Violation& found) { return !secured[found.event]; });
    if (violations->empty()) return outcome;
    AddLimits(*std::move(violations), program_, controls_, security_);
  }
}

// The outage with the least share goes first. If the rest still conflict, the new proof may spare
// several more; if not, that outage is needed in every conflict among these.
void ConflictTrials::Shrink(std::vector<Blame>& conflict, const Budget& budget) {
  for (const Blame& blame : conflict) {
    const auto place = std::ranges::lower_bound(blamed_, blame.event);
    if (place == blamed_.end() || *place != blame.event) blamed_.insert(place, blame.event);
  }
  std::vector<int> needed;
  const auto is_needed = [&](const Blame& blame) {
    return std::ranges::count(needed, blame.event);
  };
  while (conflict.size() > 1) {
    std::ranges::sort(conflict, std::greater(),
                      [&](const Blame& blame) { return std::pair(is_needed(blame), blame.share); });
    if (is_needed(conflict.back()) > 0) return;
    const DispatchProgram::Outcome outcome =
        Try(std::span(conflict).first(conflict.size() - 1), budget);
    if (outcome == DispatchProgram::Outcome::kSolved) {
      needed.push_back(conflict.back().event);
    } else if (outcome == DispatchProgram::Outcome::kConflict && !program_.conflict().empty()) {
      conflict = program_.conflict();
    } else {
      return;
    }
  }
}

}  // namespace sureflow::internal
