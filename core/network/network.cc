#include "core/network/network.h"

#include <algorithm>
#include <cmath>
#include <utility>

#include "absl/container/flat_hash_set.h"
#include "core/base/sorted.h"
#include "core/base/status.h"
#include "core/network/element_faults.h"
#include "core/network/names.h"
#include "core/network/no_limit.h"

namespace sureflow {
namespace {

constexpr Chance kAbsent{0, 1};

template <typename Spec>
Chance ChanceOf(const Spec& element) {
  return element.out_of_service ? kAbsent : element.chance.value_or(Chance());
}

}  // namespace

class Network::Builder {
 public:
  Builder(NetworkSpec spec, Needs needs) : needs_(needs) { net_.spec_ = std::move(spec); }

  absl::StatusOr<Network> Build() && {
    SUREFLOW_RETURN_IF_ERROR(AddNodes());
    SUREFLOW_RETURN_IF_ERROR(AddEdges());
    RecogniseGrid();
    SUREFLOW_RETURN_IF_ERROR(CheckNothingIsMissing());
    SUREFLOW_RETURN_IF_ERROR(AddGroups());
    if (needs_.flow) {
      SUREFLOW_RETURN_IF_ERROR(AddTerminals());
      SUREFLOW_RETURN_IF_ERROR(TakeLoadAsDemand());
      SUREFLOW_RETURN_IF_ERROR(ScaleCapacities());
      AddStates();
    }
    return std::move(net_);
  }

 private:
  // A large network's tables of names outgrow the caches, so their entries are fetched this early.
  static constexpr size_t kLookAhead = 8;

  std::string NodePlace(size_t i) const {
    return absl::StrFormat("nodes[%d] (%s)", i, Quoted(spec_.nodes[i].id));
  }
  std::string EdgePlace(size_t i) const {
    return absl::StrFormat("edges[%d] (%s)", i, Quoted(spec_.edges[i].id));
  }

  absl::Status AddNodes() {
    net_.node_by_name_.reserve(spec_.nodes.size() + spec_.edges.size() / 2);
    net_.nodes_.reserve(spec_.nodes.size());
    for (size_t i = 0; i < spec_.nodes.size(); ++i) {
      if (i + kLookAhead < spec_.nodes.size())
        net_.node_by_name_.prefetch(spec_.nodes[i + kLookAhead].id);
      const NodeSpec& node = spec_.nodes[i];
      if (node.id.empty()) return BadInput("nodes[%d].id is empty; give the node a name", i);
      const auto [first, added] = net_.node_by_name_.try_emplace(node.id, NodeId(i));
      if (!added) {
        return BadInput("%s repeats the id of nodes[%d]; give each node its own", NodePlace(i),
                        Index(first->second));
      }
      if (const std::string fault = internal::FaultIn(node); !fault.empty()) {
        return BadInput("%s: %s", NodePlace(i), fault);
      }
      net_.nodes_.push_back(
          {.chance = ChanceOf(node), .kind = node.kind, .no_transit = node.no_transit});
    }
    return absl::OkStatus();
  }

  NodeId NodeNamed(const std::string& id) {
    const auto [entry, added] = net_.node_by_name_.try_emplace(id, NodeId(net_.nodes_.size()));
    if (added) {
      net_.nodes_.emplace_back();
      spec_.nodes.push_back({.id = id});
    }
    return entry->second;
  }

