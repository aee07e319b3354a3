// The all-terminal reliability polynomial: exact counts, and the terms that lead it.
//
// Method: records one elimination as a circuit. Counts come from running it at several points
//         modulo several primes; a leading term from running it on lowest-order terms alone.
// Source: Wu, Communication Network Theory, lecture notes, section 5.3.2.
#pragma once

#include <optional>
#include <string>
#include <vector>

#include "core/base/budget.h"
#include "core/connectivity/structure.h"
#include "core/connectivity/topology.h"

namespace sureflow::connectivity {

// Counts grow as 2^m, so listing them all takes space in m^2.
inline constexpr int kMostCountedElements = 2000;

struct LeadingTerm {
  int order = 0;    // The size of the smallest cuts.
  double cuts = 0;  // How many there are.
  // The sum over those cuts of the product of their failure probabilities. It estimates the
  // unreliability when failures are rare, and bounds nothing.
  double unreliability = 0;
};

// Whatever could not be finished is empty or unset.
struct Polynomial {
  // Decimal integers, by number of elements from zero up.
  std::vector<std::string> connected_subgraphs;  // A_i: sets of i links that join all nodes.
  std::vector<std::string> link_cuts;            // B_i: sets of i links whose loss splits them.
  std::vector<std::string> node_cuts;            // C_i: likewise, or leaving fewer than two nodes.
  std::optional<LeadingTerm> link_term;          // If only links fail.
  std::optional<LeadingTerm> node_term;          // If only nodes fail.
  // The notes' (5-61): the chance that the network works and only one kind of element has failed.
  double lower_bound = 0;
  Termination termination = Termination::kOptimal;
  std::string fault;  // As in an Assessment.
};

// Only the lower bound allows for groups: it is also the chance that none of them strikes.
Polynomial ExpandPolynomial(const Topology& topology, const Structure& structure,
                            const Budget& budget);

}  // namespace sureflow::connectivity
