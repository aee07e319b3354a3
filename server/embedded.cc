#include "server/embedded.h"

#include <limits>

#include "server/memory/allowance.h"
#include "server/pool/cpus.h"

namespace sureflow::server {

ServerOptions OwnServerOptions() {
  ServerOptions options;
  options.pool.workers = options.jobs.default_threads = UsableCpus();
  options.pool.reserve = 0;
  options.jobs.max_seconds = 365 * 86400;
  options.jobs.max_memory_bytes = Allowance::OfThisProcess().Least() / 2;
  options.max_request_bytes = std::numeric_limits<int>::max();
  return options;
}

}  // namespace sureflow::server
