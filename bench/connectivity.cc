// Times the connectivity engines on one thread. bench/connectivity.py sets the first form's figures
// beside Graphillion's.
//
//   bench_connectivity [--seconds S] FILE [TERMINAL...]   one question, as a line of JSON
//   bench_connectivity --orc                              Kong's reductions on growing ORC networks
#include "core/connectivity/connectivity.h"

#include <algorithm>
#include <cstdio>
#include <fstream>
#include <iterator>
#include <limits>
#include <string>
#include <vector>

#include "absl/strings/numbers.h"
#include "core/base/random.h"
#include "core/connectivity/assess.h"
#include "core/formats/import.h"

namespace sureflow::connectivity {
namespace {

constexpr double kDefaultSeconds = 10;

// The best of up to five runs, of which the last starts within a second.
template <typename Work>
double BestSeconds(const Work& work) {
  const Stopwatch total;
  double best = std::numeric_limits<double>::infinity();
  for (int run = 0; run < 5 && total.Seconds() < 1; ++run) {
    const Stopwatch watch;
    work();
    best = std::min(best, watch.Seconds());
  }
  return best;
}

void TimeFile(const std::string& path, const std::vector<std::string>& terminals, double limit) {
  std::ifstream file(path);
  const std::string bytes(std::istreambuf_iterator<char>(file), {});
  const Network network = CreateForConnectivity(Import(bytes).value().spec).value();
  Assessment found;
  const double seconds = BestSeconds([&] {
    const Budget budget = Budget::Seconds(limit);
    found = AssessConnectivity(network, {.terminals = terminals}, budget).value().assessment;
  });
  std::printf(R"({"seconds": %g, "lower": %.17g, "upper": %.17g, "proved": %s, "width": %d})"
              "\n",
              seconds, found.unreliability.lower, found.unreliability.upper,
              found.method == Method::kSampled ? "false" : "true", found.width);
}

// Each new node hangs on both ends of a link, by arcs both ways (series-parallel), or takes arcs
// from four earlier nodes (acyclic). Those are drawn from the latest `window`.
Topology OrcNetwork(bool acyclic, int links, int window) {
  Random random(1);
  Topology topology{.nodes = {Chance(), Chance()}};
  const auto add = [&](int from, int to) {
    topology.links.push_back({from, to, Chance::Failing(random.Uniform(1e-4, 1e-3)), true});
  };
  const auto recent = [&](int count) { return count - 1 - random.Below(std::min(count, window)); };
  add(0, 1);
  while (topology.num_links() < links) {
    const int node = topology.num_nodes();
    topology.nodes.emplace_back();
    const Link base = topology.links[recent(topology.num_links())];
    for (const int end : {base.from, base.to}) {
      add(acyclic ? recent(node) : end, node);
      acyclic ? add(recent(node), node) : add(node, end);
    }
  }
  return topology;
}

int TimeOrc() {
  std::printf("%-16s %-10s %10s %10s %8s\n", "network", "links to", "10^5 arcs", "10^6 arcs",
              "ratio (target: 15)");
  for (const bool acyclic : {false, true}) {
    for (const int window : {1000, std::numeric_limits<int>::max()}) {
      std::vector<double> seconds;
      for (const int links : {100'000, 1'000'000}) {
        const Topology topology = OrcNetwork(acyclic, links, window);
        Assessment found;
        seconds.push_back(BestSeconds([&] { found = Assess(topology, {.root = 0}, {}, {}); }));
        if (found.rooted_class != RootedClass::kOrc) return 1;
      }
      std::printf("%-16s %-10s %8.4f s %8.4f s %8.1f\n", acyclic ? "acyclic" : "series-parallel",
                  window == 1000 ? "nearby" : "anywhere", seconds[0], seconds[1],
                  seconds[1] / seconds[0]);
    }
  }
  return 0;
}

}  // namespace
}  // namespace sureflow::connectivity

int main(int argc, char** argv) {
  const std::string first = argc > 1 ? argv[1] : "";
  if (first == "--orc") return sureflow::connectivity::TimeOrc();
  const int file = first == "--seconds" ? 3 : 1;
  double limit = sureflow::connectivity::kDefaultSeconds;
  if (argc <= file || (file > 1 && !absl::SimpleAtod(argv[2], &limit))) {
    std::fputs("usage: bench_connectivity [--seconds S] FILE [TERMINAL...] | --orc\n", stderr);
    return 2;
  }
  sureflow::connectivity::TimeFile(argv[file], {argv + file + 1, argv + argc}, limit);
}
