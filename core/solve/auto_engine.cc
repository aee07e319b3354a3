#include "core/solve/auto_engine.h"

#include <algorithm>
#include <deque>
#include <optional>

#include "core/flow/cycles.h"
#include "core/flow/fold_groups.h"
#include "core/solve/part_search.h"
#include "core/solve/presolve.h"

namespace sureflow {
namespace {

class Engine {
 public:
  Engine(const FlowProblem& problem, const AutoOptions& options, const Budget& budget)
      : problem_(problem),
        options_(options),
        budget_(budget),
        presolved_(problem.graph, problem.flow) {
    size_t links = 0;
    for (const Subproblem& part : presolved_.parts()) links += part.graph.num_links();
    for (const Subproblem& part : presolved_.parts()) {
      const size_t memory = budget.memory_bytes() / links * part.graph.num_links();
      searches_.emplace_back(part, options.largest_tiny_part,
                             budget.WithMemory(std::max<size_t>(memory, 1 << 20)));
    }
  }

  SearchResult Run(const ProgressSink& progress) {
    std::vector<PartSearch*> open;
    for (PartSearch& search : searches_) open.push_back(&search);
    std::optional<Termination> end;
    Stopwatch since_report;
    for (bool first = true; !(end = ReasonToStop(open.empty())); first = false) {
      if (progress && (first || since_report.Seconds() > 0.002)) {
        progress(
            {first ? "presolve" : "search", Estimate{-weight_, -weight_, -bound_}, Counts().nodes});
        since_report = {};
      }
      // Every part gets its start, then work in proportion to its gap.
      if (first) {
        for (PartSearch* search : open) {
          if (!budget_.Expired()) search->Step();
        }
      } else {
        (*std::ranges::max_element(open, {}, [](const PartSearch* search) {
          return (search->incumbent().weight() - search->bound()) /
                 static_cast<double>(1 + search->work());
        }))->Step();
      }
      std::erase_if(open, [](const PartSearch* search) { return search->proved(); });
    }
    return Result(*end);
  }

 private:
  // Brings weight_ and bound_ up to date.
  std::optional<Termination> ReasonToStop(bool all_proved) {
    weight_ = bound_ = presolved_.fixed_weight();
    for (const PartSearch& search : searches_) {
      weight_ += search.incumbent().weight();
      bound_ += search.bound();
    }
    bound_ = std::min(weight_, std::max(bound_, options_.known_bound));
    if (all_proved || bound_ >= weight_ * (1 - kOptimalityTolerance)) return Termination::kOptimal;
    if (weight_ <= options_.target_weight || bound_ >= options_.target_bound ||
        weight_ - bound_ <= std::max(options_.target_gap, options_.tolerance * weight_)) {
      return Termination::kTargetReached;
    }
    if (budget_.Expired()) return budget_.reason();
    if (std::ranges::all_of(searches_,
                            [](const PartSearch& s) { return s.proved() || s.exhausted(); })) {
      return Termination::kMemoryLimit;
    }
    return std::nullopt;
  }

  BranchAndCut::Counts Counts() const {
    BranchAndCut::Counts total;
    for (const PartSearch& search : searches_) total += search.counts();
    return total;
  }

  SearchResult Result(Termination termination) const {
    std::vector<LinkFlow> flows;
    for (const PartSearch& search : searches_) flows.push_back(search.incumbent().flow());
    SearchResult result{.flow = presolved_.Restore(flows), .termination = termination};
    CancelCycles(problem_.graph, result.flow);
    result.weight = problem_.graph.WeightOf(result.flow);
    result.bound =
        termination == Termination::kOptimal ? result.weight : std::min(bound_, result.weight);
    double overshoot = 0;
    for (const PartSearch& search : searches_) overshoot += search.overshoot();
    if (overshoot > kOptimalityTolerance * weight_) result.bound = weight_ + overshoot;
    const BranchAndCut::Counts counts = Counts();
    result.work = {{"parts", static_cast<int64_t>(searches_.size())},
                   {"cuts", counts.cuts},
                   {"search nodes", counts.nodes},
                   {"simplex steps", counts.simplex_steps}};
    result.prices = Prices();
    return result;
  }

  LinkPrices Prices() const {
    double base = presolved_.fixed_weight();
    std::vector<std::vector<double>> if_used;
    std::vector<std::vector<double>> if_unused;
    for (const PartSearch& search : searches_) {
      LinkPrices prices = search.Prices();
      base += prices.if_used.empty() ? search.bound() : prices.base;
      if_used.push_back(std::move(prices.if_used));
      if_unused.push_back(std::move(prices.if_unused));
    }
    if (std::ranges::all_of(if_used, &std::vector<double>::empty)) return {};
    return {base * (1 - kOptimalityTolerance), presolved_.Spread(if_used),
            presolved_.Spread(if_unused)};
  }

  const FlowProblem& problem_;
  const AutoOptions& options_;
  const Budget& budget_;
  Presolved presolved_;
  std::deque<PartSearch> searches_;
  double weight_ = 0;
  double bound_ = 0;
};

}  // namespace

SearchResult SolveAuto(const FlowProblem& problem, const AutoOptions& options, const Budget& budget,
                       const ProgressSink& progress) {
  if (problem.graph.num_groups() == 0) return Engine(problem, options, budget).Run(progress);
  const FlowProblem folded = internal::FoldGroups(problem).problem;
  SearchResult result = Engine(folded, options, budget).Run(progress);
  result.flow.resize(problem.graph.num_links());
  return result;
}

}  // namespace sureflow
