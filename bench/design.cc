// Sets the cost of designs beside the least cost that trying every set of candidates finds, and
// then shows what is proved about larger ones within a second. Exits with 1 if a design or its
// bound contradicts that least cost, or if a call fails other than by running out of time.
#include "core/design/design.h"

#include <algorithm>
#include <cstdio>
#include <cstdlib>
#include <limits>
#include <string>
#include <utility>
#include <vector>

#include "core/base/random.h"
#include "core/connectivity/assess.h"
#include "core/connectivity/connectivity.h"
#include "core/design/geometry.h"

namespace sureflow::connectivity {
namespace {

constexpr int kCases = 30;
constexpr int kSmallNodes = 7;
constexpr Chance kLinkChance{0.95, 0.05};

// Nodes scattered in a square. Each of the first few is joined to its nearest forerunner.
Network Scattered(int nodes, int joined, uint64_t seed) {
  Random random(seed);
  NetworkSpec spec;
  for (int node = 0; node < nodes; ++node) {
    const Position here{random.Uniform(), random.Uniform()};
    if (node > 0 && node < joined) {
      const auto nearest = std::ranges::min_element(spec.nodes, {}, [&](const NodeSpec& other) {
        return design::Distance(here, *other.position);
      });
      spec.edges.push_back(
          {.from = nearest->id, .to = std::to_string(node), .chance = kLinkChance});
    }
    spec.nodes.push_back({.id = std::to_string(node), .position = here});
  }
  return CreateForConnectivity(std::move(spec)).value();
}

// Tries every set of pairs, except those that already cost more than the best.
class BruteForce {
 public:
  BruteForce(const Network& network, const DesignOptions& options)
      : options_(options), built_(Equipment(network).topology) {
    const std::vector<NodeSpec>& nodes = network.spec().nodes;
    for (int b = 0; b < nodes.size(); ++b) {
      for (int a = 0; a < b; ++a) {
        const auto same = [&](const Link& link) { return link.from == a && link.to == b; };
        if (std::ranges::any_of(built_.links, same)) continue;
        pairs_.emplace_back(design::Distance(*nodes[a].position, *nodes[b].position),
                            Link{a, b, kLinkChance});
      }
    }
    std::ranges::sort(pairs_, {}, &std::pair<double, Link>::first);
    Extend(0, 0);
  }
  double least() const { return least_; }

 private:
  bool Met() const {
    if (options_.goal == DesignGoal::kTarget) {
      return Assess(built_, {}, {}, {}).unreliability.upper <= options_.target.down;
    }
    const Adjacency adjacency(built_);
    for (int node = 0; node < built_.num_nodes(); ++node) {
      if (adjacency[node].size() < std::max(2, options_.degree)) return false;
    }
    if (options_.goal == DesignGoal::kMultiPath) return Parts(built_).size() == 1;
    const Structure structure = AnalyseStructure(built_, {});
    return options_.goal == DesignGoal::kGuaranteed ? structure.guaranteed
                                                    : structure.guaranteed_against_nodes;
  }

  void Extend(size_t next, double cost) {
    if (Met()) least_ = cost;
    for (; next < pairs_.size() && cost + pairs_[next].first < least_; ++next) {
      built_.links.push_back(pairs_[next].second);
      Extend(next + 1, cost + pairs_[next].first);
      built_.links.pop_back();
    }
  }

  const DesignOptions& options_;
  Topology built_;
  std::vector<std::pair<double, Link>> pairs_;
  double least_ = std::numeric_limits<double>::infinity();
};

void CompareSmall(const char* name, DesignOptions options) {
  double excess[2] = {};
  int proved = 0;
  for (int seed = 0; seed < kCases; ++seed) {
    const Network network = Scattered(kSmallNodes, 3 + seed % (kSmallNodes - 2), seed);
    const double least = BruteForce(network, options).least();
    for (const bool greedy : {false, true}) {
      options.greedy_only = greedy;
      const Design design = DesignNetwork(network, options, Budget::Seconds(10)).value();
      if (design.cost < least * (1 - 1e-6) || design.cost_bound > least * (1 + 1e-6)) {
        std::fprintf(stderr, "\nseed %d: cost %.12g and bound %.12g, but the least is %.12g\n",
                     seed, design.cost, design.cost_bound, least);
        std::exit(1);
      }
      excess[greedy] += 100 * std::max(0.0, design.cost / least - 1) / kCases;
      proved += design.proved_least;
    }
  }
  std::printf("| %s | %.2f %% | %d of %d | %.2f %% |", name, excess[0], proved, kCases, excess[1]);
}

void ShowLarge(const DesignOptions& options) {
  for (const int nodes : {30, 300, 3000}) {
    const Network network = Scattered(nodes, nodes, nodes);
    const Stopwatch watch;
    const absl::StatusOr<Design> design = DesignNetwork(network, options, Budget::Seconds(1));
    if (absl::IsDeadlineExceeded(design.status())) {
      std::printf(" no design |");
    } else if (!design.ok()) {
      std::fprintf(stderr, "\n%s\n", design.status().ToString().c_str());
      std::exit(1);
    } else if (design->proved_least) {
      std::printf(" proved in %.2g s |", watch.Seconds());
    } else {
      std::printf(" %.1f %% gap |", 100 * (1 - design->cost_bound / design->cost));
    }
  }
  std::puts("");
}

}  // namespace
}  // namespace sureflow::connectivity

int main() {
  using sureflow::DesignGoal;
  const std::vector<std::pair<const char*, sureflow::DesignOptions>> goals = {
      {"guaranteed, edge", {}},
      {"guaranteed, node", {.goal = DesignGoal::kGuaranteedAgainstNodes}},
      {"degree 3", {.goal = DesignGoal::kMultiPath, .degree = 3}},
      {"target 0.98", {.goal = DesignGoal::kTarget, .target = sureflow::Chance::Working(0.98)}}};
  std::puts(
      "| Goal | auto, excess | Proved | greedy, excess | 30 nodes | 300 nodes | 3,000 nodes |\n"
      "|---|---|---|---|---|---|---|");
  for (auto [name, options] : goals) {
    options.candidate_chance = sureflow::connectivity::kLinkChance;
    sureflow::connectivity::CompareSmall(name, options);
    sureflow::connectivity::ShowLarge(options);
  }
}
