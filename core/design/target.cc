#include "core/design/target.h"

#include <algorithm>
#include <cmath>
#include <functional>
#include <iterator>
#include <numeric>
#include <utility>

#include "core/base/disjoint_sets.h"
#include "core/connectivity/assess.h"
#include "core/connectivity/blocks.h"
#include "core/connectivity/sampling.h"

namespace sureflow::design {
namespace {

using connectivity::Approach;
using connectivity::Assessment;

constexpr double kRounding = 1e-12;
constexpr double kShareForOneTest = 0.25;
constexpr size_t kTrials = 8;  // How many promising candidates get their true gain computed.
// With time for fewer assessments than this, a first design matters more than a cheap one.
constexpr double kAssessmentsForCare = 50;
// Below this many nodes, elimination is always quick enough.
constexpr int kLargeSite = 100;

// -ln of the reliability. Independent weak spots add up in this measure.
double Risk(const Assessment& found) {
  return Chance{std::max(found.reliability.value, 1e-300), found.unreliability.value}.weight();
}

// Guesses what a new link would gain: the risk that it bypasses, along a spanning tree of the least
// risky links. That is right to first order for bridges and cut nodes.
class RiskTree {
 public:
  RiskTree(const Topology& built, const Assessment& found)
      : parent_(built.num_nodes(), -1),
        depth_(built.num_nodes()),
        link_risk_(built.num_nodes()),
        node_risk_(built.num_nodes()) {
    std::vector<double> risks;
    for (int cause = 0; cause < built.num_causes(); ++cause) {
      risks.push_back(built.ChanceOf(built.ElementOfCause(cause)).down *
                      std::max(found.importance[cause].value, 0.0) /
                      std::max(found.reliability.value, 1e-300));
    }
    for (int cause = built.num_links(); const connectivity::Group& group : built.groups) {
      for (const int link : group.links) risks[link] += risks[cause];
      ++cause;
    }
    const auto risk = [&](int link) { return risks[link]; };
    std::vector<int> order(built.num_links());
    std::iota(order.begin(), order.end(), 0);
    std::ranges::stable_sort(order, {}, risk);
    DisjointSets sets(built.num_nodes());
    std::erase_if(order, [&](int i) { return !sets.Join(built.links[i].from, built.links[i].to); });
    Topology tree{.nodes = built.nodes};
    for (const int link : order) tree.links.push_back(built.links[link]);

    const connectivity::Adjacency adjacency(tree);
    std::vector<int> stack;
    for (int root = 0; root < built.num_nodes(); ++root) {
      if (sets.Find(root) == root) stack.push_back(root);
    }
    while (!stack.empty()) {
      const int node = stack.back();
      stack.pop_back();
      for (const auto [child, link] : adjacency[node]) {
        if (child == parent_[node]) continue;
        parent_[child] = node;
        depth_[child] = depth_[node] + 1;
        link_risk_[child] = risk(order[link]);
        stack.push_back(child);
      }
    }
    for (const int node : FindBlocks(built).cut_nodes)
      node_risk_[node] = built.nodes[node].weight();
  }

  // With `build`, the risk is gone afterwards.
  double Gain(const Link& link, bool build) {
    double sum = 0;
    const auto take = [&](double& risk) { sum += build ? std::exchange(risk, 0) : risk; };
    for (int a = link.from, b = link.to; a != b;) {
      if (depth_[a] < depth_[b]) std::swap(a, b);
      if (parent_[a] < 0) break;
      take(link_risk_[a]);
      a = parent_[a];
      if (a != link.from && a != link.to && a != b) take(node_risk_[a]);
    }
    return link.chance.up * sum;
  }

