// A handler is one function from a request to a response. What every RPC needs around that
// function is done here: parsing, general checks, and the fields that all responses share.
#pragma once

#include <functional>
#include <memory>
#include <string>
#include <vector>

#include "server/handlers/job.h"

namespace sureflow::server {

struct Reply {
  std::string bytes;
  v1::Termination termination = v1::TERMINATION_UNSPECIFIED;
};

class Handler {
 public:
  // `answer` sets the response's own fields and `termination`. Run adds `solve_seconds`,
  // `warnings`, `assumptions` and `history`, where the response has them.
  template <typename Request, typename Response>
  explicit Handler(absl::StatusOr<Response> (*answer)(const Request&, Job&))
      : prototype_(&Request::default_instance()),
        answer_(
            [answer](const Message& request, Job& job) -> absl::StatusOr<std::unique_ptr<Message>> {
              SUREFLOW_ASSIGN_OR_RETURN(Response response,
                                        answer(static_cast<const Request&>(request), job));
              return std::unique_ptr<Message>(std::make_unique<Response>(std::move(response)));
            }) {}

  const google::protobuf::Descriptor& request_type() const { return *prototype_->GetDescriptor(); }

  // Answers a serialized request, and never throws. The function does not see a request that has
  // an enum value unknown to this version.
  absl::StatusOr<Reply> Run(std::string request, Job& job) const;

  // The error for bytes that are no request of this type.
  absl::Status Malformed() const;

 private:
  using Message = google::protobuf::Message;

  absl::StatusOr<std::unique_ptr<Message>> Answer(std::string& bytes, Job& job) const;

  const Message* prototype_;
  std::function<absl::StatusOr<std::unique_ptr<Message>>(const Message&, Job&)> answer_;
};

// The error of a call for which memory could not be had.
absl::Status OutOfMemory();

// Each is defined in the file of its name.
Handler SolveHandler();
Handler KeyEdgesHandler();
Handler ContingenciesHandler();
Handler ReliabilityHandler();
Handler ConnectivityHandler();
Handler DesignHandler();
Handler OverloadsHandler();
Handler AdequacyHandler();
Handler ImportNetworkHandler();

std::vector<Handler> AllHandlers();

}  // namespace sureflow::server
