// What all commands share: the way to the service, and the form of the output.
#pragma once

#include <memory>
#include <optional>

#include "client/cli/connection/connection.h"
#include "core/base/status.h"
#include "flags/flags.h"

namespace sureflow::cli {

class Session {
 public:
  using Message = google::protobuf::Message;

  Session();
  ~Session();

  // --json, --server, --deadline and the flags for security.
  void Declare(Flags& flags);

  // Those of the command that was chosen, once they are parsed.
  void SetFlags(const Flags& flags) { flags_ = &flags; }

  bool json() const { return json_; }
  const ConnectionOptions& connection_options() const { return options_; }
  const CallOptions& call_options() const { return call_; }

  // Asks a question, within --deadline. A terminal shows a live progress line meanwhile, and
  // Ctrl-C brings the best answer so far.
  absl::Status Ask(const Message& request, Message& response);

  // Makes a call that is no question, such as ImportNetwork.
  absl::Status Call(const Message& request, Message& response);

  // From now on Call works in this process, and outside --deadline. An urgent question must not
  // wait for a busy server to read its file.
  void PrepareLocally() { prepares_locally_ = true; }

  // Checks the flags for security against each other. The calls above do so themselves.
  absl::Status CheckFlags();

 private:
  absl::StatusOr<Connection*> Local();
  absl::StatusOr<Connection*> Chosen();  // By --server.
  absl::Status Explained(const absl::Status& status) const;
  // Puts the outcome of a call in the command line's terms.
  absl::Status Finish(const absl::Status& status, Message& response) const;

  const Flags* flags_ = nullptr;
  bool json_ = false;
  bool prepares_locally_ = false;
  std::optional<std::string> token_file_;
  ConnectionOptions options_;
  CallOptions call_;
  std::unique_ptr<server::Server> own_server_;
  std::unique_ptr<Connection> local_;
  std::unique_ptr<Connection> remote_;
};

}  // namespace sureflow::cli
