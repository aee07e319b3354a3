// Runs the statements of a MATPOWER case file: assignments, to whole variables and to their
// parts, and `if`. Whatever a statement that cannot be followed would set is marked with a Doubt.
#pragma once

#include <string>
#include <string_view>
#include <vector>

#include "core/formats/matlab/expression.h"

namespace sureflow::matlab {

struct Script {
  std::string function;              // Its name, if the file is a function.
  std::vector<std::string> outputs;  // What that returns.
  Variables variables;
};

Script Run(std::string_view text, Reading& reading);

}  // namespace sureflow::matlab
