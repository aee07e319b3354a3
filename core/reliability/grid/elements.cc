#include "core/reliability/grid/elements.h"

#include <algorithm>
#include <utility>

#include "core/base/status.h"

namespace sureflow::internal {

bool IsGrid(const Network& network) {
  const auto is_terminal = [&](const std::vector<NodeId>& ids) {
    return ids.size() == 1 && network.node(ids[0]).kind == NodeKind::kGridTerminal;
  };
  return is_terminal(network.sources()) && is_terminal(network.sinks());
}

std::vector<std::string> UnusedOnThePlate(const Network& network, Physics physics) {
  if (physics != Physics::kCopperPlate || (network.num_groups() == 0 && !network.has_states())) {
    return {};
  }
  const RiskElements on_plate(network, physics);
  const RiskElements on_grid(network, Physics::kTransport);
  std::vector<std::string> groups;
  std::vector<std::string> edges;
  for (int i = 0; i < on_grid.size(); ++i) {
    if (on_plate[i].present || !on_grid[i].present) continue;
    const auto [kind, index] = on_grid[i].what;
    if (kind == Named::kGroup) groups.push_back(network.name(GroupId(index)));
    if (!on_grid[i].partial.empty()) edges.push_back(network.name(EdgeId(index)));
  }
  std::vector<std::string> warnings;
  for (const auto& [names, what] : {std::pair(&groups, "groups that hold no generator or load"),
                                    std::pair(&edges, "partial states of branches")}) {
    if (names->empty()) continue;
    warnings.push_back(absl::StrFormat(
        "%s play no part on the copper plate: %s%s", what, Quoted(names->front()),
        names->size() > 1 ? absl::StrFormat(" and %d more", names->size() - 1) : ""));
  }
  return warnings;
}

double SumOf(std::span<const int> edges, const GridConditions& conditions) {
  double sum = 0;
  for (const int edge : edges) sum += conditions.capacities[edge];
  return sum;
}

RiskElements::RiskElements(const Network& network, Physics physics, const GridState& base,
                           std::span<const EdgeId> varying)
    : network_(&network),
      physics_(physics),
      varies_(network.num_edges()),
      is_source_(network.num_nodes()),
      is_sink_(network.num_nodes()),
      ceilings_(network.num_edges(), HUGE_VAL),
      standing_{{base.edges_out, base.nodes_out}, std::vector<double>(network.num_edges())} {
  for (const EdgeId edge : varying) varies_[Index(edge)] = true;
  for (const NodeId node : network.sources()) is_source_[Index(node)] = true;
  for (const NodeId node : network.sinks()) is_sink_[Index(node)] = true;
  std::vector<bool> edge_out(network.num_edges());
  std::vector<bool> node_out(network.num_nodes());
  for (int i = 0; i < network.num_nodes(); ++i) node_out[i] = network.nodes()[i].chance.up == 0;
  for (const EdgeId edge : base.edges_out) edge_out[Index(edge)] = true;
  for (const NodeId node : base.nodes_out) node_out[Index(node)] = true;

  std::vector<std::vector<int>> edges_at(network.num_nodes());
  for (int i = 0; i < network.num_edges(); ++i) {
    AddEdge(i, node_out, edge_out[i]);
    edges_at[Index(network.edges()[i].from)].push_back(i);
    edges_at[Index(network.edges()[i].to)].push_back(i);
  }
  for (int i = 0; i < network.num_nodes(); ++i) {
    const Chance chance = network.nodes()[i].chance;
    if (chance.uncertain()) AddEvent({Named::kNode, i}, chance, edges_at[i]);
  }
  for (int i = 0; i < network.num_groups(); ++i) {
    const Group& group = network.groups()[i];
    std::vector<int> edges;
    for (const EdgeId edge : group.edges) edges.push_back(Index(edge));
    for (const NodeId node : group.nodes) {
      edges.insert(edges.end(), edges_at[Index(node)].begin(), edges_at[Index(node)].end());
    }
    std::ranges::sort(edges);
    edges.erase(std::ranges::unique(edges).begin(), edges.end());
    AddEvent({Named::kGroup, i}, group.chance, edges);
  }
}

void RiskElements::AddEdge(int index, const std::vector<bool>& node_out, bool out) {
  const Edge& edge = network_->edges()[index];
  const EdgeSpec& stated = network_->spec().edges[index];
  const int from = Index(edge.from);
  const int to = Index(edge.to);
  RiskElement& element = list_.emplace_back(RiskElement{.what = {Named::kEdge, index}});
  if (out || edge.chance.up == 0 || node_out[from] || node_out[to]) return;
  const auto joins = [&](const std::vector<bool>& side, int near, int far) {
    return side[near] != side[far] && (side[near] || !edge.directed);
  };
  const bool supplies = joins(is_source_, from, to);
  const bool takes = joins(is_sink_, to, from);
  double capacity = stated.capacity.value_or(HUGE_VAL);
  if (supplies || takes ? capacity == 0 && !varies_[index] : physics_ == Physics::kCopperPlate) {
    return;
  }

  element.present = true;
  element.chance = element.whole = edge.chance;
  for (const StateSpec& state : stated.states) {
    if (state.probability > 0) element.partial.push_back(state);
  }
  std::ranges::sort(element.partial, {}, &StateSpec::capacity);
  for (const StateSpec& state : element.partial) element.whole.up -= state.probability;
  // States that use up all its chance of working leave the highest of them as its capacity, in
  // every period.
  if (!element.partial.empty() && element.whole.up <= 1e-12 * edge.chance.up) {
    capacity = ceilings_[index] = element.partial.back().capacity;
    element.whole.up = element.partial.back().probability;
    element.partial.pop_back();
  }
  for (const StateSpec& state : element.partial) element.whole.down += state.probability;
  standing_.capacities[index] = capacity;
  if (supplies) element.supplies = {supplies_.emplace_back(index)};
  if (takes) element.loads = {loads_.emplace_back(index)};
}

void RiskElements::AddEvent(Named what, Chance chance, std::span<const int> edges) {
  RiskElement element{.what = what};
  for (const int edge : edges) {
    if (!list_[edge].present || chance.up == 0) continue;
    element.present = true;
    element.chance = element.whole = chance;
    if (!list_[edge].supplies.empty()) element.supplies.push_back(edge);
    if (!list_[edge].loads.empty()) element.loads.push_back(edge);
  }
  list_.push_back(std::move(element));
}

double RiskElements::CountStates() const {
  double count = 1;
  for (const RiskElement& element : list_) {
    count *= static_cast<double>(element.partial.size()) + (element.chance.down > 0 ? 2 : 1);
  }
  return count;
}

bool RiskElements::LoadsCanFail() const {
  return std::ranges::any_of(list_, [](const RiskElement& element) {
    return !element.loads.empty() && element.whole.down > 0;
  });
}

void RiskElements::SetCapacity(EdgeId edge, double capacity, GridConditions& conditions) const {
  if (!list_[Index(edge)].present) return;
  capacity = std::min(capacity, ceilings_[Index(edge)]);
  conditions.capacities[Index(edge)] = capacity;
  conditions.state.capacities.push_back({edge, capacity});
}

void RiskElements::Apply(std::span<const ElementFault> faults, const GridConditions& conditions,
                         GridState& state) const {
  state.edges_out.resize(conditions.state.edges_out.size());
  state.nodes_out.resize(conditions.state.nodes_out.size());
  state.capacities.resize(conditions.state.capacities.size());
  for (const auto [index, level] : faults) {
    const RiskElement& element = list_[index];
    if (level != ElementFault::kOut) {
      const double capacity = element.partial[level].capacity;
      if (capacity < conditions.capacities[index]) {
        state.capacities.push_back({EdgeId(index), capacity});
      }
    } else if (element.what.kind == Named::kEdge) {
      state.edges_out.push_back(EdgeId(index));
    } else if (element.what.kind == Named::kNode) {
      state.nodes_out.push_back(NodeId(element.what.index));
    } else {
      state.TakeOut(network_->group(GroupId(element.what.index)));
    }
  }
}

}  // namespace sureflow::internal
