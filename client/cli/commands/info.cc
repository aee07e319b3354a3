#include "client/cli/command.h"

namespace sureflow::cli {
namespace {

class InfoCommand final : public Command {
  void Declare(Flags&) override {}
  absl::Status Run(Session&, std::ostream&) override {
    return absl::UnimplementedError("info is not available in this version");
  }
};

}  // namespace

std::unique_ptr<Command> MakeInfo() { return std::make_unique<InfoCommand>(); }

}  // namespace sureflow::cli
