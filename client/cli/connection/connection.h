// Calls the service, at one or more addresses or inside this process.
//
// Calls take turns among the addresses that can be reached. Since the service keeps no state, a
// call that finds a server gone, stopping or full is repeated on the next, within its deadline.
#pragma once

#include <atomic>
#include <functional>
#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "absl/status/statusor.h"
#include "sureflow/v1/common.pb.h"

namespace sureflow::server {
class Server;
}

namespace sureflow::cli {

struct ConnectionOptions {
  std::vector<std::string> addresses;  // HOST:PORT. A name stands for all of its addresses.
  int retries = 4;
  std::string token;

  bool tls = false;
  // The contents of PEM files.
  std::string authority;  // Empty: the system's.
  std::string certificate;
  std::string key;
  std::string server_name;  // Expected in the server's certificate. Empty: the address's host.
};

struct CallOptions {
  std::optional<double> deadline_seconds;  // For all attempts together.
  std::string request_id;
  // Once this turns true, the job is asked to end now and to send its best answer, and nothing is
  // retried. A job that has no answer yet, or cannot be found, gives CANCELLED.
  const std::atomic<bool>* finish_early = nullptr;
};

// Any number of threads may call at once.
class Connection {
 public:
  using Message = google::protobuf::Message;
  // Returns false to cancel the call.
  using Watcher = std::function<bool(const v1::Progress&)>;

  explicit Connection(const ConnectionOptions& options);
  explicit Connection(server::Server& in_process);
  ~Connection();

  // Calls the RPC that takes this type of request.
  absl::Status Call(const Message& request, Message& response, const CallOptions& options = {});

  // Asks the same through StreamProgress. After a retry, progress starts again.
  absl::Status Stream(const Message& request, Message& response, const Watcher& watch,
                      const CallOptions& options = {});

  // Sends any bytes to a unary method, such as "/sureflow.v1.SureflowService/Solve".
  absl::StatusOr<std::string> CallBytes(const std::string& path, std::string request,
                                        const CallOptions& options = {});

  // OK if the server reports that it is serving.
  absl::Status CheckHealth(const CallOptions& options = {});

 private:
  class Replicas;
  std::unique_ptr<Replicas> replicas_;
};

}  // namespace sureflow::cli
