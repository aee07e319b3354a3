#include "core/solve/published/spca.h"

#include <algorithm>
#include <numeric>

#include "core/flow/residual.h"
#include "core/solve/published/best_flow.h"
#include "core/solve/published/simple_paths.h"

namespace sureflow {
namespace {

constexpr size_t kFirstPaths = 64;
constexpr double kShareForSearch = 0.97;  // The rest is for freeing the paths.

class Spca {
 public:
  Spca(const FlowProblem& problem, const Budget& budget, const ProgressSink& progress)
      : problem_(problem),
        graph_(problem.graph),
        budget_(budget.WithShareOfTime(kShareForSearch)),
        poll_(budget_),
        best_(problem, budget, progress),
        load_(graph_.num_links()),
        reach_(graph_.num_links()),
        scratch_(graph_) {
    for (const Link& link : graph_.links()) unit_ = std::gcd(unit_, link.capacity);
  }

  SearchResult Run() && {
    const Termination termination = Search();
    return std::move(best_).Finish(termination, {{"paths", static_cast<int64_t>(paths_.size())},
                                                 {"combinations", combinations_},
                                                 {"pruned by probability", by_probability_},
                                                 {"pruned by constraints", by_constraints_}});
  }

 private:
  using Path = std::vector<int>;
  // An amount on a path. The paths between two choices carry nothing.
  struct Choice {
    size_t path;
    Amount amount;
    double weight;  // Of the combination up to and with this path.
  };

  Termination Search() {
    const Residual empty(graph_);
    SimplePaths listing(empty);
    listing.Start(problem_.source, problem_.sink);
    size_t bytes = 0;
    for (size_t wanted = kFirstPaths; !best_.Proved(); wanted *= 2) {
      while (paths_.size() < wanted && listing.Next(poll_)) {
        bytes += 2 * (sizeof(Path) + sizeof(Choice)) + listing.arcs().size() * sizeof(int);
        if (bytes > budget_.memory_bytes()) return Termination::kMemoryLimit;
        paths_.push_back(listing.arcs());
      }
      if (!Combine()) return budget_.reason();
      if (paths_.size() < wanted) break;
    }
    return Termination::kOptimal;
  }

  // Tries the combinations of the paths listed so far. Returns false if the budget ends.
  bool Combine() {
    left_ = problem_.demand;
    size_t next = 0;
    while (!budget_.Expired()) {
      ++combinations_;
      best_.Report("combining paths", combinations_);
      const double weight = choices_.empty() ? 0 : choices_.back().weight;
      if (weight >= best_.weight()) {
        ++by_probability_;
      } else if (left_ == 0) {
        best_.Offer(CombinedFlow());
      } else if (const std::optional<Choice> choice = NextChoice(next, weight)) {
        choices_.push_back(*choice);
        Assign(choice->path, choice->amount);
        next = choice->path + 1;
        continue;
      }
      if (choices_.empty()) return !budget_.Expired();
      next = choices_.back().path + 1;
      LowerLastChoice();
    }
    return false;
  }

  // Goes to 0 at once if every other amount would fail the probability rule.
  void LowerLastChoice() {
    Choice& last = choices_.back();
    const Amount step = last.weight >= best_.weight() ? last.amount : unit_;
    Assign(last.path, -step);
    last.amount -= step;
    if (last.amount == 0) choices_.pop_back();
  }

  // The first path from `first` on that passes both rules, with the most that it can take.
  std::optional<Choice> NextChoice(size_t first, double weight) {
    std::optional<Choice> choice;
    std::ranges::fill(reach_, 0);
    Amount bottlenecks = 0;
    for (size_t path = first; path < paths_.size() && !poll_.Expired(); ++path) {
      Choice candidate = {path, left_, weight};
      for (const int arc : paths_[path]) {
        const int link = LinkOf(arc);
        candidate.amount = std::min(candidate.amount, Room(link));
        if (load_[link] == 0) candidate.weight += graph_.link(link).weight;
      }
      if (candidate.amount == 0) continue;
      if (candidate.weight >= best_.weight()) {
        ++by_probability_;
        continue;
      }
      if (!choice) choice = candidate;
      bottlenecks = std::min(left_, bottlenecks + candidate.amount);
      for (const int arc : paths_[path]) {
        const int link = LinkOf(arc);
        reach_[link] = std::min(Room(link), reach_[link] + candidate.amount);
      }
    }
    if (bottlenecks == left_ && ReachCarriesTheRest()) return choice;
    ++by_constraints_;
    return std::nullopt;
  }

  bool ReachCarriesTheRest() {
    for (int link = 0; link < graph_.num_links(); ++link) scratch_.SetLink(link, reach_[link]);
    return scratch_.Push(problem_.source, problem_.sink, left_, budget_) == left_;
  }

  // Both directions of an undirected link count against it: a best flow needs only one.
  Amount Room(int link) const { return graph_.link(link).capacity - load_[link]; }

  void Assign(size_t path, Amount more) {
    for (const int arc : paths_[path]) load_[LinkOf(arc)] += more;
    left_ -= more;
  }

  LinkFlow CombinedFlow() const {
    LinkFlow flow(graph_.num_links());
    for (const Choice& choice : choices_) {
      for (const int arc : paths_[choice.path]) {
        flow[LinkOf(arc)] += IsBackward(arc) ? -choice.amount : choice.amount;
      }
    }
    return flow;
  }

  const FlowProblem& problem_;
  const FlowGraph& graph_;
  const Budget budget_;
  BudgetPoll poll_;
  BestFlow best_;
  Amount unit_ = problem_.demand;  // Divides the demand and every capacity.
  std::vector<Path> paths_;
  std::vector<Choice> choices_;
  Amount left_ = 0;            // The part of the demand that the choices leave.
  std::vector<Amount> load_;   // What they put on each link.
  std::vector<Amount> reach_;  // The most that later paths could add to it.
  Residual scratch_;
  int64_t combinations_ = 0;
  int64_t by_probability_ = 0;
  int64_t by_constraints_ = 0;
};

}  // namespace

SearchResult SolveSpca(const FlowProblem& problem, const Budget& budget,
                       const ProgressSink& progress) {
  return Spca(problem, budget, progress).Run();
}

}  // namespace sureflow
