// A dispatch under DC, for people: what to do first, and then the risks that remain.
#pragma once

#include <iosfwd>

#include "sureflow/v1/solve.pb.h"

namespace sureflow::cli {

// Each table shows at most `rows`.
void PrintDispatch(const v1::Network& network, const v1::SolveResponse& response, size_t rows,
                   std::ostream& out);

}  // namespace sureflow::cli
