#include "core/flow/flow_problem.h"

#include <algorithm>
#include <utility>

#include "core/base/status.h"
#include "core/flow/cycles.h"
#include "core/flow/residual.h"

namespace sureflow {

class FlowModel::Builder {
 public:
  explicit Builder(const Network& network)
      : network_(network),
        num_nodes_(network.num_nodes()),
        exit_(num_nodes_),
        is_source_(num_nodes_),
        is_sink_(num_nodes_),
        links_(network.num_edges()) {
    for (const NodeId id : network.sources()) is_source_[Index(id)] = true;
    for (const NodeId id : network.sinks()) is_sink_[Index(id)] = true;
    model_.num_edges_ = network.num_edges();
    model_.warnings_ = network.warnings();
  }

  absl::StatusOr<FlowModel> Build(const Budget& budget) && {
    SplitNodes();
    for (int edge = 0; edge < network_.num_edges(); ++edge) AddEdge(edge);
    JoinTerminals();
    FlowProblem& problem = model_.problem_;
    problem.graph = FlowGraph(num_nodes_, std::move(links_));

    // No finite cut is larger than kLargestTotal, so reaching more shows that there is none.
    const Amount limit = network_.demand().value_or(kLargestTotal + 1);
    CapCapacities(limit);
    Residual residual(problem.graph);
    const std::optional<Amount> value = residual.Push(problem.source, problem.sink, limit, budget);
    if (!value) return OutOfBudget(budget, "finding a maximum flow");
    if (*value > kLargestTotal) return UnlimitedPathError();
    problem.demand = *value;
    problem.flow = residual.Flow();
    CancelCycles(problem.graph, problem.flow);
    CapCapacities(*value);
    if (network_.demand()) SetShortfall(limit - *value);
    if (*value == 0) model_.warnings_.push_back("the flow is 0 because " + WhyNoFlow());
    return std::move(model_);
  }

 private:
  int AddLink(int tail, int head, Amount capacity = kUnlimited, Chance chance = {}) {
    links_.push_back({tail, head, capacity, false, chance, chance.weight()});
    return static_cast<int>(links_.size()) - 1;
  }

  // Flow enters node i at i and leaves it at exit_[i].
  void SplitNodes() {
    for (int i = 0; i < network_.num_nodes(); ++i) {
      const Node& node = network_.nodes()[i];
      exit_[i] = i;
      if (!Present(i) || (node.capacity == kUnlimited && !node.chance.uncertain())) continue;
      exit_[i] = num_nodes_++;
      AddLink(i, exit_[i], node.capacity, node.chance);
      model_.split_nodes_.push_back(NodeId(i));
    }
  }

  bool Present(int node) const { return network_.nodes()[node].chance.up > 0; }

  bool MayCarry(int from, int to) const {
    return from != to && Present(from) && Present(to) &&
           (!network_.nodes()[from].no_transit || is_source_[from]) &&
           (!network_.nodes()[to].no_transit || is_sink_[to]);
  }

  void AddEdge(int index) {
    const Edge& edge = network_.edges()[index];
    const int from = Index(edge.from);
    const int to = Index(edge.to);
    const bool forward = MayCarry(from, to);
    const bool backward = !edge.directed && MayCarry(to, from);
    if (edge.chance.up == 0 || edge.capacity == 0 || !(forward || backward)) {
      links_[index] = {.tail = from, .head = to};
      return;
    }
    Link link{exit_[from], to, edge.capacity, false, edge.chance, edge.chance.weight()};
    if (!forward) {
      link.tail = exit_[to];
      link.head = from;
      model_.reversed_edges_.push_back(index);
    } else if (backward && exit_[from] == from && exit_[to] == to) {
      link.undirected = true;
    } else if (backward) {
      link.tail = num_nodes_++;
      link.head = num_nodes_++;
      model_.junctions_.push_back(
          {index, AddLink(exit_[from], link.tail), AddLink(link.head, from)});
      AddLink(exit_[to], link.tail);
      AddLink(link.head, to);
    }
    links_[index] = link;
  }

  void JoinTerminals() {
    FlowProblem& problem = model_.problem_;
    problem.source = Index(network_.sources()[0]);
    problem.sink = exit_[Index(network_.sinks()[0])];
    if (network_.sources().size() > 1) {
      problem.source = num_nodes_++;
      for (const NodeId id : network_.sources()) AddLink(problem.source, Index(id));
    }
    if (network_.sinks().size() > 1) {
      problem.sink = num_nodes_++;
      for (const NodeId id : network_.sinks()) AddLink(exit_[Index(id)], problem.sink);
    }
  }

