#include "core/key_edges/distribution_auto.h"

#include <algorithm>
#include <cmath>
#include <cstdlib>
#include <mutex>
#include <optional>
#include <unordered_map>
#include <utility>
#include <vector>

#include "core/flow/residual.h"
#include "core/key_edges/single_failures.h"
#include "core/outages/failures.h"
#include "core/solve/auto_engine.h"

namespace sureflow {
namespace {

// A first bound's gap, over the intact one's. Lower is closer, and leaves less time for the ranks.
constexpr double kFirstGapFactor = 1.15;
// The share of the flow that a batch leaves out, over the intact gap. Higher: fewer searches, each
// with a looser bound.
constexpr double kLeftOutPerGap = 0.7;
constexpr size_t kMostInBatch = 64;  // Each costs a pass over the graph after the time is up.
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

  Evaluation Intact(const Budget& budget) override {
    SearchResult result =
        SolveAuto(best_, {.known_bound = bound_, .tolerance = tolerance_}, budget);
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
    AutoOptions options{.known_bound = -loss.after.upper, .tolerance = tolerance_};
    if (enough < 0) options.target_weight = -enough;
    SearchResult result = SolveAuto(*rest, options, budget);
    const Evaluation evaluation = ToEvaluation(result);
    Remember(loss, std::move(result), budget);
    return evaluation;
  }

  // A flow that serves all but the loads that one edge cuts off holds one that serves all but those
  // of several edges. So one search without all those loads bounds each of the edges.
  void BoundLowerFlows(std::span<EdgeLoss> losses, const Budget& budget) override {
    // The bounds need be little closer than the intact one, and each load left out loosens them.
    const double gap = weight_ > 0 ? 1 - bound_ / weight_ : 0;
    const AutoOptions options{.tolerance = std::max(tolerance_, kFirstGapFactor * gap)};
    const std::vector<Batch> batches =
        Batches(losses, kLeftOutPerGap * gap * static_cast<double>(best_.demand));
    for (size_t i = 0; i < batches.size() && !budget.Expired(); ++i) {
      const auto slices = static_cast<double>(std::min(batches.size() - i, kMostSlices));
      const Budget slice = budget.WithShareOfTime(1 / slices);
      const Batch& batch = batches[i];
      const bool alone = batch.rows.size() == 1;
      const int element = Index(batch.rows[0]->edge);
      const std::optional<FlowProblem> rest = internal::ProblemWithoutAll(
          best_, alone ? internal::LinksOf(best_.graph, element) : std::span(batch.loads), slice);
      if (!rest) continue;
      LogReliability figure = ToEvaluation(SolveAuto(*rest, options, slice)).figure;
      if (!alone && !figure.contradicted) figure = LogReliability::Between(-HUGE_VAL, figure.upper);
      for (EdgeLoss* row : batch.rows) {
        if (alone || CutsOffWholly(*row)) row->after.Narrow(figure);
      }
    }
  }

 private:
  struct Batch {
    std::vector<EdgeLoss*> rows;
    std::vector<int> loads;  // The links of those that they cut off.
    Amount lost = 0;
  };

  // A load that no generator reaches may still be reached by a negative load.
  bool CutsOffWholly(const EdgeLoss& loss) const {
    const int element = Index(loss.edge);
    Residual rest(best_.graph);
    for (const int link : internal::LinksOf(best_.graph, element)) rest.SetLink(link, 0);
    const std::vector<bool> reached = rest.ReachableFrom(best_.source);
    return std::ranges::none_of(loss.cut_off.largest, [&](EdgeId load) -> bool {
      return reached[best_.graph.link(Index(load)).tail];
    });
  }

  // Rows that lose just the loads that they cut off, where all loads were served, share a batch
  // that loses about `most`. Each other row that lowers the flow has its own.
  std::vector<Batch> Batches(std::span<EdgeLoss> losses, double most) const {
    const FlowGraph& graph = best_.graph;
    const auto is_full = [&](FlowGraph::Step step) {
      const int link = LinkOf(step.arc);
      return graph.Capacity(Reverse(step.arc)) == std::abs(best_.flow[link]) &&
             graph.link(link).capacity < best_.demand && !graph.link(link).undirected;
    };
    const auto into_sink = [&](EdgeId load) { return graph.link(Index(load)).head == best_.sink; };
    const bool all_served = std::ranges::all_of(graph.steps(best_.sink), is_full);
    std::vector<Batch> batches;
    std::optional<size_t> open;
    for (EdgeLoss& loss : losses) {
      const Amount lost = best_.demand - loss.flow_after;
      if (lost == 0 || loss.after.exact()) continue;
      const CutOffLoads& cut_off = loss.cut_off;
      if (!all_served || cut_off.total != lost || cut_off.count > CutOffLoads::kMostListed ||
          !std::ranges::all_of(cut_off.largest, into_sink)) {
        batches.push_back({{&loss}});
        continue;
      }
      if (!open || batches[*open].rows.size() == kMostInBatch ||
          static_cast<double>(batches[*open].lost + lost) > most) {
        open = batches.size();
        batches.emplace_back();
      }
      Batch& batch = batches[*open];
      batch.rows.push_back(&loss);
      for (const EdgeId load : cut_off.largest) batch.loads.push_back(Index(load));
      batch.lost += lost;
    }
    return batches;
  }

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
