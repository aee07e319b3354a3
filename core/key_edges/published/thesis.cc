#include "core/key_edges/published/thesis.h"

#include <optional>
#include <utility>
#include <vector>

#include "core/flow/cycles.h"
#include "core/flow/residual.h"
#include "core/key_edges/published/certain_links.h"
#include "core/key_edges/published/interval_sum.h"
#include "core/key_edges/published/reliable_paths.h"
#include "core/key_edges/published/state_tree.h"
#include "core/key_edges/published/tree_reading.h"
#include "core/key_edges/single_failures.h"

namespace sureflow {
namespace {

// Takes `links` out and finds a flow of `demand` anew. Returns nullopt if the budget ends.
std::optional<FlowProblem> SolvedAfresh(FlowProblem problem, std::span<const int> links,
                                        Amount demand, const Budget& budget) {
  for (const int link : links) problem.graph.SetCapacity(link, 0);
  Residual residual(problem.graph);
  if (!residual.Push(problem.source, problem.sink, demand, budget)) return std::nullopt;
  problem.demand = demand;
  problem.flow = residual.Flow();
  CancelCycles(problem.graph, problem.flow);
  return problem;
}

class ThesisMethod : public Evaluator {
 public:
  explicit ThesisMethod(const FlowProblem& problem) : problem_(problem) {}

  // So that the edges which the budget does not reach have a bound too.
  void Screen(std::span<EdgeLoss> losses, const Budget& budget) final {
    if (!std::exchange(screened_, true)) BoundByRepair(problem_, losses, budget);
  }

 protected:
  const FlowProblem& problem() const { return problem_; }

 private:
  const FlowProblem& problem_;
  bool screened_ = false;
};

class Recomputation final : public ThesisMethod {
 public:
  using ThesisMethod::ThesisMethod;

  Evaluation Intact(const Budget& budget) override { return Decompose(problem(), budget); }

  Evaluation Without(const EdgeLoss& loss, double /*enough*/, const Budget& budget) override {
    const int link = Index(loss.edge);
    const auto rest = SolvedAfresh(problem(), {&link, 1}, loss.flow_after, budget);
    return rest ? Decompose(*rest, budget) : Evaluation{{}, budget.reason()};
  }

 private:
  static Evaluation Decompose(const FlowProblem& problem, const Budget& budget) {
    Splitter splitter(problem);
    IntervalSum sum(KeyEdgeModel::kCapacity);
    const Termination termination = sum.Decompose(splitter, Mass(), budget);
    return {sum.Figure(), termination};
  }
};

class StateCaching final : public ThesisMethod {
 public:
  StateCaching(const FlowProblem& problem, KeyEdgeAlgorithm algorithm,
               std::span<const EdgeLoss> losses)
      : ThesisMethod(problem),
        model_(algorithm == KeyEdgeAlgorithm::kScaFcp ? KeyEdgeModel::kCapacity
                                                      : KeyEdgeModel::kDistribution),
        fixes_links_(algorithm == KeyEdgeAlgorithm::kScaFea),
        approximates_(algorithm == KeyEdgeAlgorithm::kKeaaFdp) {
    for (const EdgeLoss& loss : losses) examined_.push_back(Index(loss.edge));
  }

  // Every edge's figure comes from the tree.
  double IntactShare(bool /*any_keeps_flow*/) const override { return 0.7; }

  Evaluation Intact(const Budget& budget) override {
    constexpr double kGrowingShare = 0.9;  // The rest is for reading the tree.
    const Budget growing = budget.WithShareOfTime(kGrowingShare);
    FlowProblem start = problem();
    if (fixes_links_) {
      // Its flow has no cycle, so it uses none of these.
      for (const int link : DanglingLinks(start)) start.graph.SetCapacity(link, 0);
    }
    const std::vector<int> needed = fixes_links_ ? MinimumCutLinks(start) : std::vector<int>();
    tree_.emplace(std::move(start), needed, examined_, growing);

    const TreeReading reading = FilterTree(*tree_, problem().graph, -1, model_, budget);
    intact_ = reading.evaluation;
    FindUsedLinks(reading.lightest_node);
    if (approximates_) FindLightestFlow(budget);
    return intact_;
  }

  Evaluation Without(const EdgeLoss& loss, double /*enough*/, const Budget& budget) override {
    const int link = Index(loss.edge);
    if (loss.flow_after == problem().demand) {
      if (intact_.figure.exact() && !used_[link]) return intact_;  // Class C.
      return FilterTree(*tree_, problem().graph, link, model_, budget).evaluation;
    }
    if (approximates_) return Approximate(loss, budget);
    const std::optional<FlowProblem> rest = ProblemWithout(problem(), link, budget);
    if (!rest) return {{}, budget.reason()};
    return PruneTree(*tree_, *rest, link, model_, fixes_links_, budget);
  }

 private:
  // The links that are up in any accepted interval, or in the distribution model, in the lightest.
  void FindUsedLinks(int lightest_node) {
    used_.assign(problem().graph.num_links(), lightest_node < 0);
    if (lightest_node < 0) return;
    std::span<const StateTree::Node> pivots = std::span(tree_->nodes()).subspan(1);
    if (model_ == KeyEdgeModel::kDistribution) {
      pivots = tree_->children(tree_->nodes()[lightest_node]);
      std::vector<int> up;
      std::vector<int> down;
      tree_->FixedLinks(lightest_node, up, down);
      for (const int link : up) used_[link] = true;
    }
    for (const StateTree::Node& node : pivots) used_[node.failed_link] = true;
  }

  void FindLightestFlow(const Budget& budget) {
    std::vector<int> unused;
    for (int link = 0; link < problem().graph.num_links(); ++link) {
      if (!used_[link] && problem().graph.link(link).weight > 0) unused.push_back(link);
    }
    lightest_ = problem();
    if (auto found = SolvedAfresh(problem(), unused, problem().demand, budget)) {
      lightest_.flow = std::move(found->flow);
    }
  }

  Evaluation Approximate(const EdgeLoss& loss, const Budget& budget) const {
    const std::optional<LinkFlow> flow =
        AugmentReliablePaths(lightest_, Index(loss.edge), loss.flow_after, budget);
    if (!flow) return {{}, budget.reason()};
    return {LogReliability::Between(-lightest_.graph.WeightOf(*flow), 0), Termination::kUnproved};
  }

  KeyEdgeModel model_;
  bool fixes_links_;
  bool approximates_;
  std::vector<int> examined_;
  std::optional<StateTree> tree_;
  Evaluation intact_;
  std::vector<bool> used_;
  FlowProblem lightest_;  // With the most reliable flow, for KEAA_FDP.
};

}  // namespace

std::unique_ptr<Evaluator> MakeThesisMethod(const FlowProblem& problem, KeyEdgeAlgorithm algorithm,
                                            std::span<const EdgeLoss> losses) {
  if (algorithm == KeyEdgeAlgorithm::kBaseFcp) return std::make_unique<Recomputation>(problem);
  return std::make_unique<StateCaching>(problem, algorithm, losses);
}

}  // namespace sureflow
