#include "core/overloads/overloads.h"

#include <algorithm>
#include <cmath>
#include <utility>

#include "absl/strings/str_join.h"
#include "core/base/shard.h"
#include "core/base/status.h"
#include "core/overloads/rows.h"

namespace sureflow {
namespace internal {
namespace {

constexpr int kUsualTop = 20;
constexpr double kHighestThreshold = 10;

absl::Status CheckOptions(const OverloadsOptions& options) {
  if (options.order < 0 || options.order > 2) {
    return BadInput("`order` is %d; use 0, 1 or 2", options.order);
  }
  if (options.top && (*options.top < 1 || *options.top > kMostOverloadSets)) {
    return BadInput("`top` is %d; use 1 to %d", *options.top, kMostOverloadSets);
  }
  if (options.list.size() > kMostOverloadSets) {
    return BadInput("`list` has %d contingencies; ask for at most %d at a time",
                    options.list.size(), kMostOverloadSets);
  }
  if (!(options.threshold > 0 && options.threshold <= kHighestThreshold)) {
    return BadInput(
        "`threshold` is %s times the rating; use more than 0 and at most %g, such as 0.9",
        Decimal(options.threshold), kHighestThreshold);
  }
  SUREFLOW_RETURN_IF_ERROR(CheckShard(options.shard_index, options.shard_count));
  if (options.order == 0 && !(options.list.empty() && options.edges.empty())) {
    return BadInput("`order` 0 studies no outage, yet some are chosen; raise it, or choose none");
  }
  return absl::OkStatus();
}

class OverloadsJob {
 public:
  OverloadsJob(const Network& network, const DcGrid& grid, const OperatingPoint& point,
               const OverloadsOptions& options)
      : network_(network), grid_(grid), point_(point), options_(options) {}

  absl::StatusOr<OverloadsResult> Run(const Budget& budget, const ProgressSink& progress) && {
    SUREFLOW_RETURN_IF_ERROR(ChooseMonitored());
    result_.intact = IntactRow(point_, LimitsOf(/*emergency=*/false));
    result_.mismatches = point_.mismatches;
    ListFlows();
    WarnOfSchedule();
    WarnOfUnused();
    if (options_.order > 0) SUREFLOW_RETURN_IF_ERROR(Search(budget, progress));
    return std::move(result_);
  }

 private:
  template <typename... Args>
  void Warn(const absl::FormatSpec<Args...>& format, const Args&... args) {
    result_.warnings.push_back(absl::StrFormat(format, args...));
  }

  absl::Status ChooseMonitored() {
    monitored_.assign(grid_.num_branches(), options_.monitor.empty());
    Names names(network_);
    for (const std::string& name : options_.monitor) {
      SUREFLOW_ASSIGN_OR_RETURN(const EdgeId edge, names.Edge(name, "`monitor`"));
      const auto [part, branch] = grid_.place(edge);
      if (part == DcGrid::Part::kBranch) {
        monitored_[branch] = true;
      } else if (part == DcGrid::Part::kAbsent) {
        Warn("`monitor`: %s is out of service, and carries nothing", Quoted(name));
      } else {
        return BadInput("`monitor`: %s is no branch; name lines, transformers or switches",
                        Quoted(name));
      }
    }
    for (const std::string& warning : names.warnings()) Warn("%s", warning);
    return absl::OkStatus();
  }

  BranchLimits LimitsOf(bool emergency) const {
    BranchLimits limits;
    for (int b = 0; b < grid_.num_branches(); ++b) {
      const DcGrid::Branch& branch = grid_.branches[b];
      limits.ratings.push_back(emergency ? branch.emergency_rating : branch.rating);
      limits.limits.push_back(monitored_[b] ? options_.threshold * limits.ratings[b] : HUGE_VAL);
    }
    return limits;
  }

  void ListFlows() {
    const SettledGrid& intact = point_.intact;
    result_.flows.reserve(network_.num_edges());
    for (int e = 0; e < network_.num_edges(); ++e) {
      const auto [part, i] = grid_.place(EdgeId{e});
      const auto add = [&](double power) { result_.flows.push_back({EdgeId{e}, power + 0.0}); };
      if (part == DcGrid::Part::kBranch) add(intact.flows[i]);
      if (part == DcGrid::Part::kUnit) add(intact.outputs[i]);
      if (part == DcGrid::Part::kLink) add(intact.carried[i]);
      if (part != DcGrid::Part::kLoad) continue;
      add(std::signbit(grid_.loads[i].power) ? -intact.powers[i] : intact.powers[i]);
      result_.load += grid_.loads[i].scheduled;
    }
  }

