#include "core/solve/soft/soft_root.h"

#include <algorithm>
#include <cmath>
#include <memory>
#include <utility>

#include "core/solve/exact/rules.h"

namespace sureflow::internal {
namespace {

// In the first round, and more in each later one. Higher: a truer point and bound, and fewer
// rounds.
constexpr int kFirstPasses = 60;
constexpr int kMorePasses = 2;
constexpr int kFirstRounds = 2;  // Before the first bound. The first has only the ascent's cuts.
// For a round's search: this much, within these limits for each arc. Higher: fewer rounds, each of
// them slower.
constexpr int64_t kSoftSearch = 8'000'000;
constexpr int64_t kLeastSearchPerArc = 300;
constexpr int64_t kMostSearchPerArc = 1000;
constexpr double kRuleViolation = 0.02;  // Lower: rules are added for the point's noise.
// Both as shares of the gap: how well the count is priced, and the least gain in the last third of
// the rounds. Lower: a better bound, and later.
constexpr double kCountPrecision = 0.01;
constexpr double kLeastLateGain = 0.02;
constexpr int kFewestRounds = 6;

constexpr size_t kSoftBytesPerArc = 1000;  // With the separator and the rules.

size_t BytesOf(const Cut& cut) {
  return 200 + (sizeof(Cut::Term) + 16) * cut.terms.size() + sizeof(int) * cut.shore.nodes.size();
}

}  // namespace

SoftRoot::SoftRoot(const ArcModel& model, CheapestFlow cheapest, Ascent ascent,
                   std::optional<Cut> count, const Budget& budget)
    : model_(model),
      budget_(budget),
      cheapest_(std::move(cheapest)),
      relaxation_(model, cheapest_.Amounts()),
      separator_(model, 0, budget),
      rules_(RulesOf(model, budget.WithShareOfTime(0.1))) {
  work_ = -cheapest_.work();
  best_.unpaid.resize(model.num_arcs());
  for (size_t i = 0; i < ascent.cuts.size(); ++i) {
    cuts_.push_back({std::make_shared<const Cut>(std::move(ascent.cuts[i])), ascent.prices[i]});
  }
  AddTollRows();
  if (count) {
    count_ = std::make_shared<const Cut>(*std::move(count));
    cuts_.push_back({count_});
  }
}

bool SoftRoot::Fits(const ArcModel& model, const Budget& budget) {
  return 2 * kSoftBytesPerArc * model.num_arcs() <= budget.memory_bytes() / 2;
}

// y(toll) >= y(arc) + y(its twin), for each member, at the price of its share.
void SoftRoot::AddTollRows() {
  for (int toll = 0; toll < model_.tolls.size(); ++toll) {
    const size_t first = cuts_.size();
    for (const int arc : model_.tolls[toll]) {
      const int twin = model_.twin[arc];
      if (twin >= 0 && twin < arc) continue;
      Cut row{.terms = {{model_.first_toll + toll, 1, 0}, {arc, -1, 0}}};
      if (twin >= 0) row.terms.push_back({twin, -1, 0});
      cuts_.push_back({std::make_shared<const Cut>(std::move(row))});
    }
    const double share =
        model_.own_weight[model_.first_toll + toll] / static_cast<double>(cuts_.size() - first);
    for (PricedCut& row : std::span(cuts_).subspan(first)) row.price = share;
  }
}

void SoftRoot::AddCuts() {
  const Point& point = relaxation_.point();
  std::erase_if(cuts_, [](const PricedCut& priced) {
    return priced.price == 0 && !priced.cut->shore.nodes.empty();
  });
  std::vector<const Shore*> tight;
  for (const PricedCut& priced : cuts_) {
    if (!priced.cut->shore.nodes.empty()) tight.push_back(&priced.cut->shore);
  }
  const int64_t search = std::clamp(kSoftSearch, kLeastSearchPerArc * model_.num_arcs(),
                                    kMostSearchPerArc * model_.num_arcs());
  std::vector<Cut> found =
      separator_.Separate(point, std::move(tight), 20 + model_.num_nodes() / 2, search, false);
  if (budget_.Expired()) return;
  std::erase_if(found, [&](const Cut& cut) { return !relaxation_.CanPrice(cut); });
  cuts_found_ += std::ssize(found);
  std::erase_if(rules_, [&](Cut& rule) {
    if (rule.Violation(point) < kRuleViolation) return false;
    found.push_back(std::move(rule));
    return true;
  });
  work_ += 10 * std::ssize(rules_);
  size_t bytes = kSoftBytesPerArc * model_.num_arcs();
  for (const PricedCut& priced : cuts_) bytes += BytesOf(*priced.cut);
  for (Cut& cut : found) {
    bytes += BytesOf(cut);
    if (bytes > budget_.memory_bytes() / 2) break;
    cuts_.push_back({std::make_shared<const Cut>(std::move(cut))});
  }
}

// With the cuts priced in, using an arc costs `fixed` and filling it `filled` more. A negative
// `fixed` is earned without any flow, and a positive one is spread over the capacity. What is left
// is a minimum-cost flow, whose potentials then price the balances.
std::optional<SoftRoot::Tangent> SoftRoot::Prove() {
  std::vector<double> fixed = model_.own_weight;
  std::vector<double> filled(model_.num_arcs());
  Tangent tangent{};
  long double bound = 0;
  double magnitude = 0;
  for (const auto& [cut, price, length] : cuts_) {
    if (cut == count_) tangent.price = price;
    if (price == 0) continue;
    bound += price * cut->rhs;
    magnitude += price * std::abs(cut->rhs);
    for (const Cut::Term& term : cut->terms) {
      fixed[term.arc] -= price * term.y;
      filled[term.arc] -= price * term.fill;
      magnitude += price * (std::abs(term.y) + std::abs(term.fill));
    }
    work_ += 10 + 2 * std::ssize(cut->terms);
  }
  std::vector<double> costs(model_.num_arcs());
  for (int arc = 0; arc < model_.num_arcs(); ++arc) {
    bound += std::min(fixed[arc], 0.0);
    magnitude += model_.own_weight[arc];
    costs[arc] =
        (std::max(fixed[arc], 0.0) + filled[arc]) / static_cast<double>(model_.arc(arc).capacity);
  }
  const std::optional<LinkFlow> amounts = cheapest_.Solve(costs, budget_);
  if (!amounts) return std::nullopt;
  // No sum above has more terms than there are cuts and arcs.
  bound += cheapest_.SignedBound() -
           2.3e-16 * static_cast<double>(cuts_.size() + fixed.size() + 8) * magnitude;
  tangent.bound = static_cast<double>(bound);
  if (count_) {
    tangent.slope = count_->rhs;
    for (const Cut::Term& term : count_->terms) {
      tangent.slope -= fixed[term.arc] < 0 ? 1
                                           : static_cast<double>((*amounts)[term.arc]) /
                                                 static_cast<double>(model_.arc(term.arc).capacity);
    }
  }
  if (tangent.bound > best_.bound) Keep(tangent.bound, fixed, filled);
  return tangent;
}

// The bound counts an arc's reduced cost if that is negative, and else 0.
void SoftRoot::Keep(double bound, const std::vector<double>& fixed,
                    const std::vector<double>& filled) {
  const std::vector<double>& potentials = cheapest_.potentials();
  best_.bound = bound;
  reduced_.clear();
  for (int arc = 0; arc < model_.num_arcs(); ++arc) {
    const Link& link = model_.arc(arc);
    const double rise =
        static_cast<double>(link.capacity) * (potentials[link.head] - potentials[link.tail]);
    const double reduced = fixed[arc] - std::max(rise - filled[arc], 0.0);
    const double rounding =
        1e-12 * (std::abs(fixed[arc]) + std::abs(filled[arc]) + std::max(rise, 0.0));
    reduced_.push_back(reduced - std::clamp(reduced, -rounding, rounding));
    best_.unpaid[arc] = std::max(0.0, reduced_.back());
  }
  ruled_.assign(model_.num_arcs(), 0);
  for (const PricedCut& priced : cuts_) {
    if (!priced.cut->shore.nodes.empty() || priced.cut == count_) continue;
    for (const Cut::Term& term : priced.cut->terms) ruled_[term.arc] += priced.price;
  }
}

// A rule may prefer one of two parallel arcs, which does not hold once either is forced.
LinkPrices SoftRoot::Prices(int num_links) const {
  if (reduced_.empty()) return {};
  LinkPrices prices{best_.bound, std::vector(num_links, HUGE_VAL), std::vector(num_links, 0.0)};
  for (int arc = 0; arc < model_.first_toll; ++arc) {
    const int link = LinkOf(model_.origin[arc]);
    prices.if_used[link] =
        std::min(prices.if_used[link], std::max(0.0, reduced_[arc]) - ruled_[arc]);
    prices.if_unused[link] += std::max(0.0, -reduced_[arc]) - ruled_[arc];
  }
  std::ranges::replace(prices.if_used, HUGE_VAL, 0.0);
  return prices;
}

// The price of the count must move far, and all potentials with it, which would take the passes
// long. The bound is concave in that price, so its top lies below where two tangents meet.
void SoftRoot::PriceCount(Tangent low, double known) {
  double& price = std::ranges::find(cuts_, count_, &PricedCut::cut)->price;
  double lightest = HUGE_VAL;
  for (const Cut::Term& term : count_->terms)
    lightest = std::min(lightest, model_.own_weight[term.arc]);
  const double enough = kCountPrecision * (known - low.bound);
  if (low.slope * lightest <= enough) return;
  std::optional<Tangent> high;
  for (int tries = 0; tries < 8; ++tries) {
    if (!high) {
      price = tries == 0 ? 0.8 * lightest : 1.15 * price;
    } else {
      price = (high->bound - low.bound + low.slope * low.price - high->slope * high->price) /
              (low.slope - high->slope);
      price = std::clamp(price, low.price, high->price);
    }
    const double hope = low.bound + low.slope * (price - low.price);
    const std::optional<Tangent> here = Prove();
    if (!here) return;
    if (high && hope - here->bound <= enough) break;
    if (here->slope > 0) {
      low = *here;
    } else {
      high = here;
    }
  }
}

void SoftRoot::Run(int64_t work, double known) {
  const int64_t end = this->work() + work;
  const Budget passes = budget_.WithinSeconds(budget_.SecondsLeft() - 1.5 * proof_seconds_);
  if (rounds_ == 0) {
    const std::optional<Tangent> start = Prove();
    if (start && count_) PriceCount(*start, known);
    relaxation_.SetPotentials(cheapest_.potentials());
  }
  const int least = std::max(rounds_ + 1, kFirstRounds);
  while ((rounds_ < least || this->work() < end) && !passes.Expired()) {
    if (rounds_++ > 0 && passes.SecondsLeft() > 1.5 * search_seconds_) {
      const Stopwatch watch;
      AddCuts();
      search_seconds_ = watch.Seconds();
    }
    if (budget_.Expired()) return;
    relaxation_.Iterate(cuts_, kFirstPasses + kMorePasses * rounds_, passes);
  }
  if (budget_.Expired()) return;
  const Stopwatch watch;
  Prove();
  proof_seconds_ = watch.Seconds();
  for (const auto& [rounds, bound] : bounds_) {
    if (3 * rounds > 2 * rounds_) break;
    stalled_ =
        rounds_ >= kFewestRounds && best_.bound - bound <= kLeastLateGain * (known - best_.bound);
  }
  bounds_.emplace_back(rounds_, best_.bound);
}

Ascent SoftRoot::Result() const {
  Ascent result = best_;
  for (const PricedCut& priced : cuts_) {
    if (priced.price > 0) result.cuts.push_back(*priced.cut);
  }
  return result;
}

}  // namespace sureflow::internal
