// Times the flow after every single failure, and the 20 worst pairs of branches, on one thread.
// The peer runs LEMON's Preflow afresh for each failure, timed on a random sample, and checks the
// flows as it goes.
//
//   bench_outages [SINGLES.csv PAIRS.csv]     grids with GEN and LOAD; by default generated ones
#include <lemon/preflow.h>
#include <lemon/smart_graph.h>
#include <sys/resource.h>

#include <algorithm>
#include <cstdio>
#include <cstdlib>
#include <fstream>
#include <sstream>

#include "core/base/random.h"
#include "core/contingencies/contingencies.h"
#include "core/flow/repair.h"
#include "core/formats/import.h"
#include "core/key_edges/single_failures.h"
#include "core/network/generate.h"
#include "core/outages/candidates.h"

namespace sureflow {
namespace {

constexpr int kSample = 200;

void Require(bool holds, const std::string& complaint) {
  if (holds) return;
  std::fprintf(stderr, "%s\n", complaint.c_str());
  std::exit(1);  // NOLINT(concurrency-mt-unsafe): there is one thread.
}

template <typename T>
T Must(absl::StatusOr<T> result) {
  Require(result.ok(), result.status().ToString());
  return *std::move(result);
}

NetworkSpec ReadSpec(const std::string& path) {
  const std::ifstream file(path);
  Require(file.good(), "cannot read " + path);
  std::ostringstream text;
  text << file.rdbuf();
  return Must(Import(text.str())).spec;
}

class FreshFlows {
 public:
  explicit FreshFlows(const FlowProblem& problem) : problem_(problem), capacity_(graph_) {
    for (int node = 0; node < problem.graph.num_nodes(); ++node) graph_.addNode();
    for (int arc = 0; arc < 2 * problem.graph.num_links(); ++arc) {
      const bool present = problem.graph.Capacity(arc) > 0;
      arcs_.push_back(present ? graph_.addArc(Graph::nodeFromId(problem.graph.From(arc)),
                                              Graph::nodeFromId(problem.graph.To(arc)))
                              : lemon::INVALID);
      if (present) capacity_[arcs_.back()] = problem.graph.Capacity(arc);
    }
  }

  Amount Without(const std::vector<EdgeId>& edges) {
    SetWorking(edges, false);
    lemon::Preflow<Graph, Graph::ArcMap<Amount>> preflow(
        graph_, capacity_, Graph::nodeFromId(problem_.source), Graph::nodeFromId(problem_.sink));
    preflow.runMinCut();
    SetWorking(edges, true);
    return preflow.flowValue();
  }

 private:
  using Graph = lemon::SmartDigraph;

  void SetWorking(const std::vector<EdgeId>& edges, bool working) {
    for (const EdgeId edge : edges) {
      for (const int arc : {2 * Index(edge), 2 * Index(edge) + 1}) {
        if (arcs_[arc] == lemon::INVALID) continue;
        capacity_[arcs_[arc]] = working ? problem_.graph.Capacity(arc) : 0;
      }
    }
  }

  const FlowProblem& problem_;
  Graph graph_;
  Graph::ArcMap<Amount> capacity_;
  std::vector<Graph::Arc> arcs_;
};

void TimeSingleFailures(const Network& network) {
  const Stopwatch ours;
  const FlowModel model = Must(FlowModel::Create(network, {}));
  const std::vector<EdgeLoss> losses =
      FlowsAfterSingleFailures(network, model.problem(), Must(CandidateEdges(network, {})), 0, {})
          .losses;
  const double seconds = ours.Seconds();

  FreshFlows fresh(model.problem());
  Random random(1);
  const int count = static_cast<int>(losses.size());
  const Stopwatch peer;
  for (int i = 0; i < kSample; ++i) {
    const EdgeLoss& loss = losses[random.Below(count)];
    Require(fresh.Without({loss.edge}) == loss.flow_after, "wrong: " + network.name(loss.edge));
  }
  const double peer_seconds = peer.Seconds() / kSample * count;
  std::printf("%d single failures: %.4f s; afresh %.1f s (from %d), %.0f times as long\n", count,
              seconds, peer_seconds, kSample, peer_seconds / seconds);
}

// Tries every pair by repair, which is quick enough to do in full. Returns the `top`-th lowest flow
// of a set that is worse than its subsets.
Amount TryEveryPair(const FlowProblem& problem, const std::vector<EdgeId>& edges, size_t top) {
  FlowRepair repair(problem);
  std::vector<Amount> alone;
  std::vector<Amount> flows;
  for (const EdgeId edge : edges) {
    const FlowRepair::Mark mark = repair.mark();
    const Amount own = repair.Fail(Index(edge));
    if (own < problem.demand) flows.push_back(own);
    for (size_t other = 0; other < alone.size(); ++other) {
      const Amount both = repair.ValueWithout(Index(edges[other]));
      if (both < std::min(own, alone[other])) flows.push_back(both);
    }
    alone.push_back(own);
    repair.Undo(mark);
  }
  std::ranges::sort(flows);
  return flows.at(std::min(top, flows.size()) - 1);
}

void TimeWorstPairs(const Network& network) {
  const ContingenciesOptions options{.order = 2, .top = 20, .branches_only = true};
  const Stopwatch ours;
  const ContingenciesResult result = Must(FindContingencies(network, options, {}));
  const double seconds = ours.Seconds();

  std::vector<EdgeId> branches = Must(CandidateEdges(network, {}));
  std::erase_if(branches, [&](EdgeId id) { return network.edge(id).kind == EdgeKind::kGenerator; });
  const int count = static_cast<int>(branches.size());
  const double pairs = count * (count - 1.0) / 2;
  const FlowModel model = Must(FlowModel::Create(network, {}));
  FreshFlows fresh(model.problem());
  for (const Contingency& found : result.worst) {
    Require(fresh.Without(found.edges) == found.flow_after, "a listed set has the wrong flow");
  }
  Random random(1);
  const Stopwatch peer;
  for (int i = 0; i < kSample; ++i) {
    fresh.Without({branches[random.Below(count)], branches[random.Below(count)]});
  }
  const double peer_seconds = peer.Seconds() / kSample * pairs;
  const Stopwatch repairs;
  Require(TryEveryPair(model.problem(), branches, options.top) == result.worst.back().flow_after,
          "trying every pair gives another list");
  const double repair_seconds = repairs.Seconds();
  std::printf("20 worst of %.0f pairs: %.4f s, %ld sets examined\n", pairs, seconds,
              result.sets_examined);
  std::printf("  every pair afresh %.1f s (from %d), %.0f times as long\n", peer_seconds, kSample,
              peer_seconds / seconds);
  std::printf("  every pair by repair %.2f s, %.0f times as long\n", repair_seconds,
              repair_seconds / seconds);
}

void Run(const std::vector<std::string>& paths) {
  Require(paths.empty() || paths.size() == 2, "usage: bench_outages [SINGLES.csv PAIRS.csv]");
  const bool own = paths.empty();
  TimeSingleFailures(Must(Network::Create(own ? GenerateSupply(10000, 1) : ReadSpec(paths[0]))));
  TimeWorstPairs(Must(Network::Create(own ? GenerateSupply(1354, 1) : ReadSpec(paths[1]))));
  rusage usage{};
  getrusage(RUSAGE_SELF, &usage);
  std::printf("peak memory %ld MB, the peers' included\n", usage.ru_maxrss / 1024);
}

}  // namespace
}  // namespace sureflow

int main(int argc, char** argv) { sureflow::Run({argv + 1, argv + argc}); }
