#include "server/handlers/handler.h"
#include "sureflow/v1/reliability.pb.h"

namespace sureflow::server {
namespace {

absl::StatusOr<v1::ReliabilityResponse> Answer(const v1::ReliabilityRequest&, Job&) {
  return absl::UnimplementedError("Reliability is not available in this version");
}

}  // namespace

Handler ReliabilityHandler() { return Handler(Answer); }

}  // namespace sureflow::server
