#include "core/key_edges/refine.h"

#include <algorithm>
#include <cmath>
#include <limits>
#include <mutex>
#include <numeric>
#include <utility>

#include "core/base/parallel.h"
#include "core/key_edges/equivalent_links.h"
#include "core/outages/failures.h"

namespace sureflow {
namespace {

constexpr double kScreenShare = 0.25;     // Of the time that is left.
constexpr double kFirstBoundShare = 0.5;  // Likewise, while some ranks are open.
constexpr int kFirstSlices = 6;           // A round's first edge gets one part in this many.
// A shorter slice would be spent on setting up.
constexpr double kLeastSlice = 2e-3;
constexpr double kLeastSlicePerLink = 2e-6;

class Refiner {
 public:
  Refiner(const FlowProblem& problem, std::vector<EdgeLoss> losses, Evaluator& evaluator,
          const RefineOptions& options, const ProgressSink& progress)
      : problem_(problem),
        evaluator_(evaluator),
        options_(options),
        progress_(progress),
        losses_(std::move(losses)),
        flow_(options.dc_flow.value_or(problem.demand)),
        given_up_(internal::NumElements(problem.graph)) {}

  Refined Run(const Budget& whole) && {
    const Stopwatch setup;
    Start();
    // Screening and ranking still run when the time is up, and take about as long as that did.
    const Budget budget = whole.WithinSeconds(whole.SecondsLeft() - 3 * setup.Seconds());
    bool first = true;
    while (!budget.Expired() && (first || IntactIsWanted() || !Tasks().empty())) {
      if (first || IntactIsWanted()) {
        EvaluateIntact(budget.WithShareOfTime(first || !Tasks().empty() ? IntactShare() : 1));
        Update(budget);
      }
      if (first && !intact_given_up_ && !budget.Expired()) BoundLowerFlows(budget);
      first = false;
      const std::vector<int> tasks = Tasks();
      if (tasks.empty()) continue;
      Evaluate(tasks, budget);
      Update(budget);
    }
    if (first) Update(budget);
    const Termination termination = WhyItEnded(budget);
    losses_.resize(Listed());
    return {std::move(losses_), intact_, termination, contradicted_ || intact_.contradicted};
  }

 private:
  // With every element working, each of these flows is carried.
  void Start() {
    double weight = 0;
    for (const Link& link : problem_.graph.links()) weight += link.weight;
    for (const LinkGroup& group : problem_.graph.groups()) weight += group.weight;
    // The links leave out an element that can carry nothing, which under DC may still matter.
    if (options_.dc_flow) weight = std::numeric_limits<double>::infinity();
    intact_ = LogReliability::Between(
        options_.dc_flow ? -weight : -problem_.graph.WeightOf(problem_.flow), 0);
    for (EdgeLoss& loss : losses_) {
      loss.after = LogReliability::Between(loss.flow_after == 0 ? 0 : -weight, 0);
    }
    if (options_.shortcuts) {
      representative_ = options_.dc_flow ? options_.dc_equivalents : EquivalentLinks(problem_);
    }
    const int known = static_cast<int>(representative_.size());
    representative_.resize(given_up_.size());
    std::iota(representative_.begin() + known, representative_.end(), known);
    Rank(losses_);
    evaluator_.Expect(losses_);
  }

  int Representative(const EdgeLoss& loss) const { return representative_[Index(loss.edge)]; }
  bool KeepsFlow(const EdgeLoss& loss) const { return loss.flow_after == flow_; }
  bool AnyKeepsFlow() const { return !losses_.empty() && losses_.back().flow_after >= flow_; }
  double IntactShare() const { return evaluator_.IntactShare(AnyKeepsFlow()); }
  bool IntactIsWanted() const { return AnyKeepsFlow() && !intact_given_up_; }
  size_t Listed() const {
    return options_.top == 0 ? losses_.size() : std::min<size_t>(options_.top, losses_.size());
  }

  void EvaluateIntact(const Budget& budget) {
    Report("intact network");
    const Evaluation result = evaluator_.Intact(budget);
    intact_.Narrow(result.figure);
    intact_given_up_ = IsLastWord(result.termination);
  }

  void BoundLowerFlows(const Budget& budget) {
    if (losses_.empty() || KeepsFlow(losses_.front())) return;
    const bool settled = std::ranges::all_of(losses_, &EdgeLoss::rank_proven);
    evaluator_.BoundLowerFlows(losses_, budget.WithShareOfTime(settled ? 1 : kFirstBoundShare));
    Update(budget);
  }

  bool IsCloseEnough(const LogReliability& figure) const {
    return figure.exact() || (std::isfinite(figure.lower) &&
                              figure.upper - figure.lower <= -options_.tolerance * figure.lower);
  }

  // Its links can carry nothing, so its loss changes nothing.
  bool IsAbsent(const EdgeLoss& loss) const {
    const int element = Index(loss.edge);
    const auto absent = [&](int link) { return problem_.graph.link(link).capacity == 0; };
    return options_.shortcuts && !options_.dc_flow &&
           std::ranges::all_of(internal::LinksOf(problem_.graph, element), absent);
  }

  // Whether another call would bring nothing more.
  bool IsLastWord(Termination termination) {
    if (termination == Termination::kMemoryLimit) out_of_memory_ = true;
    return termination == Termination::kOptimal || termination == Termination::kUnproved ||
           termination == Termination::kTargetReached || termination == Termination::kMemoryLimit;
  }

  void Update(const Budget& budget) {
    evaluator_.Screen(losses_, budget.WithShareOfTime(kScreenShare));
    ShareBounds();
    for (EdgeLoss& loss : losses_) {
      contradicted_ = contradicted_ || loss.after.contradicted;
      Classify(flow_, intact_, loss);
      if (!IsAbsent(loss)) continue;
      loss.after = intact_;
      loss.edge_class = EdgeClass::kC;
      loss.class_proven = true;
    }
    Rank(losses_);
    DropRowsBeyondTop();
  }

