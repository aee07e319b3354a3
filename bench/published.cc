// Repeats the experiments of Cai (2012) and Zhang (2014) on generated networks of their sizes and
// densities, with `auto` beside them, and prints Markdown tables. Exits with 1 if a method's flow
// or bound contradicts the optimum that `auto` proved.
//
//   build/bench_published [NETWORKS_PER_SIZE [SECONDS_PER_RUN]]
#include <cmath>
#include <cstdio>
#include <cstdlib>
#include <functional>
#include <string>
#include <vector>

#include "absl/strings/numbers.h"
#include "absl/strings/str_format.h"
#include "core/network/generate.h"
#include "core/solve/auto_engine.h"
#include "core/solve/published/canceller.h"
#include "core/solve/published/nwce.h"
#include "core/solve/published/sdba.h"
#include "core/solve/published/simple_paths.h"
#include "core/solve/published/spca.h"
#include "core/solve/published/spea.h"
#include "core/states/depth_first.h"

namespace sureflow {
namespace {

struct Size {
  int nodes;
  int edges;
};

// The five sizes of both papers; 14 nodes at densities 0.25 to 0.45; 15 at 0.5; and the Taiwan
// grid.
constexpr Size kSizes[] = {{6, 10},  {8, 14},  {10, 18}, {12, 22}, {14, 26}, {14, 23},
                           {14, 27}, {14, 32}, {14, 36}, {14, 41}, {15, 53}, {25, 58}};
constexpr Size kApproximated[] = {{12, 22}, {14, 26}, {25, 58}};
constexpr int kMostEdgesForSpca = 26;

using Run = std::function<SearchResult(const FlowProblem&, const Budget&)>;

SearchResult Spca(const FlowProblem& problem, const Budget& budget) {
  return SolveSpca(problem, budget);
}
SearchResult Sdba(const FlowProblem& problem, const Budget& budget) {
  return SolveSdba(problem, budget);
}
SearchResult Nwce(const FlowProblem& problem, const Budget& budget) {
  return SolveNwce(problem, budget);
}
SearchResult Auto(const FlowProblem& problem, const Budget& budget) {
  return SolveAuto(problem, {}, budget);
}

// SDBA as printed, which splits every interval however improbable its lower end.
SearchResult UnprunedSdba(const FlowProblem& problem, const Budget& budget) {
  struct Lightest : PartVisitor {
    bool OnSplit(const Part& part, std::span<const int> pivots) override {
      double lower = part.lower_weight;
      for (const int link : pivots) lower += graph->link(link).weight;
      weight = std::min(weight, lower);
      return true;
    }
    const FlowGraph* graph = nullptr;
    double weight = INFINITY;
  } lightest;
  lightest.graph = &problem.graph;
  Splitter splitter(problem);
  const Termination termination = DecomposeDepthFirst(splitter, lightest, budget);
  return {.weight = lightest.weight, .termination = termination};
}

FlowProblem ProblemOf(const NetworkSpec& spec) {
  return FlowModel::Create(*Network::Create(spec), Budget())->problem();
}

// As in the papers, the terminals are the pair of nodes with the most simple paths.
FlowProblem PapersProblem(Size size, int seed) {
  NetworkSpec spec = GenerateRandom(size.nodes, size.edges, seed);
  const Network network = *Network::Create(spec);
  const FlowGraph graph = ProblemOf(spec).graph;
  const Residual empty(graph);
  SimplePaths paths(empty);
  BudgetPoll poll(Budget::Unlimited());
  int64_t most = 0;
  for (int from = 0; from < size.nodes; ++from) {
    for (int to = 0; to < size.nodes; ++to) {
      if (from == to) continue;
      int64_t count = 0;
      for (paths.Start(from, to); paths.Next(poll);) ++count;
      if (count <= most) continue;
      most = count;
      spec.sources = {network.name(NodeId(from))};
      spec.sinks = {network.name(NodeId(to))};
    }
  }
  return ProblemOf(spec);
}

struct Timed {
  SearchResult result;
  double seconds = INFINITY;
};

// A time is that of the fastest of several runs, as most take microseconds.
constexpr int kMostRuns = 5;
constexpr double kSecondsForRuns = 0.01;

Timed Time(const Run& run, const FlowProblem& problem, double limit) {
  Timed timed;
  const Stopwatch all;
  for (int i = 0; i < kMostRuns && all.Seconds() < kSecondsForRuns; ++i) {
    const Stopwatch one;
    timed.result = run(problem, Budget::Seconds(limit));
    timed.seconds = std::min(timed.seconds, one.Seconds());
  }
  return timed;
}

bool Same(double a, double b) { return std::abs(a - b) <= 1e-8 * b; }

// NWCE as the paper has it, without the SDBA search that follows it here. It proves nothing.
Timed TimePapersSearch(const FlowProblem& problem, double limit) {
  Timed timed;
  const Stopwatch all;
  for (int i = 0; i < kMostRuns && all.Seconds() < kSecondsForRuns; ++i) {
    const Stopwatch one;
    const Budget budget = Budget::Seconds(limit);
    const ProgressSink progress;
    Canceller canceller(problem, budget, progress);
    canceller.CancelCommunitiesSharingAnArc();
    timed.seconds = std::min(timed.seconds, one.Seconds());
    timed.result = std::move(canceller).Finish();
  }
  return timed;
}

void RequireAgreement(const SearchResult& result, double optimum) {
  const bool finished = result.termination == Termination::kOptimal;
  if (result.weight >= optimum * (1 - 1e-8) && result.bound <= optimum * (1 + 1e-8) &&
      (!finished || Same(result.weight, optimum))) {
    return;
  }
  absl::FPrintF(stderr, "\nweight %.12g and bound %.12g, but auto found %.12g\n", result.weight,
                result.bound, optimum);
  std::exit(1);
}

struct Case {
  FlowProblem problem;
  double optimum;
};

class Experiments {
 public:
  Experiments(int count, double limit) : count_(count), limit_(limit) {}

