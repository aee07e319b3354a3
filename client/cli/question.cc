#include "client/cli/question.h"

#include <cmath>
#include <vector>

namespace sureflow::cli {

void QuestionBase::Declare(Flags& flags) {
  DeclareOwn(flags);
  flags.Group("Network");
  input_.Declare(flags);
  flags.NumberOr("load", "--demand",
                 "The amount to carry, or all of a grid's load (default: the file's, or the "
                 "maximum flow)",
                 Into(demand_), [this] { demand_is_load_ = true; });
  flags.Group("Limits");
  flags.Seconds("--time-limit", "Such as 250ms or 10s (default: 10s, or all of --deadline)",
                [this](double seconds) {
                  const int64_t nanos = std::llround(seconds * 1e9);
                  limits_.mutable_time_limit()->set_seconds(nanos / 1'000'000'000);
                  limits_.mutable_time_limit()->set_nanos(nanos % 1'000'000'000);
                });
  flags.Integer("--threads", "At most this many (default: every CPU, or a server's own default)", 1,
                [this](int threads) { limits_.set_threads(threads); });
  flags.Bytes("--memory", "For the job's tables (default: half the machine's, or a server's cap)",
              [this](size_t bytes) { limits_.set_memory_bytes(bytes); });
  flags.Group("Output");
  files_.Declare(flags);
}

absl::Status QuestionBase::Ask(Session& session, v1::Network& network, v1::Limits& limits,
                               const Message& request, Message& response) {
  if (session.json() && files_.takes_standard_output()) {
    return BadInput("--json and --csv - both print the answer; give --csv a file");
  }
  session.PrepareLocally();
  SUREFLOW_ASSIGN_OR_RETURN(network, input_.Load(session));
  if (demand_ || demand_is_load_) network.set_demand_is_load(demand_is_load_);
  if ((demand_ || demand_is_load_) && !CarriesFlow()) {
    std::cerr << "Warning: --demand plays no part in this question, which ignores capacities\n";
  }
  if (demand_) network.set_demand(*demand_);
  limits = limits_;
  SUREFLOW_RETURN_IF_ERROR(Prepare(session));
  SUREFLOW_RETURN_IF_ERROR(session.Ask(request, response));
  input_.AddWarningsTo(response);
  return absl::OkStatus();
}

void QuestionBase::DeclarePhysicsFlag(Flags& flags, bool copper_plate,
                                      const std::function<void(v1::Physics)>& set) {
  std::vector<std::string> choices = {"transport", "dc"};
  std::string help = "transport (the default) obeys only capacities; dc adds reactances";
  if (copper_plate) {
    choices.emplace_back("copper-plate");
    help += "; copper-plate takes all buses as one";
  }
  flags.Choice("--physics", help, choices, [set](const std::string& choice) {
    set(choice == "dc"          ? v1::PHYSICS_DC
        : choice == "transport" ? v1::PHYSICS_TRANSPORT
                                : v1::PHYSICS_COPPER_PLATE);
  });
}

}  // namespace sureflow::cli
