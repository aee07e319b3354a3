#include "client/cli/examples.h"

namespace sureflow::cli {
namespace {

// client/tests/test_help.py runs each of these.
constexpr std::pair<std::string_view, const char*> kExamples[] = {
    {"solve", "grid.csv --without L23 --time-limit 250ms --html plan.html"},
    {"solve", "grid.csv --physics dc --most-moved 100 --emergency-ratings --csv set-points.csv"},
    {"overloads", "grid.csv --nodes nodes.csv --html overloads.html"},
    {"overloads", "grid.csv --order 2 --by risk --groups towers.csv --emergency-ratings"},
    {"overloads", "grid.csv --threshold 90% --monitor Saltmarsh-Eastwick --csv overloads.csv"},
    {"key-edges", "grid.csv --top 10 --time-limit 2s"},
    {"key-edges", "grid.csv --physics dc --groups towers.csv --top 5 --time-limit 2s"},
    {"contingencies", "grid.csv --order 2 --top 5"},
    {"contingencies", "grid.csv --physics dc --branches-only --csv worst.csv"},
    {"reliability", "grid.csv --outages storm-outages.csv --relative-error 0.05"},
    {"reliability", "grid.csv --physics dc --demand load --groups towers.csv --top 5"},
    {"adequacy", "grid.csv --periods week.csv --physics copper-plate --states derated.csv"},
    {"adequacy", "grid.csv --periods week.csv --relative-error 0.05 --html week.html"},
    {"connectivity", "grid.csv --terminals Northhaven,Saltmarsh --structure"},
    {"connectivity", "grid.csv --groups towers.csv --importance"},
    {"design", "grid.csv --candidates candidates.csv"},
    {"info", "grid.csv --nodes nodes.csv"},
    {"convert", "grid.csv --nodes nodes.csv --output grid.graphml"},
    {"generate", "lattice --width 6 --seed 7 --output lattice.csv"},
    {"health", "--server 127.0.0.1:50051"},
};

}  // namespace

std::string ExampleOf(std::string_view command) {
  std::string text;
  for (const auto& [name, arguments] : kExamples) {
    if (name == command) text += "\n  sureflow " + std::string(name) + " " + arguments;
  }
  return text.empty() ? text : "Example:" + text;
}

}  // namespace sureflow::cli
