#include "core/key_edges/distribution_auto.h"

#include <algorithm>
#include <cmath>
#include <mutex>
#include <optional>
#include <unordered_map>
#include <utility>
#include <vector>

#include "core/key_edges/carried_prices.h"
#include "core/key_edges/single_failures.h"
#include "core/outages/failures.h"
#include "core/solve/auto_engine.h"

namespace sureflow {
namespace {

// A first bound's gap, over the intact one's. Lower is closer, and leaves less time for the ranks.
constexpr double kFirstGapFactor = 1.15;
// From here on, the search on the intact network has prices to carry over, and gets more time.
constexpr int kLinksToCarry = 1500;
constexpr size_t kMostSlices = 6;  // A first bound gets at least one part in this many of the time.

Evaluation ToEvaluation(const SearchResult& result) {
  return {LogReliability::Between(-result.weight, -result.bound), result.termination};
}

class DistributionAuto final : public Evaluator {
 public:
  DistributionAuto(FlowProblem problem, double tolerance)
      : tolerance_(tolerance),
        best_(std::move(problem)),
        weight_(best_.graph.WeightOf(best_.flow)) {}

  void Expect(std::span<const EdgeLoss> losses) override {
    carried_.emplace(best_, IsLarge() ? losses : losses.first(0));
  }

  Evaluation Intact(const Budget& budget) override {
    const AutoOptions options{.known_bound = bound_, .tolerance = tolerance_};
    SearchResult result = carried_ ? SolveAuto(carried_->WithStandIns(best_), options, budget)
                                   : SolveAuto(best_, options, budget);
    result.flow.resize(best_.graph.num_links());
    const Evaluation evaluation = ToEvaluation(result);
    bound_ = std::max(bound_, result.bound);
    prices_ = std::move(result.prices);
    Adopt(std::move(result));
    return evaluation;
  }

  // Every edge's search starts from that flow, also where all are of class A.
  double IntactShare(bool /*any_keeps_flow*/) const override { return IsLarge() ? 0.5 : 0.4; }

  void Screen(std::span<EdgeLoss> losses, const Budget& budget) override {
    if (lighter_) Adopt(*std::exchange(lighter_, std::nullopt));
    if (!std::exchange(screened_, true)) BoundByRepair(best_, losses, budget);
    const LinkPrices prices = std::exchange(prices_, {});
    if (!carried_ || prices.if_used.empty()) return;
    for (EdgeLoss& loss : losses) {
      loss.after.Narrow(
          LogReliability::Between(-HUGE_VAL, 0 - carried_->Bound(best_, prices, loss)));
    }
  }

  bool Differs(const EdgeLoss& loss) const override {
    return internal::CarriedBy(best_, Index(loss.edge)) != 0;
  }

  Evaluation Without(const EdgeLoss& loss, double enough, const Budget& budget) override {
    const int link = Index(loss.edge);
    std::optional<FlowProblem> rest = ProblemWithout(best_, link, budget);
    if (!rest) return {{}, budget.reason()};
    Resume(link, *rest);
    AutoOptions options{.known_bound = -loss.after.upper, .tolerance = tolerance_};
    if (enough < 0) options.target_weight = -enough;
    SearchResult result = SolveAuto(*rest, options, budget);
    const Evaluation evaluation = ToEvaluation(result);
    Remember(loss, std::move(result), budget);
    return evaluation;
  }

  // Those that the carried prices have left far more open than the intact figure.
  void BoundLowerFlows(std::span<EdgeLoss> losses, const Budget& budget) override {
    const double gap = weight_ > 0 ? 1 - bound_ / weight_ : 0;
    const AutoOptions options{.tolerance = std::max(tolerance_, kFirstGapFactor * gap)};
    std::vector<EdgeLoss*> rows;
    for (EdgeLoss& loss : losses) {
      const LogReliability& after = loss.after;
      const bool seen =
          !rows.empty() && loss.tie_class >= 0 && rows.back()->tie_class == loss.tie_class;
      if (loss.flow_after < best_.demand && !after.exact() && !seen &&
          after.upper > after.lower / 2) {
        rows.push_back(&loss);
      }
    }
    for (size_t i = 0; i < rows.size() && !budget.Expired(); ++i) {
      const auto slices = static_cast<double>(std::min(rows.size() - i, kMostSlices));
      const Budget slice = budget.WithShareOfTime(1 / slices);
      const std::optional<FlowProblem> rest = ProblemWithout(best_, Index(rows[i]->edge), slice);
      if (rest) rows[i]->after.Narrow(ToEvaluation(SolveAuto(*rest, options, slice)).figure);
    }
  }

 private:
  bool IsLarge() const { return best_.graph.num_links() >= kLinksToCarry; }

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

  double tolerance_;
  FlowProblem best_;  // With the lightest flow known, of weight_.
  double weight_;
  double bound_ = 0;
  std::optional<internal::CarriedPrices> carried_;
  LinkPrices prices_;      // Of the last search on the intact network, until the rows have them.
  bool screened_ = false;  // Since that flow last changed.

  std::mutex mutex_;                     // Guards the rest.
  std::optional<SearchResult> lighter_;  // Found without some edge, while best_ was unproved.
  std::unordered_map<int, LinkFlow> unfinished_;
};

}  // namespace

std::unique_ptr<Evaluator> MakeDistributionAuto(const FlowProblem& problem, double tolerance) {
  return std::make_unique<DistributionAuto>(problem, tolerance);
}

}  // namespace sureflow
