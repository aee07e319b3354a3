// The course of every command that asks a question: load the file, call, and print the answer.
#pragma once

#include <functional>
#include <iostream>
#include <optional>
#include <string>

#include "client/cli/answer_files.h"
#include "client/cli/command.h"
#include "client/cli/network_index.h"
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
  // Whether --html was given.
  bool writes_report() const { return files_.has_report(); }

  // Declares the question's own flags. The file, --demand, the limits and the outputs are
  // declared here.
  virtual void DeclareOwn(Flags&) {}
  // False if the question has no use for --demand.
  virtual bool CarriesFlow() const { return true; }
  // Completes the request, once it holds the network.
  virtual absl::Status Prepare(Session&) { return absl::OkStatus(); }

  absl::Status Ask(Session& session, v1::Network& network, v1::Limits& limits,
                   const Message& request, Message& response);
  const AnswerFiles& files() const { return files_; }

  static void DeclarePhysicsFlag(Flags& flags, bool copper_plate,
                                 const std::function<void(v1::Physics)>& set);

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
  bool demand_is_load_ = false;
  v1::Limits limits_;
  AnswerFiles files_;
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
    } else if (files().takes_standard_output()) {
      PrintEnding(response, std::cerr);
    } else {
      Print(response, out);
      PrintEnding(response, out);
    }
    // The answer is shown even if a file cannot be written, and while the drawing is laid out.
    out.flush();
    return files().Write(request_, response, out);
  }

 protected:
  // Declares --physics, which sets the request's field of that name.
  void DeclarePhysics(Flags& flags, bool copper_plate = true) {
    DeclarePhysicsFlag(flags, copper_plate,
                       [this](v1::Physics physics) { request_.set_physics(physics); });
  }

  // Adds a row on the load that cannot be served, if there is any. It belongs next to the figure.
  void AddUnserved(Table& summary, const Response& response) const {
    AddUnservedRow(summary, request_.network(), response.unserved_load());
  }

  // Prints the answer for people. Assumptions, warnings and the termination follow it.
  virtual void Print(const Response& response, std::ostream& out) const = 0;

  Request request_;
};

}  // namespace sureflow::cli