  void CapCapacities(Amount most) {
    FlowGraph& graph = model_.problem_.graph;
    for (int link = 0; link < graph.num_links(); ++link) {
      graph.SetCapacity(link, std::min(graph.link(link).capacity, most));
    }
  }

  // Each capacity that was rounded down can cost the maximum flow one unit, so a demand that
  // equals the true maximum may look that much too large.
  void SetShortfall(Amount missing) {
    const bool within_rounding = network_.scale().rounded() && missing > 0 &&
                                 missing <= network_.num_edges() + network_.num_nodes() &&
                                 missing <= model_.problem_.demand / 100'000;
    if (!within_rounding) {
      model_.shortfall_ = missing;
      return;
    }
    model_.warnings_.push_back("the demand was lowered to the maximum flow of " +
                               Decimal(network_.scale().ToValue(model_.problem_.demand)) +
                               ", from which it differs by no more than that rounding");
  }

  absl::Status UnlimitedPathError() const {
    const FlowProblem& problem = model_.problem_;
    std::vector<int> arc_into(problem.graph.num_nodes(), -1);
    std::vector<int> queue = {problem.source};
    for (size_t i = 0; i < queue.size(); ++i) {
      for (const auto [arc, to] : problem.graph.steps(queue[i])) {
        if (arc_into[to] >= 0 || problem.graph.Capacity(arc) <= kLargestTotal) continue;
        arc_into[to] = arc;
        queue.push_back(to);
      }
    }
    std::vector<EdgeId> path;
    for (int node = problem.sink; node != problem.source;
         node = problem.graph.From(arc_into[node])) {
      if (const auto edge = model_.EdgeOfLink(LinkOf(arc_into[node]))) path.push_back(*edge);
    }
    std::ranges::reverse(path);
    constexpr size_t kNamed = 8;
    std::string names;
    for (size_t i = 0; i < std::min(path.size(), kNamed); ++i) {
      names += (i == 0 ? "" : ", ") + Quoted(network_.name(path[i]));
    }
    return BadInput(
        "the maximum flow is unlimited: no capacity limits the path over the edges %s%s; give one "
        "of them a capacity, or pass --demand",
        names, path.size() > kNamed ? " and more" : "");
  }

  std::string WhyNoFlow() const {
    if (network_.demand() == 0) return "the demand is 0";
    const auto any_present = [&](const std::vector<NodeId>& ids) {
      return std::ranges::any_of(
          ids, [&](NodeId id) { return Present(Index(id)) && network_.node(id).capacity > 0; });
    };
    if (!any_present(network_.sources())) return "every source is out of service or has capacity 0";
    if (!any_present(network_.sinks())) return "every sink is out of service or has capacity 0";
    const bool any_directed = std::ranges::any_of(network_.edges(), [](const Edge& edge) {
      return edge.directed && edge.kind == EdgeKind::kOrdinary;
    });
    return std::string(
               "no path leads from a source to a sink over elements that are in service "
               "and have a capacity and a probability above 0") +
           (any_directed ? "; directed edges carry flow one way only" : "");
  }

  const Network& network_;
  FlowModel model_;
  int num_nodes_;
  std::vector<int> exit_;
  std::vector<bool> is_source_;
  std::vector<bool> is_sink_;
  std::vector<Link> links_;
};

absl::StatusOr<FlowModel> FlowModel::Create(const Network& network, const Budget& budget) {
  return Builder(network).Build(budget);
}

absl::Status FlowModel::RequireDemandMet(const Network& network) const {
  if (shortfall_ == 0) return absl::OkStatus();
  return BadInput("demand is %s, above the maximum flow of %s; lower it or leave it out",
                  Decimal(*network.spec().demand),
                  Decimal(network.scale().ToValue(problem_.demand)));
}

std::optional<EdgeId> FlowModel::EdgeOfLink(int link) const {
  return link < num_edges_ ? std::optional(EdgeId(link)) : std::nullopt;
}

std::optional<NodeId> FlowModel::NodeOfLink(int link) const {
  const int index = link - num_edges_;
  if (index < 0 || index >= split_nodes_.size()) return std::nullopt;
  return split_nodes_[index];
}

EdgeFlow FlowModel::ToEdgeFlow(const LinkFlow& flow) const {
  EdgeFlow amounts(flow.begin(), flow.begin() + num_edges_);
  for (const int edge : reversed_edges_) amounts[edge] = -amounts[edge];
  for (const Junction& junction : junctions_) {
    amounts[junction.edge] = flow[junction.enter_link] - flow[junction.leave_link];
  }
  return amounts;
}

}  // namespace sureflow
