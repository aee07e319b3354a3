#include "server/handlers/handler.h"
#include "sureflow/v1/overloads.pb.h"

namespace sureflow::server {
namespace {

absl::StatusOr<v1::OverloadsResponse> AnswerOverloads(const v1::OverloadsRequest& /*request*/,
                                                      Job& /*job*/) {
  return absl::UnimplementedError("this server cannot answer Overloads");
}

}  // namespace

Handler OverloadsHandler() { return Handler(AnswerOverloads); }

}  // namespace sureflow::server
