// What a network consists of, for people to check against what they meant.
#pragma once

#include <string>
#include <vector>

#include "core/network/network.h"

namespace sureflow {

// Only what is in service counts, unless a field says otherwise.
struct Summary {
  int nodes = 0;  // Without GEN, LOAD and star nodes.
  int star_nodes = 0;
  int edges = 0;  // Without generators, loads, switches and DC links.
  int directed_edges = 0;
  int unrated_edges = 0;  // Unlimited, or of unknown capacity.
  int self_loops = 0;
  double capacity = 0;  // Of the other edges, added up.
  int switches = 0;
  int dc_links = 0;
  int generators = 0;
  int unlimited_generators = 0;
  double generation = 0;  // Of the other generators, added up.
  double load = 0;        // Net of negative loads.
  int nodes_out_of_service = 0;
  int edges_out_of_service = 0;       // Of every kind, and including those at a node that is out.
  int edges_without_capacity = 0;     // Of every kind.
  int edges_without_probability = 0;  // Of every kind but loads.

  // The parts that no edge joins, whatever its direction; the largest comes first.
  struct Island {
    int nodes = 0;
    std::string first_node;
    double load = 0;
    double generation = 0;  // Infinite if a generator there is unlimited.
  };
  std::vector<Island> islands;

  double negative_load = 0;  // What negative loads supply.
  // Among `edges`.
  int edges_with_reactance = 0;
  int phase_shifters = 0;
  int emergency_ratings = 0;
  int reference_buses = 0;
  double scheduled_generation = 0;
  double shunt_load = 0;
  // Of every kind.
  int edges_with_states = 0;
  int edges_with_delay = 0;
};

Summary Summarise(const Network& network);

}  // namespace sureflow
