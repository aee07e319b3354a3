// A running service with its pool, health checks and reflection.
#pragma once

#include <memory>
#include <vector>

#include "absl/status/statusor.h"
#include "server/heartbeat.h"
#include "server/options.h"

namespace grpc {
class Channel;
class ChannelArguments;
class Server;
class Service;
}  // namespace grpc

namespace sureflow::server {

class Server {
 public:
  // RESOURCE_EXHAUSTED if the threads or the memory for it cannot be had.
  static absl::StatusOr<std::unique_ptr<Server>> Start(ServerOptions options);
  ~Server();  // Stops.

  int port() const { return port_; }
  int health_port() const { return health_port_; }
  PoolLoad load() const { return pool_.load(); }
  std::shared_ptr<grpc::Channel> InProcessChannel(const grpc::ChannelArguments& arguments);

  // Fails health checks from now on, so that balancers turn away, but goes on answering calls.
  void Drain();

  // Running jobs send their best answer, and waiting ones get UNAVAILABLE. Returns when all have.
  void Stop();

 private:
  explicit Server(ServerOptions options);
  absl::Status Listen();
  absl::Status ListenForHealthChecks();

  const ServerOptions options_;
  Pool pool_;
  std::vector<std::unique_ptr<grpc::Service>> services_;
  std::unique_ptr<grpc::Server> server_;
  std::unique_ptr<grpc::Server> health_server_;
  std::unique_ptr<Heartbeat> heartbeat_;
  int port_ = 0;
  int health_port_ = 0;
};

}  // namespace sureflow::server
