#include "core/formats/import.h"
#include "server/handlers/handler.h"
#include "sureflow/v1/import_network.pb.h"

namespace sureflow::server {
namespace {

absl::StatusOr<v1::ImportNetworkResponse> Answer(const v1::ImportNetworkRequest& request,
                                                 Job& job) {
  SUREFLOW_ASSIGN_OR_RETURN(
      const Imported imported,
      Import({InputFile{.name = "input", .bytes = request.content()}}, {}, job.budget()));
  job.Warn(imported.report.warnings);
  v1::ImportNetworkResponse response;
  *response.mutable_network() = ToProto(imported.spec);
  return response;
}

}  // namespace

Handler ImportNetworkHandler() { return Handler(Answer); }

}  // namespace sureflow::server
