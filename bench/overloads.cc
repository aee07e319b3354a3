// Prints the median seconds that FindOverloads takes for every single branch outage of a grid that
// is already in memory, as a peer's is. overloads.py calls it.
//
//   bench_overloads FILE THREADS RUNS
#include "core/overloads/overloads.h"

#include <algorithm>
#include <cstdio>
#include <fstream>
#include <sstream>
#include <vector>

#include "absl/strings/numbers.h"
#include "core/base/status.h"
#include "core/formats/import.h"

namespace sureflow {
namespace {

absl::StatusOr<double> MedianSeconds(const char* path, int threads, int runs) {
  std::ostringstream bytes;
  bytes << std::ifstream(path).rdbuf();
  const std::string text = bytes.str();
  SUREFLOW_ASSIGN_OR_RETURN(const Imported file, Import({{.name = path, .bytes = text}}));
  SUREFLOW_ASSIGN_OR_RETURN(const Network network, Network::Create(file.spec, {false, false}));
  std::vector<double> seconds;
  for (int run = 0; run < runs; ++run) {
    const Stopwatch stopwatch;
    SUREFLOW_RETURN_IF_ERROR(
        FindOverloads(network, {.branches_only = true}, Budget().WithThreads(threads)).status());
    seconds.push_back(stopwatch.Seconds());
  }
  std::ranges::sort(seconds);
  return seconds[seconds.size() / 2];
}

}  // namespace
}  // namespace sureflow

int main(int argc, char** argv) {
  int threads = 0;
  int runs = 0;
  if (argc != 4 || !absl::SimpleAtoi(argv[2], &threads) || !absl::SimpleAtoi(argv[3], &runs) ||
      threads < 1 || runs < 1) {
    std::fputs("usage: bench_overloads FILE THREADS RUNS\n", stderr);
    return 2;
  }
  const absl::StatusOr<double> seconds = sureflow::MedianSeconds(argv[1], threads, runs);
  if (!seconds.ok()) {
    std::fprintf(stderr, "%s\n", seconds.status().ToString().c_str());
    return 1;
  }
  std::printf("%.6f\n", *seconds);
  return 0;
}
