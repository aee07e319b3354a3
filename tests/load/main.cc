// sureflow-load: loads a running server. bench/service.py starts the servers and runs it.
#include <iostream>
#include <map>

#include "flags/flags.h"
#include "google/protobuf/util/json_util.h"
#include "tests/load/scenarios.h"

int main(int argc, char** argv) {
  using sureflow::Into;
  namespace testing = sureflow::testing;
  const std::map<std::string, decltype(&testing::Soak)> scenarios = {
      {"latency", testing::MeasureLatency},
      {"idle", testing::MeasureIdleCalls},
      {"deadlines", testing::MeasureDeadlines},
      {"urgent", testing::MeasureUrgentCalls},
      {"dispatch", testing::MeasureDispatchDeadlines},
      {"steady", testing::KeepCalling},
      {"soak", testing::Soak}};
  std::vector<std::string> names;
  for (const auto& [name, run] : scenarios) names.push_back(name);

  std::string scenario;
  std::string network_json = "{}";
  sureflow::cli::ConnectionOptions options{.retries = 0};
  testing::Load load;
  sureflow::Flags flags("sureflow-load", "Loads a running sureflow-server.");
  flags.Choice("SCENARIO", "See tests/load/scenarios.h", names, Into(scenario));
  flags.List("ADDRESS", "HOST:PORT",
             [&](const std::string& address) { options.addresses.push_back(address); });
  flags.Integer("--retries", "Default 0", 0, Into(options.retries));
  flags.FileContents("--network", "A Network as JSON, for `deadlines` and `dispatch`",
                     Into(network_json));
  flags.Integer("--calls", "How many", 1, Into(load.calls));
  flags.Integer("--callers", "How many at once, with deadlines", 1, Into(load.callers));
  flags.Seconds("--time", "How long, for `steady` and `soak`", Into(load.seconds));
  flags.Seconds("--shortest", "The shortest deadline", Into(load.shortest_deadline));
  flags.Seconds("--longest", "The longest deadline", Into(load.longest_deadline));
  flags.Integer("--workers", "How many the server has", 1, Into(load.workers));
  if (const std::optional<int> exit_status = flags.Parse(argc, argv)) return *exit_status;
  if (const auto status = google::protobuf::util::JsonStringToMessage(network_json, &load.network);
      !status.ok()) {
    std::cerr << "--network: " << status.ToString() << '\n';
    return sureflow::kUsageExitStatus;
  }

  sureflow::cli::Connection connection(options);
  if (const absl::Status status = connection.CheckHealth({.deadline_seconds = 5}); !status.ok()) {
    std::cerr << status << '\n';
    return 1;
  }
  return scenarios.at(scenario)(connection, load) ? 0 : 1;
}
