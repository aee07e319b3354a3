// Carries calls between gRPC's callback API and the pool. gRPC's threads only move bytes.
#pragma once

#include <atomic>
#include <cstdint>
#include <string>
#include <string_view>
#include <vector>

#include "grpcpp/server_context.h"
#include "grpcpp/support/byte_buffer.h"
#include "grpcpp/support/server_callback.h"
#include "server/handlers/handler.h"
#include "server/options.h"
#include "server/pool/pool.h"

namespace sureflow::server {

// What all calls share. Each reactor that it returns has begun its call, and deletes itself.
class Backend {
 public:
  // `options` and `pool` must outlive it.
  Backend(const ServerOptions& options, Pool& pool);

  // Requires that a handler takes this type of request.
  grpc::ServerUnaryReactor* Unary(const google::protobuf::Descriptor& request_type,
                                  grpc::CallbackServerContext& context,
                                  const grpc::ByteBuffer& request, grpc::ByteBuffer& response);
  grpc::ServerWriteReactor<grpc::ByteBuffer>* Stream(grpc::CallbackServerContext& context,
                                                     const grpc::ByteBuffer& request);

  // The caller's own id if it is fit for a log, and else a new one.
  std::string RequestId(std::string_view given);

  const ServerOptions& options;
  Pool& pool;
  const std::vector<Handler> handlers = AllHandlers();

 private:
  const uint32_t instance_;
  std::atomic<uint64_t> calls_ = 0;
};

inline constexpr char kNeedsToken[] =
    "the token is missing or wrong; send the metadata \"authorization: Bearer TOKEN\"";

// Whether the call bears one of `tokens`.
bool CallBearsToken(const grpc::ServerContextBase& context, const std::vector<std::string>& tokens);

}  // namespace sureflow::server
