// gRPC and Protobuf write to standard error by themselves, unless told otherwise.
#pragma once

#include <string_view>

namespace sureflow::server {

// Sends their messages to `sink`, or nowhere if it is null. With GRPC_VERBOSITY set in the
// environment, gRPC keeps its own log. Call it before starting any thread.
void RedirectLibraryLogs(void (*sink)(std::string_view message));

}  // namespace sureflow::server
