#include "server/handlers/handler.h"
#include "sureflow/v1/contingencies.pb.h"

namespace sureflow::server {
namespace {

absl::StatusOr<v1::ContingenciesResponse> Answer(const v1::ContingenciesRequest&, Job&) {
  return absl::UnimplementedError("Contingencies is not available in this version");
}

}  // namespace

Handler ContingenciesHandler() { return Handler(Answer); }

}  // namespace sureflow::server
