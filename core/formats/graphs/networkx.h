// The two forms in which NetworkX saves a graph, beyond GML and GraphML.
#pragma once

#include <string_view>

#include "core/formats/reading.h"

namespace sureflow::internal {

// What node_link_data gives, as JSON. D3 and Graphology write much the same.
bool LooksLikeNodeLink(std::string_view json);
NetworkSpec ReadNodeLink(std::string_view json, Reading& reading);

// Two ends on each line, then a weight, further figures or a Python dictionary. It has no header,
// so it is recognised only where its first line cannot be one.
bool LooksLikeEdgeList(std::string_view text, Reading& reading);
NetworkSpec ReadEdgeList(std::string_view text, Reading& reading);

}  // namespace sureflow::internal