  void ShareBounds() {
    // Except under DC, losing an edge cannot raise the reliability at the same flow.
    const auto cannot_help = [&](const EdgeLoss& loss) {
      return !options_.dc_flow && KeepsFlow(loss);
    };
    constexpr double kNone = -std::numeric_limits<double>::infinity();
    std::vector<LogReliability> shared(representative_.size());
    for (const EdgeLoss& loss : losses_) {
      shared[Representative(loss)].Narrow(loss.after);
      if (cannot_help(loss)) intact_.Narrow(LogReliability::Between(loss.after.proved_lower(), 0));
    }
    for (EdgeLoss& loss : losses_) {
      loss.after = shared[Representative(loss)];
      loss.tie_class = Representative(loss);
      if (cannot_help(loss))
        loss.after.Narrow(LogReliability::Between(kNone, intact_.proved_upper()));
    }
  }

  // Only the rows of the last flow can lie beyond the top. One does for certain if enough others
  // are proved to come before it.
  void DropRowsBeyondTop() {
    if (!options_.shortcuts || Listed() == losses_.size()) return;
    const Amount last_flow = losses_.back().flow_after;
    std::vector<double> uppers;
    for (const EdgeLoss& loss : losses_) {
      if (loss.flow_after == last_flow) uppers.push_back(loss.after.proved_upper());
    }
    const size_t places = Listed() - (losses_.size() - uppers.size());
    std::ranges::sort(uppers);
    enough_ = uppers[places - 1] * (1 - 4 * kTieTolerance);
    const auto beyond = [&](const EdgeLoss& loss) {
      return loss.flow_after == last_flow && enough_ < 0 && loss.after.proved_lower() >= enough_;
    };
    if (std::erase_if(losses_, beyond) > 0) Rank(losses_);
  }

  // The rows that are worth an evaluation, the most urgent first.
  std::vector<int> Tasks() const {
    std::vector<bool> taken = given_up_;
    std::vector<int> tasks;
    for (int row = 0; row < losses_.size(); ++row) {
      const EdgeLoss& loss = losses_[row];
      if (IsCloseEnough(loss.after) || taken[Representative(loss)] || !evaluator_.Differs(loss))
        continue;
      taken[Representative(loss)] = true;
      tasks.push_back(row);
    }
    std::ranges::stable_partition(tasks, [&](int row) { return !losses_[row].rank_proven; });
    return tasks;
  }

  void Evaluate(const std::vector<int>& tasks, const Budget& budget) {
    const int count = static_cast<int>(tasks.size());
    const int workers = std::min(budget.threads(), count);
    const Budget each =
        budget.WithThreads(budget.threads() / workers).WithMemory(budget.memory_bytes() / workers);
    const double least = kLeastSlice + kLeastSlicePerLink * problem_.graph.num_links();
    const Amount last_flow = losses_.back().flow_after;
    done_ = static_cast<int>(losses_.size()) - count;
    std::mutex mutex;
    ParallelFor(count, workers, [&](int task, int /*worker*/) {
      if (budget.Expired()) return;
      const int slices =
          std::min((count - task + workers - 1) / workers, kFirstSlices + task / workers);
      EdgeLoss& loss = losses_[tasks[task]];
      const Evaluation result =
          evaluator_.Without(loss, loss.flow_after == last_flow ? enough_ : 0,
                             each.WithinSeconds(std::max(least, budget.SecondsLeft() / slices)));
      loss.after.Narrow(result.figure);
      if (result.termination == Termination::kUnproved && !loss.after.contradicted) {
        loss.after = result.figure;
      }
      const std::lock_guard lock(mutex);
      if (IsLastWord(result.termination)) {
        given_up_[Representative(loss)] = true;
        ++done_;
      }
      Report("reliabilities");
    });
  }

  void Report(const char* phase) const {
    if (!progress_) return;
    progress_({.phase = phase, .done = done_, .total = static_cast<int64_t>(losses_.size())});
  }

  Termination WhyItEnded(const Budget& budget) const {
    const auto settled = [](const EdgeLoss& loss) {
      return loss.after.exact() && loss.class_proven && loss.rank_proven;
    };
    if (std::ranges::all_of(std::span(losses_).first(Listed()), settled)) {
      return Termination::kOptimal;
    }
    const auto close = [&](const EdgeLoss& loss) { return IsCloseEnough(loss.after); };
    if (options_.tolerance > 0 && std::ranges::all_of(losses_, close)) {
      return Termination::kTargetReached;
    }
    if (budget.Expired()) return budget.reason();
    return out_of_memory_ ? Termination::kMemoryLimit : Termination::kUnproved;
  }

  const FlowProblem& problem_;
  Evaluator& evaluator_;
  RefineOptions options_;
  const ProgressSink& progress_;
  std::vector<EdgeLoss> losses_;  // In rank order between rounds.
  Amount flow_;
  LogReliability intact_;
  std::vector<int> representative_;
  std::vector<bool> given_up_;  // Per representative: the method has nothing more to say.
  bool intact_given_up_ = false;
  bool out_of_memory_ = false;
  bool contradicted_ = false;
  double enough_ = 0;  // A row of the last flow that is this reliable lies beyond the top.
  int done_ = 0;
};

}  // namespace

Refined Refine(const FlowProblem& problem, std::vector<EdgeLoss> losses, Evaluator& evaluator,
               const RefineOptions& options, const Budget& budget, const ProgressSink& progress) {
  return Refiner(problem, std::move(losses), evaluator, options, progress).Run(budget);
}

}  // namespace sureflow
