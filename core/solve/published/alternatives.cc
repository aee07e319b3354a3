#include "core/solve/published/alternatives.h"

#include <algorithm>
#include <limits>
#include <queue>
#include <tuple>

#include "core/flow/cycles.h"
#include "core/flow/repair.h"
#include "core/solve/group_weights.h"
#include "core/solve/reroute.h"
#include "core/states/splitter.h"

namespace sureflow {
namespace {

constexpr double kInfinity = std::numeric_limits<double>::infinity();
// Shares of the time left. Higher: a better first plan, or a better order of the regions, and less
// time to solve those.
constexpr double kShareForTheBest = 0.4;
constexpr double kShareForEstimates = 0.2;

// The sets that hold the first `position` pivots of a split and lack the next.
struct Region {
  double bound = 0;
  double estimate = 0;  // The weight of the split's plan, repaired.
  int split = -1;       // -1: every set.
  int position = 0;
  int solved = -1;  // Its own split, once it has a plan.

  friend bool operator>(const Region& a, const Region& b) {
    return std::tie(a.bound, a.estimate, a.split, a.position) >
           std::tie(b.bound, b.estimate, b.split, b.position);
  }
};

// A solved region. Its pivots are only worked out if its bound ever becomes the least.
struct Split {
  Region region;
  LinkFlow flow;
  std::vector<int> pivots;
};

class PlanSearch {
 public:
  PlanSearch(const FlowProblem& problem, int count, double gap, const RegionSolver& solver,
             const Budget& budget, const ProgressSink& progress, double tolerance)
      : problem_(problem),
        count_(count),
        gap_(gap),
        tolerance_(tolerance),
        solver_(solver),
        budget_(budget),
        progress_(progress) {}

