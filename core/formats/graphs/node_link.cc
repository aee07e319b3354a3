#include <algorithm>
#include <nlohmann/json.hpp>

#include "absl/container/flat_hash_set.h"
#include "core/formats/graphs/attributed_graph.h"
#include "core/formats/graphs/networkx.h"
#include "core/formats/json_input.h"
#include "core/formats/text.h"

namespace sureflow::internal {
namespace {

// An element is an object in the list "nodes", or in "edges" or "links". Its keys are attributes,
// as are those of an object "attributes" or "data" inside it.
class NodeLinkReader final : public nlohmann::json_sax<nlohmann::json> {
 public:
  NodeLinkReader(const int& line, Reading& reading) : line_(line), reading_(reading) {}

  bool start_object(size_t /*size*/) override {
    if (path_.size() == 2 && List() != nullptr) List()->Add(line_, reading_);
    return Open(false);
  }
  bool end_object() override {
    path_.pop_back();
    return true;
  }
  bool key(std::string& name) override {
    path_.back().key = name;
    has_edges_ |= path_.size() == 1 && IsOneOf(name, "edges links");
    return true;
  }
  bool start_array(size_t /*size*/) override {
    if (path_.empty() || (path_.size() == 2 && List() != nullptr)) NoObject();
    if (AtAttribute()) parts_.clear();
    return Open(true);
  }
  // A list is a position, or a tuple that names a node.
  bool end_array() override {
    path_.pop_back();
    if (!AtAttribute()) return true;
    if (path_.back().key == "pos" && parts_.size() == 2) {
      Set("x", parts_[0]);
      Set("y", parts_[1]);
    } else {
      Set(path_.back().key, "(" + Join(parts_) + ")");
    }
    return true;
  }

  bool null() override { return Value(""); }
  bool boolean(bool value) override { return Value(value ? "true" : "false"); }
  bool number_integer(int64_t value) override { return Value(std::to_string(value)); }
  bool number_unsigned(uint64_t value) override { return Value(std::to_string(value)); }
  bool number_float(double /*value*/, const std::string& text) override { return Value(text); }
  bool string(std::string& text) override { return Value(text); }
  bool binary(binary_t& /*bytes*/) override { return false; }  // Text holds none.
  bool parse_error(size_t /*position*/, const std::string& /*token*/,
                   const nlohmann::json::exception& error) override {
    reading_.Fail(line_, "this is not valid JSON: %s", JsonFault(error.what()));
  }

  NetworkSpec Finish() {
    if (!has_edges_) {
      reading_.Fail(0, "it has no list \"edges\" or \"links\"; write it with node_link_data");
    }
    if (!directed_) reading_.Assume("a graph that does not say \"directed\" is undirected");
    for (AttributedGraph::Item& edge : graph_.edges.items) edge.directed = directed_ == true;
    NameNodes();
    NetworkSpec spec = ToNetwork(graph_, reading_);
    spec.name = name_;
    return spec;
  }

 private:
  struct Level {
    bool list = false;
    std::string key;
  };

  bool Open(bool list) {
    path_.push_back({.list = list});
    reading_.Limit(line_, path_.size(), kMaxFileNesting, "levels of nesting");
    return true;
  }

  [[noreturn]] void NoObject() const {
    reading_.Fail(line_, "the graph, and each node and edge, must be an object in curly brackets");
  }

  AttributedGraph::Items* List() {
    if (path_.size() < 2 || !path_[1].list) return nullptr;
    if (path_[0].key == "nodes") return &graph_.nodes;
    return IsOneOf(path_[0].key, "edges links") ? &graph_.edges : nullptr;
  }

  bool AtAttribute() {
    if (List() == nullptr || path_.back().list) return false;
    return path_.size() == 3 || (path_.size() == 4 && IsOneOf(path_[2].key, "attributes data"));
  }

