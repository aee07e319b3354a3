#include "core/design/local_bound.h"

#include <algorithm>
#include <queue>
#include <tuple>
#include <utility>

#include "core/connectivity/groups.h"

namespace sureflow::internal {
namespace {

// A tree grows until it has this many links to earlier nodes, or this many nodes. Higher: a closer
// bound and so a cheaper design, from slower rounds.
constexpr int kEnoughExits = 8;
constexpr size_t kMostTreeNodes = 64;
// Of the excess, in one round. Lower: a cheaper design, from more rounds.
constexpr double kShareOfExcess = 0.4;
// Rounds of thinning out and growing again. Each makes the design cheaper by less than the last.
constexpr int kThinnings = 12;
// At each node, for the order. Higher: it leans on links that are too dear to be built.
constexpr int kCheapCandidates = 8;
// A link to a later node helps only if that node reaches an earlier one.
constexpr double kWorthOfLaterNode = 0.8;

// Bounds the chance that a node reaches no earlier survivor.
class EscapeTree {
 public:
  EscapeTree(const design::Topology& built, const std::vector<int>& rank)
      : built_(built),
        rank_(rank),
        adjacency_(built),
        met_by_(rank.size(), -1),
        place_(rank.size()) {}

  // stuck(x) = product(down(link and far end)) over its links to earlier nodes
  //            * product(down(way to c) + up(way to c) stuck(c)) over its children c.
  double Stuck(int start) {
    branches_.assign(1, {start, -1, Chance()});
    met_by_[start] = start;
    place_[start] = 0;
    int exits = 0;
    for (int at = 0; at < branches_.size(); ++at) {
      for (const auto [next, link] : adjacency_[branches_[at].node]) {
        const Chance chance = built_.links[link].chance;
        const bool met = met_by_[next] == start;
        if (rank_[next] < rank_[start]) {
          // A node that may fail serves one link only, or the branches would depend on each other.
          if (met && built_.nodes[next].down > 0) continue;
          met_by_[next] = start;
          ++exits;
          branches_[at].stuck *= Both(chance, built_.nodes[next]).down;
        } else if (!met &&
                   (at == 0 || (exits < kEnoughExits && branches_.size() < kMostTreeNodes))) {
          met_by_[next] = start;
          place_[next] = static_cast<int>(branches_.size());
          branches_.push_back({next, at, chance});
        } else if (met && branches_[place_[next]].parent == at) {
          branches_[place_[next]].links = Either(branches_[place_[next]].links, chance);
        }
      }
    }
    for (; branches_.size() > 1; branches_.pop_back()) {
      const Branch& branch = branches_.back();
      const Chance way = Both(branch.links, built_.nodes[branch.node]);
      branches_[branch.parent].stuck *= way.down + way.up * branch.stuck;
    }
    return branches_[0].stuck;
  }

 private:
  struct Branch {
    int node;
    int parent;    // Its place in branches_.
    Chance links;  // That one of those from its parent works.
    double stuck = 1;
  };