  void ExactMethods() const {
    std::puts(
        "Geometric mean time in ms. In brackets: runs stopped at the limit, and counted at it.\n"
        "\"Own\" is NWCE's own search alone; \"NWCE\" is that, followed by SDBA's for the "
        "proof.\n\n"
        "| Nodes, edges | SPCA | SDBA, unpruned | SDBA | NWCE | auto | Own | Own is optimal "
        "| SPCA / SDBA | Unpruned / own | SDBA / own "
        "|\n|---|---|---|---|---|---|---|---|---|---|---|");
    for (const Size size : kSizes) {
      const std::vector<Case> cases = Cases(size);
      absl::PrintF("| %d, %d ", size.nodes, size.edges);
      const bool with_spca = size.edges <= kMostEdgesForSpca;
      if (!with_spca) absl::PrintF("| not run ");
      const double spca = with_spca ? PrintMeanTime(Spca, cases) : 0;
      const double unpruned = PrintMeanTime(UnprunedSdba, cases);
      const double sdba = PrintMeanTime(Sdba, cases);
      PrintMeanTime(Nwce, cases);
      PrintMeanTime(Auto, cases);
      double logs = 0;
      int optimal = 0;
      for (const Case& one : cases) {
        const Timed timed = TimePapersSearch(one.problem, limit_);
        RequireAgreement(timed.result, one.optimum);
        logs += std::log(timed.seconds);
        optimal += Same(timed.result.weight, one.optimum) ? 1 : 0;
      }
      const double own = std::exp(logs / count_);
      absl::PrintF("| %.3g | %d of %d | %s | %.2f | %.2f |\n", 1000 * own, optimal, count_,
                   with_spca ? absl::StrFormat("%.1f", spca / sdba) : "", unpruned / own,
                   sdba / own);
    }
  }

  void Stages() const {
    std::puts(
        "\nNetworks on which the flow is already the best after each stage of SPEA.\n\n"
        "| Nodes, edges | First maximum flow | Single cycles | The paper's communities "
        "|\n|---|---|---|---|");
    for (const Size size : kSizes) {
      int best_after[3] = {};
      for (const Case& one : Cases(size)) {
        for (int stages = 0; stages < 3; ++stages) {
          const Budget budget;
          const ProgressSink progress;
          Canceller canceller(one.problem, budget, progress);
          if (stages > 0) canceller.CancelSingleCycles();
          if (stages > 1) canceller.CancelCommunitiesSharingAnArc();
          best_after[stages] += Same(std::move(canceller).Finish().weight, one.optimum) ? 1 : 0;
        }
      }
      absl::PrintF("| %d, %d | %d of %d | %d | %d |\n", size.nodes, size.edges, best_after[0],
                   count_, best_after[1], best_after[2]);
    }
  }

