// SureflowService on gRPC's callback API. gRPC's threads only move bytes; the pool does the rest.
#pragma once

#include <memory>

#include "grpcpp/impl/service_type.h"
#include "grpcpp/support/server_interceptor.h"
#include "server/options.h"
#include "server/pool/pool.h"

namespace sureflow::server {

// `options` and `pool` must outlive the service.
std::unique_ptr<grpc::Service> MakeService(const ServerOptions& options, Pool& pool);

// gRPC serves reflection by itself. This refuses it to callers who bear none of `tokens`.
std::unique_ptr<grpc::experimental::ServerInterceptorFactoryInterface> MakeReflectionGuard(
    std::vector<std::string> tokens);

}  // namespace sureflow::server
