// A network as a user states it: names, decimals and gaps. Readers and requests fill one in, and
// Network::Create checks it.
#pragma once

#include <optional>
#include <string>
#include <vector>

#include "core/base/chance.h"

namespace sureflow {

// A grid's generators are arcs from the first of these nodes, and its loads arcs into the second.
inline constexpr char kGenerationNode[] = "GEN";
inline constexpr char kLoadNode[] = "LOAD";

enum class NodeKind {
  kOrdinary,
  kGridTerminal,  // GEN or LOAD: bookkeeping, not equipment.
  kStar,          // The middle of a device with several edges, which fail together through it.
};

enum class EdgeKind { kOrdinary, kLine, kTransformer, kGenerator, kLoad, kDcLink, kSwitch };

struct Position {
  double x = 0;
  double y = 0;
  bool geographic = false;  // x is the longitude and y the latitude, in degrees.
  friend bool operator==(const Position&, const Position&) = default;
};

struct NodeSpec {
  std::string id;
  std::string label;               // For people; need not be unique.
  std::optional<Chance> chance;    // Unset: it never fails.
  std::optional<double> capacity;  // The most that may pass through it. Unset: unlimited.
  std::optional<Position> position;
  NodeKind kind = NodeKind::kOrdinary;
  bool out_of_service = false;
  bool no_transit = false;  // Flow may start or end here, but not pass through.
  bool reference = false;   // Its first generator takes its island's mismatch.
  double shunt = 0;         // The power that its shunt conductance takes at nominal voltage.
  friend bool operator==(const NodeSpec&, const NodeSpec&) = default;
};

// The edge has just this capacity with this probability, which is taken from that of working.
struct StateSpec {
  double capacity = 0;
  double probability = 0;
  friend bool operator==(const StateSpec&, const StateSpec&) = default;
};

struct EdgeSpec {
  std::string id;  // Empty: "e" and its position, counting from 1.
  std::string from;
  std::string to;
  std::optional<double> capacity;  // Infinity: unlimited. Unset: unknown.
  std::optional<Chance> chance;    // Unset: unknown.
  bool directed = true;
  std::string label;
  EdgeKind kind = EdgeKind::kOrdinary;
  bool out_of_service = false;
  std::optional<double> cost;  // Of building it, if it is a candidate.
  // Electrical data, which only DC questions read and check.
  std::optional<double> reactance;           // Per unit on 100 MVA, times the tap ratio.
  double phase_shift = 0;                    // In degrees.
  std::optional<double> emergency_capacity;  // Unset: the capacity.
  // What a generator, load or DC link carries now, from `from` to `to`. Unset: the capacity of a
  // load or of any other edge into LOAD, and else 0.
  std::optional<double> scheduled;
  double minimum = 0;           // The least that a generator gives.
  std::optional<double> delay;  // In any one unit.
  std::vector<StateSpec> states;
  friend bool operator==(const EdgeSpec&, const EdgeSpec&) = default;
};

// One more independent event, such as the fall of a shared tower. It takes all its members out.
struct GroupSpec {
  std::string id;
  std::vector<std::string> edges;
  std::vector<std::string> nodes;
  std::optional<Chance> chance;  // Unset: unknown.
  friend bool operator==(const GroupSpec&, const GroupSpec&) = default;
};

struct NetworkSpec {
  std::string name;
  std::string unit;             // Of capacities, such as "MW".
  std::vector<NodeSpec> nodes;  // A node that an edge names need not be listed.
  std::vector<EdgeSpec> edges;
  std::vector<std::string> sources;
  std::vector<std::string> sinks;
  std::optional<double> demand;          // Unset: the maximum flow.
  std::vector<std::string> assumptions;  // Made while reading it; every answer repeats them.
  bool demand_is_load = false;           // The demand is all of a grid's load.
  // Electrical data that could not be read, each with its place. DC questions fail with these.
  std::vector<std::string> electrical_faults;
  std::vector<GroupSpec> groups;
  friend bool operator==(const NetworkSpec&, const NetworkSpec&) = default;
};

// The id of edges[index]: its own, or the one that its position gives it.
inline std::string EdgeIdOf(const EdgeSpec& edge, size_t index) {
  return edge.id.empty() ? "e" + std::to_string(index + 1) : edge.id;
}

}  // namespace sureflow
