#include "client/cli/session.h"

#include <unistd.h>

#include "absl/strings/str_cat.h"
#include "absl/strings/str_join.h"
#include "client/cli/flag_names.h"
#include "client/cli/interrupt.h"
#include "client/cli/progress_line.h"
#include "server/embedded.h"

namespace sureflow::cli {

Session::Session() = default;
Session::~Session() = default;

void Session::Declare(Flags& flags) {
  flags.Switch("--json", "Print the response message as JSON", Into(json_));
  flags.Group("Server");
  flags.List("--server", "HOST:PORT of one or more replicas; without it, work in this process",
             [this](const std::string& address) { options_.addresses.push_back(address); });
  flags.Seconds("--deadline", "The RPC's deadline, retries included", Into(call_.deadline_seconds));
  flags.Integer("--retries", "Repeats of a call that finds a server gone or full (default 4)", 0,
                Into(options_.retries));
  flags.Text("--request-id", "Names the call in the server's log", Into(call_.request_id));
  flags.FileContents("--token-file", "Send the first bearer token in this file", Into(token_file_));
  flags.Switch("--tls", "Use TLS, trusting the system's authorities", Into(options_.tls));
  flags.FileContents("--tls-ca", "Use TLS, trusting this authority (PEM)",
                     Into(options_.authority));
  flags.FileContents("--tls-cert", "This client's certificate, for mutual TLS (PEM)",
                     Into(options_.certificate));
  flags.FileContents("--tls-key", "Its private key (PEM)", Into(options_.key));
  flags.Text("--tls-server-name", "The name in the server's certificate, if not its address",
             Into(options_.server_name));
}

absl::Status Session::CheckFlags() {
  if (options_.certificate.empty() != options_.key.empty()) {
    return BadInput("--tls-cert and --tls-key go together; pass both");
  }
  options_.tls = options_.tls || !options_.authority.empty() || !options_.certificate.empty() ||
                 !options_.server_name.empty();
  if (options_.addresses.empty() && (options_.tls || token_file_)) {
    return BadInput("TLS and tokens apply only to a server; pass --server HOST:PORT");
  }
  if (token_file_) {
    const auto tokens = server::ParseTokens(*token_file_);
    if (!tokens.ok()) return BadInput("--token-file: %s", tokens.status().message());
    options_.token = tokens->front();
  }
  return absl::OkStatus();
}

absl::StatusOr<Connection*> Session::Local() {
  if (local_ == nullptr) {
    SUREFLOW_ASSIGN_OR_RETURN(own_server_, server::Server::Start(server::OwnServerOptions()));
    local_ = std::make_unique<Connection>(*own_server_);
  }
  return local_.get();
}

absl::StatusOr<Connection*> Session::Chosen() {
  SUREFLOW_RETURN_IF_ERROR(CheckFlags());
  if (options_.addresses.empty()) return Local();
  if (remote_ == nullptr) remote_ = std::make_unique<Connection>(options_);
  return remote_.get();
}

absl::Status Session::Explained(const absl::Status& status) const {
  if (absl::IsUnauthenticated(status)) {
    return {status.code(), "the server refused the call; pass a valid token with --token-file"};
  }
  if (!absl::IsUnavailable(status) || options_.addresses.empty()) return status;
  return {status.code(),
          absl::StrCat("no answer from ", absl::StrJoin(options_.addresses, ", "), " (",
                       status.message(), "); check the address and the TLS flags")};
}

absl::Status Session::Finish(const absl::Status& status, Message& response) const {
  if (status.ok() && flags_ != nullptr) UseFlagNames(response, *flags_);
  return Explained(status);
}

absl::Status Session::Ask(const Message& request, Message& response) {
  SUREFLOW_ASSIGN_OR_RETURN(Connection* const connection, Chosen());
  const InterruptWatch watch;
  CallOptions options = call_;
  options.finish_early = &InterruptWatch::interrupted();
  ProgressLine line;
  const auto show = [&](const v1::Progress& progress) {
    line.Show(progress);
    return true;
  };
  const absl::Status status = isatty(STDERR_FILENO) == 0
                                  ? connection->Call(request, response, options)
                                  : connection->Stream(request, response, show, options);
  if (absl::IsCancelled(status) && InterruptWatch::interrupted()) {
    return absl::CancelledError("interrupted before there was any answer");
  }
  return Finish(status, response);
}

absl::Status Session::Call(const Message& request, Message& response) {
  SUREFLOW_ASSIGN_OR_RETURN(Connection* const connection, prepares_locally_ ? Local() : Chosen());
  // Without any deadline the job would get only 10 s, which a large file may need.
  constexpr double kAmpleSeconds = 600;
  CallOptions options = call_;
  if (prepares_locally_ || !options.deadline_seconds) options.deadline_seconds = kAmpleSeconds;
  return Finish(connection->Call(request, response, options), response);
}

}  // namespace sureflow::cli