  absl::Status AddEdges() {
    net_.edge_by_name_.reserve(spec_.edges.size());
    net_.edges_.reserve(spec_.edges.size());
    for (size_t i = 0; i < spec_.edges.size(); ++i) {
      if (i + kLookAhead < spec_.edges.size()) {
        const EdgeSpec& later = spec_.edges[i + kLookAhead];
        net_.edge_by_name_.prefetch(later.id);
        for (const std::string* end : {&later.from, &later.to}) net_.node_by_name_.prefetch(*end);
      }
      EdgeSpec& edge = spec_.edges[i];
      if (edge.id.empty()) edge.id = EdgeIdOf(edge, i);
      const auto [first, added] = net_.edge_by_name_.try_emplace(edge.id, EdgeId(i));
      if (!added) {
        return BadInput(
            "%s repeats the id of edges[%d]; give each edge its own (one without an id is "
            "called e and its position)",
            EdgePlace(i), Index(first->second));
      }
      if (edge.from.empty() || edge.to.empty()) {
        return BadInput("%s: \"%s\" is empty; name the node at that end", EdgePlace(i),
                        edge.from.empty() ? "from" : "to");
      }
      if (const std::string fault = internal::FaultIn(edge); !fault.empty()) {
        return BadInput("%s: %s", EdgePlace(i), fault);
      }
      net_.edges_.push_back({.from = NodeNamed(edge.from),
                             .to = NodeNamed(edge.to),
                             .chance = ChanceOf(edge),
                             .directed = edge.directed,
                             .kind = edge.kind});
    }
    return absl::OkStatus();
  }

  // A grid saved as a plain table has lost its kinds; its shape gives them back.
  void RecogniseGrid() {
    const std::optional<NodeId> generation = net_.FindNode(kGenerationNode);
    const std::optional<NodeId> load = net_.FindNode(kLoadNode);
    if (!generation || !load) return;
    for (const Edge& edge : net_.edges_) {
      const bool outward = edge.from == *generation || edge.to == *load;
      if (edge.to == *generation || edge.from == *load || (outward && !edge.directed)) return;
    }
    for (const NodeId id : {*generation, *load}) {
      spec_.nodes[Index(id)].kind = net_.nodes_[Index(id)].kind = NodeKind::kGridTerminal;
    }
    for (size_t i = 0; i < net_.edges_.size(); ++i) {
      Edge& edge = net_.edges_[i];
      if (edge.kind != EdgeKind::kOrdinary) continue;
      if (edge.to == *load) edge.kind = EdgeKind::kLoad;
      if (edge.from == *generation) edge.kind = EdgeKind::kGenerator;
      spec_.edges[i].kind = edge.kind;
    }
    if (spec_.sources.empty()) spec_.sources = {kGenerationNode};
    if (spec_.sinks.empty()) spec_.sinks = {kLoadNode};
  }

  absl::Status CheckNothingIsMissing() const {
    const auto check = [&](const char* what, const char* remedy, auto lacks) {
      const auto matters = [&](const EdgeSpec& edge) {
        return !edge.out_of_service && lacks(edge);
      };
      const auto first = std::ranges::find_if(spec_.edges, matters);
      if (first == spec_.edges.end()) return absl::OkStatus();
      return BadInput("%d of %d edges have no %s, the first being %s; %s",
                      std::ranges::count_if(spec_.edges, matters), spec_.edges.size(), what,
                      EdgePlace(first - spec_.edges.begin()), remedy);
    };
    if (needs_.flow) {
      SUREFLOW_RETURN_IF_ERROR(check("capacity",
                                     "give each one, or set `capacity` (inf for unlimited)",
                                     [](const EdgeSpec& edge) { return !edge.capacity; }));
    }
    if (!needs_.probabilities) return absl::OkStatus();
    return check("probability",
                 "give each one, set `outages` to a table or to ieee-rts (typical figures for a "
                 "grid), or set `probability`",
                 [](const EdgeSpec& edge) { return !edge.chance && edge.kind != EdgeKind::kLoad; });
  }

  void KeepWarningsOf(const internal::Names& names) {
    net_.warnings_.insert(net_.warnings_.end(), names.warnings().begin(), names.warnings().end());
  }

