// The example that ends each command's --help.
#pragma once

#include <string>
#include <string_view>

namespace sureflow::cli {

// With its heading; empty for an unknown command. The files named are those in examples/.
std::string ExampleOf(std::string_view command);

}  // namespace sureflow::cli
