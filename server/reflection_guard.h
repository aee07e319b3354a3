// gRPC serves reflection by itself, to anyone.
#pragma once

#include <string>
#include <vector>

namespace grpc {
class ServerBuilder;
}

namespace sureflow::server {

// Refuses reflection to callers who bear none of `tokens`.
void GuardReflection(std::vector<std::string> tokens, grpc::ServerBuilder& builder);

}  // namespace sureflow::server