  absl::Status AddGroups() {
    absl::flat_hash_set<std::string> ids;
    internal::Names names(net_);
    for (GroupSpec& stated : spec_.groups) {
      const std::string place =
          absl::StrFormat("groups[%d] (%s)", net_.groups_.size(), Quoted(stated.id));
      if (stated.id.empty() || !ids.insert(stated.id).second) {
        return BadInput("%s: its id is empty or repeated; give each group its own", place);
      }
      if (stated.chance ? !stated.chance->valid() : needs_.probabilities) {
        return BadInput("%s: failure probability is %s; use a value in [0, 1]", place,
                        stated.chance ? Decimal(stated.chance->down) : "missing");
      }
      Group group{.chance = stated.chance.value_or(Chance())};
      for (std::string& name : stated.edges) {
        SUREFLOW_ASSIGN_OR_RETURN(group.edges.emplace_back(), names.Edge(name, place));
        name = net_.name(group.edges.back());
      }
      for (std::string& name : stated.nodes) {
        SUREFLOW_ASSIGN_OR_RETURN(group.nodes.emplace_back(), names.Node(name, place));
        name = net_.name(group.nodes.back());
      }
      if (group.edges.empty() && group.nodes.empty()) {
        return BadInput("%s has no member; name its edges or nodes", place);
      }
      internal::SortWithoutRepeats(group.edges);
      internal::SortWithoutRepeats(group.nodes);
      if (group.chance.up == 0) {
        for (const EdgeId id : group.edges) net_.edges_[Index(id)].chance = kAbsent;
        for (const NodeId id : group.nodes) net_.nodes_[Index(id)].chance = kAbsent;
      }
      net_.groups_.push_back(std::move(group));
    }
    KeepWarningsOf(names);
    return absl::OkStatus();
  }

  void AddStates() {
    for (size_t i = 0; i < spec_.edges.size(); ++i) {
      if (spec_.edges[i].states.empty() || net_.edges_[i].chance.up == 0) continue;
      std::vector<PartialState>& states = net_.states_[EdgeId(i)];
      Edge& edge = net_.edges_[i];
      double in_full = edge.chance.up;
      for (const StateSpec& state : spec_.edges[i].states) {
        if (state.probability == 0 || state.capacity >= no_limit_) continue;
        states.push_back({net_.scale_.ToAmount(state.capacity), state.probability});
        in_full -= state.probability;
      }
      std::ranges::sort(states, {}, &PartialState::capacity);
      // An edge that is always derated has its best state as its capacity.
      if (in_full <= 1e-12 * edge.chance.up) {
        edge.capacity = states.back().capacity;
        while (!states.empty() && states.back().capacity == edge.capacity) states.pop_back();
      }
      if (states.empty()) net_.states_.erase(EdgeId(i));
    }
  }

  absl::Status TakeLoadAsDemand() {
    if (!spec_.demand_is_load) return absl::OkStatus();
    const std::optional<NodeId> sink = net_.FindNode(kLoadNode);
    if (!sink || net_.node(*sink).kind != NodeKind::kGridTerminal) {
      return BadInput("`demand` is the load, but only a grid has loads; give a number");
    }
    long double load = 0;
    for (size_t i = 0; i < spec_.edges.size(); ++i) {
      const Edge& edge = net_.edges_[i];
      if (edge.to == *sink && edge.chance.up > 0 && net_.node(edge.from).chance.up > 0) {
        load += *spec_.edges[i].capacity;
      }
    }
    spec_.demand = static_cast<double>(load);
    return absl::OkStatus();
  }

  absl::Status AddTerminals() {
    std::vector<const char*> role_of(net_.nodes_.size(), nullptr);
    internal::Names names(net_);
    const auto add = [&](const char* role, std::vector<std::string>& stated,
                         std::vector<NodeId>& ids) -> absl::Status {
      const std::string field = absl::StrFormat("`%ss`", role);
      if (stated.empty()) return BadInput("the network has no %s; name one with %s", role, field);
      for (std::string& name : stated) {
        SUREFLOW_ASSIGN_OR_RETURN(const NodeId id, names.Node(name, field));
        name = net_.name(id);
        const char* earlier = std::exchange(role_of[Index(id)], role);
        if (earlier == nullptr) {
          ids.push_back(id);
        } else if (earlier != role) {
          return BadInput("node %s is both a source and a sink; choose different nodes",
                          Quoted(name));
        }
      }
      return absl::OkStatus();
    };
    SUREFLOW_RETURN_IF_ERROR(add("source", spec_.sources, net_.sources_));
    SUREFLOW_RETURN_IF_ERROR(add("sink", spec_.sinks, net_.sinks_));
    KeepWarningsOf(names);
    return absl::OkStatus();
  }

