// Nodes and edges with freely named attributes, as GML and GraphML have them. The names are
// matched like a table's headings.
#pragma once

#include <map>
#include <string>
#include <vector>

#include "core/formats/reading.h"

namespace sureflow {

struct AttributedGraph {
  struct Item {
    int line = 0;
    std::string id;
    std::string from;  // This and the next two are for edges.
    std::string to;
    bool directed = false;
    std::vector<std::pair<int, std::string>> values;  // By position among the names.
  };
  struct Items {
    Item& Add(int line, Reading& reading);
    // The position of an attribute's name, which is added if it is new.
    int Position(const std::string& name);
    void Set(Item& item, const std::string& name, std::string value, Reading& reading);

    std::vector<Item> items;
    std::vector<std::string> names;
    std::vector<std::string> defaults;  // One for each name.
    std::map<std::string, int> positions;
  };

  Items nodes;
  Items edges;
  std::string unit;  // Of capacities, if the graph states one.
};

NetworkSpec ToNetwork(const AttributedGraph& graph, Reading& reading);

}  // namespace sureflow