  void SpeaT() const {
    std::puts(
        "\nMean share of the best reliability, given a share of NWCE's time: SPEA-t (auto).\n\n"
        "| Nodes, edges | 5 % | 10 % | 20 % | 40 % |\n|---|---|---|---|---|");
    const Run spea = [](const FlowProblem& problem, const Budget& budget) {
      return SolveSpeaT(problem, budget);
    };
    for (const Size size : kApproximated) {
      const std::vector<Case> cases = Cases(size);
      absl::PrintF("| %d, %d ", size.nodes, size.edges);
      for (const double share : {0.05, 0.1, 0.2, 0.4}) {
        double by_spea = 0;
        double by_auto = 0;
        for (const Case& one : cases) {
          const double limit = share * Time(Nwce, one.problem, limit_).seconds;
          by_spea += std::exp(one.optimum - Time(spea, one.problem, limit).result.weight);
          by_auto += std::exp(one.optimum - Time(Auto, one.problem, limit).result.weight);
        }
        absl::PrintF("| %.3f (%.3f) ", by_spea / count_, by_auto / count_);
      }
      std::puts("|");
    }
  }

  void SpeaP() const {
    std::puts(
        "\nTime to reach a share of the best reliability, over NWCE's time (geometric mean).\n\n"
        "| Nodes, edges | Share | SPEA-p, optimum known | SPEA-p, proved | auto, proved "
        "|\n|---|---|---|---|---|");
    for (const Size size : kApproximated) {
      const std::vector<Case> cases = Cases(size);
      for (const double beta : {0.95, 0.9, 0.85}) {
        const double gap = -std::log(beta);
        double logs[3] = {};
        for (const Case& one : cases) {
          const Run runs[3] = {
              [&](const auto& p, const auto& b) {
                return SolveSpeaP(p, {.weight = one.optimum + gap}, b);
              },
              [&](const auto& p, const auto& b) { return SolveSpeaP(p, {.gap = gap}, b); },
              [&](const auto& p, const auto& b) { return SolveAuto(p, {.target_gap = gap}, b); }};
          const double nwce = Time(Nwce, one.problem, limit_).seconds;
          for (int i = 0; i < 3; ++i)
            logs[i] += std::log(Time(runs[i], one.problem, limit_).seconds / nwce);
        }
        absl::PrintF("| %d, %d | %.2f | %.2f | %.2f | %.2f |\n", size.nodes, size.edges, beta,
                     std::exp(logs[0] / count_), std::exp(logs[1] / count_),
                     std::exp(logs[2] / count_));
      }
    }
  }

 private:
  std::vector<Case> Cases(Size size) const {
    std::vector<Case> cases;
    for (int seed = 1; seed <= count_; ++seed) {
      FlowProblem problem = PapersProblem(size, seed);
      const double optimum = Auto(problem, Budget()).weight;
      cases.push_back({std::move(problem), optimum});
    }
    return cases;
  }

  double PrintMeanTime(const Run& run, const std::vector<Case>& cases) const {
    double logs = 0;
    int stopped = 0;
    for (const Case& one : cases) {
      const Timed timed = Time(run, one.problem, limit_);
      logs += std::log(timed.seconds);
      stopped += timed.result.termination != Termination::kOptimal ? 1 : 0;
      RequireAgreement(timed.result, one.optimum);
    }
    const double mean = std::exp(logs / count_);
    absl::PrintF("| %.3g%s ", 1000 * mean, stopped > 0 ? absl::StrFormat(" (%d)", stopped) : "");
    return mean;
  }

  int count_;
  double limit_;
};

}  // namespace
}  // namespace sureflow

int main(int argc, char** argv) {
  int count = 20;
  double limit = 1;
  if (argc > 3 || (argc > 1 && !absl::SimpleAtoi(argv[1], &count)) ||
      (argc > 2 && !absl::SimpleAtod(argv[2], &limit)) || count < 1 || !(limit > 0)) {
    std::fputs("usage: bench_published [NETWORKS_PER_SIZE [SECONDS_PER_RUN]]\n", stderr);
    return 2;
  }
  const sureflow::Experiments experiments(count, limit);
  experiments.ExactMethods();
  experiments.Stages();
  experiments.SpeaT();
  experiments.SpeaP();
  return 0;
}
