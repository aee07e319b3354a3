// What is wrong with one element's own figures, and the remedy. Empty if nothing is.
#pragma once

#include <string>

#include "core/network/spec.h"

namespace sureflow::internal {

std::string FaultIn(const NodeSpec& node);
std::string FaultIn(const EdgeSpec& edge);

}  // namespace sureflow::internal