  void Set(const std::string& name, const std::string& value) {
    AttributedGraph::Items& list = *List();
    AttributedGraph::Item& item = list.items.back();
    const bool edge = &list == &graph_.edges;
    if (name == "id" || (name == "key" && !edge && item.id.empty())) {
      item.id = value;
    } else if (edge && (name == "source" || name == "target")) {
      (name == "source" ? item.from : item.to) = value;
    } else if (!value.empty()) {
      list.Set(item, name, value, reading_);
    }
  }

  bool Value(const std::string& text) {
    if (path_.empty() || (path_.size() == 2 && List() != nullptr)) NoObject();
    if (AtAttribute()) {
      Set(path_.back().key, text);
    } else if (List() != nullptr) {
      reading_.Hold(sizeof(std::string) + text.size());
      parts_.push_back(text);
    } else if (path_.size() == 1 && path_[0].key == "directed") {
      if (!IsOneOf(text, "true false")) {
        reading_.Fail(line_, "\"directed\" is %s; write true or false", Quoted(text));
      }
      directed_ = text == "true";
    } else if (path_.size() == 2 && path_[0].key == "graph" && path_[1].key == "name") {
      name_ = text;
    }
    return true;
  }

  // Older files give an edge's ends as positions among the nodes, which then need no ids. Without
  // a list of nodes, the edges name them.
  void NameNodes() {
    std::vector<AttributedGraph::Item>& nodes = graph_.nodes.items;
    const bool listed = !nodes.empty();
    absl::flat_hash_set<std::string> ids;
    const bool unnamed = std::ranges::all_of(nodes, [](const auto& n) { return n.id.empty(); });
    for (size_t i = 0; i < nodes.size(); ++i) {
      if (unnamed) nodes[i].id = std::to_string(i);
      ids.insert(nodes[i].id);
    }
    std::vector<std::string*> ends;
    for (AttributedGraph::Item& edge : graph_.edges.items) {
      for (std::string* end : {&edge.from, &edge.to}) {
        ends.push_back(end);
        if (!listed && ids.insert(*end).second) graph_.nodes.Add(edge.line, reading_).id = *end;
      }
    }
    const auto is_position = [&](const std::string* end) {
      const double position = ParseNumber(*end).value_or(-1);
      return !ids.contains(*end) && IsWhole(position) && position >= 0 && position < nodes.size();
    };
    if (ends.empty() || !std::ranges::all_of(ends, is_position)) return;
    reading_.Assume("the edges' ends are positions in the list of nodes, from 0");
    for (std::string* end : ends) *end = nodes[static_cast<size_t>(*ParseNumber(*end))].id;
  }

  const int& line_;
  Reading& reading_;
  std::vector<Level> path_;
  std::vector<std::string> parts_;  // Of the list that an attribute holds.
  AttributedGraph graph_;
  std::optional<bool> directed_;
  std::string name_;
  bool has_edges_ = false;
};

bool HasJsonKey(std::string_view json, std::string_view quoted) {
  for (size_t at = 0; (at = json.find(quoted, at + 1)) != std::string_view::npos;) {
    const size_t next = json.find_first_not_of(" \t\n", at + quoted.size());
    if (json[at - 1] != '\\' && next != std::string_view::npos && json[next] == ':') return true;
  }
  return false;
}

}  // namespace

bool LooksLikeNodeLink(std::string_view json) {
  return HasJsonKey(json, "\"multigraph\"") ||
         (HasJsonKey(json, "\"source\"") && HasJsonKey(json, "\"target\"") &&
          !HasJsonKey(json, "\"sinks\""));
}

NetworkSpec ReadNodeLink(std::string_view json, Reading& reading) {
  const std::string text = WithoutBareWords(json, "null");
  int line = 1;
  NodeLinkReader reader(line, reading);
  nlohmann::json::sax_parse(JsonCursor(text, 0, line, reading),
                            JsonCursor(text, text.size(), line, reading),
                            static_cast<nlohmann::json_sax<nlohmann::json>*>(&reader));
  return reader.Finish();
}

}  // namespace sureflow::internal
