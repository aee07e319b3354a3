// A server's settings, and what it tells its owner about each call.
#pragma once

#include <functional>
#include <string>
#include <vector>

#include "absl/status/status.h"
#include "server/pool/pool.h"

namespace sureflow::server {

struct JobPolicy {
  double default_seconds = 10;  // With neither a time limit nor a deadline.
  double max_seconds = 300;
  double margin_seconds = 0.020;  // Kept back from a deadline for stalls and the reply's journey.
  int default_threads = 1;
  size_t max_memory_bytes = size_t{1} << 30;
};

// The contents of PEM files. With no certificate the server speaks plain text.
struct TlsOptions {
  std::string certificate;
  std::string key;
  std::string client_authority;  // If set, every client must show a certificate signed by it.
};

// Holds nothing of the network, and no error text, since that may quote the network.
struct CallRecord {
  std::string rpc;
  std::string question;    // Differs from `rpc` in a stream.
  std::string request_id;  // Only letters, digits and "-_.:".
  std::string peer;
  absl::StatusCode code = absl::StatusCode::kOk;
  std::string termination;  // Empty without an answer.
  bool ran = false;         // It reached a worker.
  bool late = false;        // Its job ended after the caller's deadline.
  double queue_seconds = 0;
  double solve_seconds = 0;
  size_t request_bytes = 0;
  size_t reply_bytes = 0;
};

struct ServerOptions {
  std::string listen;         // HOST:PORT. Port 0 picks a free one. Empty: in-process calls only.
  std::string health_listen;  // If set, health checks are also served here, in plain text.
  PoolOptions pool;
  JobPolicy jobs;
  size_t max_request_bytes = size_t{64} << 20;
  // Of requests on their way in. gRPC refuses calls that would pass it. Zero: no limit.
  size_t max_transport_bytes = 0;
  // Clients are then told to connect anew, and so find new replicas. Calls that are under way
  // go on to their end. Zero: never.
  double max_connection_seconds = 300;
  double stalled_reader_seconds = 30;  // How long a finished stream waits for its reader.
  TlsOptions tls;
  std::vector<std::string> tokens;  // If there are any, each call must bear one.

  // Called once for each call, after its reply, from any thread. It must not block.
  std::function<void(const CallRecord&)> on_call;
};

}  // namespace sureflow::server
