#include "core/key_edges/equivalent_links.h"

#include <algorithm>
#include <map>
#include <numeric>
#include <tuple>
#include <utility>

#include "core/base/disjoint_sets.h"

namespace sureflow {
namespace {

// Whether each link is present and lies on no dead end.
std::vector<bool> LiveLinks(const FlowProblem& problem) {
  const FlowGraph& graph = problem.graph;
  std::vector<bool> live(graph.num_links());
  std::vector<int> degree(graph.num_nodes());
  for (int i = 0; i < graph.num_links(); ++i) {
    const Link& link = graph.link(i);
    live[i] = link.capacity > 0 && link.tail != link.head;
    for (const int end : {link.tail, link.head}) degree[end] += static_cast<int>(live[i]);
  }
  for (int start = 0; start < graph.num_nodes(); ++start) {
    for (int node = start; degree[node] == 1 && node != problem.source && node != problem.sink;) {
      const auto is_live = [&](FlowGraph::Step step) -> bool { return live[LinkOf(step.arc)]; };
      const auto [arc, to] = *std::ranges::find_if(graph.steps(node), is_live);
      live[LinkOf(arc)] = false;
      --degree[node];
      --degree[to];
      node = to;
    }
  }
  return live;
}

void JoinSeries(const FlowProblem& problem, DisjointSets& sets) {
  const FlowGraph& graph = problem.graph;
  const std::vector<bool> live = LiveLinks(problem);
  std::vector<int> present;
  for (int node = 0; node < graph.num_nodes(); ++node) {
    if (node == problem.source || node == problem.sink) continue;
    present.clear();
    for (const auto [arc, to] : graph.steps(node)) {
      if (live[LinkOf(arc)]) present.push_back(LinkOf(arc));
    }
    if (present.size() == 2) sets.Join(present[0], present[1]);
  }
}

void JoinTwins(const FlowGraph& graph, DisjointSets& sets) {
  const auto traits = [&](int index) {
    Link link = graph.link(index);
    if (link.undirected && link.tail > link.head) std::swap(link.tail, link.head);
    return std::tuple(link.tail, link.head, link.undirected, link.capacity, link.chance.up,
                      link.chance.down);
  };
  const auto same_groups = [&](int a, int b) {
    return std::ranges::equal(graph.groups_of(a), graph.groups_of(b));
  };
  std::vector<int> links(graph.num_links());
  std::iota(links.begin(), links.end(), 0);
  std::ranges::sort(links, {}, traits);
  for (size_t i = 1; i < links.size(); ++i) {
    if (traits(links[i - 1]) == traits(links[i]) && same_groups(links[i - 1], links[i])) {
      sets.Join(links[i - 1], links[i]);
    }
  }
}

}  // namespace

std::vector<int> EquivalentLinks(const FlowProblem& problem) {
  DisjointSets sets(problem.graph.num_links());
  JoinSeries(problem, sets);
  JoinTwins(problem.graph, sets);
  std::vector<int> representative(problem.graph.num_links());
  for (int link = 0; link < problem.graph.num_links(); ++link) {
    representative[link] = sets.Find(link);
  }
  return representative;
}

// In a graph whose capacities number the kinds of edge that behave alike.
std::vector<int> internal::EquivalentDcEdges(const Network& network, const DcGrid& grid) {
  const int source = Index(network.sources()[0]);
  const int sink = Index(network.sinks()[0]);
  std::map<std::tuple<DcGrid::Part, double, double, int>, Amount> kinds;
  std::vector<Link> links;
  std::vector<int> anchored;  // Buses at which power may go round without any load.
  for (int e = 0; e < network.num_edges(); ++e) {
    const Edge& edge = network.edges()[e];
    const EdgeSpec& stated = network.spec().edges[e];
    const auto [part, index] = grid.place(EdgeId{e});
    const bool is_branch = part == DcGrid::Part::kBranch;
    links.push_back(
        {Index(edge.from), Index(edge.to), 0, is_branch || !edge.directed, edge.chance});
    if (part == DcGrid::Part::kAbsent || (!is_branch && *stated.capacity == 0)) continue;
    const bool shifts = is_branch && grid.branches[index].shift != 0;
    if (shifts) anchored.insert(anchored.end(), {Index(edge.from), Index(edge.to)});
    const std::tuple kind(part, is_branch ? grid.branches[index].rating : *stated.capacity,
                          is_branch ? grid.branches[index].reactance : 0,
                          shifts || !stated.states.empty() ? e : -1);
    links.back().capacity = kinds.try_emplace(kind, kinds.size() + 1).first->second;
  }
  // Two more links keep a bus from being a dead end, or the middle of a chain.
  for (const int bus : anchored) links.insert(links.end(), 2, {bus, sink, std::ssize(kinds) + 1});
  std::vector<LinkGroup> groups;
  for (const Group& group : network.groups()) {
    LinkGroup& members = groups.emplace_back();
    for (const EdgeId edge : group.edges) members.links.push_back(Index(edge));
  }
  std::vector<int> representative = EquivalentLinks(
      {FlowGraph(network.num_nodes(), std::move(links), std::move(groups)), source, sink});
  representative.resize(network.num_edges());
  return representative;
}

}  // namespace sureflow
