#include "client/report/graphviz.h"

#include <fcntl.h>
#include <spawn.h>
#include <sys/wait.h>
#include <unistd.h>

#include <chrono>
#include <csignal>
#include <cstdio>
#include <memory>
#include <sstream>
#include <thread>

#include "core/base/status.h"

namespace sureflow::report {
namespace {

using namespace std::chrono_literals;
using File = std::unique_ptr<FILE, int (*)(FILE*)>;

// neato draws better, but its time grows faster than the square of the size.
constexpr size_t kMostNodesForNeato = 300;
constexpr auto kPatience = 60s;

absl::Status Run(std::string program, FILE* input, FILE* output) {
  posix_spawn_file_actions_t actions;
  posix_spawn_file_actions_init(&actions);
  posix_spawn_file_actions_adddup2(&actions, fileno(input), STDIN_FILENO);
  posix_spawn_file_actions_adddup2(&actions, fileno(output), STDOUT_FILENO);
  posix_spawn_file_actions_addopen(&actions, STDERR_FILENO, "/dev/null", O_WRONLY, 0);
  std::string format = "-Tplain";
  char* const arguments[] = {program.data(), format.data(), nullptr};
  pid_t child = 0;
  const int error = posix_spawnp(&child, program.c_str(), &actions, nullptr, arguments, environ);
  posix_spawn_file_actions_destroy(&actions);
  if (error != 0) return absl::NotFoundError("Graphviz is not installed");

  const auto end = std::chrono::steady_clock::now() + kPatience;
  while (waitpid(child, nullptr, WNOHANG) == 0) {
    if (std::chrono::steady_clock::now() > end) {
      kill(child, SIGKILL);
      waitpid(child, nullptr, 0);
      return absl::DeadlineExceededError("Graphviz took more than a minute");
    }
    std::this_thread::sleep_for(5ms);
  }
  return absl::OkStatus();
}

absl::Status ReadPlaces(FILE* output, std::vector<Place>& places) {
  size_t found = 0;
  for (char line[512]; std::fgets(line, sizeof line, output) != nullptr;) {
    std::istringstream words(line);
    std::string kind;
    size_t node = 0;
    if (!(words >> kind >> node) || kind != "node" || node >= places.size()) continue;
    if (words >> places[node].x >> places[node].y) ++found;
  }
  return found == places.size() ? absl::OkStatus() : absl::InternalError("Graphviz failed");
}

}  // namespace

absl::Status PlaceWithGraphviz(std::span<const std::pair<int, int>> links,
                               std::vector<Place>& places) {
  std::ostringstream graph;
  graph << "strict graph { overlap=true; pack=true; splines=none; node [shape=point];\n";
  for (size_t node = 0; node < places.size(); ++node) graph << node << '\n';
  for (const auto& [a, b] : links) graph << a << "--" << b << '\n';
  graph << "}\n";

  const File input(std::tmpfile(), std::fclose);
  const File output(std::tmpfile(), std::fclose);
  if (!input || !output || std::fputs(graph.str().c_str(), input.get()) < 0 ||
      std::fseek(input.get(), 0, SEEK_SET) != 0) {
    return absl::UnavailableError("no temporary file could be written for Graphviz");
  }
  SUREFLOW_RETURN_IF_ERROR(
      Run(places.size() <= kMostNodesForNeato ? "neato" : "sfdp", input.get(), output.get()));
  if (std::fseek(output.get(), 0, SEEK_SET) != 0) return absl::InternalError("Graphviz failed");
  return ReadPlaces(output.get(), places);
}

}  // namespace sureflow::report
