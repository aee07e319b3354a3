// Routes an ArcModel's balances over arcs whose capacities are multiplied by a point's y, and says
// where that fails.
#pragma once

#include <optional>
#include <span>
#include <vector>

#include "core/base/budget.h"
#include "core/solve/arc_model.h"
#include "core/solve/exact/cut.h"

namespace sureflow {

struct Routing {
  Amount missing = 0;
  LinkFlow flow;  // Per arc.
  // If something is missing: the demands' side of a minimum cut, then the supplies' side.
  std::vector<Shore> shores;
  int64_t work = 0;
};

// With `whole`, every arc with y > 0 has its full capacity, and the result is exact. Otherwise
// only the shores mean anything. Returns nullopt if the budget ends.
std::optional<Routing> RouteBalances(const ArcModel& model, const Point& point, bool whole,
                                     const Budget& budget);

// The arcs across `shore` must carry `needed`, which is positive.
Cut CapacityCut(const ArcModel& model, Shore shore, Amount needed);

// Capacity cuts around the nodes whose potential is above each of its largest steps. With the
// potentials of the linear bound, these are the bottlenecks that make most of that bound.
std::vector<Cut> LevelCuts(const ArcModel& model, std::span<const double> potentials);

// The connected pieces of `shore`.
std::vector<Shore> PiecesOf(const ArcModel& model, const Shore& shore);

namespace internal {

// For each of the `num_links` links that the model was made from, its y at `point`.
std::vector<double> UseOfLinks(const ArcModel& model, const Point& point, int num_links);

}  // namespace internal

}  // namespace sureflow