 private:
  std::vector<int> parent_;
  std::vector<int> depth_;
  std::vector<double> link_risk_;  // By node, of the link to its parent.
  std::vector<double> node_risk_;
};

}  // namespace

Target::Target(const Site& site, std::vector<int> terminals, Chance target)
    : Requirement(site),
      criterion_{.terminals = std::move(terminals)},
      limit_(target.down + kRounding * std::min(target.down, target.up)),
      required_(site.num_nodes(), criterion_.all_terminal()),
      sturdiest_(site.num_nodes()) {
  for (const int terminal : criterion_.terminals) required_[terminal] = true;
  required_count_ = static_cast<int>(std::ranges::count(required_, true));
  std::iota(sturdiest_.begin(), sturdiest_.end(), 0);
  std::ranges::stable_sort(sturdiest_, {},
                           [&](int node) { return site.existing.nodes[node].down; });
  for (const connectivity::Group& group : site.existing.groups) {
    if (!group.nodes.empty()) nodes_spared_ *= group.chance.up;
  }
  if (criterion_.all_terminal() && site.num_nodes() >= kLargeSite) local_.emplace(site);
}

std::optional<Choice> Target::Construct(const Budget& budget) const {
  return local_ ? local_->Reach(limit_, budget) : std::nullopt;
}

// unreliability >= P(a survivor on each side) P(its group strikes) product(down of its links).
int Target::Need(const Border& border) const {
  const auto inside = std::ranges::count_if(border.nodes, [&](int i) { return required_[i]; });
  if (inside == 0 || inside == required_count_) return 0;
  const std::vector<Chance>& nodes = site().existing.nodes;
  double fails = 1;
  if (criterion_.all_terminal()) {
    Chance some_survivor{0, 1};
    for (const int node : border.nodes) some_survivor = Either(some_survivor, nodes[node]);
    const int outsider = *std::ranges::find_if(
        sturdiest_, [&](int node) { return !std::ranges::binary_search(border.nodes, node); });
    fails = some_survivor.up * nodes[outsider].up * nodes_spared_;
  }
  if (border.struck >= 0) fails *= site().existing.groups[border.struck].chance.down;
  for (const int link : border.existing) fails *= site().existing.links[link].chance.down;
  const double allowed = limit_ * (1 + kRounding);
  if (fails <= allowed) return 0;
  std::vector<double> downs;
  for (const int i : border.candidates) downs.push_back(site().candidates[i].chance.down);
  std::ranges::sort(downs);
  int need = 0;
  while (need < downs.size() && fails > allowed) fails *= downs[need++];
  return fails > allowed ? need + 1 : need;
}

std::vector<Border> Target::Suspects(const Choice& choice) const {
  const Topology built = site().With(choice);
  std::vector<Border> borders = PartBorders(site(), built);
  std::ranges::move(BridgeBorders(site(), built), std::back_inserter(borders));
  for (Border& border : internal::GroupBorders(site(), built)) {
    // Need takes the survivors to be independent of the group.
    if (built.groups[border.struck].nodes.empty()) borders.push_back(std::move(border));
  }
  return borders;
}

Verdict Target::Test(const Choice& choice, const Budget& budget) const {
  std::vector<double> terms;
  if (local_ && local_->Of(choice, budget, terms) <= limit_) return Verdict::kMet;
  const Assessment assessed = Assess(site().With(choice), criterion_,
                                     {.approach = Approach::kExact, .dividing_line = limit_},
                                     budget.WithShareOfTime(kShareForOneTest));
  if (!assessed.fault.empty()) return Verdict::kUnknown;
  const Estimate& found = assessed.unreliability;
  if (found.upper <= limit_) return Verdict::kMet;
  return found.lower > limit_ ? Verdict::kUnmet : Verdict::kUnknown;
}

Row Target::RuleOut(const Choice& choice, const Budget& budget) const {
  Choice others = site().Others(choice);
  std::ranges::stable_sort(others, {}, [&](int i) { return site().costs[i]; });
  Choice unmet = choice;
  Row row;
  for (const int candidate : others) {
    unmet.push_back(candidate);
    if (!budget.Expired() && Test(unmet, budget) == Verdict::kUnmet) continue;
    unmet.pop_back();
    row.candidates.push_back(candidate);
  }
  return row;
}

bool Target::Complete(Choice& choice, const Prices& prices, const Budget& budget) const {
  if (!Requirement::Complete(choice, prices, budget)) return false;
  while (Test(choice, budget) != Verdict::kMet) {
    if (choice.size() == prices.size() || !AddBest(choice, prices, budget)) return false;
  }
  return true;
}

bool Target::AddBest(Choice& choice, const Prices& prices, const Budget& budget) const {
  const auto assess = [&](const Topology& built, bool importance) {
    return Assess(built, criterion_,
                  {.approach = Approach::kExact, .relative_error = 1e-3, .importance = importance},
                  budget.WithShareOfTime(kShareForOneTest));
  };
  Topology built = site().With(choice);
  const Stopwatch watch;
  const Assessment now = assess(built, true);
  const bool hurried = kAssessmentsForCare * watch.Seconds() > budget.SecondsLeft();
  const double doubt = now.unreliability.upper - now.unreliability.lower;
  const double excess = std::max({Risk(now) - Chance::Failing(limit_).weight(), doubt, 1e-300});
  const auto price_of = [&](int candidate, double gain) {
    return (prices[candidate] + 1e-300) / std::clamp(gain, 1e-12 * excess, excess);
  };

  RiskTree tree(built, now);
  BudgetPoll poll(budget, 16);
  std::vector<std::pair<double, int>> offers;
  for (const int i : site().Others(choice)) {
    if (poll.Expired()) return false;
    offers.emplace_back(price_of(i, tree.Gain(site().candidates[i], false)), i);
  }
  std::ranges::sort(offers);

  // Far from the target, the guesses are good enough to go half the way at once. In a hurry they
  // must do for all of it.
  double gained = 0;
  for (const auto& [price, i] : offers) {
    const double gain = tree.Gain(site().candidates[i], false);
    if ((hurried ? gained > excess : gained + gain > excess / 2) || poll.Expired()) break;
    if (gain < excess * 1e-6 || price_of(i, gain) > 1.1 * price) continue;
    gained += tree.Gain(site().candidates[i], true);
    choice.push_back(i);
  }
  if (gained > 0) return !budget.Expired();

  offers.resize(std::min(offers.size(), kTrials));
  for (auto& [price, i] : offers) {
    if (budget.Expired()) return false;
    built.links.push_back(site().candidates[i]);
    price = price_of(i, Risk(now) - Risk(assess(built, false)));
    built.links.pop_back();
  }
  choice.push_back(std::ranges::min(offers).second);
  return true;
}

}  // namespace sureflow::design

bool sureflow::internal::ConfirmTarget(double limit, connectivity::Assessment& found) {
  const bool sampled = found.method == Method::kSampled;
  const double least = sampled ? found.proved_unreliability.lower : found.unreliability.lower;
  if (least > limit * (1 + design::kRounding)) return false;
  if (sampled && SampleRefutes(found, Estimate::Between(0, limit))) return false;
  if (found.method != Method::kExact && found.unreliability.upper > limit) {
    found.unreliability = Estimate::Between(std::min(least, limit), limit);
    found.reliability = found.unreliability.Complement();
    found.method = Method::kBounds;
  }
  return true;
}
