// A flow as a plan that a dispatcher can read.
#pragma once

#include <iosfwd>

#include "sureflow/v1/solve.pb.h"

namespace sureflow::cli {

// A summary, and for a grid the generators to run and the loads left short, then the edges by
// their loading. Each table has at most `rows` rows.
void PrintPlan(const v1::Network& network, const v1::SolveResponse& response, size_t rows,
               std::ostream& out);

// The alternatives, if any, each with at most `names` of the elements that it adds and drops.
void PrintAlternatives(const v1::SolveResponse& response, size_t names, std::ostream& out);

}  // namespace sureflow::cli