  absl::Status ScaleCapacities() {
    if (spec_.demand && !(*spec_.demand >= 0 && std::isfinite(*spec_.demand))) {
      return BadInput("demand is %s; use a finite number, 0 or more, or leave it out",
                      Decimal(*spec_.demand));
    }
    std::vector<double> values;
    const auto collect = [&](std::optional<double> value) {
      if (value && *value > 0 && std::isfinite(*value)) values.push_back(*value);
    };
    for (const NodeSpec& node : spec_.nodes) collect(node.capacity);
    for (const EdgeSpec& edge : spec_.edges) {
      collect(edge.capacity);
      for (const StateSpec& state : edge.states) collect(state.capacity);
    }
    collect(spec_.demand);
    std::optional<Scale> scale = Scale::For(values);
    if (!scale || scale->rounded()) {
      no_limit_ = internal::LeastThatLimitsNothing(net_, values).value_or(HUGE_VAL);
    }
    if (std::erase_if(values, [&](double value) { return value >= no_limit_; }) > 0) {
      scale = Scale::For(values);
      net_.warnings_.push_back("capacities of " + Decimal(no_limit_) +
                               " and more are taken as unlimited, which changes no flow");
    }
    if (!scale) {
      const auto [smallest, largest] = std::ranges::minmax(values);
      return BadInput(
          "capacities overflow: %s and %s cannot both be counted exactly; write inf for "
          "unlimited, or 0 for negligible",
          PlaceOf(largest), PlaceOf(smallest));
    }
    net_.scale_ = *scale;
    const auto amount = [&](std::optional<double> value) {
      return value && *value < no_limit_ ? scale->ToAmount(*value) : kUnlimited;
    };
    for (size_t i = 0; i < spec_.nodes.size(); ++i) {
      net_.nodes_[i].capacity = amount(spec_.nodes[i].capacity);
    }
    for (size_t i = 0; i < spec_.edges.size(); ++i) {
      net_.edges_[i].capacity = amount(spec_.edges[i].capacity);
    }
    if (spec_.demand) net_.demand_ = amount(spec_.demand);
    if (scale->rounded()) {
      net_.warnings_.push_back("capacities were rounded down to multiples of " +
                               Decimal(scale->resolution()));
    }
    return absl::OkStatus();
  }

  // Names an element whose capacity is `value`, or else the demand.
  std::string PlaceOf(double value) const {
    for (size_t i = 0; i < spec_.edges.size(); ++i) {
      if (spec_.edges[i].capacity == value) return Decimal(value) + " at " + EdgePlace(i);
    }
    for (size_t i = 0; i < spec_.nodes.size(); ++i) {
      if (spec_.nodes[i].capacity == value) return Decimal(value) + " at " + NodePlace(i);
    }
    return "the demand of " + Decimal(value);
  }

  Needs needs_;
  double no_limit_ = HUGE_VAL;  // Capacities from here on are unlimited.
  Network net_;
  NetworkSpec& spec_ = net_.spec_;
};

absl::StatusOr<Network> Network::Create(NetworkSpec spec, Needs needs) {
  return Builder(std::move(spec), needs).Build();
}

std::span<const PartialState> Network::states(EdgeId id) const {
  const auto entry = states_.find(id);
  return entry == states_.end() ? std::span<const PartialState>() : entry->second;
}

std::optional<NodeId> Network::FindNode(const std::string& id) const {
  const auto entry = node_by_name_.find(id);
  return entry == node_by_name_.end() ? std::nullopt : std::optional(entry->second);
}

std::optional<EdgeId> Network::FindEdge(const std::string& id) const {
  const auto entry = edge_by_name_.find(id);
  return entry == edge_by_name_.end() ? std::nullopt : std::optional(entry->second);
}

}  // namespace sureflow
