#include "client/cli/command.h"

namespace sureflow::cli {
namespace {

class GenerateCommand final : public Command {
  void Declare(Flags&) override {}
  absl::Status Run(Session&, std::ostream&) override {
    return absl::UnimplementedError("generate is not available in this version");
  }
};

}  // namespace

std::unique_ptr<Command> MakeGenerate() { return std::make_unique<GenerateCommand>(); }

}  // namespace sureflow::cli
