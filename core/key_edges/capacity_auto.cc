#include "core/key_edges/capacity_auto.h"

#include <optional>
#include <utility>

#include "core/base/status.h"
#include "core/key_edges/capacity_method.h"
#include "core/key_edges/single_failures.h"

namespace sureflow {
namespace {

class CapacityAuto final : public internal::CapacityMethod {
 public:
  CapacityAuto(const FlowProblem& problem, std::span<const EdgeLoss> losses, uint64_t seed,
               double tolerance)
      : CapacityMethod(problem.demand, losses, seed, tolerance), problem_(problem) {}

  void Screen(std::span<EdgeLoss> losses, const Budget& budget) override {
    if (!std::exchange(screened_, true)) BoundByRepair(problem_, losses, budget);
    CapacityMethod::Screen(losses, budget);
  }

 private:
  absl::StatusOr<ReliabilityResult> Compute(const EdgeLoss* loss, ReliabilityOptions options,
                                            const Budget& budget) const override {
    if (loss == nullptr) {
      options.judged_links = judged_edges();
      options.importance = judges_groups();
      return ComputeReliability(problem_, options, budget);
    }
    const std::optional<FlowProblem> rest = ProblemWithout(problem_, Index(loss->edge), budget);
    if (!rest) return OutOfBudget(budget, "repairing a flow");
    return ComputeReliability(*rest, options, budget);
  }
  int num_groups() const override { return problem_.graph.num_groups(); }

  const FlowProblem& problem_;
  bool screened_ = false;
};

}  // namespace

std::unique_ptr<Evaluator> MakeCapacityAuto(const FlowProblem& problem,
                                            std::span<const EdgeLoss> losses, uint64_t seed,
                                            double tolerance) {
  return std::make_unique<CapacityAuto>(problem, losses, seed, tolerance);
}

}  // namespace sureflow
