#include "client/cli/examples.h"

namespace sureflow::cli {
namespace {

// client/tests/test_help.py runs each of these.
constexpr std::pair<std::string_view, const char*> kExamples[] = {
    {"solve", "grid.csv --without L23 --time-limit 250ms --html plan.html"},
    {"overloads", "grid.csv --nodes nodes.csv --threshold 90% --csv overloads.csv"},
    {"key-edges", "grid.csv --top 10 --time-limit 2s"},
    {"contingencies", "grid.csv --order 2 --top 5"},
    {"reliability", "grid.csv --outages storm-outages.csv --relative-error 0.05"},
    {"connectivity", "grid.csv --terminals Northhaven,Saltmarsh --structure"},
    {"design", "grid.csv --candidates candidates.csv"},
    {"info", "grid.csv --nodes nodes.csv"},
    {"convert", "grid.csv --nodes nodes.csv --output grid.graphml"},
    {"generate", "lattice --width 6 --seed 7 --output lattice.csv"},
    {"health", "--server 127.0.0.1:50051"},
};

}  // namespace

std::string ExampleOf(std::string_view command) {
  for (const auto& [name, arguments] : kExamples) {
    if (name == command) return "Example:\n  sureflow " + std::string(name) + " " + arguments;
  }
  return "";
}

}  // namespace sureflow::cli