  const design::Topology& built_;
  const std::vector<int>& rank_;
  connectivity::Adjacency adjacency_;
  std::vector<int> met_by_;
  std::vector<int> place_;
  std::vector<Branch> branches_;
};

// The nodes that `start` can be joined to. Each is the one with the most ways to those before it,
// by existing links and by candidates that are among the cheapest at one of their ends. An existing
// link counts for less, since it may lead far away.
std::vector<int> MostAdjacentFirst(const design::Site& site, int start) {
  design::Choice by_cost = site.Everything();
  std::ranges::stable_sort(by_cost, {}, [&](int i) { return site.costs[i]; });
  std::vector<int> met(site.num_nodes());
  std::vector<char> counts(site.existing.num_links(), 2);
  for (const int i : by_cost) {
    counts.push_back(std::min(met[site.candidates[i].from]++, met[site.candidates[i].to]++) <
                             kCheapCandidates
                         ? 3
                         : 0);
  }
  const connectivity::Adjacency adjacency(site.With(by_cost));
  constexpr int kTaken = -2;
  std::vector<int> ways(site.num_nodes(), -1);
  std::priority_queue<std::tuple<int, int, int>> waiting;  // Ways, minus the time, node.
  waiting.emplace(0, 0, start);
  std::vector<int> order;
  for (int time = 0; !waiting.empty();) {
    const int node = std::get<2>(waiting.top());
    waiting.pop();
    if (std::exchange(ways[node], kTaken) == kTaken) continue;
    order.push_back(node);
    for (const auto [next, link] : adjacency[node]) {
      if (ways[next] == kTaken || (ways[next] >= 0 && counts[link] == 0)) continue;
      ways[next] = std::max(ways[next], 0) + counts[link];
      waiting.emplace(ways[next], --time, next);
    }
  }
  return order;
}

}  // namespace

LocalBound::LocalBound(const design::Site& site)
    : site_(site),
      existing_(MergeParallelGroups(site.existing, {}).topology),
      rank_(site.num_nodes()) {
  for (const connectivity::Group& group : std::exchange(existing_.groups, {})) {
    constant_ += group.chance.down;
  }
  const std::vector<Chance>& nodes = existing_.nodes;
  const auto sturdiest = std::ranges::min_element(nodes, {}, &Chance::down) - nodes.begin();
  const std::vector<int> order = MostAdjacentFirst(site, static_cast<int>(sturdiest));
  for (int i = 0; i < order.size(); ++i) rank_[order[i]] = i;
  // Two nodes must survive.
  constant_ += order.size() < nodes.size() ? 1 : nodes[order[0]].down + nodes[order[1]].down;
}

double LocalBound::Of(const design::Choice& choice, const Budget& budget,
                      std::vector<double>& terms) const {
  design::Topology built = existing_;
  for (const int candidate : choice) built.links.push_back(site_.candidates[candidate]);
  EscapeTree tree(built, rank_);
  BudgetPoll poll(budget);
  terms.assign(built.num_nodes(), 0);
  double bound = constant_;
  for (int node = 0; node < built.num_nodes(); ++node) {
    if (poll.Expired()) return 1;
    if (rank_[node] > 0) bound += terms[node] = built.nodes[node].up * tree.Stuck(node);
  }
  return bound * (1 + 1e-9);  // Allows for rounding.
}

// A guess at what a link between the candidate's ends takes off the bound, if it works.
double LocalBound::Worth(int candidate, const std::vector<double>& terms) const {
  const design::Link& link = site_.candidates[candidate];
  const bool from_later = rank_[link.from] > rank_[link.to];
  return terms[from_later ? link.from : link.to] +
         kWorthOfLaterNode * terms[from_later ? link.to : link.from];
}

// Returns the last price that it paid for a unit of the bound.
std::optional<double> LocalBound::Grow(double limit, const Budget& budget, design::Choice& choice,
                                       std::vector<double>& terms) const {
  double price = 0;
  std::vector<std::pair<double, int>> offers;
  while (true) {
    const double bound = Of(choice, budget, terms);
    if (bound <= limit) return price;
    offers.clear();
    for (const int i : site_.Others(choice)) {
      const double gain = site_.candidates[i].chance.up * Worth(i, terms);
      if (gain > 0) offers.emplace_back(site_.costs[i] / gain, i);
    }
    if (offers.empty() || budget.Expired()) return std::nullopt;
    const auto last = offers.begin() + std::min(offers.size(), terms.size());
    std::ranges::nth_element(offers, last);
    std::sort(offers.begin(), last);
    std::vector<bool> touched(terms.size());
    double wanted = std::min(bound - limit, kShareOfExcess * (bound - limit) + 0.02 * limit);
    for (auto offer = offers.begin(); offer != last && wanted > 0; ++offer) {
      const design::Link& link = site_.candidates[offer->second];
      if (touched[link.from] || touched[link.to]) continue;
      touched[link.from] = touched[link.to] = true;
      choice.push_back(offer->second);
      wanted -= link.chance.up * Worth(offer->second, terms);
      price = offer->first;
    }
  }
}

// Takes out links that seem to cost more than they are worth at `price`, at most one at a node.
void LocalBound::Thin(double price, const std::vector<double>& terms,
                      design::Choice& choice) const {
  const auto surplus = [&](int i) {
    const Chance chance = site_.candidates[i].chance;
    return site_.costs[i] - price * Worth(i, terms) * chance.up / std::max(chance.down, 1e-12);
  };
  std::ranges::sort(choice, {}, [&](int i) { return std::pair(-surplus(i), i); });
  std::vector<bool> touched(terms.size());
  design::Choice kept;
  for (const int i : choice) {
    const design::Link& link = site_.candidates[i];
    if (surplus(i) <= 0 || touched[link.from] || touched[link.to]) {
      kept.push_back(i);
    } else {
      touched[link.from] = touched[link.to] = true;
    }
  }
  choice = std::move(kept);
}

std::optional<design::Choice> LocalBound::Reach(double limit, const Budget& budget) const {
  std::vector<double> terms;
  std::optional<design::Choice> best;
  if (Of(site_.Everything(), budget, terms) > limit) return best;
  design::Choice choice;
  for (int round = 0; round <= kThinnings; ++round) {
    const std::optional<double> price = Grow(limit, budget, choice, terms);
    if (!price) break;
    if (!best || site_.CostOf(choice) < site_.CostOf(*best)) best = choice;
    Thin(*price, terms, choice);
  }
  return best;
}

}  // namespace sureflow::internal
