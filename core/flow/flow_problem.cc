#include "core/flow/flow_problem.h"

#include <algorithm>
#include <utility>

#include "core/base/status.h"
#include "core/flow/cycles.h"
#include "core/flow/guided_paths.h"
#include "core/flow/residual.h"

namespace sureflow {
namespace {

// Partial states that leave no more than this share of the chance of working leave only rounding.
constexpr double kNegligibleShare = 1e-12;

absl::Status RequireGrid(const Network& network) {
  const auto is_terminal = [&](const std::vector<NodeId>& ids) {
    return ids.size() == 1 && network.node(ids[0]).kind == NodeKind::kGridTerminal;
  };
  if (is_terminal(network.sources()) && is_terminal(network.sinks())) return absl::OkStatus();
  return BadInput(
      "`physics` copper-plate needs a grid, with generators from the source %s and loads into the "
      "sink %s; leave out any other source and sink, or ask with `physics` transport",
      kGenerationNode, kLoadNode);
}

}  // namespace

class FlowModel::Builder {
 public:
  Builder(const Network& network, bool plate)
      : network_(network),
        plate_(plate),
        num_nodes_(network.num_nodes()),
        entry_(num_nodes_),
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
    if (plate_) JoinBuses();
    for (int edge = 0; edge < network_.num_edges(); ++edge) AddEdge(edge);
    JoinTerminals();
    model_.first_rung_ = static_cast<int>(links_.size());
    for (int edge = 0; network_.has_states() && edge < network_.num_edges(); ++edge) {
      if (links_[edge].capacity > 0) AddLadder(EdgeId(edge));
    }
    FlowProblem& problem = model_.problem_;
    problem.graph = FlowGraph(num_nodes_, std::move(links_), Groups());

    // No finite cut is larger than kLargestTotal, so reaching more shows that there is none.
    const Amount limit = network_.demand().value_or(kLargestTotal + 1);
    CapCapacities(limit);
    Residual residual(problem.graph);
    const Amount head_start =
        HasFewLongPaths(problem)
            ? internal::PushGuidedPaths(residual, problem.source, problem.sink, limit, budget)
            : 0;
    std::optional<Amount> value =
        residual.Push(problem.source, problem.sink, limit - head_start, budget);
    if (!value) return OutOfBudget(budget, "finding a maximum flow");
    *value += head_start;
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
  // Probably, and in a graph so large that it matters.
  static bool HasFewLongPaths(const FlowProblem& problem) {
    const FlowGraph& graph = problem.graph;
    return graph.num_nodes() >= 2000 && graph.num_links() <= 4 * graph.num_nodes() &&
           std::max(graph.steps(problem.source).size(), graph.steps(problem.sink).size()) <= 32;
  }

  int AddLink(int tail, int head, Amount capacity = kUnlimited, Chance chance = {}) {
    links_.push_back({tail, head, capacity, false, chance, chance.weight()});
    return static_cast<int>(links_.size()) - 1;
  }

  bool OnPlate(int node) const { return plate_ && !is_source_[node] && !is_sink_[node]; }

  // Flow enters node i at entry_[i] and leaves it at exit_[i].
  void SplitNodes() {
    std::vector<bool> grouped(network_.num_nodes());
    for (const Group& group : network_.groups()) {
      for (const NodeId id : group.nodes) grouped[Index(id)] = true;
    }
    for (int i = 0; i < network_.num_nodes(); ++i) {
      const Node& node = network_.nodes()[i];
      const Amount capacity = OnPlate(i) ? kUnlimited : node.capacity;
      entry_[i] = exit_[i] = i;
      const bool plain = capacity == kUnlimited && !node.chance.uncertain() && !grouped[i];
      if (!Present(i) || plain) continue;
      exit_[i] = num_nodes_++;
      AddLink(i, exit_[i], capacity, node.chance);
      model_.split_nodes_.push_back(NodeId(i));
    }
  }

