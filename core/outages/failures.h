// The flow that is left when some elements fail: what KeyEdges and Contingencies ask of a physics.
//
// An element is a link of the FlowGraph, or after those one of its groups.
#pragma once

#include <cstdlib>
#include <memory>
#include <optional>
#include <span>
#include <vector>

#include "absl/status/status.h"
#include "core/base/budget.h"
#include "core/flow/flow_problem.h"
#include "core/flow/repair.h"

namespace sureflow::internal {

inline int NumElements(const FlowGraph& graph) { return graph.num_links() + graph.num_groups(); }
inline int ElementOf(const FlowGraph& graph, GroupId group) {
  return graph.num_links() + Index(group);
}
inline std::optional<GroupId> GroupOf(const FlowGraph& graph, int element) {
  if (element < graph.num_links()) return std::nullopt;
  return GroupId(element - graph.num_links());
}
inline Chance ChanceOf(const FlowGraph& graph, int element) {
  const std::optional<GroupId> group = GroupOf(graph, element);
  return group ? graph.groups()[Index(*group)].chance : graph.link(element).chance;
}

// The links that go out with an element. The result may point at `element`.
inline std::span<const int> LinksOf(const FlowGraph& graph, const int& element) {
  if (element < graph.num_links()) return {&element, 1};
  return graph.groups()[element - graph.num_links()].links;
}
std::span<const int> LinksOf(const FlowGraph& graph, int&& element) = delete;
std::vector<int> LinksOfAll(const FlowGraph& graph, std::span<const int> elements);

// The sum of the amounts on its links. Its failure costs no more than that.
template <typename FlowOf>
Amount CarriedBy(const FlowGraph& graph, int element, FlowOf flow_of) {
  Amount sum = 0;
  for (const int link : LinksOf(graph, element)) {
    if (sum < kLargestTotal) sum += std::abs(flow_of(link));
  }
  return sum;
}
inline Amount CarriedBy(const FlowProblem& problem, int element) {
  return CarriedBy(problem.graph, element, [&](int link) { return problem.flow[link]; });
}

// FlowRepair's Fail and ValueWithout, for an element.
Amount FailElement(const FlowGraph& graph, int element, FlowRepair& repair);
Amount ValueWithoutElement(const FlowGraph& graph, int element, FlowRepair& repair);

// One thread's.
class FailureProbe {
 public:
  virtual ~FailureProbe() = default;

  virtual Amount FlowWithout(std::span<const int> elements) = 0;
  // After that, under DC: the branches whose ratings hold the flow back.
  virtual std::vector<EdgeId> Binding() { return {}; }
  // Once this is not OK, no flow means anything. It is INTERNAL unless the budget has ended.
  virtual absl::Status status() const = 0;
};

// This one repairs a maximum flow, and so serves the transport model and the copper plate.
class FailureModel {
 public:
  // `problem` must outlive this.
  explicit FailureModel(const FlowProblem& problem) : problem_(problem) {}
  virtual ~FailureModel() = default;

  const FlowProblem& problem() const { return problem_; }
  // With everything working, at most the demand.
  virtual Amount flow() const { return problem_.demand; }
  // For each element, a flow that its failure alone leaves at least. Weaker if the budget ends.
  virtual std::vector<Amount> LeastLeft(std::span<const int> elements, const Budget& budget) const;
  // Raises more of those bounds over the `top` lowest flows, where that is cheaper than the flows.
  virtual void LiftOverTheTop(std::span<const int> /*elements*/, int /*top*/,
                              const Budget& /*budget*/, std::span<Amount> /*least*/) const {}
  // No failure leaves more than this, which only under DC can be more than flow().
  virtual Amount MostLeft() const { return problem_.demand; }
  virtual std::unique_ptr<FailureProbe> NewProbe(const Budget& budget) const;

 private:
  const FlowProblem& problem_;
};

}  // namespace sureflow::internal
