#include "core/design/multi_path.h"

#include <algorithm>
#include <queue>
#include <tuple>
#include <utility>

#include "core/base/random.h"

namespace sureflow::design {
namespace {

constexpr int kStarts = 32;

int FarEnd(const Link& link, int node) { return link.from + link.to - node; }

// Replaces links i-j and k-l by i-k and j-l, which leaves every degree as it is.
class PairSwaps {
 public:
  PairSwaps(const Site& site, const std::vector<Border>& stars, Choice& choice, BudgetPoll& poll)
      : site_(site),
        stars_(stars),
        choice_(choice),
        poll_(poll),
        chosen_(site.Flags(choice)),
        from_j_(site.num_nodes(), -1) {}

  void Run() {
    for (bool saved = true; saved;) {
      saved = false;
      for (size_t at = 0; at < choice_.size() && !poll_.Expired(); ++at) {
        const Link link = site_.candidates[choice_[at]];
        saved |=
            Improve(choice_[at], link.from, link.to) || Improve(choice_[at], link.to, link.from);
      }
    }
  }

 private:
  bool Improve(int ij, int i, int j) {
    const std::vector<int>& at_j = stars_[j].candidates;
    for (auto jl = at_j.rbegin(); jl != at_j.rend(); ++jl) {
      if (!chosen_[*jl]) from_j_[FarEnd(site_.candidates[*jl], j)] = *jl;
    }
    const bool saved = FindPartner(ij, i);
    for (const int jl : at_j) from_j_[FarEnd(site_.candidates[jl], j)] = -1;
    return saved;
  }

  // In a swap that saves, some new link is cheaper than an old one beside it: let those be i-k,
  // i-j.
  bool FindPartner(int ij, int i) {
    const Prices& cost = site_.costs;
    for (const int ik : stars_[i].candidates) {
      if (cost[ik] >= cost[ij]) break;
      if (chosen_[ik]) continue;
      const int k = FarEnd(site_.candidates[ik], i);
      for (const int kl : stars_[k].candidates) {
        if (poll_.Expired()) return false;
        const int jl = from_j_[FarEnd(site_.candidates[kl], k)];
        if (!chosen_[kl] || kl == ij || jl < 0 || jl == ik) continue;
        if (cost[ik] + cost[jl] < cost[ij] + cost[kl] && Swap(ij, kl, ik, jl)) return true;
      }
    }
    return false;
  }

  bool Swap(int ij, int kl, int ik, int jl) {
    Choice swapped = choice_;
    std::ranges::replace(swapped, ij, ik);
    std::ranges::replace(swapped, kl, jl);
    if (Parts(site_.With(swapped)).size() > 1) return false;
    choice_ = std::move(swapped);
    chosen_[ij] = chosen_[kl] = false;
    chosen_[ik] = chosen_[jl] = true;
    return true;
  }

  const Site& site_;
  const std::vector<Border>& stars_;
  Choice& choice_;
  BudgetPoll& poll_;
  std::vector<char> chosen_;
  std::vector<int> from_j_;  // By node: the cheapest unbuilt candidate to it from j, or -1.
};

}  // namespace

MultiPath::MultiPath(const Site& site, std::vector<int> degrees)
    : Requirement(site), degrees_(std::move(degrees)), stars_(NodeBorders(site)) {
  for (Border& star : stars_) {
    std::ranges::sort(star.candidates, {}, [&](int i) { return std::pair(site.costs[i], i); });
  }
}

int MultiPath::Need(const Border& border) const {
  const int wanted = border.nodes.size() == 1 ? std::max(1, degrees_[border.nodes[0]]) : 1;
  return wanted - static_cast<int>(border.existing.size());
}

std::vector<int> MultiPath::Shortfalls(const Choice& choice) const {
  std::vector<int> shortfalls;
  for (const Border& star : stars_) shortfalls.push_back(Need(star));
  for (const int candidate : choice) {
    --shortfalls[site().candidates[candidate].from];
    --shortfalls[site().candidates[candidate].to];
  }
  return shortfalls;
}

std::vector<Border> MultiPath::Suspects(const Choice& choice) const {
  const std::vector<int> shortfalls = Shortfalls(choice);
  std::vector<Border> borders;
  for (int node = 0; node < site().num_nodes(); ++node) {
    if (shortfalls[node] > 0) borders.push_back(stars_[node]);
  }
  return borders.empty() ? PartBorders(site(), site().With(choice)) : borders;
}

Choice MultiPath::JoinNeediest(int start, BudgetPoll& poll) const {
  Random random(start);
  std::vector<int> shortfalls = Shortfalls({});
  std::priority_queue<std::tuple<int, uint64_t, int>> needy;  // Shortfall, tie-break, node.
  const auto queue = [&](int node) {
    if (shortfalls[node] > 0) needy.emplace(shortfalls[node], random.Next(), node);
  };
  for (int node = 0; node < site().num_nodes(); ++node) queue(node);
  Choice choice;
  std::vector<char> chosen(site().num_candidates());
  while (!needy.empty() && !poll.Expired()) {
    const auto [shortfall, tie_break, node] = needy.top();
    needy.pop();
    if (shortfall != shortfalls[node]) continue;
    // The nearest node that is needy too, or else the nearest.
    int nearest = -1;
    for (const int candidate : stars_[node].candidates) {
      if (chosen[candidate]) continue;
      const bool mutual = shortfalls[FarEnd(site().candidates[candidate], node)] > 0;
      if (mutual || nearest < 0) nearest = candidate;
      if (mutual) break;
    }
    if (nearest < 0) continue;
    chosen[nearest] = true;
    choice.push_back(nearest);
    for (const int end : {site().candidates[nearest].from, site().candidates[nearest].to}) {
      --shortfalls[end];
      queue(end);
    }
  }
  return choice;
}

std::optional<Choice> MultiPath::Construct(const Budget& budget) const {
  BudgetPoll poll(budget, 64);
  std::optional<Choice> best;
  for (int start = 0; start < kStarts; ++start) {
    Choice choice = JoinNeediest(start, poll);
    if (!Complete(choice, site().costs, budget)) break;
    for (size_t before = 0; before != choice.size();) {
      before = choice.size();
      PairSwaps(site(), stars_, choice, poll).Run();
      Prune(choice, site().costs, budget);
    }
    if (!best || site().CostOf(choice) < site().CostOf(*best)) best = std::move(choice);
  }
  return best;
}

}  // namespace sureflow::design