  // A bus that cannot fail becomes the plate itself, and any other hangs on it.
  void JoinBuses() {
    const int plate = num_nodes_++;
    for (int i = 0; i < network_.num_nodes(); ++i) {
      if (!OnPlate(i)) continue;
      if (exit_[i] == i) {
        entry_[i] = exit_[i] = plate;
      } else {
        AddLink(plate, i);
        AddLink(exit_[i], plate);
      }
    }
  }

  std::vector<LinkGroup> Groups() const {
    std::vector<LinkGroup> groups;
    for (const Group& group : network_.groups()) {
      std::vector<int> links;
      for (const EdgeId edge : group.edges) links.push_back(Index(edge));
      for (const NodeId node : group.nodes) {
        if (const auto link = model_.LinkOfNode(node)) links.push_back(*link);
      }
      if (group.chance.up == 0) links.clear();  // They are absent.
      const Chance chance = links.empty() ? Chance() : group.chance;
      groups.push_back({std::move(links), chance, chance.weight()});
    }
    return groups;
  }

  void AddLadder(EdgeId edge) {
    const Link whole = links_[Index(edge)];
    const auto add = [&](int tail, Amount capacity, Chance chance) {
      const int link = AddLink(tail, whole.head, capacity, chance);
      links_[link].undirected = whole.undirected;
      model_.ladders_.push_back(edge);
      return link;
    };
    int last = Index(edge);  // It carries all that is above `reached`,
    Amount reached = 0;
    double above = whole.chance.up;  // which the edge has with this chance.
    for (const PartialState& state : network_.states(edge)) {
      const int step = links_[last].head = num_nodes_++;
      add(step, state.capacity - reached, {});
      const double rest = above - state.probability;
      if (rest <= kNegligibleShare * whole.chance.up) return;
      reached = state.capacity;
      last = add(step, whole.capacity == kUnlimited ? kUnlimited : whole.capacity - reached,
                 {rest / above, state.probability / above});
      above = rest;
    }
  }

  bool Present(int node) const { return network_.nodes()[node].chance.up > 0; }

  bool MayCarry(int from, int to) const {
    if (from == to || !Present(from) || !Present(to)) return false;
    if (plate_) return is_source_[from] || is_sink_[to];
    return (!network_.nodes()[from].no_transit || is_source_[from]) &&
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
    Link link{exit_[from], entry_[to], edge.capacity, false, edge.chance, edge.chance.weight()};
    if (!forward) {
      link.tail = exit_[to];
      link.head = entry_[from];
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
        "of them a capacity, or set `demand`",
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
  bool plate_;
  FlowModel model_;
  int num_nodes_;
  std::vector<int> entry_;
  std::vector<int> exit_;
  std::vector<bool> is_source_;
  std::vector<bool> is_sink_;
  std::vector<Link> links_;
};

absl::StatusOr<FlowModel> FlowModel::Create(const Network& network, const Budget& budget) {
  return Builder(network, false).Build(budget);
}

absl::StatusOr<FlowModel> FlowModel::Create(const Network& network, Physics physics,
                                            const Budget& budget) {
  if (physics == Physics::kDc) return absl::InternalError("a FlowModel has no DC physics");
  if (physics == Physics::kCopperPlate) SUREFLOW_RETURN_IF_ERROR(RequireGrid(network));
  return Builder(network, physics == Physics::kCopperPlate).Build(budget);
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

std::optional<int> FlowModel::LinkOfNode(NodeId node) const {
  const auto found = std::ranges::lower_bound(split_nodes_, node);
  if (found == split_nodes_.end() || *found != node) return std::nullopt;
  return num_edges_ + static_cast<int>(found - split_nodes_.begin());
}

std::optional<EdgeId> FlowModel::RungOfLink(int link) const {
  const int index = link - first_rung_;
  if (index < 0 || index >= ladders_.size()) return std::nullopt;
  return ladders_[index];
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
