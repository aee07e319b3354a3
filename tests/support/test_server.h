// A server on a free loopback port, and a connection to it that never retries.
#pragma once

#include <memory>
#include <string>

#include "client/cli/connection/connection.h"
#include "server/convert/network.h"
#include "server/server.h"

namespace sureflow::testing {

class TestServer {
 public:
  explicit TestServer(server::ServerOptions options = {});

  server::Server& server() { return *server_; }
  cli::Connection& connection() { return *connection_; }
  std::string address() const;

  // const auto response = server.Call<v1::SolveResponse>(request);
  template <typename Response>
  absl::StatusOr<Response> Call(const google::protobuf::Message& request,
                                const cli::CallOptions& options = {}) {
    Response response;
    if (absl::Status status = connection_->Call(request, response, options); !status.ok())
      return status;
    return response;
  }

  // The same through StreamProgress. Adds the updates to `updates`, if that is given.
  template <typename Response>
  absl::StatusOr<Response> Stream(const google::protobuf::Message& request,
                                  std::vector<v1::Progress>* updates = nullptr) {
    Response response;
    const auto keep = [&](const v1::Progress& progress) {
      if (updates != nullptr) updates->push_back(progress);
      return true;
    };
    if (absl::Status status = connection_->Stream(request, response, keep); !status.ok())
      return status;
    return response;
  }

 private:
  std::unique_ptr<server::Server> server_;
  std::unique_ptr<cli::Connection> connection_;
};

v1::Limits TimeLimit(double seconds);

}  // namespace sureflow::testing
