#include "core/solve/published/alternatives.h"

#include <algorithm>
#include <limits>
#include <queue>
#include <tuple>

#include "core/flow/cycles.h"
#include "core/states/splitter.h"

namespace sureflow {
namespace {

constexpr double kInfinity = std::numeric_limits<double>::infinity();
constexpr double kShareForTheBest = 0.5;

// The sets that hold the first `position` pivots of a split and lack the next.
struct Region {
  double bound = 0;
  double estimate = 0;  // The weight of the split's plan, repaired.
  int split = -1;       // -1: every set.
  int position = 0;

  friend bool operator>(const Region& a, const Region& b) {
    return std::tie(a.bound, a.estimate, a.split, a.position) >
           std::tie(b.bound, b.estimate, b.split, b.position);
  }
};

struct Split {
  Region region;
  std::vector<int> pivots;
  LinkFlow flow;
};

class PlanSearch {
 public:
  PlanSearch(const FlowProblem& problem, int count, double gap, const RegionSolver& solver,
             const Budget& budget, const ProgressSink& progress)
      : problem_(problem),
        count_(count),
        gap_(gap),
        solver_(solver),
        budget_(budget),
        progress_(progress) {}

  PlanList Run() && {
    open_.emplace();
    do {
      Region region = open_.top();
      open_.pop();
      if (!Explore(region)) {
        open_.push(region);
        break;
      }
      Report();
    } while (!Settled(gap_) && bytes_ <= budget_.memory_bytes());

    for (Plan& plan : list_.plans) {
      plan.bound = Proves(plan.weight, 0) ? plan.weight : OpenBound();
    }
    list_.termination = Settled(0)          ? Termination::kOptimal
                        : Settled(gap_)     ? Termination::kTargetReached
                        : budget_.Expired() ? budget_.reason()
                                            : Termination::kMemoryLimit;
    list_.work.push_back({"regions", regions_});
    return std::move(list_);
  }

 private:
  // Every plan that has not been met lies in an open region.
  double OpenBound() const { return open_.empty() ? kInfinity : open_.top().bound; }
  double Cutoff() const {
    return list_.plans.size() < count_ ? kInfinity : list_.plans.back().weight;
  }
  bool Proves(double weight, double gap) const {
    return OpenBound() + gap >= weight * (1 - kOptimalityTolerance);
  }
  bool Settled(double gap) const { return Proves(Cutoff(), gap); }

  // Solves and splits `region`, raising its bound. Returns false if the budget ends.
  bool Explore(Region& region) {
    const bool whole = region.split < 0;
    FlowProblem part = problem_;
    const double held = Restrict(region, part);
    if (!whole && !StartFromSplit(region, part)) return false;

    ++regions_;
    const double share = whole ? kShareForTheBest : 1.0 / static_cast<double>(count_ + 1);
    const size_t memory = budget_.memory_bytes() - std::min(bytes_, budget_.memory_bytes());
    SearchResult found = solver_(part, std::max(0.0, region.bound - held), Cutoff() - held,
                                 budget_.WithShareOfTime(share).WithMemory(memory),
                                 whole ? progress_ : ProgressSink());
    AddWork(found.work);
    region.bound = std::max(region.bound, held + found.bound);
    if (region.bound >= Cutoff()) return true;

    Plan plan = Reduce(std::move(found.flow));
    const bool reduced = !budget_.Expired();
    part.flow = plan.flow;
    const double weight = plan.weight;
    if (reduced || whole) Keep(std::move(plan));
    return reduced && (region.bound >= Cutoff() || SplitRegion(region, part, weight));
  }

  // Makes the links that the region holds certain, and those it lacks absent, but for the last.
  // Returns the weight of those it holds.
  double Restrict(const Region& region, FlowProblem& part) const {
    double held = 0;
    for (const Region* at = &region; at->split >= 0; at = &splits_[at->split].region) {
      const std::vector<int>& pivots = splits_[at->split].pivots;
      for (int i = 0; i < at->position; ++i) {
        held += part.graph.link(pivots[i]).weight;
        part.graph.SetChance(pivots[i], Chance());
      }
      if (at != &region) part.graph.SetCapacity(pivots[at->position], 0);
    }
    return held;
  }

