// Exact counts from a recorded circuit, in integers of any size.
#pragma once

#include <optional>
#include <string>
#include <vector>

#include "core/base/budget.h"
#include "core/connectivity/elimination/circuit.h"

namespace sureflow::connectivity {

// In decimal, by how many elements have failed, from none to all.
struct StateCounts {
  std::vector<std::string> working;
  std::vector<std::string> failing;
};

// How often CountStates runs the circuit.
double CountingRuns(int elements, int most_failures);

// Counts the states of the `elements` that the circuit has inputs for. Returns nothing if the
// budget ends.
//
// Requires: the pass dropped nothing, and no state with more than `most_failures` works.
std::optional<StateCounts> CountStates(const Circuit& circuit, int elements, int most_failures,
                                       const Budget& budget);

}  // namespace sureflow::connectivity
