#include <iostream>

#include "client/cli/command.h"
#include "client/cli/network_input.h"
#include "client/cli/network_output.h"
#include "client/cli/saved_plan.h"
#include "server/embedded.h"

namespace sureflow::cli {
namespace {

class ConvertCommand final : public Command {
  void Declare(Flags& flags) override {
    output_.Declare(flags);
    flags.InputFile("--schedule", "Make this answer of solve --physics dc --json the schedule",
                    Into(plan_));
    flags.Group("Network");
    input_.Declare(flags);
  }

  absl::Status Run(Session& session, std::ostream& out) override {
    SUREFLOW_ASSIGN_OR_RETURN(const v1::Network network, input_.Load(session));
    SUREFLOW_ASSIGN_OR_RETURN(NetworkSpec spec, FromProto(network));
    std::vector<std::string> warnings = input_.warnings();
    if (plan_) {
      SUREFLOW_ASSIGN_OR_RETURN(spec, WithSavedPlan(std::move(spec), *plan_, warnings));
    }
    SUREFLOW_ASSIGN_OR_RETURN(const std::vector<std::string> losses,
                              output_.Write(spec, session, out));
    PrintRemarks("Assumed", spec.assumptions);
    PrintRemarks("Warning", warnings);
    PrintRemarks("The output does not hold", losses);
    if (!losses.empty()) {
      std::cerr << "JSON holds everything. Beside a CSV file, --nodes-output keeps nodes and "
                   "terminals.\n";
    }
    return absl::OkStatus();
  }

  static void PrintRemarks(const char* kind, const std::vector<std::string>& remarks) {
    for (const std::string& text : remarks) std::cerr << kind << ": " << Printable(text) << '\n';
  }

  NetworkInput input_;
  NetworkOutput output_;
  std::optional<std::string> plan_;
};

}  // namespace

std::unique_ptr<Command> MakeConvert() { return std::make_unique<ConvertCommand>(); }

}  // namespace sureflow::cli
