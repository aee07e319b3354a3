#include "client/cli/network_index.h"

#include <vector>

#include "absl/strings/ascii.h"
#include "absl/strings/str_cat.h"
#include "absl/strings/str_join.h"
#include "core/network/spec.h"

namespace sureflow::cli {
namespace {

// The bus of a generator or a load; null for any other edge.
const std::string* BusOf(const v1::Edge& edge) {
  if (edge.undirected()) return nullptr;
  if (edge.from() == kGenerationNode) return &edge.to();
  return edge.to() == kLoadNode ? &edge.from() : nullptr;
}

}  // namespace

NetworkIndex::NetworkIndex(const v1::Network& network) {
  for (int i = 0; i < network.edges_size(); ++i) {
    edges_.emplace(EdgeIdOf({.id = network.edges(i).id()}, i), &network.edges(i));
  }
  for (const v1::Node& node : network.nodes()) {
    if (node.label() != node.id()) labels_.emplace(node.id(), node.label());
  }
}

const v1::Edge& NetworkIndex::edge(const std::string& id) const {
  const auto found = edges_.find(id);
  return found == edges_.end() ? v1::Edge::default_instance() : *found->second;
}

std::string_view NetworkIndex::NodeLabel(const std::string& id) const {
  const auto found = labels_.find(id);
  return found == labels_.end() ? std::string_view() : found->second;
}

std::string NetworkIndex::NodeName(const std::string& id) const {
  const std::string_view label = NodeLabel(id);
  if (label.empty()) return id;
  const char* quote = absl::ascii_isdigit(label[0]) ? "\"" : "";
  return absl::StrCat(id, " ", quote, std::string(label), quote);
}

std::string NetworkIndex::Ends(const std::string& id) const {
  if (!edges_.contains(id)) return "";
  if (const std::string* bus = BusOf(edge(id))) return "at " + NodeName(*bus);
  return From(id) + " - " + To(id);
}

std::string NetworkIndex::EdgeName(const std::string& id) const {
  return edges_.contains(id) ? id + " (" + Ends(id) + ")" : id;
}

std::string NetworkIndex::EdgeName(const std::string& id, double flow) const {
  if (!edges_.contains(id) || BusOf(edge(id)) != nullptr) return EdgeName(id);
  return id + " (" + (flow < 0 ? To(id) + " to " + From(id) : From(id) + " to " + To(id)) + ")";
}

std::string NetworkIndex::OutageName(const Ids& edges, const Ids& nodes, const Ids& groups,
                                     size_t most) const {
  std::vector<std::string> names;
  for (const std::string& id : groups) names.push_back("group " + id);
  for (const std::string& id : edges) names.push_back(EdgeName(id));
  for (const std::string& id : nodes) names.push_back("node " + NodeName(id));
  if (names.size() > most) {
    names[most] = absl::StrCat(names.size() - most, " more");
    names.resize(most + 1);
  }
  return absl::StrJoin(names, " + ");
}

}  // namespace sureflow::cli
