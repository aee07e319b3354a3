// Times Reliability against plain sampling with a fresh LEMON maximum flow for each sample.
//
//   bench_reliability FOLDER [supply|rare|threads]
//
// FOLDER holds networks/*.csv. `supply` takes those named *-supply, `rare` the rows of
// reliability.csv whose unreliability is below 1e-4, and `threads` the same *-supply networks. It
// fails if a figure disagrees with the baseline or with the table.
#include "core/reliability/reliability.h"

#include <lemon/preflow.h>
#include <lemon/smart_graph.h>

#include <algorithm>
#include <cmath>
#include <cstdio>
#include <filesystem>
#include <fstream>
#include <iterator>
#include <string>
#include <vector>

#include "absl/strings/str_split.h"
#include "core/base/random.h"
#include "core/formats/import.h"

namespace sureflow {
namespace {

using std::filesystem::path;

constexpr double kBaselineSeconds = 0.5;
constexpr int kSeeds = 3;

Network Load(const path& file, const ImportOptions& options = {},
             std::optional<double> demand = {}) {
  std::ifstream in(file);
  const std::string bytes(std::istreambuf_iterator<char>(in), {});
  NetworkSpec spec = Import(bytes, options).value().spec;
  spec.demand = demand;
  return Network::Create(std::move(spec)).value();
}

struct Timed {
  double seconds;
  ReliabilityResult result;
};

// The median of a few seeds, from the network to the answer.
Timed Time(const Network& network, ReliabilityOptions options, int threads = 1) {
  std::vector<Timed> runs;
  for (options.seed = 0; options.seed < kSeeds; ++options.seed) {
    const Stopwatch stopwatch;
    const Budget budget = Budget::Seconds(10).WithThreads(threads);
    const FlowModel model = FlowModel::Create(network, budget).value();
    ReliabilityResult result = ComputeReliability(model.problem(), options, budget).value();
    runs.push_back({stopwatch.Seconds(), std::move(result)});
  }
  std::ranges::sort(runs, {}, &Timed::seconds);
  return runs[kSeeds / 2];
}

struct Baseline {
  double samples = 0;
  double failures = 0;
  double seconds = 0;
};

Baseline RunBaseline(const FlowProblem& problem) {
  using Graph = lemon::SmartDigraph;
  Graph graph;
  for (int node = 0; node < problem.graph.num_nodes(); ++node) graph.addNode();
  for (const Link& link : problem.graph.links()) {
    graph.addArc(Graph::nodeFromId(link.tail), Graph::nodeFromId(link.head));
    if (link.undirected) graph.addArc(Graph::nodeFromId(link.head), Graph::nodeFromId(link.tail));
  }
  Graph::ArcMap<Amount> capacity(graph);
  lemon::Preflow<Graph, Graph::ArcMap<Amount>> preflow(
      graph, capacity, Graph::nodeFromId(problem.source), Graph::nodeFromId(problem.sink));
  Random random(1);
  Baseline run;
  const Stopwatch stopwatch;
  while ((run.seconds = stopwatch.Seconds()) < kBaselineSeconds) {
    int arc = 0;
    for (const Link& link : problem.graph.links()) {
      const Amount drawn = random.Bernoulli(link.chance.down) ? 0 : link.capacity;
      capacity[Graph::arcFromId(arc++)] = drawn;
      if (link.undirected) capacity[Graph::arcFromId(arc++)] = drawn;
    }
    preflow.runMinCut();
    ++run.samples;
    if (preflow.flowValue() < problem.demand) ++run.failures;
  }
  return run;
}

std::vector<path> SupplyFiles(const path& folder) {
  std::vector<path> files;
  for (const auto& entry : std::filesystem::directory_iterator(folder / "networks")) {
    if (entry.path().stem().string().ends_with("-supply")) files.push_back(entry.path());
  }
  std::ranges::sort(files, {}, [](const path& file) { return std::filesystem::file_size(file); });
  return files;
}

const char* Name(Method method) {
  return method == Method::kExact ? "exact" : method == Method::kBounds ? "bounds" : "sampled";
}

bool Reached(const ReliabilityResult& result) {
  return result.termination == Termination::kOptimal ||
         result.termination == Termination::kTargetReached;
}

// The baseline's time is its measured rate applied to the samples that a 1 % interval takes.
bool Supply(const path& folder) {
  std::puts(
      "| Network | Unreliability | Method | sureflow, s | Baseline, samples/s | Baseline, s | "
      "Ratio |");
  bool sound = true;
  double log_sum = 0;
  const std::vector<path> files = SupplyFiles(folder);
  for (const path& file : files) {
    const Network network = Load(file);
    const auto [seconds, result] = Time(network, {});
    const Baseline baseline = RunBaseline(FlowModel::Create(network, {}).value().problem());
    const double chance = result.unreliability.value;
    const double rate = baseline.samples / baseline.seconds;
    const double needed = 1.96 * 1.96 * (1 - chance) / (chance * 1e-4) / rate;
    const double expected = chance * baseline.samples;
    const bool agrees =
        std::abs(baseline.failures - expected) <= 5 * std::sqrt(expected + 1) + 0.01 * expected;
    std::printf("| %s | %.4g | %s | %.4f | %.0f | %.2f | %.0f |%s%s\n", file.stem().c_str(), chance,
                Name(result.method), seconds, rate, needed, needed / seconds,
                agrees ? "" : " DISAGREES", Reached(result) ? "" : " UNFINISHED");
    log_sum += std::log(needed / seconds);
    sound = sound && agrees && Reached(result);
  }
  std::printf("geometric mean: %.0f\n", std::exp(log_sum / static_cast<double>(files.size())));
  return sound;
}

bool Rare(const path& folder) {
  std::puts("| Network | Demand | Unreliability | Method | Half-width, % | Seconds |");
  bool sound = true;
  std::ifstream table(folder / "reliability.csv");
  std::string line;
  std::getline(table, line);
  while (std::getline(table, line)) {
    // network, source, sink, demand, reference, unreliability_low, unreliability_high
    const std::vector<std::string> row = absl::StrSplit(line, ',');
    if (std::stod(row.at(6)) >= 1e-4) continue;
    const Network network = Load(folder / "networks" / (row[0] + ".csv"),
                                 {.sources = {row[1]}, .sinks = {row[2]}}, std::stod(row[3]));
    const auto [seconds, result] = Time(network, {});
    const Estimate& figure = result.unreliability;
    // A sampled interval is doubled, to about four standard errors.
    const double slack =
        1e-9 * figure.upper +
        (result.method == Method::kSampled ? (figure.upper - figure.lower) / 2 : 0);
    const bool agrees =
        figure.lower - slack <= std::stod(row[6]) && figure.upper + slack >= std::stod(row[5]);
    std::printf("| %s | %s | %.4g | %s | %.2g | %.4f |%s%s\n", row[0].c_str(), row[3].c_str(),
                figure.value, Name(result.method),
                50 * (figure.upper - figure.lower) / figure.value, seconds,
                agrees ? "" : " DISAGREES", Reached(result) ? "" : " UNFINISHED");
    sound = sound && agrees && Reached(result);
  }
  return sound;
}

// Every third network, with as many samples as take one thread a second or two. The set-up, which
// runs on one thread, is timed as a call for a single sample.
bool Threads(const path& folder) {
  std::puts(
      "| Network | Samples | One thread, s | Two threads, s | Ratio | Set-up, s | Without it |");
  bool sound = true;
  const std::vector<path> files = SupplyFiles(folder);
  for (size_t i = 2; i < files.size(); i += 3) {
    const Network network = Load(files[i]);
    const ReliabilityOptions options{.samples = 100'000'000 / network.num_edges()};
    const Timed one = Time(network, options);
    const Timed two = Time(network, options, 2);
    const double set_up = Time(network, {.samples = 1}).seconds;
    std::printf("| %s | %ld | %.3f | %.3f | %.2f | %.3f | %.2f |\n", files[i].stem().c_str(),
                options.samples, one.seconds, two.seconds, one.seconds / two.seconds, set_up,
                (one.seconds - set_up) / (two.seconds - set_up));
    sound = sound && Reached(one.result) && Reached(two.result);
  }
  return sound;
}

}  // namespace
}  // namespace sureflow

int main(int argc, char** argv) {
  const std::string part = argc > 2 ? argv[2] : "";
  const bool known = part.empty() || part == "supply" || part == "rare" || part == "threads";
  if (argc < 2 || !known || !std::filesystem::is_directory(sureflow::path(argv[1]) / "networks")) {
    std::fputs("usage: bench_reliability FOLDER [supply|rare|threads]\n", stderr);
    return 2;
  }
  bool sound = true;
  if (part.empty() || part == "supply") sound = sureflow::Supply(argv[1]) && sound;
  if (part.empty() || part == "rare") sound = sureflow::Rare(argv[1]) && sound;
  if (part.empty() || part == "threads") sound = sureflow::Threads(argv[1]) && sound;
  return sound ? 0 : 1;
}
