#include "core/solve/exact/cut_loop.h"

#include <algorithm>
#include <cmath>
#include <utility>

#include "core/solve/exact/parity_cuts.h"
#include "core/solve/exact/routing.h"

namespace sureflow {
namespace {

// How far towards the centre cuts are sought. Higher: cuts that last, but fewer of them. It decays
// whenever it finds under one in kFewCuts of those wanted.
constexpr double kFirstPull = 0.33;
constexpr double kPullDecay = 0.11;
constexpr int kFewCuts = 8;
// Besides those that grow with the model. Higher: fewer rounds, on a larger linear program.
constexpr int kCutsPerRound = 20;
// Lower: more varied cuts and a steadier basis, but deep cuts wait.
constexpr double kParallelCosine = 0.8;
// How long a slack cut stays in the relaxation, and then in the pool. Higher: fewer cuts are found
// twice, and each step, or each look at the pool, is slower.
constexpr int kRoundsSlack = 12;
constexpr int kRoundsInPool = 50;
// A cut in the pool is violated from here on. Lower: more rounds that gain little.
constexpr double kPoolTolerance = 0.005;
constexpr int kMostNodesForParity = 1000;  // Its time grows with their square.

}  // namespace

CutLoop::CutLoop(ArcModel model, bool has_flows, const Cuts& cuts, uint64_t seed,
                 const Budget& budget)
    : model_(std::move(model)),
      budget_(budget),
      relaxation_(model_, has_flows, budget),
      separator_(model_, seed, budget),
      random_(seed, 3),
      seeks_parity_(has_flows && internal::IsSpanning(model_) &&
                    model_.num_nodes() <= kMostNodesForParity),
      scratch_(model_.num_arcs()),
      pull_(kFirstPull) {
  if (cuts.start && cuts.start->has_flows == has_flows) {
    relaxation_.Resume(*cuts.start);
  } else {
    for (const SharedCut& cut : cuts.tight) relaxation_.Add(cut);
  }
  AddToPool(cuts.pool);
}

void CutLoop::AddToPool(const std::vector<SharedCut>& cuts) {
  for (const SharedCut& cut : cuts) Pool(cut);
}

void CutLoop::Pool(SharedCut cut, int age) {
  if (pooled_.insert(cut.get()).second) pool_.push_back({std::move(cut), age});
}

void CutLoop::Resume(const internal::WarmStart* start) {
  for (SharedCut& cut : relaxation_.Resume(start ? *start : relaxation_.Snapshot(kRoundsSlack))) {
    Pool(std::move(cut));
    work_ += 20;
  }
}

CutLoop::Cuts CutLoop::Export() {
  Cuts cuts{.tight = relaxation_.Cuts(true), .pool = relaxation_.Cuts(false)};
  for (const Pooled& pooled : pool_) cuts.pool.push_back(pooled.cut);
  cuts.start = std::make_shared<const internal::WarmStart>(relaxation_.Snapshot(0));
  return cuts;
}

// Takes the deepest cuts first, and leaves in the pool those nearly parallel to one taken:
// depth = violation / |a|, and a is parallel to b if a.b >= kParallelCosine |a| |b|.
int CutLoop::AddBest(std::vector<SharedCut> candidates, size_t first_new, int most) {
  struct Scored {
    double depth;
    double norm;
    SharedCut cut;
    bool is_new;
  };
  const auto slope = [](const Cut::Term& term) { return term.y + 0.87 * term.fill; };
  const Point& point = relaxation_.point();
  std::vector<Scored> scored;
  for (SharedCut& cut : candidates) {
    double squares = 1e-12;
    for (const Cut::Term& term : cut->terms) squares += slope(term) * slope(term);
    const double norm = std::sqrt(squares);
    work_ += 3 * static_cast<int64_t>(cut->terms.size());
    scored.push_back(
        {cut->Violation(point) / norm, norm, std::move(cut), scored.size() >= first_new});
  }
  std::ranges::stable_sort(scored, {}, [](const Scored& entry) { return -entry.depth; });
  constexpr size_t kCompared = 16;
  std::vector<const Scored*> taken;
  for (const Scored& entry : scored) {
    bool wanted = taken.size() < most;
    if (wanted) {
      for (const Cut::Term& term : entry.cut->terms) scratch_[term.arc] = slope(term);
      for (size_t i = taken.size() - std::min(taken.size(), kCompared); i < taken.size() && wanted;
           ++i) {
        double product = 0;
        for (const Cut::Term& term : taken[i]->cut->terms)
          product += scratch_[term.arc] * slope(term);
        wanted = product < kParallelCosine * entry.norm * taken[i]->norm;
        work_ += static_cast<int64_t>(taken[i]->cut->terms.size());
      }
      for (const Cut::Term& term : entry.cut->terms) scratch_[term.arc] = 0;
    }
    if (wanted) {
      taken.push_back(&entry);
      relaxation_.Add(entry.cut);
      if (entry.is_new) news_.push_back(entry.cut);
    } else {
      Pool(entry.cut, entry.cut->shore.nodes.empty() ? 0 : kRoundsInPool - 3);
    }
  }
  return static_cast<int>(taken.size());
}

int CutLoop::AddCuts(int64_t search_work, bool thorough, const Point* centre) {
  const Point& point = relaxation_.point();
  std::vector<SharedCut> candidates;
  std::vector<const Cut*> nearly_tight;
  std::erase_if(pool_, [&](Pooled& pooled) {
    const Cut& cut = *pooled.cut;
    const bool is_rule = cut.shore.nodes.empty();
    work_ += 4;
    if (is_rule && point.y[cut.terms[0].arc] == 0 && cut.terms[0].y < 0) return false;
    work_ += 10 + 3 * static_cast<int64_t>(cut.terms.size()) / 2;
    const double violation = cut.Violation(point);
    const bool violated = violation >= kPoolTolerance;
    if (!violated && (is_rule || ++pooled.age <= kRoundsInPool)) {
      if (violation > -kPoolTolerance && seeks_parity_) nearly_tight.push_back(&cut);
      return false;
    }
    pooled_.erase(&cut);
    if (violated) candidates.push_back(std::move(pooled.cut));
    return true;
  });
  const size_t first_new = candidates.size();
  const int most = kCutsPerRound + (relaxation_.lp().basis_size() + model_.num_nodes()) / 4;
  if (search_work > 0) {
    const std::vector<SharedCut> tight = relaxation_.Cuts(true);
    std::vector<const Shore*> shores;
    for (const SharedCut& cut : tight) {
      if (!cut->shore.nodes.empty()) shores.push_back(&cut->shore);
    }
    const auto separate = [&](const Point& at) {
      std::vector<Cut> cuts = separator_.Separate(at, shores, most, search_work, thorough);
      for (Cut& cut : cuts) candidates.push_back(std::make_shared<const Cut>(std::move(cut)));
      cuts_found_ += std::ssize(cuts);
      return std::ssize(cuts);
    };
    bool enough = false;
    if (centre != nullptr && pull_ > 0.02) {
      Point between = point;
      for (int arc = 0; arc < model_.num_arcs(); ++arc) {
        between.y[arc] += pull_ * (centre->y[arc] - point.y[arc]);
        between.fill[arc] += pull_ * (centre->fill[arc] - point.fill[arc]);
      }
      enough = separate(between) >= most / kFewCuts;
      if (!enough) pull_ *= kPullDecay;
    }
    if (!enough) separate(point);
    if (seeks_parity_) {
      for (const bool is_tight : {true, false}) {
        for (const SharedCut& cut : relaxation_.Cuts(is_tight)) nearly_tight.push_back(cut.get());
      }
      for (Cut& cut : internal::ParityCuts(model_, point, nearly_tight, most, random_, work_)) {
        candidates.push_back(std::make_shared<const Cut>(std::move(cut)));
        ++cuts_found_;
      }
    }
  }
  for (SharedCut& cut : relaxation_.RemoveSlackCuts(kRoundsSlack)) Pool(std::move(cut));
  return AddBest(std::move(candidates), first_new, most);
}

std::optional<LinkFlow> CutLoop::RouteOrCut() {
  const Point& point = relaxation_.point();
  std::optional<Routing> routing = RouteBalances(model_, point, true, budget_);
  if (!routing) return std::nullopt;
  work_ += routing->work;
  if (routing->missing == 0) return std::move(routing->flow);
  // The unused arcs across a minimum cut must make up what is missing:
  //   sum(min(capacity, missing) / missing * y) >= 1.
  for (Shore& shore : routing->shores) {
    Cut cut = CapacityCut(model_, std::move(shore), routing->missing);
    std::erase_if(cut.terms, [&](const Cut::Term& term) { return point.y[term.arc] > 0; });
    cut.rhs = 1;
    relaxation_.Add(std::make_shared<const Cut>(std::move(cut)));
    ++cuts_found_;
  }
  return std::nullopt;
}

}  // namespace sureflow
