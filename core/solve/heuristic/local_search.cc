#include "core/solve/heuristic/local_search.h"

#include <algorithm>
#include <cmath>
#include <limits>
#include <span>

#include "core/solve/group_weights.h"

namespace sureflow {
namespace {

// Raising either makes moves quicker, and misses more of those that split a flow.
constexpr double kWholeChance = 0.39;     // That a move wants one path for all of a link's flow.
constexpr double kLeastPathShare = 0.11;  // Of that flow, for each path otherwise.
// That a kick opens links, which finds new junctions. The others close links, and find new routes.
constexpr double kOpeningChance = 0.28;
// Raising any of these four makes kicks go further: fewer fall back, and each takes longer to mend.
constexpr double kKickChains = 2;   // A kick may spend this many times what it frees,
constexpr double kKickLinks = 1.3;  // and this many mean links.
constexpr double kFurtherKickChance = 0.34;
constexpr int kLinksDrawn = 3;  // Emptied towards an opened node.
// As a share of a link's weight. Higher: fewer openings draw flow, and more of those pay.
constexpr double kDearestOpening = 0.5;
// Higher: the search keeps closer to the relaxation, and finds less that it missed.
constexpr double kUnhintedSurcharge = 0.55;
constexpr double kHintedDiscount = 0.28;
// More heat leaves deeper local optima, and needs more kicks to settle again.
constexpr double kHottest = 0.45;         // In median link weights.
constexpr double kKicksForFullHeat = 11;  // Per link.
// Looking at all links of such a node is not local. Higher: fewer moves missed, slower kicks.
constexpr size_t kHubDegree = 48;
// That a kick at a member of a group frees the whole group. Higher: fewer kicks of other kinds.
constexpr double kGroupKickChance = 0.3;

}  // namespace

LocalSearch::LocalSearch(const FlowGraph& graph, Incumbent& incumbent, uint64_t seed,
                         const Budget& budget)
    : graph_(graph),
      incumbent_(incumbent),
      budget_(budget),
      random_(seed),
      moves_(graph, incumbent.flow()),
      queued_(graph.num_links()),
      listed_(graph.num_links()) {
  for (int link = 0; link < graph.num_links(); ++link) {
    weights_.push_back(internal::WeightWithShares(graph, link));
  }
}

void LocalSearch::Enqueue(int link) {
  if (queued_[link] != 0 || moves_.flow()[link] == 0 || weights_[link] == 0) return;
  queued_[link] = 1;
  queue_.push_back(link);
}

// Links that have opened or closed give their neighbours new chances.
void LocalSearch::EnqueueAround(size_t first_change) {
  for (size_t i = first_change; i < moves_.changes().size(); ++i) {
    const auto [link, before] = moves_.changes()[i];
    if (before != 0 && moves_.flow()[link] != 0) {
      if (2 * std::abs(moves_.flow()[link]) <= std::abs(before)) Enqueue(link);
      continue;
    }
    for (const int node : {graph_.link(link).tail, graph_.link(link).head}) {
      if (graph_.steps(node).size() > kHubDegree) continue;
      for (const FlowGraph::Step step : graph_.steps(node)) Enqueue(LinkOf(step.arc));
      work_ += 2 * static_cast<int64_t>(graph_.steps(node).size());
    }
  }
}

bool LocalSearch::TryToEmpty(int link) {
  const size_t mark = moves_.changes().size();
  const double before = moves_.weight();
  const double share = random_.Bernoulli(kWholeChance) ? 1 : kLeastPathShare;
  work_ += 150;
  if (!moves_.Empty(link, moves_.ChainWeight(link), share)) return false;
  if (moves_.weight() < before * (1 - 1e-12)) {
    EnqueueAround(mark);
    return true;
  }
  moves_.Undo(mark);
  return false;
}

void LocalSearch::Descend(int64_t end) {
  BudgetPoll poll(budget_, 8);
  for (size_t i = 0; i < queue_.size(); ++i) {
    const int link = queue_[i];
    queued_[link] = 0;
    if (moves_.flow()[link] != 0 && work() < end && !poll.Expired()) TryToEmpty(link);
  }
  queue_.clear();
}

void LocalSearch::DescendFrom(const LinkFlow& flow, int64_t work) {
  moves_.Reset(flow);
  for (int link = 0; link < graph_.num_links(); ++link) Enqueue(link);
  // Heavy links that carry little are the likeliest to go.
  std::ranges::sort(queue_, {}, [&](int link) {
    return std::pair(static_cast<double>(std::abs(flow[link])) / weights_[link], link);
  });
  Descend(this->work() + work);
  moves_.Commit();
  incumbent_.Offer(moves_.flow());
}

void LocalSearch::SetPrice(int link, double price) {
  repriced_.emplace_back(link, moves_.price(link));
  moves_.SetPrice(link, price);
}

void LocalSearch::ResetPrices() {
  for (; !repriced_.empty(); repriced_.pop_back()) {
    moves_.SetPrice(repriced_.back().first, repriced_.back().second);
  }
}

int LocalSearch::RandomUsedLink() {
  while (!used_.empty()) {
    int& link = used_[random_.Below(static_cast<int>(used_.size()))];
    if (moves_.flow()[link] != 0) return link;
    listed_[link] = 0;
    link = used_.back();
    used_.pop_back();
  }
  return -1;
}

// Empties `link`, and perhaps neighbours of it, even at a loss, and keeps them empty for now.
bool LocalSearch::KickByClosing(int link) {
  bool moved = false;
  for (int tries = 0; tries < 6; ++tries) {
    if (moves_.flow()[link] != 0 && weights_[link] > 0) {
      const double allowance =
          kKickChains * moves_.ChainWeight(link) + kKickLinks * incumbent_.weight() / used_.size();
      const double share = random_.Bernoulli(0.4) ? 1 : random_.Uniform(0, 0.5);
      if (moves_.Empty(link, allowance, share)) {
        SetPrice(link, std::numeric_limits<double>::infinity());
        moved = true;
      }
      if (!random_.Bernoulli(kFurtherKickChance)) break;
    }
    const auto steps = graph_.steps(graph_.To(2 * link + random_.Below(2)));
    link = LinkOf(steps[random_.Below(static_cast<int>(steps.size()))].arc);
  }
  EnqueueAround(0);
  return moved;
}

// Emptying one member of a group saves nothing of its weight, so this empties them all.
bool LocalSearch::KickOutGroup(int link) {
  const std::span<const int> groups = graph_.groups_of(link);
  const LinkGroup& group = graph_.groups()[groups[random_.Below(static_cast<int>(groups.size()))]];
  for (const int member : group.links) SetPrice(member, std::numeric_limits<double>::infinity());
  work_ += 4 * std::ssize(group.links);
  const double mean = incumbent_.weight() / used_.size();
  BudgetPoll poll(budget_, 8);
  for (const int member : group.links) {
    if (moves_.flow()[member] == 0) continue;
    const double allowance = kKickChains * moves_.ChainWeight(member) + kKickLinks * mean;
    if (!poll.Expired() && moves_.Empty(member, allowance + group.weight)) continue;
    moves_.Undo();
    return false;
  }
  EnqueueAround(0);
  return true;
}

bool LocalSearch::Kick(int link) {
  if (!graph_.groups_of(link).empty() && random_.Bernoulli(kGroupKickChance)) {
    return KickOutGroup(link);
  }
  return random_.Bernoulli(kOpeningChance) ? KickByOpening(link) : KickByClosing(link);
}

// Takes the unused links at a node near `link` to be cheap for now, and so draws flow through it.
bool LocalSearch::KickByOpening(int link) {
  const auto pick = [&](int node) {
    const auto steps = graph_.steps(node);
    return steps[random_.Below(static_cast<int>(steps.size()))];
  };
  const int centre = pick(graph_.To(2 * link + random_.Below(2))).to;
  if (graph_.steps(centre).size() > kHubDegree) return false;
  const double discount = random_.Uniform(0, kDearestOpening);
  for (const auto [arc, neighbour] : graph_.steps(centre)) {
    SetPrice(LinkOf(arc), discount * graph_.link(LinkOf(arc)).weight);
    if (graph_.steps(neighbour).size() > kHubDegree) continue;
    for (const FlowGraph::Step step : graph_.steps(neighbour)) Enqueue(LinkOf(step.arc));
  }
  std::vector<int> nearby;
  std::swap(nearby, queue_);
  for (const int other : nearby) queued_[other] = 0;
  random_.Shuffle(nearby);
  nearby.resize(std::min<size_t>(nearby.size(), kLinksDrawn));
  for (const int other : nearby) {
    if (moves_.flow()[other] != 0) moves_.Empty(other, moves_.ChainWeight(other), 0.3);
  }
  ResetPrices();
  EnqueueAround(0);
  return !moves_.changes().empty();
}

void LocalSearch::Anneal(const std::vector<double>& hint, int64_t work) {
  const auto list = [&](int link) {
    if (listed_[link] != 0 || moves_.flow()[link] == 0 || weights_[link] == 0) return;
    listed_[link] = 1;
    used_.push_back(link);
  };
  std::vector<double> weights;
  for (int link = 0; link < graph_.num_links(); ++link) {
    list(link);
    const double factor = hint.empty()      ? 1
                          : hint[link] == 0 ? 1 + kUnhintedSurcharge
                                            : 1 - kHintedDiscount * std::min(hint[link], 1.0);
    moves_.SetPrice(link, factor * graph_.link(link).weight);
    if (moves_.flow()[link] != 0 && weights_[link] > 0) weights.push_back(weights_[link]);
  }
  if (weights.empty()) return;
  std::ranges::nth_element(weights, weights.begin() + weights.size() / 2);
  // A large flow gets few kicks per link, too few to recover from much heat.
  const double kicks_per_link =
      static_cast<double>(work) / 20'000 / static_cast<double>(weights.size());
  const double hottest =
      kHottest * weights[weights.size() / 2] * std::min(1.0, kicks_per_link / kKicksForFullHeat);

  const int64_t end = this->work() + work;
  LinkFlow best = moves_.flow();
  double best_weight = moves_.weight();
  bool unsaved = false;  // The present flow is the best, and is not in `best`.
  while (this->work() < end && !budget_.Expired()) {
    const int link = RandomUsedLink();
    if (link < 0) break;
    const double before = moves_.weight();
    work_ += 500;
    if (Kick(link)) {
      random_.Shuffle(queue_);
      Descend(end + work);
    }
    ResetPrices();
    // A kick stands if after - before <= -heat ln(U), for U uniform in (0, 1].
    const double heat =
        hottest * static_cast<double>(end - this->work()) / static_cast<double>(work);
    if (moves_.weight() > before - std::max(heat, 0.0) * std::log(1 - random_.Uniform())) {
      moves_.Undo();
      continue;
    }
    if (moves_.weight() < best_weight) {
      best_weight = moves_.weight();
      unsaved = true;
    } else if (std::exchange(unsaved, false)) {
      best = moves_.flow();
      for (size_t i = moves_.changes().size(); i-- > 0;)
        best[moves_.changes()[i].link] = moves_.changes()[i].before;
      work_ += graph_.num_links() / 2;
    }
    for (const Rerouter::Change& change : moves_.changes()) list(change.link);
    moves_.Commit();
  }
  if (!unsaved) moves_.Reset(best);
  incumbent_.Offer(moves_.flow());
}

}  // namespace sureflow
