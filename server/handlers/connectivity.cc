#include "server/handlers/handler.h"
#include "sureflow/v1/connectivity.pb.h"

namespace sureflow::server {
namespace {

absl::StatusOr<v1::ConnectivityResponse> Answer(const v1::ConnectivityRequest&, Job&) {
  return absl::UnimplementedError("Connectivity is not available in this version");
}

}  // namespace

Handler ConnectivityHandler() { return Handler(Answer); }

}  // namespace sureflow::server