  // Takes the last link out, which is known to be possible. Returns false if the budget ends.
  bool StartFromSplit(const Region& region, FlowProblem& part) const {
    const Split& split = splits_[region.split];
    const int lacking = split.pivots[region.position];
    part.flow = split.flow;
    Splitter splitter(part);
    if (splitter.SetDown(lacking, budget_) != Splitter::Outcome::kCarries) return false;
    part.flow = splitter.flow();
    part.graph.SetCapacity(lacking, 0);
    CancelCycles(part.graph, part.flow);
    return true;
  }

  Plan Reduce(LinkFlow flow) const {
    FlowProblem whole = problem_;
    whole.flow = std::move(flow);
    Splitter splitter(whole);
    splitter.Lean(budget_);
    Plan plan = {splitter.flow(), splitter.Pivots(), problem_.graph.WeightOf(splitter.flow())};
    std::ranges::sort(plan.links);
    return plan;
  }

  void Keep(Plan plan) {
    std::vector<Plan>& plans = list_.plans;
    if (std::ranges::find(plans, plan.links, &Plan::links) != plans.end()) return;
    if (plans.size() < count_) bytes_ += plan.flow.size() * (sizeof(Amount) + sizeof(int));
    const auto place = std::ranges::upper_bound(plans, plan.weight, {}, &Plan::weight);
    plans.insert(place, std::move(plan));
    if (plans.size() > count_) plans.pop_back();
  }

  // Links that the region cannot do without come first and get no region of their own. The others
  // follow by how cheaply the plan does without them. Returns false if the budget ends.
  bool SplitRegion(const Region& region, const FlowProblem& part, double weight) {
    Splitter splitter(part);
    std::vector<std::pair<double, int>> repairs;
    for (const int pivot : splitter.Pivots()) {
      const Splitter::Outcome outcome = splitter.SetDown(pivot, budget_);
      if (outcome == Splitter::Outcome::kOutOfBudget) return false;
      double estimate = outcome == Splitter::Outcome::kFails ? -kInfinity : weight;
      for (const auto [link, amount] : splitter.ChangesSince(0)) {
        if (part.flow[link] == 0) estimate += problem_.graph.link(link).weight;
        if (amount == 0) estimate -= problem_.graph.link(link).weight;
      }
      splitter.Undo(0);
      repairs.emplace_back(estimate, pivot);
    }
    std::ranges::sort(repairs);

    Split split = {region, {}, part.flow};
    for (const auto& [estimate, pivot] : repairs) {
      if (estimate > -kInfinity) {
        open_.push({region.bound, estimate, static_cast<int>(splits_.size()),
                    static_cast<int>(split.pivots.size())});
      }
      split.pivots.push_back(pivot);
    }
    bytes_ += 2 * (sizeof(Split) + repairs.size() * (sizeof(int) + sizeof(Region))) +
              split.flow.size() * sizeof(Amount);
    splits_.push_back(std::move(split));
    return true;
  }

  void AddWork(const std::vector<WorkCount>& work) {
    for (const WorkCount& item : work) {
      const auto same = std::ranges::find(list_.work, item.name, &WorkCount::name);
      if (same == list_.work.end()) {
        list_.work.push_back(item);
      } else {
        same->count += item.count;
      }
    }
  }

  void Report() const {
    if (!progress_) return;
    const double best = list_.plans.front().weight;
    const int64_t proved = std::ranges::count_if(
        list_.plans, [&](const Plan& plan) { return Proves(plan.weight, gap_); });
    progress_({"ranking plans", Estimate{-best, -best, -std::min(best, OpenBound())}, proved,
               static_cast<int64_t>(count_)});
  }

  const FlowProblem& problem_;
  const size_t count_;
  const double gap_;
  const RegionSolver& solver_;
  const Budget& budget_;
  const ProgressSink& progress_;
  PlanList list_;
  std::vector<Split> splits_;
  std::priority_queue<Region, std::vector<Region>, std::greater<>> open_;
  size_t bytes_ = 0;
  int64_t regions_ = 0;
};

}  // namespace

PlanList FindPlans(const FlowProblem& problem, int count, double gap, const RegionSolver& solver,
                   const Budget& budget, const ProgressSink& progress) {
  return PlanSearch(problem, count, gap, solver, budget, progress).Run();
}

}  // namespace sureflow
