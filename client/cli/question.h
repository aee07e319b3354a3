// The course of every command that asks a question: load the file, call, and print the answer.
#pragma once

#include <ostream>
#include <string>
#include <string_view>
#include <unordered_map>

#include "client/cli/command.h"
#include "client/cli/network_input.h"
#include "sureflow/v1/network.pb.h"

namespace sureflow::cli {

// The part of Question that does not depend on its types.
class QuestionBase : public Command {
 public:
  void Declare(Flags& flags) final;

 protected:
  using Message = google::protobuf::Message;

  NetworkInput& input() { return input_; }

  // Declares the question's own flags. The file, --demand, the limits and --html are declared here.
  virtual void DeclareOwn(Flags&) {}
  // Completes the request, once it holds the network.
  virtual absl::Status Prepare(Session&) { return absl::OkStatus(); }

  absl::Status Ask(Session& session, v1::Network& network, v1::Limits& limits,
                   const Message& request, Message& response);

  template <typename Response>
  static void PrintEnding(const Response& response, std::ostream& out) {
    out << '\n';
    for (const std::string& text : response.assumptions())
      out << "Assumed: " << Printable(text) << '\n';
    for (const std::string& text : response.warnings())
      out << "Warning: " << Printable(text) << '\n';
    out << TerminationText(response.termination()) << " after "
        << SecondsText(response.solve_seconds()) << ".\n";
  }

 private:
  NetworkInput input_;
  std::optional<double> demand_;
  v1::Limits limits_;
  std::optional<std::string> html_path_;
};

template <typename Request, typename Response>
class Question : public QuestionBase {
 public:
  absl::Status Run(Session& session, std::ostream& out) final {
    Response response;
    SUREFLOW_RETURN_IF_ERROR(
        Ask(session, *request_.mutable_network(), *request_.mutable_limits(), request_, response));
    if (session.json()) {
      out << ToJson(response);
    } else {
      Print(response, out);
      PrintEnding(response, out);
    }
    return absl::OkStatus();
  }

 protected:
  // Prints the answer for people. Assumptions, warnings and the termination follow it.
  virtual void Print(const Response& response, std::ostream& out) const = 0;

  Request request_;
};

// Looks up the ids in an answer. The network must outlive it.
class NetworkIndex {
 public:
  explicit NetworkIndex(const v1::Network& network);

  // An empty edge if there is none of that id.
  const v1::Edge& edge(const std::string& id) const;
  // The id, and the label if there is one: "101 Abel".
  std::string NodeName(const std::string& id) const;

 private:
  std::unordered_map<std::string, const v1::Edge*> edges_;
  std::unordered_map<std::string_view, std::string_view> labels_;
};

}  // namespace sureflow::cli
