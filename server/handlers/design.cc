#include "server/handlers/handler.h"
#include "sureflow/v1/design.pb.h"

namespace sureflow::server {
namespace {

absl::StatusOr<v1::DesignResponse> Answer(const v1::DesignRequest&, Job&) {
  return absl::UnimplementedError("Design is not available in this version");
}

}  // namespace

Handler DesignHandler() { return Handler(Answer); }

}  // namespace sureflow::server
