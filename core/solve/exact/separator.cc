#include "core/solve/exact/separator.h"

#include <algorithm>
#include <bit>
#include <cassert>
#include <cmath>
#include <utility>

#include "core/solve/exact/routing.h"

namespace sureflow {
namespace {

// How far from violated a shore may be for a climb to go on. Higher: more cuts, more climbs in
// vain.
constexpr double kDeepestStepDown = 0.1;
// From one maximum flow. Higher: fewer rounds on long paths, more cuts that turn slack.
constexpr int kNestedCuts = 12;
// Lower: a slightly better bound, from many more rounds.
constexpr double kLeastViolation = 0.045;
constexpr size_t kFewTerminals = 10;
// The most of a call's work that each kind of start may take. The tight shores get what is left.
constexpr double kClusterShare = 0.72;
constexpr double kGroupShare = 0.07;
constexpr double kTerminalShare = 0.55;
constexpr double kManyTerminalsShare = 0.03;
constexpr double kNodeShare = 0.13;
constexpr double kLeastNearShare = 0.06;

uint64_t HashOf(int node) { return Random::Mix(node + 1); }

}  // namespace

Separator::Separator(const ArcModel& model, uint64_t seed, const Budget& budget)
    : model_(model),
      random_(seed),
      budget_(budget),
      thin_cuts_(model, budget),
      clusters_(model),
      first_support_(model.num_nodes() + 1),
      seen_(std::bit_ceil(std::max<size_t>(512, size_t{32} * model.num_nodes()))),
      inside_(model.num_nodes()) {
  for (int node = 0; node < model.num_nodes(); ++node) {
    if (model.balance[node] != 0) terminals_[model.balance[node] > 0 ? 1 : 0].push_back(node);
  }
  for (int arc = 0; arc < model.num_arcs(); ++arc) {
    const Link& link = model.arc(arc);
    by_arc_.push_back({arc, true, link.weight == 0, static_cast<double>(link.capacity)});
    ends_.push_back({link.tail, link.head});
  }
}

void Separator::IndexSupport() {
  for (Crossing& crossing : by_arc_) {
    crossing.y = point_->y[crossing.arc];
    crossing.flow = crossing.capacity * point_->fill[crossing.arc];
  }
  support_.clear();
  for (int node = 0; node < model_.num_nodes(); ++node) {
    for (const FlowGraph::Step step : model_.graph.steps(node)) {
      if (point_->y[LinkOf(step.arc)] > 0) support_.push_back(step);
    }
    first_support_[node + 1] = static_cast<int>(support_.size());
    work_ += 4 + static_cast<int64_t>(model_.graph.steps(node).size());
  }
}

// A small table that may forget, which only costs a second look.
bool Separator::Seen(uint64_t hash) {
  const uint32_t mark = static_cast<uint32_t>(hash >> 32) + salt_;
  return std::exchange(seen_[hash & (seen_.size() - 1)], mark) == mark;
}

double Separator::DemandOf(int node) const {
  return static_cast<double>(outward_ ? model_.balance[node] : -model_.balance[node]);
}

void Separator::Enter(const Shore& shore) {
  for (const int node : members_) inside_[node] = 0;
  members_ = shore.nodes;
  outward_ = shore.outward;
  demand_ = 0;
  hash_ = outward_ ? HashOf(-2) : HashOf(-3);
  for (const int node : members_) {
    inside_[node] = 1;
    demand_ += DemandOf(node);
    if (!SupportAt(node).empty() || model_.balance[node] != 0) hash_ ^= HashOf(node);
  }
  crossings_.clear();
  for (const int node : members_) {
    for (const auto [step, to] : SupportAt(node)) {
      if (inside_[to] == 0) Append(step, crossings_);
    }
  }
  work_ += 50 + 12 * static_cast<int64_t>(members_.size());
}

void Separator::CrossingsAfterFlip(int node, std::vector<Crossing>& crossings) const {
  crossings.resize(crossings_.size());
  size_t kept = 0;
  for (const Crossing& crossing : crossings_) {
    crossings[kept] = crossing;
    kept += (ends_[crossing.arc][0] != node) & (ends_[crossing.arc][1] != node) ? 1 : 0;
  }
  crossings.resize(kept);
  for (const auto [step, to] : SupportAt(node)) {
    if (inside_[to] == inside_[node]) Append(step ^ inside_[node], crossings);
  }
}

void Separator::Flip(int node) {
  assert(node >= 0);
  CrossingsAfterFlip(node, trial_);
  std::swap(crossings_, trial_);
  inside_[node] ^= 1;
  if (inside_[node] != 0) members_.push_back(node);
  demand_ += inside_[node] != 0 ? DemandOf(node) : -DemandOf(node);
  hash_ ^= HashOf(node);
}

Shore Separator::CurrentShore() {
  std::erase_if(members_, [&](int node) { return std::exchange(inside_[node], 0) == 0; });
  for (const int node : members_) inside_[node] = 1;
  return {members_, outward_};
}

Rounding Separator::Evaluate(const std::vector<Crossing>& crossings, double demand) {
  if (demand <= 0 && !point_->has_flows) return {};
  work_ += 40 + static_cast<int64_t>(crossings.size()) * (point_->has_flows ? 14 : 9);
  return BestRounding(crossings, demand, point_->has_flows);
}

void Separator::TryCluster(const internal::Cluster& cluster) {
  uint64_t hash = 0;
  for (const FlowGraph::Step step : cluster.border) hash ^= HashOf(step.arc);
  if (Seen(hash)) return;
  outward_ = false;
  trial_.clear();
  for (const FlowGraph::Step step : cluster.border) Append(step.arc, trial_);
  for (const bool outward : {false, true}) {
    const Rounding rounding =
        Evaluate(trial_, static_cast<double>(outward ? cluster.balance : -cluster.balance));
    if (rounding.violation > kLeastViolation)
      found_.push_back({{cluster.nodes, outward}, rounding});
    for (Crossing& crossing : trial_) crossing.helps = !crossing.helps;
  }
}

void Separator::Climb(const Shore& start, int moves) {
  Enter(start);
  if (moves == 0 ? Seen(hash_) : Seen(hash_ * 3)) return;
  Rounding here = Evaluate(crossings_, demand_);
  for (bool recorded = false;; --moves) {
    if (here.violation > kLeastViolation) {
      if (recorded) found_.pop_back();
      found_.push_back({CurrentShore(), here});
      recorded = moves >= 0;
    }
    if (moves <= 0) return;
    Rounding best;
    int best_node = -1;
    const int ends = 2 * static_cast<int>(crossings_.size());
    for (int i = 0; i < std::min(ends, effort_.neighbours); ++i) {
      const int end = ends <= effort_.neighbours ? i : random_.Below(ends);
      const int node = ends_[crossings_[end / 2].arc][end % 2];
      if (Seen(hash_ ^ HashOf(node))) continue;
      CrossingsAfterFlip(node, trial_);
      const Rounding there =
          Evaluate(trial_, demand_ + (inside_[node] != 0 ? -DemandOf(node) : DemandOf(node)));
      if (there.violation > best.violation) {
        best = there;
        best_node = node;
      }
    }
    // Until a cut is violated, a step sideways or a little down may lead to one.
    const double floor = recorded ? here.violation + 1e-6 : -kDeepestStepDown;
    if (best.violation < floor) return;
    Flip(best_node);
    here = best;
  }
}

void Separator::TryTerminals(const std::vector<int>& roots, bool outward, bool rounded) {
  outward_ = outward;
  double demand = 0;
  for (const int root : roots) demand += DemandOf(root);
  if (demand <= 0) return;
  double divisor = demand;
  for (int tries = 0; rounded && tries < 4 && !support_.empty(); ++tries) {
    const int arc = LinkOf(support_[random_.Below(static_cast<int>(support_.size()))].arc);
    divisor = std::min(demand, static_cast<double>(model_.arc(arc).capacity));
    if (divisor < demand && point_->y[arc] < 1) break;
  }
  std::vector<Shore> shores;
  thin_cuts_.Find(*point_, roots, outward, MakeRounder(demand, divisor), effort_.thin_cut,
                  kNestedCuts, shores);
  for (size_t i = 0; i < shores.size(); ++i) Climb(shores[i], i == 0 ? effort_.moves / 2 : 0);
}

// The cuts that keep the point from carrying all demands at once.
void Separator::TryBottlenecks() {
  const std::optional<Routing> routing = RouteBalances(model_, *point_, false, budget_);
  if (!routing) return;
  work_ += routing->work;
  for (const Shore& shore : routing->shores) {
    for (const Shore& piece : PiecesOf(model_, shore)) Climb(piece, 0);
  }
}

// The shore itself, or the best one for its terminals, perhaps with one more or one fewer.
void Separator::TryNear(const Shore& shore) {
  if (random_.Bernoulli(effort_.climb_chance)) return Climb(shore, effort_.moves);
  std::vector<int> roots;
  for (const int node : shore.nodes) {
    if (model_.balance[node] != 0) roots.push_back(node);
  }
  const std::vector<int>& kind = terminals_[shore.outward ? 1 : 0];
  if (random_.Bernoulli(0.5) && !kind.empty()) {
    const int other = kind[random_.Below(static_cast<int>(kind.size()))];
    if (std::erase(roots, other) == 0) roots.push_back(other);
  }
  TryTerminals(roots, shore.outward, random_.Bernoulli(0.5));
}

// Nodes that the point does not use may lie on either side; choose the one with fewer arcs across.
void Separator::Narrow() {
  const auto consider = [&](int node) {
    if (model_.balance[node] != 0 || !SupportAt(node).empty()) return;
    int gain_if_inside = 0;
    for (const auto [step, to] : model_.graph.steps(node)) {
      const bool feeds_node = IsBackward(step) != outward_;
      if (feeds_node && inside_[to] == 0) --gain_if_inside;
      if (!feeds_node && inside_[to] != 0) ++gain_if_inside;
    }
    work_ += 2 * static_cast<int64_t>(model_.graph.steps(node).size());
    if (gain_if_inside == 0 || (gain_if_inside > 0) == (inside_[node] != 0)) return;
    inside_[node] ^= 1;
    if (inside_[node] != 0) members_.push_back(node);
  };
  for (size_t i = 0; i < members_.size(); ++i) {
    const int node = members_[i];
    consider(node);
    if (inside_[node] == 0) continue;
    for (const auto [step, to] : model_.graph.steps(node)) {
      if (inside_[to] == 0 && IsBackward(step) != outward_) consider(to);
    }
  }
}

std::optional<Cut> Separator::Build(const Found& found) {
  Enter(found.shore);
  Narrow();
  Shore shore = CurrentShore();
  crossings_.clear();
  for (const int node : shore.nodes) {
    for (const auto [step, to] : model_.graph.steps(node)) {
      const bool matters = IsBackward(step) != outward_ || point_->y[LinkOf(step)] > 0;
      if (inside_[to] == 0 && matters) Append(step, crossings_);
    }
    work_ += 10 * static_cast<int64_t>(model_.graph.steps(node).size());
  }
  std::optional<Cut> cut = RoundedCut(crossings_, demand_, point_->has_flows, found.rounding);
  if (cut) cut->shore = std::move(shore);
  return cut;
}

void Separator::TryClusters(int passes, const GoOn& go_on) {
  const int orders = !point_->has_flows ? 1 : point_->potentials.empty() ? 2 : 3;
  BudgetPoll poll(budget_, 32);
  for (int pass = 0; pass < passes && go_on(); ++pass) {
    clusters_.ForEach(*point_, static_cast<internal::Clusters::Order>(next_order_++ % orders),
                      random_, [&](const internal::Cluster& cluster) {
                        TryCluster(cluster);
                        return !poll.Expired();
                      });
  }
}

// Both of these go on where the last call has stopped.
void Separator::TryEachTerminal(const GoOn& go_on) {
  const size_t count = terminals_[0].size() + terminals_[1].size();
  for (size_t i = 0; i < count && (i == 0 || go_on()); ++i) {
    const size_t at = next_terminal_++ % count;
    const bool outward = at >= terminals_[0].size();
    TryTerminals({outward ? terminals_[1][at - terminals_[0].size()] : terminals_[0][at]}, outward,
                 false);
  }
}

void Separator::TryEachNode(const GoOn& go_on) {
  const auto fractional = [&](FlowGraph::Step step) { return point_->y[LinkOf(step.arc)] < 1; };
  Shore single{{0}};
  for (int i = 0; i < model_.num_nodes() && go_on(); ++i) {
    single.nodes[0] = next_single_ = (next_single_ + 1) % model_.num_nodes();
    if (std::ranges::none_of(SupportAt(next_single_), fractional)) continue;
    for (const bool outward : {false, true}) {
      single.outward = outward;
      Climb(single, effort_.moves / 2);
    }
  }
}

std::vector<Cut> Separator::Separate(const Point& point, std::vector<const Shore*> tight, int most,
                                     int64_t work, bool thorough) {
  point_ = &point;
  effort_ = thorough ? kThorough : kQuick;
  ++salt_;
  found_.clear();
  IndexSupport();
  const int64_t start = this->work();
  BudgetPoll poll(budget_, 8);
  const auto allow = [&](double share) -> GoOn {
    const int64_t end = this->work() + static_cast<int64_t>(share * static_cast<double>(work));
    return [&poll, end, this] { return this->work() < end && !poll.Expired(); };
  };

  // With few terminals the best cuts come from flows between them, and with many from clusters.
  const bool few = terminals_[0].size() + terminals_[1].size() <= kFewTerminals;
  if (!point.has_flows) TryBottlenecks();
  TryClusters((few ? 0 : 2) + (point.has_flows ? 1 : 0), allow(kClusterShare));
  const GoOn groups = allow(few ? kGroupShare : 0);
  for (int i = 0; i < 3 && groups(); ++i) {
    const int side = (i + salt_) % 2;
    TryTerminals(terminals_[side], side == 1, i == 2);
  }
  TryEachTerminal(allow(few ? kTerminalShare : kManyTerminalsShare));
  if (point.has_flows) TryEachNode(allow(kNodeShare));
  random_.Shuffle(tight);
  const double spent = static_cast<double>(this->work() - start) / static_cast<double>(work);
  const GoOn near = allow(std::max(kLeastNearShare, 1 - spent));
  for (size_t i = 0;
       i < effort_.tries_per_tight * tight.size() && near() && found_.size() < 3 * most; ++i) {
    TryNear(*tight[i % tight.size()]);
  }

  std::vector<std::pair<double, int>> order;
  for (int i = 0; i < found_.size(); ++i) order.emplace_back(-found_[i].rounding.violation, i);
  std::ranges::sort(order);
  std::vector<Cut> cuts;
  for (size_t i = 0; i < found_.size() && cuts.size() < most && !poll.Expired(); ++i) {
    std::optional<Cut> cut = Build(found_[order[i].second]);
    if (cut && cut->Violation(point) > kLeastViolation / 2) cuts.push_back(*std::move(cut));
  }
  return cuts;
}

}  // namespace sureflow
