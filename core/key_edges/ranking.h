// What the loss of an edge does, and the order of such losses.
#pragma once

#include <cstdint>
#include <limits>
#include <optional>
#include <span>
#include <vector>

#include "core/base/estimate.h"
#include "core/base/ids.h"
#include "core/outages/cut_off.h"

namespace sureflow {

enum class EdgeClass {
  kA,  // The flow drops.
  kB,  // The flow stays and the reliability drops.
  kC,  // Neither drops. Only under DC can either rise.
};

// Two log reliabilities are tied if they differ by no more than this share of the larger size.
inline constexpr double kTieTolerance = 1e-9;
bool Tied(double a, double b);

// What is known about a log reliability.
struct LogReliability {
  Method method = Method::kBounds;
  // With kBounds, `value` is `lower`: a reliability that is known to be reached.
  double value = -std::numeric_limits<double>::infinity();
  double lower = -std::numeric_limits<double>::infinity();
  double upper = 0;
  // Two proved statements about it disagreed beyond rounding, so none of the above can be trusted.
  bool contradicted = false;

  static LogReliability Exactly(double value) { return {Method::kExact, value, value, value}; }
  // Exact if the two ends are tied, or cross by no more than rounding; contradicted if by more.
  static LogReliability Between(double lower, double upper);
  // From a probability and its complement, whichever keeps more digits. One so small that it may
  // have underflowed gives only an upper bound.
  static LogReliability Of(Method method, const Estimate& reliability,
                           const Estimate& unreliability);

  bool exact() const { return method == Method::kExact; }
  // The ends that are proved. A sample proves none.
  double proved_lower() const;
  double proved_upper() const { return method == Method::kSampled ? 0 : upper; }
  // Adds what `other` knows about the same figure.
  void Narrow(const LogReliability& other);
};

// Whether `a` is proved to be below `b`, and not tied with it.
bool ProvedBelow(const LogReliability& a, const LogReliability& b);

struct EdgeLoss {
  EdgeId edge{};  // In a group's row, a number beyond every edge's that rises with the group's.
  Amount flow_after = 0;
  LogReliability after;  // At `flow_after`, in the network without the edge.
  CutOffLoads cut_off;
  // Rows that share a number of 0 or more hold the same `after`, and are known to tie whatever it
  // is.
  int tie_class = -1;

  // Set by Classify.
  EdgeClass edge_class = EdgeClass::kC;
  bool class_proven = false;
  // Set by Rank.
  int rank = 0;
  bool rank_proven = false;

  std::optional<GroupId> group;  // Set if it is a group that is lost.
  std::vector<EdgeId> binding;   // Under DC: the branches whose ratings hold `flow_after` back.
};

// Sets the class of `loss`, given the flow and the reliability with every edge in place.
void Classify(Amount flow, const LogReliability& intact, EdgeLoss& loss);

// Sorts by flow, then by reliability, both ascending, and sets the ranks. Rows that are tied with
// the first of their group share its rank (1, 2, 2, 4) and keep the order of the input's edges.
// A rank is proven if the row's order against every other row is.
//
// Cost: O(n log n).
void Rank(std::vector<EdgeLoss>& losses);

// How alike two orders of the same edges are: 1 if equal, 0 if one is the other reversed, and 1
// for fewer than two edges. Requires that both hold the same edges, each once.
//
// Source: Li, key edges of uncertain graphs (master's thesis, Southeast University, 2016), 5.3.
double Similarity(std::span<const EdgeId> a, std::span<const EdgeId> b);

// The edges of class A in a ranking, in its order. The thesis compares rankings over these.
std::vector<EdgeId> ClassAEdges(std::span<const EdgeLoss> ranking);

}  // namespace sureflow
