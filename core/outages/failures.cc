#include "core/outages/failures.h"

#include "core/base/status.h"

namespace sureflow::internal {
namespace {

class RepairProbe final : public FailureProbe {
 public:
  RepairProbe(const FlowProblem& problem, const Budget& budget)
      : graph_(problem.graph), budget_(budget), repair_(problem, budget) {}

  Amount FlowWithout(std::span<const int> elements) override {
    if (elements.empty()) return repair_.value();
    const FlowRepair::Mark intact = repair_.mark();
    for (const int element : elements.subspan(1)) FailElement(graph_, element, repair_);
    const Amount flow = ValueWithoutElement(graph_, elements[0], repair_);
    repair_.Undo(intact);
    return flow;
  }

  absl::Status status() const override {
    return repair_.interrupted() ? OutOfBudget(budget_, "repairing a flow") : absl::OkStatus();
  }

 private:
  const FlowGraph& graph_;
  Budget budget_;
  FlowRepair repair_;
};

}  // namespace

std::vector<int> LinksOfAll(const FlowGraph& graph, std::span<const int> elements) {
  std::vector<int> links;
  for (const int& element : elements) {
    const std::span<const int> own = LinksOf(graph, element);
    links.insert(links.end(), own.begin(), own.end());
  }
  return links;
}

Amount FailElement(const FlowGraph& graph, int element, FlowRepair& repair) {
  for (const int link : LinksOf(graph, element)) repair.Fail(link);
  return repair.value();
}

Amount ValueWithoutElement(const FlowGraph& graph, int element, FlowRepair& repair) {
  if (element < graph.num_links()) return repair.ValueWithout(element);
  const FlowRepair::Mark before = repair.mark();
  const Amount value = FailElement(graph, element, repair);
  repair.Undo(before);
  return value;
}

std::vector<Amount> FailureModel::LeastLeft(std::span<const int> elements,
                                            const Budget& /*budget*/) const {
  std::vector<Amount> flows;
  for (const int element : elements) flows.push_back(flow() - CarriedBy(problem_, element));
  return flows;
}

std::unique_ptr<FailureProbe> FailureModel::NewProbe(const Budget& budget) const {
  return std::make_unique<RepairProbe>(problem_, budget);
}

}  // namespace sureflow::internal
