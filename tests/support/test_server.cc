#include "tests/support/test_server.h"

#include <cmath>

namespace sureflow::testing {

TestServer::TestServer(server::ServerOptions options) {
  options.listen = "127.0.0.1:0";
  server_ = server::Server::Start(std::move(options)).value();
  connection_ = std::make_unique<cli::Connection>(
      cli::ConnectionOptions{.addresses = {address()}, .retries = 0});
}

std::string TestServer::address() const { return "127.0.0.1:" + std::to_string(server_->port()); }

v1::Limits TimeLimit(double seconds) {
  v1::Limits limits;
  limits.mutable_time_limit()->set_seconds(static_cast<int64_t>(seconds));
  limits.mutable_time_limit()->set_nanos(static_cast<int>(1e9 * (seconds - std::trunc(seconds))));
  return limits;
}

}  // namespace sureflow::testing
