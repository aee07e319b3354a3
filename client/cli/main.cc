// sureflow: the command line.
#include <iostream>
#include <vector>

#include "client/cli/command.h"
#include "client/cli/examples.h"
#include "client/cli/flag_names.h"
#include "client/cli/output_files.h"
#include "server/embedded.h"

namespace sureflow::cli {
namespace {

struct Listing {
  const char* name;
  const char* summary;
  std::unique_ptr<Command> (*make)();
  bool for_programs = false;  // --help leaves it out.
};

constexpr Listing kCommands[] = {
    {"solve", "Find the most reliable way to route the flow", MakeSolve},
    {"overloads", "Find the outages that would overload a grid as it runs now", MakeOverloads},
    {"key-edges", "Rank the edges by the harm that the loss of each would do", MakeKeyEdges},
    {"contingencies", "Find the worst failures of several edges at once", MakeContingencies},
    {"reliability", "Find the probability that the network carries the demand", MakeReliability},
    {"adequacy", "Find the hours and energy of lost load over many periods", MakeAdequacy},
    {"connectivity", "Find the probability that the network holds together", MakeConnectivity},
    {"design", "Find the cheapest additions that make the network robust", MakeDesign},
    {"info", "Say what a file holds", MakeInfo},
    {"convert", "Write a file's network in a native format", MakeConvert},
    {"generate", "Make a random network", MakeGenerate},
    {"health", "Check that servers are serving", MakeHealth},
    {"report", "Write the report or the table of a saved answer", MakeReport, true},
};

int Report(const absl::Status& status, const Flags& flags) {
  if (status.ok()) return 0;
  std::cerr << "sureflow: " << Printable(WithFlagNames(std::string(status.message()), flags))
            << '\n';
  return absl::IsInvalidArgument(status) ? kUsageExitStatus : 1;
}

int Main(int argc, const char* const* argv) {
  // A failure is reported once, in our words.
  server::RedirectLibraryLogs(nullptr);

  Flags flags("sureflow", "Answers questions about networks whose parts can fail.");
  Session session;
  std::vector<std::pair<Flags, std::unique_ptr<Command>>> commands;
  for (const Listing& listing : kCommands) {
    auto& [own_flags, command] =
        commands.emplace_back(flags.Command(listing.name, listing.summary), listing.make());
    if (listing.for_programs) own_flags.Hide();
    command->Declare(own_flags);
    session.Declare(own_flags);
    own_flags.Footer(ExampleOf(listing.name));
  }
  if (const std::optional<int> exit_status = flags.Parse(argc, argv)) return *exit_status;

  for (const auto& [own_flags, command] : commands) {
    if (!own_flags.chosen()) continue;
    session.SetFlags(own_flags);
    absl::Status status = CheckOutputs(flags.outputs(), flags.inputs());
    if (status.ok()) status = command->Run(session, std::cout);
    if (!std::cout.flush()) status.Update(absl::DataLossError("cannot write the output"));
    return Report(status, own_flags);
  }
  return kUsageExitStatus;
}

}  // namespace
}  // namespace sureflow::cli

int main(int argc, char** argv) {
  return sureflow::server::RunProgram("sureflow", [&] { return sureflow::cli::Main(argc, argv); });
}
