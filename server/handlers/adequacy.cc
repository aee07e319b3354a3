#include "server/handlers/handler.h"
#include "sureflow/v1/adequacy.pb.h"

namespace sureflow::server {
namespace {

absl::StatusOr<v1::AdequacyResponse> AnswerAdequacy(const v1::AdequacyRequest& /*request*/,
                                                    Job& /*job*/) {
  return absl::UnimplementedError("this server cannot answer Adequacy");
}

}  // namespace

Handler AdequacyHandler() { return Handler(AnswerAdequacy); }

}  // namespace sureflow::server
