// What the root (root.cc) and the tree (tree.cc) have in common.
#include "core/solve/exact/branch_and_cut.h"

#include <algorithm>
#include <cassert>
#include <limits>
#include <utility>

#include "core/solve/exact/routing.h"
#include "core/solve/exact/rules.h"

namespace sureflow {
namespace {

// Lower: smaller linear programs. Higher: fewer restarts from a cold basis.
constexpr double kClosedShareToRebuild = 0.16;

}  // namespace

BranchAndCut::BranchAndCut(const ArcModel& model, int num_links, const Ascent& ascent,
                           std::span<const double> potentials, Incumbent& incumbent,
                           const Budget& budget)
    : model_(model),
      num_links_(num_links),
      incumbent_(incumbent),
      budget_(budget.WithMemory(budget.memory_bytes() / budget.threads())),
      workers_(budget.threads()),
      bound_if_closed_(model.num_arcs(), ascent.bound),
      root_bound_(ascent.bound),
      brancher_(model) {
  for (const double unpaid : ascent.unpaid) bound_if_open_.push_back(ascent.bound + unpaid);
  for (const Cut& cut : ascent.cuts) root_cuts_.tight.push_back(std::make_shared<const Cut>(cut));
  paid_by_ = ascent.paid_by;
  for (Cut& cut : LevelCuts(model, potentials))
    root_cuts_.tight.push_back(std::make_shared<const Cut>(std::move(cut)));
  for (Cut& rule : RulesOf(model, budget))
    root_cuts_.pool.push_back(std::make_shared<const Cut>(std::move(rule)));
}

BranchAndCut::BranchAndCut(const BranchAndCut& parent, CutLoop::Cuts cuts)
    : model_(parent.model_),
      num_links_(parent.num_links_),
      incumbent_(parent.incumbent_),
      budget_(parent.budget_),
      workers_(parent.workers_.size()),
      root_(Root::kWithFlows),
      tried_flows_(true),
      last_root_{parent.last_root_.bound},
      root_cuts_(std::move(cuts)),
      bound_if_open_(parent.bound_if_open_),
      bound_if_closed_(parent.bound_if_closed_),
      root_bound_(parent.last_root_.bound),
      brancher_(model_),
      hint_(parent.hint()) {
  brancher_.CopyHistory(parent.brancher_);
  Rebuild(workers_[0], true, root_cuts_);
}

// The two share the memory.
std::unique_ptr<BranchAndCut> BranchAndCut::Fork() {
  if (!WantsFlows()) return nullptr;
  tried_flows_ = true;
  budget_ = budget_.WithMemory(budget_.memory_bytes() / 2);
  return std::unique_ptr<BranchAndCut>(new BranchAndCut(*this, workers_[0].loop->Export()));
}

void BranchAndCut::LearnFixings(const BranchAndCut& other) {
  for (int arc = 0; arc < model_.num_arcs(); ++arc) {
    bound_if_open_[arc] = std::max(bound_if_open_[arc], other.bound_if_open_[arc]);
    bound_if_closed_[arc] = std::max(bound_if_closed_[arc], other.bound_if_closed_[arc]);
  }
}

BranchAndCut::Counts& BranchAndCut::Counts::operator+=(const Counts& more) {
  nodes += more.nodes;
  cuts += more.cuts;
  simplex_steps += more.simplex_steps;
  work += more.work;
  return *this;
}

void BranchAndCut::Require(Cut cut) {
  assert(!workers_[0].loop);
  root_cuts_.tight.push_back(std::make_shared<const Cut>(std::move(cut)));
}

void BranchAndCut::StartWithFlows(const std::vector<int>& tree) {
  has_flows_ = tried_flows_ = true;
  Begin(tree);
}

// The first ascent is a solution of the dual, with a basis: each cut and an arc that it paid for.
void BranchAndCut::Begin(const std::vector<int>& tree) {
  Rebuild(workers_[0], has_flows_, root_cuts_);
  std::vector<int> paid(root_cuts_.tight.size(), -1);
  const auto take = [&](int arc) {
    if (arc >= 0 && arc < paid_by_.size() && paid_by_[arc] >= 0) paid[paid_by_[arc]] = arc;
  };
  for (int arc = 0; arc < paid_by_.size(); ++arc) take(arc);
  for (const int arc : tree) take(arc);
  workers_[0].loop->relaxation().StartFrom(tree, paid);
}

double BranchAndCut::bound() const {
  return planted_ ? std::max(root_bound_.load(), open_.Bound()) : root_bound_.load();
}

BranchAndCut::Counts BranchAndCut::counts() const {
  Counts counts{nodes_, cuts_, simplex_steps_};
  for (const Worker& worker : workers_) {
    counts.work += worker.work();
    if (!worker.loop) continue;
    counts.cuts += worker.loop->cuts_found();
    counts.simplex_steps += worker.loop->relaxation().lp().steps();
  }
  return counts;
}

Fixing BranchAndCut::RootFixing(int arc, double cutoff) const {
  if (bound_if_open_[arc] >= cutoff) return Fixing::kClosed;
  return bound_if_closed_[arc] >= cutoff ? Fixing::kOpen : Fixing::kNone;
}

void BranchAndCut::Retire(Worker& worker) {
  if (!worker.loop) return;
  cuts_ += worker.loop->cuts_found();
  simplex_steps_ += worker.loop->relaxation().lp().steps();
  worker.retired_work = worker.work();
  worker.loop.reset();
}

void BranchAndCut::Rebuild(Worker& worker, bool has_flows, const CutLoop::Cuts& cuts) {
  const double cutoff = incumbent_.cutoff();
  std::vector<bool> closed(model_.num_arcs());
  for (int arc = 0; arc < model_.num_arcs(); ++arc) {
    closed[arc] = model_.arc(arc).weight > 0 && RootFixing(arc, cutoff) == Fixing::kClosed;
  }
  Retire(worker);
  worker.retired_work += 100 * model_.num_arcs();
  const uint64_t seed = &worker - workers_.data() + worker.retired_work;
  worker.loop = std::make_unique<CutLoop>(model_.Without(closed), has_flows, cuts, seed, budget_);
}

void BranchAndCut::ShrinkIfWorthwhile(Worker& worker) {
  Relaxation& relaxation = worker.loop->relaxation();
  const double cutoff = incumbent_.cutoff();
  const auto closed = std::ranges::count_if(
      relaxation.choices(), [&](int arc) { return RootFixing(arc, cutoff) == Fixing::kClosed; });
  if (closed > 30 && closed > kClosedShareToRebuild * relaxation.choices().size()) {
    Rebuild(worker, relaxation.has_flows(), worker.loop->Export());
  }
}

void BranchAndCut::ShareCuts() {
  for (Worker& finder : workers_) {
    if (!finder.loop) continue;
    const std::vector<SharedCut> news = finder.loop->TakeNews();
    for (Worker& other : workers_) {
      if (&other != &finder && other.loop) other.loop->AddToPool(news);
    }
  }
}

void BranchAndCut::Publish(const Point& point) {
  const std::scoped_lock lock(mutex_);
  hint_ = internal::UseOfLinks(model_, point, num_links_);
}

std::vector<double> BranchAndCut::hint() const {
  const std::scoped_lock lock(mutex_);
  return hint_;
}

bool BranchAndCut::Route(CutLoop& loop) {
  const std::optional<LinkFlow> flow = loop.RouteOrCut();
  if (flow) incumbent_.Offer(model_.ToLinkFlow(*flow, num_links_));
  return flow.has_value();
}

int64_t BranchAndCut::Run(int index, int64_t work, const std::atomic<bool>* stop) {
  Worker& worker = workers_[index];
  const int64_t start = worker.work();
  const auto go_on = [&] {
    return worker.work() < start + work && !out_of_memory_ && !budget_.Expired() &&
           (stop == nullptr || !*stop);
  };
  while (index == 0 && !branching_ && go_on() && root_bound_ < incumbent_.cutoff())
    RootRound(worker);
  if (!branching_) return worker.work() - start;
  if (!worker.loop) Rebuild(worker, has_flows_, root_cuts_);
  ShrinkIfWorthwhile(worker);
  while (go_on() && open_.Bound() < incumbent_.cutoff()) {
    std::optional<TreeNode> node = open_.Take(incumbent_.cutoff());
    if (!node) continue;
    const double taken_bound = node->bound;
    Load(worker, *node);
    do {
      node = Explore(worker, *std::move(node));
    } while (node && go_on());
    if (node) open_.Park(*std::move(node));
    open_.Finish(taken_bound);
    if (open_.bytes() > budget_.memory_bytes() / 2) out_of_memory_ = true;
  }
  Publish(worker.loop->relaxation().point());
  return worker.work() - start;
}

}  // namespace sureflow
