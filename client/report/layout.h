// Where the report draws each node.
#pragma once

#include <string>
#include <vector>

#include "sureflow/v1/network.pb.h"

namespace sureflow::report {

struct Place {
  std::string node;
  double x = 0;
  double y = 0;  // Upwards.
};

struct Layout {
  // Every node but a grid's GEN and LOAD, whose edges are drawn as stubs at their buses.
  std::vector<Place> places;
  std::string origin;   // A sentence for the page.
  std::string trouble;  // Why the nodes lie on a circle; empty if they do not.
};

// Takes the network's own positions if most nodes have one, and puts the others among their
// neighbours. Otherwise runs Graphviz, and if that is missing or fails, uses a circle.
Layout LayOut(const v1::Network& network);

}  // namespace sureflow::report
