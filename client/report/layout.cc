#include "client/report/layout.h"

#include <algorithm>
#include <cmath>
#include <numbers>
#include <unordered_map>

#include "absl/strings/str_format.h"
#include "client/report/graphviz.h"
#include "core/network/spec.h"

namespace sureflow::report {
namespace {

constexpr double kRadiansPerDegree = std::numbers::pi / 180;
constexpr double kGoldenAngle = 2.399963;

struct Graph {
  std::vector<Place> places;
  std::vector<std::pair<int, int>> links;
  std::vector<bool> placed;
  bool geographic = false;
};

// GEN and LOAD are ordinary nodes unless all their edges are generators and loads.
bool IsGridTerminal(const v1::Network& network, const std::string& id) {
  return std::ranges::all_of(network.edges(), [&](const v1::Edge& edge) {
    const bool leaves = id == kGenerationNode;
    if ((leaves ? edge.to() : edge.from()) == id) return false;
    if ((leaves ? edge.from() : edge.to()) != id) return true;
    return !edge.undirected() && (edge.from() != kGenerationNode || edge.to() != kLoadNode);
  });
}

Graph GraphOf(const v1::Network& network) {
  constexpr int kHidden = -1;
  Graph graph;
  std::unordered_map<std::string, int> numbers;
  for (const char* id : {kGenerationNode, kLoadNode}) {
    if (IsGridTerminal(network, id)) numbers[id] = kHidden;
  }
  const auto number = [&](const std::string& id) {
    const auto [entry, added] = numbers.try_emplace(id, graph.places.size());
    if (added) {
      graph.places.push_back({id});
      graph.placed.push_back(false);
    }
    return entry->second;
  };
  for (const v1::Node& node : network.nodes()) {
    const int i = number(node.id());
    const v1::Position& at = node.position();
    if (i == kHidden || !node.has_position() || !std::isfinite(at.x() + at.y())) continue;
    graph.places[i] = {node.id(), at.x(), at.y()};
    graph.placed[i] = true;
    graph.geographic |= at.geographic();
  }
  for (const v1::Edge& edge : network.edges()) {
    const int from = number(edge.from());
    const int to = number(edge.to());
    if (from != kHidden && to != kHidden && from != to) graph.links.emplace_back(from, to);
  }
  return graph;
}

// The larger side of the box around the given places; 0 if they are too few to draw by.
double Extent(const Graph& graph, const std::vector<int>& given) {
  if (given.empty() || 2 * given.size() < graph.places.size()) return 0;
  double extent = 0;
  for (const auto axis : {&Place::x, &Place::y}) {
    const auto along = [&](int node) { return graph.places[node].*axis; };
    const auto [least, most] = std::ranges::minmax(given, {}, along);
    extent = std::max(extent, along(most) - along(least));
  }
  return extent;
}

// Walks outwards from the nodes in `order`, and sets each other node a `step` from its placed
// neighbours. An island with no position starts below the lowest node.
void PlaceTheRest(Graph& graph, std::vector<int> order, double step) {
  std::vector<std::vector<int>> neighbours(graph.places.size());
  for (const auto& [a, b] : graph.links) {
    neighbours[a].push_back(b);
    neighbours[b].push_back(a);
  }
  const auto height = [&](int node) { return graph.places[node].y; };
  const Place lowest = graph.places[std::ranges::min(order, {}, height)];
  const auto place = [&](int node) {
    double x = 0;
    double y = 0;
    int count = 0;
    for (const int other : neighbours[node]) {
      if (!graph.placed[other]) continue;
      x += graph.places[other].x;
      y += graph.places[other].y;
      ++count;
    }
    const double angle = kGoldenAngle * node;
    graph.places[node].x = (count > 0 ? x / count : lowest.x) + step * std::cos(angle);
    graph.places[node].y = (count > 0 ? y / count : lowest.y - 3 * step) + step * std::sin(angle);
    graph.placed[node] = true;
    order.push_back(node);
  };
  int island = 0;
  for (size_t next = 0; order.size() < graph.places.size(); ++next) {
    if (next == order.size()) {
      while (graph.placed[island]) ++island;
      place(island);
    }
    for (const int other : neighbours[order[next]]) {
      if (!graph.placed[other]) place(other);
    }
  }
}

// An equirectangular projection that is true at the mean latitude.
void Project(std::vector<Place>& places) {
  double latitude = 0;
  for (const Place& place : places) latitude += place.y / static_cast<double>(places.size());
  for (Place& place : places) place.x *= std::cos(latitude * kRadiansPerDegree);
}

void PlaceOnCircle(std::vector<Place>& places) {
  for (size_t i = 0; i < places.size(); ++i) {
    const double turn = static_cast<double>(i) / static_cast<double>(places.size());
    places[i].x = std::cos(2 * std::numbers::pi * turn);
    places[i].y = std::sin(2 * std::numbers::pi * turn);
  }
}

}  // namespace

Layout LayOut(const v1::Network& network) {
  Graph graph = GraphOf(network);
  std::vector<int> given;
  for (int node = 0; node < graph.places.size(); ++node) {
    if (graph.placed[node]) given.push_back(node);
  }
  const size_t count = graph.places.size();
  std::string origin;
  std::string trouble;
  if (const double extent = Extent(graph, given); extent > 0) {
    PlaceTheRest(graph, given, extent / (4 * std::sqrt(count)));
    if (graph.geographic) Project(graph.places);
    origin = "Positions are the file's own.";
    if (given.size() < count) {
      absl::StrAppendFormat(&origin, " It gives none for %d of the %d nodes; those are made up.",
                            count - given.size(), count);
    }
  } else if (const absl::Status ran = PlaceWithGraphviz(graph.links, graph.places); ran.ok()) {
    origin = "Laid out by Graphviz; positions are not geographic.";
  } else {
    PlaceOnCircle(graph.places);
    trouble = std::string(ran.message());
    origin = absl::StrFormat("Nodes lie on a circle because %s; --nodes can give positions.",
                             ran.message());
  }
  return {std::move(graph.places), std::move(origin), std::move(trouble)};
}

}  // namespace sureflow::report
