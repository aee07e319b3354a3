#include "core/key_edges/distribution_auto.h"

#include <algorithm>
#include <mutex>
#include <optional>
#include <unordered_map>
#include <utility>

#include "core/key_edges/single_failures.h"
#include "core/outages/failures.h"
#include "core/solve/auto_engine.h"

namespace sureflow {
namespace {

Evaluation ToEvaluation(const SearchResult& result) {
  return {LogReliability::Between(-result.weight, -result.bound), result.termination};
}

class DistributionAuto final : public Evaluator {
 public:
  explicit DistributionAuto(FlowProblem problem)
      : best_(std::move(problem)), weight_(best_.graph.WeightOf(best_.flow)) {}

  Evaluation Intact(const Budget& budget) override {
    SearchResult result = SolveAuto(best_, {.known_bound = bound_}, budget);
    const Evaluation evaluation = ToEvaluation(result);
    bound_ = std::max(bound_, result.bound);
    Adopt(std::move(result));
    return evaluation;
  }

  // Every edge's search starts from that flow, also where all are of class A.
  double IntactShare(bool /*any_keeps_flow*/) const override { return 0.4; }

  void Screen(std::span<EdgeLoss> losses, const Budget& budget) override {
    if (lighter_) Adopt(*std::exchange(lighter_, std::nullopt));
    if (!std::exchange(screened_, true)) BoundByRepair(best_, losses, budget);
  }

  bool Differs(const EdgeLoss& loss) const override {
    return internal::CarriedBy(best_, Index(loss.edge)) != 0;
  }

  Evaluation Without(const EdgeLoss& loss, double enough, const Budget& budget) override {
    const int link = Index(loss.edge);
    std::optional<FlowProblem> rest = ProblemWithout(best_, link, budget);
    if (!rest) return {{}, budget.reason()};
    Resume(link, *rest);
    AutoOptions options{.known_bound = -loss.after.upper};
    if (enough < 0) options.target_weight = -enough;
    SearchResult result = SolveAuto(*rest, options, budget);
    const Evaluation evaluation = ToEvaluation(result);
    Remember(loss, std::move(result), budget);
    return evaluation;
  }

 private:
  void Adopt(SearchResult result) {
    if (result.weight >= weight_) return;
    best_.flow = std::move(result.flow);
    weight_ = result.weight;
    screened_ = false;
  }

  // Starts from the flow that an unfinished search for the same link reached, if it is lighter.
  void Resume(int link, FlowProblem& rest) {
    const std::lock_guard lock(mutex_);
    auto earlier = unfinished_.extract(link);
    if (earlier && rest.graph.WeightOf(earlier.mapped()) < rest.graph.WeightOf(rest.flow)) {
      rest.flow = std::move(earlier.mapped());
    }
  }

  void Remember(const EdgeLoss& loss, SearchResult result, const Budget& budget) {
    const std::lock_guard lock(mutex_);
    const double lightest = lighter_ ? lighter_->weight : weight_;
    if (loss.flow_after == best_.demand && result.weight < lightest) lighter_ = result;
    const size_t bytes = (unfinished_.size() + 1) * result.flow.size() * sizeof(Amount);
    if (result.termination == Termination::kTimeLimit && bytes < budget.memory_bytes() / 8) {
      unfinished_[Index(loss.edge)] = std::move(result.flow);
    }
  }

  FlowProblem best_;  // With the lightest flow known, of weight_.
  double weight_;
  double bound_ = 0;
  bool screened_ = false;  // Since that flow last changed.

  std::mutex mutex_;                     // Guards the rest.
  std::optional<SearchResult> lighter_;  // Found without some edge, while best_ was unproved.
  std::unordered_map<int, LinkFlow> unfinished_;
};

}  // namespace

std::unique_ptr<Evaluator> MakeDistributionAuto(const FlowProblem& problem) {
  return std::make_unique<DistributionAuto>(problem);
}

}  // namespace sureflow