  PlanList Run() && {
    open_.emplace();
    do {
      Region region = open_.top();
      open_.pop();
      if (!(region.solved < 0 ? SolveRegion(region) : SplitRegion(region))) {
        open_.push(region);
        break;
      }
      Report();
    } while (!Sufficient() && bytes_ <= budget_.memory_bytes());

    for (Plan& plan : list_.plans) {
      plan.bound = Proves(plan.weight, 0) ? plan.weight : OpenBound();
    }
    list_.termination = Settled(0)          ? Termination::kOptimal
                        : Sufficient()      ? Termination::kTargetReached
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
  double GapAllowed(double weight) const {
    return weight < kInfinity ? std::max(gap_, tolerance_ * weight) : gap_;
  }
  bool Sufficient() const { return Settled(GapAllowed(Cutoff())); }

  // Raises the region's bound, and queues it to be split. Returns false if the budget ends.
  bool SolveRegion(Region& region) {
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
    hurried_ |= found.termination == Termination::kTimeLimit;
    region.bound = std::max(region.bound, held + found.bound);
    if (region.bound >= Cutoff()) return true;

    const bool reduced = Reduce(found.flow);
    if (reduced || whole) Keep(found.flow);
    if (!reduced) return false;
    region.estimate = kInfinity;
    region.solved = static_cast<int>(splits_.size());
    bytes_ += 2 * sizeof(Split) + found.flow.size() * sizeof(Amount);
    splits_.push_back({region, std::move(found.flow), {}});
    open_.push(region);
    return true;
  }

  // Makes the links that the region holds certain, with their groups, and those it lacks absent,
  // but for the last. Marks the first kind in held_, and returns their weight.
  double Restrict(const Region& region, FlowProblem& part) {
    double held = 0;
    held_.assign(part.graph.num_links(), false);
    for (const Region* at = &region; at->split >= 0; at = &splits_[at->split].region) {
      const std::vector<int>& pivots = splits_[at->split].pivots;
      for (int i = 0; i < at->position; ++i) {
        held += part.graph.link(pivots[i]).weight;
        part.graph.SetChance(pivots[i], Chance());
        held_[pivots[i]] = true;
        for (const int group : part.graph.groups_of(pivots[i])) {
          held += part.graph.groups()[group].weight;
          part.graph.SetGroupChance(group, Chance());
        }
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
    part.graph.SetChance(lacking, Chance::Failing(0.5));  // It may fail only through a group.
    Splitter splitter(part);
    if (splitter.SetDown(lacking, budget_) != Splitter::Outcome::kCarries) return false;
    part.flow = splitter.flow();
    part.graph.SetCapacity(lacking, 0);
    CancelCycles(part.graph, part.flow);
    return true;
  }

  double Heft(int link) const { return internal::WeightWithShares(problem_.graph, link); }

  std::vector<int> FallibleLinks(const LinkFlow& flow) const {
    std::vector<int> links;
    for (int link = 0; link < flow.size(); ++link) {
      if (flow[link] != 0 && Heft(link) > 0) links.push_back(link);
    }
    return links;
  }

  // Makes `flow` a plan, giving up its heaviest links first. Returns false if the budget ends.
  bool Reduce(LinkFlow& flow) const {
    FlowProblem used = problem_;
    used.flow = flow;
    for (int link = 0; link < used.graph.num_links(); ++link) {
      if (flow[link] == 0 && Heft(link) > 0) used.graph.SetCapacity(link, 0);
    }
    std::vector<int> links = FallibleLinks(flow);
    std::ranges::stable_sort(links, std::greater(), [&](int link) { return Heft(link); });
    FlowRepair repair(used, budget_);
    for (const int link : links) {
      if (repair.ValueWithout(link) == used.demand) repair.Fail(link);
      if (budget_.Expired()) return false;
    }
    flow = repair.Flow();
    CancelCycles(used.graph, flow);
    return true;
  }

  void Keep(const LinkFlow& flow) {
    Plan plan = {flow, FallibleLinks(flow), problem_.graph.WeightOf(flow)};
    std::vector<Plan>& plans = list_.plans;
    if (std::ranges::find(plans, plan.links, &Plan::links) != plans.end()) return;
    if (plans.size() < count_) bytes_ += plan.flow.size() * (sizeof(Amount) + sizeof(int));
    const auto place = std::ranges::upper_bound(plans, plan.weight, {}, &Plan::weight);
    plans.insert(place, std::move(plan));
    if (plans.size() > count_) plans.pop_back();
  }

  // Links that the region cannot do without come first and get no region of their own. The others
  // follow by how cheaply the plan does without them. Returns false if the budget ends.
  bool SplitRegion(const Region& region) {
    Split& split = splits_[region.solved];
    FlowProblem part = problem_;
    Restrict(region, part);
    if (region.split >= 0) part.graph.SetCapacity(splits_[region.split].pivots[region.position], 0);
    part.flow = split.flow;

    FlowRepair repair(part, budget_);
    std::vector<int> vital;
    std::vector<std::pair<double, int>> others;
    for (const int link : FallibleLinks(part.flow)) {
      if (held_[link]) continue;
      if (repair.ValueWithout(link) < part.demand) {
        vital.push_back(link);
      } else {
        others.emplace_back(kInfinity, link);
      }
      if (budget_.Expired()) return false;
    }
    const Budget brief = budget_.WithShareOfTime(kShareForEstimates);
    const double held = problem_.graph.WeightOf(part.flow) - part.graph.WeightOf(part.flow);
    Rerouter rerouter(part.graph, part.flow);
    for (auto& [estimate, link] : others) {
      if (brief.Expired()) break;
      if (rerouter.Empty(link, kInfinity)) estimate = held + rerouter.weight();
      rerouter.Undo();
    }
    std::ranges::sort(others);
    if (hurried_) FillList(rerouter, others);

    split.pivots = std::move(vital);
    for (const auto& [estimate, link] : others) {
      open_.push({region.bound, estimate, region.solved, static_cast<int>(split.pivots.size())});
      split.pivots.push_back(link);
    }
    bytes_ += 2 * (split.pivots.size() * sizeof(int) + others.size() * sizeof(Region));
    return true;
  }

  // Makes plans of the cheapest repairs, in case there is no time to solve their regions.
  void FillList(Rerouter& rerouter, const std::vector<std::pair<double, int>>& repairs) {
    for (const auto& [estimate, link] : repairs) {
      if (list_.plans.size() == count_ || budget_.Expired()) return;
      if (!rerouter.Empty(link, kInfinity)) continue;
      LinkFlow flow = rerouter.flow();
      rerouter.Undo();
      if (Reduce(flow)) Keep(flow);
    }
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
    const int64_t proved = std::ranges::count_if(list_.plans, [&](const Plan& plan) {
      return Proves(plan.weight, GapAllowed(plan.weight));
    });
    progress_({"ranking plans", Estimate{-best, -best, -std::min(best, OpenBound())}, proved,
               static_cast<int64_t>(count_)});
  }

  const FlowProblem& problem_;
  const size_t count_;
  const double gap_;
  const double tolerance_;
  const RegionSolver& solver_;
  const Budget& budget_;
  const ProgressSink& progress_;
  PlanList list_;
  std::vector<Split> splits_;
  std::priority_queue<Region, std::vector<Region>, std::greater<>> open_;
  std::vector<bool> held_;  // By link, for the region that was last restricted to.
  size_t bytes_ = 0;
  int64_t regions_ = 0;
  bool hurried_ = false;  // A solve has run out of time.
};

}  // namespace

PlanList FindPlans(const FlowProblem& problem, int count, double gap, const RegionSolver& solver,
                   const Budget& budget, const ProgressSink& progress, double tolerance) {
  return PlanSearch(problem, count, gap, solver, budget, progress, tolerance).Run();
}

}  // namespace sureflow
