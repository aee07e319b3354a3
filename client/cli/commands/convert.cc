#include <iostream>

#include "client/cli/command.h"
#include "client/cli/network_input.h"
#include "client/cli/network_output.h"
#include "server/convert/network.h"

namespace sureflow::cli {
namespace {

class ConvertCommand final : public Command {
  void Declare(Flags& flags) override {
    output_.Declare(flags);
    flags.Group("Network");
    input_.Declare(flags);
  }

  absl::Status Run(Session& session, std::ostream& out) override {
    SUREFLOW_ASSIGN_OR_RETURN(const v1::Network network, input_.Load(session));
    SUREFLOW_ASSIGN_OR_RETURN(const NetworkSpec spec, FromProto(network));
    SUREFLOW_ASSIGN_OR_RETURN(const std::vector<std::string> losses,
                              output_.Write(spec, session, input_.paths(), out));
    PrintRemarks("Assumed", spec.assumptions);
    PrintRemarks("Warning", input_.warnings());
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
};

}  // namespace

std::unique_ptr<Command> MakeConvert() { return std::make_unique<ConvertCommand>(); }

}  // namespace sureflow::cli
