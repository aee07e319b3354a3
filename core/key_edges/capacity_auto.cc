#include "core/key_edges/capacity_auto.h"

#include <algorithm>
#include <optional>
#include <utility>
#include <vector>

#include "core/key_edges/single_failures.h"
#include "core/reliability/reliability.h"

namespace sureflow {
namespace {

constexpr double kExactShare = 0.6;  // Of an evaluation's time; samples may have the rest.
constexpr double kSampledError = 1e-3;

class CapacityAuto final : public Evaluator {
 public:
  CapacityAuto(const FlowProblem& problem, int judged_links, uint64_t seed)
      : problem_(problem), seed_(seed), if_failed_(judged_links) {}

  Evaluation Intact(const Budget& budget) override {
    return Evaluate(problem_, if_failed_, budget);
  }

  void Screen(std::span<EdgeLoss> losses, const Budget& budget) override {
    if (!std::exchange(screened_, true)) BoundByRepair(problem_, losses, budget);
    for (EdgeLoss& loss : losses) {
      if (!Differs(loss)) loss.after.Narrow(if_failed_[Index(loss.edge)]);
    }
  }

  bool Differs(const EdgeLoss& loss) const override { return loss.flow_after < problem_.demand; }

  Evaluation Without(const EdgeLoss& loss, double /*enough*/, const Budget& budget) override {
    const std::optional<FlowProblem> rest = ProblemWithout(problem_, Index(loss.edge), budget);
    if (!rest) return {{}, budget.reason()};
    return Evaluate(*rest, {}, budget);
  }

 private:
  // Also narrows `if_failed`, the figures without each of the first links.
  Evaluation Evaluate(const FlowProblem& problem, std::span<LogReliability> if_failed,
                      const Budget& budget) const {
    Evaluation result =
        Compute(problem, ReliabilityMethod::kExact, if_failed, budget.WithShareOfTime(kExactShare));
    const LogReliability& figure = result.figure;
    const bool wide = figure.upper - figure.lower > -2 * kSampledError * figure.upper;
    if (result.termination != Termination::kOptimal && (wide || !if_failed.empty())) {
      result.figure.Narrow(Compute(problem, ReliabilityMethod::kAuto, if_failed, budget).figure);
    }
    return result;
  }

  Evaluation Compute(const FlowProblem& problem, ReliabilityMethod method,
                     std::span<LogReliability> if_failed, const Budget& budget) const {
    const ReliabilityOptions options{.method = method,
                                     .relative_error = kSampledError,
                                     .shortfall = false,
                                     .judged_links = static_cast<int>(if_failed.size()),
                                     .seed = seed_};
    const absl::StatusOr<ReliabilityResult> result = ComputeReliability(problem, options, budget);
    if (!result.ok()) return {{}, budget.reason()};
    for (size_t link = 0; link < result->links.size(); ++link) {
      const LinkFigures& figures = result->links[link];
      if_failed[link].Narrow(LogReliability::Of(result->link_method, figures.reliability_if_failed,
                                                figures.unreliability_if_failed));
    }
    return {LogReliability::Of(result->method, result->reliability, result->unreliability),
            result->termination};
  }

  const FlowProblem& problem_;
  uint64_t seed_;
  std::vector<LogReliability> if_failed_;
  bool screened_ = false;
};

}  // namespace

std::unique_ptr<Evaluator> MakeCapacityAuto(const FlowProblem& problem,
                                            std::span<const EdgeLoss> losses, uint64_t seed) {
  int judged_links = 0;
  for (const EdgeLoss& loss : losses) {
    if (loss.flow_after < problem.demand) continue;
    judged_links = std::max(judged_links, Index(loss.edge) + 1);
  }
  return std::make_unique<CapacityAuto>(problem, judged_links, seed);
}

}  // namespace sureflow
