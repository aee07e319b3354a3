// Prometheus metrics, served over HTTP. docs/deployment.md lists them.
#pragma once

#include <functional>
#include <memory>
#include <string>

#include "absl/status/statusor.h"
#include "server/options.h"

namespace sureflow::server {

class Metrics {
 public:
  explicit Metrics(const PoolOptions& pool);
  ~Metrics();

  // Starts to serve /metrics at HOST:PORT, and returns the port. `load` is called at each scrape,
  // until StopServing returns.
  absl::StatusOr<int> Serve(const std::string& address, std::function<PoolLoad()> load);
  void StopServing();

  // Any thread may call it.
  void Count(const CallRecord& call);

 private:
  struct State;
  std::unique_ptr<State> state_;
};

}  // namespace sureflow::server
