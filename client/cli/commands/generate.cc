#include "core/network/generate.h"

#include <iostream>

#include "client/cli/command.h"
#include "client/cli/network_output.h"

namespace sureflow::cli {
namespace {

class GenerateCommand final : public Command {
  void Declare(Flags& flags) override {
    flags.Choice("KIND", "paper and random are directed; lines and supply resemble a grid",
                 {"paper", "random", "layered", "lattice", "lines", "supply"}, Into(recipe_.kind));
    flags.Integer("--nodes", "For paper (default 14), and random, lines and supply (100)", 2,
                  Into(recipe_.nodes));
    flags.Integer("--edges", "For paper (default: about 2 a node) and random (6 a node)", 1,
                  Into(recipe_.edges));
    flags.Integer("--layers", "For layered (default 8)", 1, Into(recipe_.layers));
    flags.Integer("--width", "Nodes in a layer, or along a side of the lattice (default 8)", 2,
                  Into(recipe_.width));
    flags.Unsigned("--seed", "The same seed gives the same network (default 1)",
                   Into(recipe_.seed));
    output_.Declare(flags);
  }

  absl::Status Run(Session& session, std::ostream& out) override {
    SUREFLOW_ASSIGN_OR_RETURN(const NetworkSpec spec, Generate(recipe_));
    SUREFLOW_RETURN_IF_ERROR(output_.Write(spec, session, out).status());
    std::cerr << "Its terminals are --source " << spec.sources[0] << " --sink " << spec.sinks[0]
              << '\n';
    return absl::OkStatus();
  }

  Recipe recipe_;
  NetworkOutput output_;
};

}  // namespace

std::unique_ptr<Command> MakeGenerate() { return std::make_unique<GenerateCommand>(); }

}  // namespace sureflow::cli
