#include "server/handlers/handler.h"
#include "sureflow/v1/key_edges.pb.h"

namespace sureflow::server {
namespace {

absl::StatusOr<v1::KeyEdgesResponse> Answer(const v1::KeyEdgesRequest&, Job&) {
  return absl::UnimplementedError("KeyEdges is not available in this version");
}

}  // namespace

Handler KeyEdgesHandler() { return Handler(Answer); }

}  // namespace sureflow::server
