// Asks about the network on standard input with the core library alone: no server and no gRPC.
#include <iostream>
#include <iterator>
#include <string>

#include "core/base/status.h"
#include "core/contingencies/contingencies.h"
#include "core/formats/import.h"
#include "core/solve/solve.h"

namespace {

absl::Status Run(const std::string& file) {
  SUREFLOW_ASSIGN_OR_RETURN(const auto imported, sureflow::Import(file));
  SUREFLOW_ASSIGN_OR_RETURN(const auto network, sureflow::Network::Create(imported.spec));

  SUREFLOW_ASSIGN_OR_RETURN(
      const auto failures,
      sureflow::FindContingencies(network, {.order = 1, .top = 3}, sureflow::Budget::Seconds(10)));
  for (const auto& failure : failures.worst) {
    for (const sureflow::EdgeId edge : failure.edges) {
      std::cout << "critical " << network.name(edge) << '\n';
    }
  }

  SUREFLOW_ASSIGN_OR_RETURN(const auto plan,
                            sureflow::Solve(network, {}, sureflow::Budget::Seconds(10)));
  std::cout << "log_reliability " << plan.log_reliability << '\n';
  return absl::OkStatus();
}

}  // namespace

int main() {
  const absl::Status status = Run({std::istreambuf_iterator<char>(std::cin), {}});
  if (!status.ok()) std::cerr << status << '\n';
  return status.ok() ? 0 : 1;
}
