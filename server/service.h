// SureflowService and ControlService, on gRPC's callback API.
#pragma once

#include <memory>
#include <vector>

#include "server/options.h"
#include "server/pool/pool.h"

namespace grpc {
class Service;
}

namespace sureflow::server {

// `options` and `pool` must outlive the services.
std::vector<std::unique_ptr<grpc::Service>> MakeServices(const ServerOptions& options, Pool& pool);

}  // namespace sureflow::server
