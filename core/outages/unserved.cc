#include "core/outages/unserved.h"

#include <algorithm>
#include <cmath>
#include <cstdlib>
#include <utility>

#include "absl/strings/str_cat.h"
#include "core/base/status.h"
#include "core/flow/flow_graph.h"
#include "core/flow/residual.h"

namespace sureflow::internal {
namespace {

// The edges into LOAD that are in service and have a finite size.
struct LoadsToServe {
  std::vector<int> edges;
  double gross = 0;
  double net = 0;  // As a summary of the network counts it.
};

LoadsToServe LoadsToServeIn(const Network& network) {
  LoadsToServe loads;
  const std::optional<NodeId> sink = network.FindNode(kLoadNode);
  if (!sink || network.node(*sink).kind != NodeKind::kGridTerminal) return loads;
  for (int e = 0; e < network.num_edges(); ++e) {
    const Edge& edge = network.edges()[e];
    const double size = network.spec().edges[e].capacity.value_or(0);
    if (edge.chance.up == 0 || size == 0 || std::isinf(size)) continue;
    if (edge.kind == EdgeKind::kLoad) loads.net += edge.to == *sink ? size : -size;
    if (edge.to != *sink) continue;
    loads.edges.push_back(e);
    loads.gross += size;
  }
  return loads;
}

// Twelve digits hide the rounding in sums of decimals.
double WithoutSummingNoise(double sum) {
  return std::strtod(absl::StrFormat("%.12g", sum).c_str(), nullptr);
}

Unserved UnservedOf(const LoadsToServe& loads, std::vector<ShortLoad> short_loads) {
  double sum = 0;
  for (const ShortLoad& load : short_loads) sum += load.unserved;
  return {WithoutSummingNoise(loads.net >= sum ? loads.net : loads.gross), WithoutSummingNoise(sum),
          std::move(short_loads)};
}

// The grid as a FlowGraph in which link i is edge i. Nothing fails here, so a node is split only if
// it has a capacity, and an undirected edge may be two links.
class SupplyGraph {
 public:
  SupplyGraph(const Network& network, const LoadsToServe& loads, bool copper_plate)
      : network_(network),
        spec_(network.spec()),
        most_(loads.gross),
        steps_per_unit_(std::pow(10.0, std::min(12 - std::ceil(std::log10(most_)), 300.0))),
        copper_plate_(copper_plate),
        is_source_(network.num_nodes()),
        links_(network.num_edges()),
        source_(network.num_nodes()),
        num_nodes_(source_ + 1) {
    AddNodes();
    for (int e = 0; e < network.num_edges(); ++e) AddEdge(e);
    for (const int e : loads.edges) {
      links_[e].capacity = std::min(links_[e].capacity, Size(e));
      total_ += Size(e);
    }
  }

  std::optional<Unserved> Serve(const LoadsToServe& loads, const Budget& budget) && {
    const FlowGraph graph(num_nodes_, std::move(links_));
    Residual residual(graph);
    const int sink = Index(*network_.FindNode(kLoadNode));
    if (!residual.Push(source_, exit_[sink], total_, budget)) return std::nullopt;
    std::vector<ShortLoad> short_loads;
    for (const int e : loads.edges) {
      const Amount missing = Size(e) - residual.flow(e);
      if (missing > 0)
        short_loads.push_back({EdgeId(e), static_cast<double>(missing) / steps_per_unit_});
    }
    Unserved figure = UnservedOf(loads, std::move(short_loads));
    figure.at_least = guessed_;
    return figure;
  }

 private:
  // Loads are rounded down and all else up, so that rounding never looks like a shortage.
  static constexpr double kWhole = 1e-3;  // This near, a decimal is taken as the whole number.
  Amount Size(int load) const {
    return static_cast<Amount>(*spec_.edges[load].capacity * steps_per_unit_ + kWhole);
  }
  Amount Room(std::optional<double> capacity) const {
    const double useful = std::min(capacity.value_or(HUGE_VAL), most_);
    return static_cast<Amount>(std::ceil(useful * steps_per_unit_ - kWhole));
  }

  void AddNodes() {
    for (const Node& node : network_.nodes()) node_present_.push_back(node.chance.up > 0);
    for (const Edge& edge : network_.edges()) edge_present_.push_back(edge.chance.up > 0);
    for (const Group& group : network_.groups()) {
      if (group.chance.up > 0) continue;
      for (const NodeId id : group.nodes) node_present_[Index(id)] = false;
      for (const EdgeId id : group.edges) edge_present_[Index(id)] = false;
    }
    for (int i = 0; i < network_.num_nodes(); ++i) {
      const double capacity = spec_.nodes[i].capacity.value_or(HUGE_VAL);
      exit_.push_back(capacity < most_ && !OnPlate(i) ? num_nodes_++ : i);
      if (exit_[i] != i)
        links_.push_back({.tail = i, .head = exit_[i], .capacity = Room(capacity)});
    }
    std::vector<NodeId> sources = network_.sources();
    if (sources.empty()) sources.push_back(*network_.FindNode(kGenerationNode));
    plate_ = num_nodes_++;
    for (const NodeId id : sources) {
      is_source_[Index(id)] = true;
      links_.push_back({.tail = source_, .head = Entry(Index(id)), .capacity = Room({})});
    }
  }

