#include "core/outages/certificate.h"

#include <algorithm>
#include <cstdlib>
#include <string>
#include <utility>

#include "core/base/status.h"
#include "core/flow/check_flow.h"

namespace sureflow::internal {
namespace {

absl::Status Refuted(const std::string& why) {
  return absl::InternalError("the flow after a failure failed its check: " + why +
                             "; please report this");
}

bool Works(const Network& network, const OutMarks& out, NodeId node) {
  return !out.nodes[Index(node)] && network.node(node).chance.up > 0;
}

bool Works(const Network& network, const OutMarks& out, int index) {
  const Edge& edge = network.edges()[index];
  return !out.edges[index] && edge.chance.up > 0 && edge.capacity > 0 &&
         Works(network, out, edge.from) && Works(network, out, edge.to);
}

}  // namespace

absl::Status CheckSeparates(const Network& network, const OutMarks& out) {
  struct Arc {
    NodeId to;
    int next;
  };
  std::vector<int> first(network.num_nodes(), -1);
  std::vector<Arc> arcs;
  arcs.reserve(2 * network.edges().size());
  const auto add = [&](NodeId from, NodeId to) {
    arcs.push_back({to, std::exchange(first[Index(from)], static_cast<int>(arcs.size()))});
  };
  for (int i = 0; i < network.num_edges(); ++i) {
    if (!Works(network, out, i)) continue;
    const Edge& edge = network.edges()[i];
    add(edge.from, edge.to);
    if (!edge.directed) add(edge.to, edge.from);
  }
  std::vector<bool> reached(network.num_nodes());
  std::vector<NodeId> stack = network.sources();
  std::erase_if(stack, [&](NodeId node) { return network.node(node).capacity == 0; });
  while (!stack.empty()) {
    const NodeId node = stack.back();
    stack.pop_back();
    for (int arc = first[Index(node)]; arc >= 0; arc = arcs[arc].next) {
      const NodeId to = arcs[arc].to;
      if (reached[Index(to)] || network.node(to).capacity == 0) continue;
      reached[Index(to)] = true;
      if (!network.node(to).no_transit) stack.push_back(to);
    }
  }
  const auto is_reached = [&](NodeId sink) { return reached[Index(sink)]; };
  if (std::ranges::none_of(network.sinks(), is_reached)) return absl::OkStatus();
  return Refuted("a path goes round its minimum cut");
}

FlowCertifier::FlowCertifier(const Network& network, Physics physics, const FlowModel& model,
                             const Budget& budget)
    : network_(network), physics_(physics), model_(model), repair_(model.problem(), budget) {}

absl::Status FlowCertifier::Check(std::span<const int> links, Amount flow) {
  OutMarks out{std::vector<bool>(network_.num_edges()), std::vector<bool>(network_.num_nodes())};
  for (const int link : links) MarkOut(link, out);
  const Amount demand =
      links.empty() ? network_.demand().value_or(kUnlimited) : model_.problem().demand;
  if (physics_ == Physics::kCopperPlate) {
    if (flow == std::min(demand, OnCopperPlate(out))) return absl::OkStatus();
    return Refuted("it is not the lesser of generation and load");
  }
  const FlowRepair::Mark intact = repair_.mark();
  for (const int link : links) repair_.Fail(link);
  if (repair_.interrupted()) return absl::OkStatus();
  absl::Status status = CheckCarried(out, flow);
  if (status.ok() && flow < demand) status = CheckNoMore(std::move(out), flow);
  repair_.Undo(intact);
  return status;
}

void FlowCertifier::MarkOut(int link, OutMarks& out) const {
  if (const auto edge = model_.EdgeOfLink(link)) out.edges[Index(*edge)] = true;
  if (const auto node = model_.NodeOfLink(link)) out.nodes[Index(*node)] = true;
}

// In the network, where nothing is capped at the demand.
Amount FlowCertifier::CapacityOf(int link) const {
  if (const auto edge = model_.EdgeOfLink(link)) return network_.edge(*edge).capacity;
  if (const auto node = model_.NodeOfLink(link)) return network_.node(*node).capacity;
  return kUnlimited;
}

absl::Status FlowCertifier::CheckCarried(const OutMarks& out, Amount flow) const {
  const EdgeFlow amounts = model_.ToEdgeFlow(repair_.Flow());
  for (int edge = 0; edge < network_.num_edges(); ++edge) {
    if (amounts[edge] != 0 && !Works(network_, out, edge)) {
      return Refuted("it uses " + Quoted(network_.name(EdgeId(edge))) + ", which is out");
    }
  }
  return CheckFlow(network_, amounts, flow).status();
}

absl::Status FlowCertifier::CheckNoMore(OutMarks out, Amount flow) const {
  const FlowProblem& problem = model_.problem();
  const auto has_room = [&](int arc) {
    const int link = LinkOf(arc);
    return repair_.spare(arc) > 0 || (problem.graph.Capacity(arc) > 0 && !repair_.failed(link) &&
                                      std::abs(repair_.flow(link)) < CapacityOf(link));
  };
  std::vector<bool> reached(problem.graph.num_nodes());
  std::vector<int> queue = {problem.source};
  reached[problem.source] = true;
  for (size_t i = 0; i < queue.size(); ++i) {
    for (const auto [arc, to] : problem.graph.steps(queue[i])) {
      if (reached[to] || !has_room(arc)) continue;
      reached[to] = true;
      queue.push_back(to);
    }
  }
  Amount capacity = 0;
  for (int i = 0; i < problem.graph.num_links() && capacity <= flow; ++i) {
    const Link& link = problem.graph.link(i);
    const bool leaves = reached[link.tail] != reached[link.head] &&
                        (link.undirected || reached[link.tail]) && !repair_.failed(i);
    if (!leaves) continue;
    capacity += CapacityOf(i);
    MarkOut(i, out);
  }
  if (capacity != flow) return Refuted("its minimum cut has another capacity");
  return CheckSeparates(network_, out);
}

Amount FlowCertifier::OnCopperPlate(const OutMarks& out) const {
  const NodeId source = network_.sources()[0];
  const NodeId sink = network_.sinks()[0];
  Amount generation = 0;
  Amount load = 0;
  Amount direct = 0;
  for (int i = 0; i < network_.num_edges(); ++i) {
    const Edge& edge = network_.edges()[i];
    if (!Works(network_, out, i) || (edge.from != source && edge.to != sink)) continue;
    Amount& sum = edge.from != source ? load : edge.to != sink ? generation : direct;
    sum = std::min(kUnlimited, sum + edge.capacity);
  }
  return std::min({direct + std::min(generation, load), network_.node(source).capacity,
                   network_.node(sink).capacity});
}

}  // namespace sureflow::internal
