// Compares the methods for KeyEdges on random networks of the thesis's five sizes, on one thread:
// mean milliseconds for a whole ranking, and the similarity of KEAA_FDP's to the exact one.
#include <algorithm>
#include <array>
#include <cstdio>
#include <utility>

#include "core/key_edges/key_edges.h"
#include "core/network/generate.h"

namespace sureflow {
namespace {

using enum KeyEdgeAlgorithm;
using enum KeyEdgeModel;

constexpr int kNetworks = 100;  // Of each size.
// In each model an exact method comes first, and the others are checked against it.
constexpr std::array<std::pair<KeyEdgeModel, KeyEdgeAlgorithm>, 7> kMethods = {
    {{kCapacity, kBaseFcp},
     {kCapacity, kScaFcp},
     {kCapacity, kAuto},
     {kDistribution, kScaFdp},
     {kDistribution, kScaFea},
     {kDistribution, kKeaaFdp},
     {kDistribution, kAuto}}};

bool Agree(const std::vector<EdgeLoss>& a, const std::vector<EdgeLoss>& b) {
  return std::ranges::equal(a, b, [](const EdgeLoss& x, const EdgeLoss& y) {
    return x.flow_after == y.flow_after && Tied(x.after.value, y.after.value);
  });
}

// Returns false if two exact methods differ.
bool CompareAt(int nodes, int edges) {
  std::array<double, kMethods.size()> seconds = {};
  double similarity = 0;
  double least_similarity = 1;
  for (int seed = 1; seed <= kNetworks; ++seed) {
    const Network network = Network::Create(GenerateRandom(nodes, edges, seed)).value();
    std::vector<EdgeLoss> exact;
    for (size_t i = 0; i < kMethods.size(); ++i) {
      const auto [model, algorithm] = kMethods[i];
      const Stopwatch watch;
      const std::vector<EdgeLoss> ranking =
          RankKeyEdges(network, {.model = model, .algorithm = algorithm}, {}).value().ranking;
      seconds[i] += watch.Seconds();
      if (i == 0 || kMethods[i - 1].first != model) exact = ranking;
      if (algorithm == kKeaaFdp) {
        const double alike = Similarity(ClassAEdges(exact), ClassAEdges(ranking));
        similarity += alike / kNetworks;
        least_similarity = std::min(least_similarity, alike);
      } else if (!Agree(exact, ranking)) {
        std::fprintf(stderr, "method %zu differs at %d edges, seed %d\n", i, edges, seed);
        return false;
      }
    }
  }
  std::printf("| %d, %d |", nodes, edges);
  for (const double total : seconds) std::printf(" %.3f |", 1e3 * total / kNetworks);
  std::printf(" %.1f %% | %.1f %% |\n", 100 * similarity, 100 * least_similarity);
  return true;
}

}  // namespace
}  // namespace sureflow

int main() {
  std::printf(
      "| Nodes, edges | BASE_FCP | SCA_FCP | auto, capacity | SCA_FDP | SCA_FEA | KEAA_FDP | "
      "auto, distribution | Similarity, mean | least "
      "|\n|---|---|---|---|---|---|---|---|---|---|\n");
  for (int nodes = 6; nodes <= 14; nodes += 2) {
    if (!sureflow::CompareAt(nodes, 2 * nodes - 2)) return 1;
  }
}