  bool OnPlate(int node) const {
    return copper_plate_ && network_.nodes()[node].kind != NodeKind::kGridTerminal;
  }
  int Entry(int node) const { return OnPlate(node) ? plate_ : node; }
  int Exit(int node) const { return OnPlate(node) ? plate_ : exit_[node]; }
  bool MayLeave(int node) const {
    const Node& at = network_.nodes()[node];
    return !at.no_transit || is_source_[node] || OnPlate(node);
  }

  void AddEdge(int e) {
    const Edge& edge = network_.edges()[e];
    const int from = Index(edge.from);
    const int to = Index(edge.to);
    if (!edge_present_[e] || !node_present_[from] || !node_present_[to]) return;
    const std::optional<double> capacity = spec_.edges[e].capacity;
    const bool into_load = network_.node(edge.to).kind == NodeKind::kGridTerminal;
    if (into_load && std::isinf(capacity.value_or(HUGE_VAL))) return;
    guessed_ = guessed_ || !capacity;
    const Amount room = Room(capacity);
    if (MayLeave(from)) links_[e] = {.tail = Exit(from), .head = Entry(to), .capacity = room};
    if (edge.directed || !MayLeave(to)) return;
    if (MayLeave(from) && exit_[from] == from && exit_[to] == to) {
      links_[e].undirected = true;
    } else {
      links_.push_back({.tail = Exit(to), .head = Entry(from), .capacity = room});
    }
  }

  const Network& network_;
  const NetworkSpec& spec_;
  const double most_;            // The whole load: no capacity above it matters.
  const double steps_per_unit_;  // Counts the whole load to twelve digits.
  const bool copper_plate_;
  std::vector<bool> node_present_;
  std::vector<bool> edge_present_;
  std::vector<bool> is_source_;
  std::vector<int> exit_;  // Flow enters node i at i, and leaves it here.
  std::vector<Link> links_;
  const int source_;
  int num_nodes_;
  int plate_ = 0;  // The one node that all buses are on the copper plate.
  Amount total_ = 0;
  bool guessed_ = false;
};

}  // namespace

std::optional<Unserved> FindUnserved(const Network& network, Physics physics,
                                     const Budget& budget) {
  const LoadsToServe loads = LoadsToServeIn(network);
  const auto is_load = [&](NodeId id) { return network.name(id) == kLoadNode; };
  if (loads.edges.empty() || std::isinf(loads.gross) ||
      (!network.sinks().empty() && std::ranges::none_of(network.sinks(), is_load))) {
    return Unserved();
  }
  std::optional<Unserved> figure =
      SupplyGraph(network, loads, physics == Physics::kCopperPlate).Serve(loads, budget);
  if (figure && physics == Physics::kDc) figure->at_least = true;
  return figure;
}

Unserved UnservedGiven(const Network& network, std::span<const double> served) {
  constexpr double kMargin = 1e-4;
  const LoadsToServe loads = LoadsToServeIn(network);
  std::vector<ShortLoad> short_loads;
  for (const int e : loads.edges) {
    const double missing = *network.spec().edges[e].capacity - served[e];
    if (missing > kMargin) short_loads.push_back({EdgeId(e), missing});
  }
  return UnservedOf(loads, std::move(short_loads));
}

std::string UnservedWarning(const Network& network, const Unserved& figure, std::string_view when) {
  constexpr size_t kNamed = 5;
  const std::string unit = network.spec().unit.empty() ? "MW" : network.spec().unit;
  const auto amount = [&](double value) {
    // Thousandths, or three digits of a smaller figure.
    const double shown = value < 1 ? std::strtod(absl::StrFormat("%.3g", value).c_str(), nullptr)
                                   : std::round(value * 1000) / 1000;
    return Decimal(shown) + " " + unit;
  };
  std::string text =
      absl::StrCat(figure.at_least ? "at least " : "", amount(figure.unserved), " of the load of ",
                   amount(figure.load), " cannot be served ", std::string(when));
  for (size_t i = 0; i < std::min(figure.loads.size(), kNamed); ++i) {
    const ShortLoad& load = figure.loads[i];
    const NodeSpec& bus = network.spec().nodes[Index(network.edge(load.edge).from)];
    absl::StrAppend(&text, i == 0 ? ": " : ", ", network.name(load.edge), " at ", bus.id,
                    bus.label.empty() || bus.label == bus.id ? "" : " " + bus.label, " (",
                    amount(load.unserved), ")");
  }
  if (figure.loads.size() > kNamed) {
    absl::StrAppend(&text, " and ", figure.loads.size() - kNamed, " more");
  }
  return text;
}

}  // namespace sureflow::internal
