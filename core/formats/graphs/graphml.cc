// GraphML. Nested graphs are flattened, and ports are ignored.
#include <map>

#include "core/formats/graphs/attributed_graph.h"
#include "core/formats/graphs/readers.h"
#include "core/formats/graphs/xml.h"
#include "core/formats/text.h"

namespace sureflow {
namespace {

class GraphmlReader {
 public:
  GraphmlReader(std::string_view text, Reading& reading) : xml_(text, reading), reading_(reading) {}

  NetworkSpec Run() && {
    if (LocalName(xml_.root()) != "graphml") {
      reading_.Fail(xml_.Line(xml_.root()),
                    "this XML is %s; only GraphML and SNDlib's XML are read",
                    Quoted(xml_.root().name()));
    }
    pugi::xml_node top;
    for (const pugi::xml_node child : xml_.root().children()) {
      if (LocalName(child) == "key") ReadKey(child);
      if (LocalName(child) != "graph") continue;
      if (!top.empty())
        reading_.Fail(xml_.Line(child), "a second graph starts here; keep one in each file");
      top = child;
    }
    if (top.empty()) reading_.Fail(0, "it has no <graph>");
    ReadGraph(top, 1);
    for (const pugi::xml_node data : top.children()) {
      if (LocalName(data) == "data" && NameOf(data, "graph") == "sureflow.unit") {
        graph_.unit = xml_.Text(data);
      }
    }
    NetworkSpec spec = ToNetwork(graph_, reading_);
    for (const pugi::xml_node data : top.children()) {
      if (LocalName(data) == "data") ReadGraphData(data, spec);
    }
    return spec;
  }

 private:
  void ReadKey(pugi::xml_node key) {
    const std::string id = xml_.Attribute(key, "id");
    const std::string owner = xml_.Attribute(key, "for");
    std::string name = xml_.Attribute(key, "attr.name");
    // Gephi has used bare ids such as "weight"; yEd's keys without a name hold drawings.
    if (name.empty() && key.attribute("yfiles.type").empty()) name = id;
    reading_.Limit(xml_.Line(key), ++keys_, 10'000, "keys");
    for (const char* kind : {"node", "edge", "graph"}) {
      if (owner != kind && !owner.empty() && owner != "all") continue;
      names_[{kind, id}] = name;
      for (const pugi::xml_node child : key.children()) {
        if (LocalName(child) != "default" || name.empty() || kind[0] == 'g') continue;
        AttributedGraph::Items& list = kind[0] == 'n' ? graph_.nodes : graph_.edges;
        const int position = list.Position(name);
        list.defaults[position] = xml_.Text(child);
        reading_.Limit(xml_.Line(key), list.defaults[position].size(), 10'000,
                       "bytes of a default");
      }
    }
  }

  // Some writers use keys that they never declare; the key's id then has to do as its name.
  std::string NameOf(pugi::xml_node data, const char* kind) {
    std::string key = xml_.Attribute(data, "key");
    const auto name = names_.find({kind, key});
    return name == names_.end() ? key : name->second;
  }

  void ReadGraphData(pugi::xml_node data, NetworkSpec& spec) {
    const std::string name = NameOf(data, "graph");
    const std::string text = xml_.Text(data);
    if (name == "name" || name == "label") spec.name = text;
    if (name == "sureflow.demand_is_load") spec.demand_is_load = text == "true";
    if (name == "sureflow.demand")
      spec.demand = reading_.NonNegative(xml_.Line(data), text, "the demand");
    const bool faults = name == "sureflow.electrical_faults";
    if (!faults && name != "sureflow.assumptions") return;
    Lines lines(text);
    for (std::string_view line; lines.Next(line);) {
      reading_.Hold(sizeof(std::string) + line.size());
      (faults ? spec.electrical_faults : spec.assumptions).emplace_back(line);
    }
  }

  bool Choice(pugi::xml_node node, const char* attribute, const char* yes, const char* no,
              bool otherwise) {
    const std::string text = Lower(xml_.Attribute(node, attribute));
    if (text.empty()) return otherwise;
    if (text != yes && text != no && !IsOneOf(text, "0 1")) {
      reading_.Fail(xml_.Line(node), "%s is %s; write %s or %s", attribute, Quoted(text), yes, no);
    }
    return text == yes || text == "1";
  }

  void ReadGraph(pugi::xml_node graph, size_t depth) {
    reading_.Limit(xml_.Line(graph), depth, kMaxFileNesting, "levels of nesting");
    if (graph.attribute("edgedefault").empty()) {
      reading_.Assume("a graph without edgedefault is undirected");
    }
    const bool directed = Choice(graph, "edgedefault", "directed", "undirected", false);
    for (const pugi::xml_node child : graph.children()) {
      const std::string_view kind = LocalName(child);
      if (kind == "hyperedge" || kind == "locator") {
        reading_.Fail(xml_.Line(child), "a <%s> cannot be read; replace it by nodes and edges",
                      std::string(kind));
      }
      if (kind == "graph") ReadGraph(child, depth + 1);
      if (kind != "node" && kind != "edge") continue;
      ReadItem(child, kind == "edge", directed);
      for (const pugi::xml_node inner : child.children()) {
        if (LocalName(inner) == "graph") ReadGraph(inner, depth + 1);
      }
    }
  }

  void ReadItem(pugi::xml_node element, bool edge, bool directed) {
    AttributedGraph::Items& list = edge ? graph_.edges : graph_.nodes;
    AttributedGraph::Item& item = list.Add(xml_.Line(element), reading_);
    item.id = xml_.Attribute(element, "id");
    if (edge) {
      item.from = xml_.Attribute(element, "source");
      item.to = xml_.Attribute(element, "target");
      item.directed = Choice(element, "directed", "true", "false", directed);
    }
    for (const pugi::xml_node data : element.children()) {
      if (LocalName(data) != "data") continue;
      const std::string name = NameOf(data, edge ? "edge" : "node");
      if (!name.empty()) list.Set(item, name, xml_.Text(data), reading_);
    }
  }

  XmlFile xml_;
  Reading& reading_;
  std::map<std::pair<std::string, std::string>, std::string> names_;  // By owner and key id.
  size_t keys_ = 0;
  AttributedGraph graph_;
};

}  // namespace

NetworkSpec ReadGraphml(std::string_view text, Reading& reading) {
  return GraphmlReader(text, reading).Run();
}

}  // namespace sureflow
