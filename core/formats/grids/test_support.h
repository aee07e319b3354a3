// For the tests of the grid readers.
#pragma once

#include <map>
#include <string>
#include <vector>

#include "core/formats/test_support.h"

namespace sureflow {

inline EdgeSpec EdgeCalled(const Imported& imported, const std::string& id) {
  for (const EdgeSpec& edge : imported.spec.edges) {
    if (edge.id == id) return edge;
  }
  ADD_FAILURE() << "there is no edge " << id;
  return {};
}

inline double ReactanceOf(const Imported& imported, const std::string& id) {
  return EdgeCalled(imported, id).reactance.value_or(-999);
}

// Such as "G1 7, G2 0": what the edges in service are scheduled to carry.
inline std::string Schedules(const Imported& imported) {
  std::vector<std::string> parts;
  for (const EdgeSpec& edge : imported.spec.edges) {
    if (edge.scheduled && !edge.out_of_service)
      parts.push_back(edge.id + " " + Decimal(*edge.scheduled));
  }
  return Join(parts);
}

// Such as "1 reference, 2 0.5": the reference buses and the shunts.
inline std::string BusData(const Imported& imported) {
  std::vector<std::string> parts;
  for (const NodeSpec& node : imported.spec.nodes) {
    if (node.reference) parts.push_back(node.id + " reference");
    if (node.shunt != 0) parts.push_back(node.id + " " + Decimal(node.shunt));
  }
  return Join(parts);
}

inline std::string Faults(const Imported& imported) {
  return Join(imported.spec.electrical_faults, "\n");
}

}  // namespace sureflow