  void WarnOfSchedule() {
    const auto scheduled = [&](const DcGrid::Unit& unit) {
      return network_.spec().edges[Index(unit.edge)].scheduled.has_value();
    };
    if (const size_t count = std::ranges::count_if(grid_.units, std::not_fn(scheduled))) {
      Warn(
          "%d of %d generators have no scheduled power, and start from 0 MW; add a column "
          "\"scheduled\"",
          count, grid_.units.size());
    }
    constexpr int kMostWarnings = 3;
    int warned = 0;
    for (const IslandMismatch& island : point_.mismatches) {
      if (std::abs(island.mismatch) <= std::max(kLargeMismatch * island.load, 0.5)) continue;
      if (++warned > kMostWarnings) break;
      Warn(
          "the schedule is %.1f MW %s the %.1f MW of load in the island of bus %s, so it may be "
          "no real dispatch; %s",
          std::abs(island.mismatch), island.mismatch > 0 ? "short of" : "above", island.load,
          network_.name(island.bus),
          island.generator ? network_.name(*island.generator) + " takes up the difference"
                           : std::string("its generators share the difference"));
    }
    for (const IslandMismatch& island : point_.mismatches) {
      if (!island.generator) continue;
      const int u = grid_.place(*island.generator).index;
      const double output = point_.intact.outputs[u];
      const double capacity = grid_.units[u].capacity;
      if (std::isinf(capacity) || (output > -0.5 && output < capacity + 0.5)) continue;
      if (++warned > 2 * kMostWarnings) break;
      Warn("the reference generator %s gives %.1f MW, outside its range of 0 to %.1f MW%s",
           network_.name(*island.generator), output, capacity,
           island.mismatch < -0.5 && -island.mismatch <= kLargeMismatch * island.load
               ? absl::StrFormat(", since it takes back the schedule's surplus of %.1f MW; that is "
                                 "probably the losses, which DC leaves out",
                                 -island.mismatch)
               : "");
    }
    for (size_t i = 0; i < grid_.links.size(); ++i) {
      if (point_.intact.carried[i] == grid_.links[i].scheduled || ++warned > 3 * kMostWarnings)
        continue;
      Warn("the DC link %s carries nothing, since an island at its end cannot balance and is dark",
           network_.name(grid_.links[i].edge));
    }
    if (result_.mismatches.size() > OutageOverloads::kMostListed) {
      result_.mismatches.resize(OutageOverloads::kMostListed);
    }
    if (result_.intact.overload_count > 0) {
      Warn(
          "the intact grid already overloads %d %s, by %.1f MW in all; that counts in each "
          "outage's severity",
          result_.intact.overload_count, result_.intact.overload_count == 1 ? "branch" : "branches",
          result_.intact.overload);
    }
  }

  void WarnOfUnused() {
    const NetworkSpec& spec = network_.spec();
    const auto rated = [](double limit) { return std::isfinite(limit); };
    if (std::ranges::none_of(LimitsOf(false).limits, rated) && !grid_.branches.empty()) {
      Warn("no monitored branch has a rating, so none can be overloaded; only lost load counts");
    }
    const auto differs = [](const DcGrid::Branch& b) { return b.emergency_rating != b.rating; };
    if (options_.emergency_ratings && std::ranges::none_of(grid_.branches, differs)) {
      Warn("no branch has an emergency rating of its own, so `emergency_ratings` changes nothing");
    }
    if (spec.demand || spec.demand_is_load) {
      Warn("the demand plays no part here: every load takes its scheduled power");
    }
    if (std::ranges::any_of(spec.edges, [](const EdgeSpec& e) { return !e.states.empty(); })) {
      Warn("partial states play no part here: every outage is a total one");
    }
  }

  // Describing, checking and sending the rows takes time that the search must leave.
  Budget SearchBudget(const Budget& budget, int rows) const {
    const double size = grid_.num_buses() + grid_.num_branches();
    const int listed = std::min(OutageOverloads::kMostListed, result_.intact.overload_count + 3);
    const double seconds =
        (kCheckedRows * 3e-7 + 3e-7) * size + rows * (5e-9 * size + 1e-6 * listed);
    return budget.WithinSeconds(std::max(budget.SecondsLeft() / 2, budget.SecondsLeft() - seconds));
  }

  // Each thread holds two sets of lanes, and at times a second factorisation.
  absl::StatusOr<int> ThreadsThatFit(const Budget& budget, size_t events, int rows) const {
    const DcFactors& factors = point_.intact.factors;
    const size_t each = (2 * sizeof(LaneValues) + 300) * factors.size() +
                        80 * factors.lower().index.size() +
                        (options_.order == 2 ? 1400 * events : 0);
    const size_t listed = std::min(OutageOverloads::kMostListed, result_.intact.overload_count + 3);
    const size_t shared =
        kCheckedRows * (100 * factors.size() + 30 * factors.lower().index.size()) + 400 * events +
        rows * (600 + 200 * listed);
    if (shared + each > budget.memory_bytes()) {
      return absl::ResourceExhaustedError(
          absl::StrFormat("these outages and rows need %d bytes, and the job may take %d; raise "
                          "`limits.memory_bytes`, or lower `top`",
                          shared + each, budget.memory_bytes()));
    }
    return static_cast<int>(
        std::min<size_t>(budget.threads(), (budget.memory_bytes() - shared) / (each + 1)));
  }

