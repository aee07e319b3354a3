#include <ostream>

#include "client/cli/command.h"
#include "google/protobuf/struct.pb.h"
#include "server/embedded.h"

namespace sureflow::cli {
namespace {

constexpr double kDefaultDeadlineSeconds = 5;

struct Verdict {
  std::string server;
  absl::Status status;
};

void PrintJson(const std::vector<Verdict>& verdicts, std::ostream& out) {
  google::protobuf::Struct report;
  google::protobuf::ListValue& list = *(*report.mutable_fields())["servers"].mutable_list_value();
  for (const auto& [server, status] : verdicts) {
    auto& fields = *list.add_values()->mutable_struct_value()->mutable_fields();
    fields["server"].set_string_value(Printable(server));
    fields["serving"].set_bool_value(status.ok());
    fields["error"].set_string_value(Printable(std::string(status.message())));
  }
  out << ToJson(report);
}

// Each address is checked by itself, and once: a retry would hide what this is meant to find.
absl::StatusOr<std::vector<Verdict>> CheckAll(const Session& session) {
  CallOptions call = session.call_options();
  call.deadline_seconds = call.deadline_seconds.value_or(kDefaultDeadlineSeconds);
  std::vector<Verdict> verdicts;
  for (const std::string& address : session.connection_options().addresses) {
    ConnectionOptions one = session.connection_options();
    one.addresses = {address};
    one.retries = 0;
    verdicts.push_back({address, Connection(one).CheckHealth(call)});
  }
  if (verdicts.empty()) {
    SUREFLOW_ASSIGN_OR_RETURN(const auto own_server, server::Server::Start({}));
    verdicts.push_back({"in process", Connection(*own_server).CheckHealth(call)});
  }
  return verdicts;
}

class HealthCommand final : public Command {
  void Declare(Flags&) override {}

  absl::Status Run(Session& session, std::ostream& out) override {
    SUREFLOW_RETURN_IF_ERROR(session.CheckFlags());
    SUREFLOW_ASSIGN_OR_RETURN(const std::vector<Verdict> verdicts, CheckAll(session));
    if (session.json()) PrintJson(verdicts, out);
    int failed = 0;
    for (const auto& [server, status] : verdicts) {
      failed += status.ok() ? 0 : 1;
      if (session.json()) continue;
      out << Printable(server + (status.ok() ? ": SERVING"
                                             : ": NOT SERVING: " + std::string(status.message())))
          << '\n';
    }
    if (failed == 0) return absl::OkStatus();
    return absl::UnavailableError(absl::StrFormat("%d of %d not serving", failed, verdicts.size()));
  }
};

}  // namespace

std::unique_ptr<Command> MakeHealth() { return std::make_unique<HealthCommand>(); }

}  // namespace sureflow::cli
