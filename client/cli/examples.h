// The examples that end each command's --help.
#pragma once

#include <string>
#include <string_view>

namespace sureflow::cli {

// One to a line, after their heading; empty for an unknown command. The files named are those in
// examples/.
std::string ExampleOf(std::string_view command);

}  // namespace sureflow::cli