  absl::Status Search(const Budget& whole, const ProgressSink& progress) {
    SUREFLOW_ASSIGN_OR_RETURN(
        const std::vector<OutageEvent> events,
        ChooseOutages(network_, grid_, {options_.edges, options_.list, options_.branches_only},
                      result_.warnings));
    const int top = options_.top.value_or(
        options_.list.empty() ? kUsualTop : std::max<int>(kUsualTop, options_.list.size()));
    const int rows = options_.order == 2 ? top : std::min<int>(top, events.size());
    SUREFLOW_ASSIGN_OR_RETURN(const int threads, ThreadsThatFit(whole, events.size(), rows));
    const Budget budget = SearchBudget(whole, rows).WithThreads(threads);
    const BranchLimits limits = LimitsOf(options_.emergency_ratings);
    const ScreenBase base(point_, point_.intact, {}, limits.limits);
    OutageRanking ranking(events, top, options_.by_risk);
    const OutageSearch search{base,
                              events,
                              result_.intact.overload + result_.intact.load_lost,
                              options_.shard_index,
                              options_.shard_count,
                              ranking,
                              budget,
                              progress};
    std::vector<double> severities;
    SUREFLOW_ASSIGN_OR_RETURN(const SearchOutcome singles,
                              SearchSingles(search, options_.order == 2 ? &severities : nullptr));
    result_.singles_examined = singles.examined;
    result_.harmful_singles = singles.harmful;
    result_.missed_bound = singles.missed_bound;
    if (options_.order == 2 && !singles.missed_bound) {
      SUREFLOW_ASSIGN_OR_RETURN(const SearchOutcome pairs, SearchPairs(search, severities));
      result_.pairs_examined = pairs.examined;
      result_.missed_bound = pairs.missed_bound;
    }
    if (singles.missed_bound) {
      Warn("the time ran out after %d of %d single outages; any of the others may be worse",
           singles.examined, events.size() / options_.shard_count);
    }
    if (options_.list.size() > static_cast<size_t>(top)) {
      Warn("`top` keeps only the worst %d of the %d listed contingencies", top, events.size());
    }
    return Conclude(search, limits, whole.WithThreads(threads));
  }

  absl::Status Conclude(const OutageSearch& search, const BranchLimits& limits,
                        const Budget& budget) {
    SUREFLOW_ASSIGN_OR_RETURN(result_.worst,
                              DescribeRows(network_, search, limits, options_.with_flows, budget));
    const std::vector<RankedSet> ranked = search.ranking.Sorted();
    for (size_t i = 0; i < result_.worst.size(); ++i) {
      result_.worst[i].proven = !result_.missed_bound || ranked[i].score > *result_.missed_bound;
    }
    if (const size_t kept = result_.worst.size(); kept < ranked.size()) {
      Warn("the time ran out after writing %d of %d rows", kept, ranked.size());
      result_.missed_bound = std::max(result_.missed_bound.value_or(0), ranked[kept].score);
    }
    if (result_.missed_bound) result_.termination = budget.reason();
    for (const EventSet set : search.ranking.Unsolvable()) {
      result_.unsolvable.push_back(NameOf(network_, search.events, set));
    }
    if (!result_.unsolvable.empty()) {
      const size_t shown = std::min<size_t>(5, result_.unsolvable.size());
      Warn(
          "some outages are not ranked, since the reactances that they leave cancel and no DC "
          "flow exists: %s%s",
          absl::StrJoin(result_.unsolvable.begin(), result_.unsolvable.begin() + shown, ", "),
          shown < result_.unsolvable.size() ? " and others" : "");
    }
    return absl::OkStatus();
  }

  const Network& network_;
  const DcGrid& grid_;
  const OperatingPoint& point_;
  const OverloadsOptions& options_;
  std::vector<bool> monitored_;
  OverloadsResult result_;
};

}  // namespace
}  // namespace internal

absl::StatusOr<OverloadsResult> FindOverloads(const Network& network,
                                              const OverloadsOptions& options, const Budget& budget,
                                              const ProgressSink& progress) {
  SUREFLOW_RETURN_IF_ERROR(internal::CheckOptions(options));
  SUREFLOW_ASSIGN_OR_RETURN(const internal::DcGrid grid, internal::DcGrid::Create(network));
  const absl::StatusOr<internal::OperatingPoint> point = internal::FindOperatingPoint(grid, budget);
  if (!point.ok()) return internal::DcFactors::Explain(point.status(), network);
  return internal::OverloadsJob(network, grid, *point, options).Run(budget, progress);
}

}  // namespace sureflow
