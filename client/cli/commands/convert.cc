#include "client/cli/command.h"

namespace sureflow::cli {
namespace {

class ConvertCommand final : public Command {
  void Declare(Flags&) override {}
  absl::Status Run(Session&, std::ostream&) override {
    return absl::UnimplementedError("convert is not available in this version");
  }
};

}  // namespace

std::unique_ptr<Command> MakeConvert() { return std::make_unique<ConvertCommand>(); }

}  // namespace sureflow::cli
