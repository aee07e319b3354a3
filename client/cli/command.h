// A subcommand of the command line. Each has a file in commands/.
#pragma once

#include <memory>
#include <string>

#include "client/cli/output.h"
#include "client/cli/session.h"
#include "flags/flags.h"

namespace sureflow::cli {

class Command {
 public:
  virtual ~Command() = default;
  virtual void Declare(Flags& flags) = 0;
  // INVALID_ARGUMENT becomes the exit status 2, and any other error 1.
  virtual absl::Status Run(Session& session, std::ostream& out) = 0;
};

std::unique_ptr<Command> MakeSolve();
std::unique_ptr<Command> MakeKeyEdges();
std::unique_ptr<Command> MakeContingencies();
std::unique_ptr<Command> MakeReliability();
std::unique_ptr<Command> MakeConnectivity();
std::unique_ptr<Command> MakeDesign();
std::unique_ptr<Command> MakeOverloads();
std::unique_ptr<Command> MakeAdequacy();
std::unique_ptr<Command> MakeInfo();
std::unique_ptr<Command> MakeConvert();
std::unique_ptr<Command> MakeGenerate();
std::unique_ptr<Command> MakeHealth();
std::unique_ptr<Command> MakeReport();

}  // namespace sureflow::cli
