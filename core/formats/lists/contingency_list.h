// Operators' own contingency lists: PSS/E .con files, MATPOWER change tables, and tables with a row
// for each member. The content decides which one a text is.
#pragma once

#include <string_view>
#include <vector>

#include "core/formats/reading.h"
#include "core/network/contingency_list.h"

namespace sureflow::internal {

// Keeps every contingency, in the file's order and under a name of its own, even one that is left
// with no member. Warnings name each line that is not understood or matches nothing; a list in
// which nothing matches is refused. All of `spec`'s nodes must be listed.
std::vector<ListedContingency> ReadContingencyList(std::string_view text, Reading& reading,
                                                   const NetworkSpec& spec);

}  // namespace sureflow::internal
