#include "server/library_log.h"

#include <cstdlib>
#include <string>

#include "google/protobuf/stubs/logging.h"
#include "grpc/support/log.h"

namespace sureflow::server {
namespace {

// Neither library passes any state to its hook.
void (*installed_sink)(std::string_view) = nullptr;

void Pass(std::string_view message) {
  if (installed_sink != nullptr) installed_sink(message);
}

}  // namespace

void RedirectLibraryLogs(void (*sink)(std::string_view)) {
  installed_sink = sink;
  google::protobuf::SetLogHandler([](google::protobuf::LogLevel, const char*, int,
                                     const std::string& message) { Pass(message); });
  if (std::getenv("GRPC_VERBOSITY") != nullptr) return;
  gpr_set_log_function([](gpr_log_func_args* entry) { Pass(entry->message); });
}

}  // namespace sureflow::server
