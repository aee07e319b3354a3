#include "core/design/requirement.h"

#include <algorithm>
#include <functional>
#include <iterator>
#include <queue>
#include <utility>

namespace sureflow::design {
namespace {

// Greedy set cover: always the candidate with the lowest price for each border that it helps.
// Returns false if some border runs out of candidates, or if the budget ends.
bool Thicken(const Requirement& requirement, const std::vector<Border>& borders,
             const Prices& prices, BudgetPoll& poll, Choice& choice) {
  const std::vector<char> chosen = requirement.site().Flags(choice);
  std::vector<int> lacking;
  std::vector<std::pair<int, int>> helps;  // A candidate and a border.
  for (int i = 0; i < borders.size(); ++i) {
    lacking.push_back(requirement.Need(borders[i]));
    for (const int candidate : borders[i].candidates) {
      if (chosen[candidate]) {
        --lacking[i];
      } else {
        helps.emplace_back(candidate, i);
      }
    }
  }
  std::ranges::sort(helps);
  const auto for_each_border = [&](size_t first, const auto& visit) {
    for (size_t i = first; i < helps.size() && helps[i].first == helps[first].first; ++i) {
      if (lacking[helps[i].second] > 0) visit(lacking[helps[i].second]);
    }
  };
  using Offer = std::pair<double, size_t>;  // A price for each border, and a place in `helps`.
  std::priority_queue<Offer, std::vector<Offer>, std::greater<>> offers;
  for (size_t i = 0; i < helps.size(); ++i) {
    if (i == 0 || helps[i - 1].first != helps[i].first) offers.emplace(0, i);
  }
  while (!offers.empty() && !poll.Expired()) {
    const auto [promised, first] = offers.top();
    offers.pop();
    int helped = 0;
    for_each_border(first, [&](int /*lack*/) { ++helped; });
    if (helped == 0) continue;
    const double rate = prices[helps[first].first] / helped;
    if (rate > promised) {
      offers.emplace(rate, first);
    } else {
      choice.push_back(helps[first].first);
      for_each_border(first, [](int& lack) { --lack; });
    }
  }
  return std::ranges::max(lacking) <= 0;
}

}  // namespace

std::vector<Border> Requirement::ThinBorders(const Choice& choice) const {
  std::vector<Border> borders = Suspects(choice);
  if (borders.empty()) return borders;
  const std::vector<char> chosen = site_.Flags(choice);
  std::erase_if(borders, [&](const Border& border) {
    return std::ranges::count_if(border.candidates, [&](int i) { return chosen[i]; }) >=
           Need(border);
  });
  return borders;
}

Verdict Requirement::Test(const Choice& choice, const Budget& /*budget*/) const {
  return ThinBorders(choice).empty() ? Verdict::kMet : Verdict::kUnmet;
}

Row Requirement::RuleOut(const Choice& choice, const Budget& /*budget*/) const {
  return {site_.Others(choice)};
}

bool Requirement::Complete(Choice& choice, const Prices& prices, const Budget& budget) const {
  BudgetPoll poll(budget);
  while (!budget.Expired()) {
    const std::vector<Border> thin = ThinBorders(choice);
    if (thin.empty()) return true;
    if (!Thicken(*this, thin, prices, poll, choice)) break;
  }
  return false;
}

void Requirement::Prune(Choice& choice, const Prices& prices, const Budget& budget) const {
  std::ranges::sort(choice, std::greater(), [&](int i) { return std::pair(prices[i], i); });
  // Takes out ever longer runs while that works, so that a lavish design shrinks quickly.
  size_t run = 1;
  for (size_t next = 0; next < choice.size() && !budget.Expired();) {
    Choice rest = choice;
    rest.erase(rest.begin() + next, rest.begin() + std::min(next + run, rest.size()));
    if (Test(rest, budget) == Verdict::kMet) {
      choice = std::move(rest);
      run *= 2;
    } else if (run > 1) {
      run /= 2;
    } else {
      ++next;
    }
  }
}

int Guaranteed::Need(const Border& border) const {
  return (border.shunned < 0 && border.struck < 0 ? 2 : 1) -
         static_cast<int>(border.existing.size());
}

std::vector<Border> Guaranteed::Suspects(const Choice& choice) const {
  const Topology built = site().With(choice);
  std::vector<Border> borders = PartBorders(site(), built);
  std::ranges::move(against_nodes_ ? CutNodeBorders(site(), built) : BridgeBorders(site(), built),
                    std::back_inserter(borders));
  std::ranges::move(internal::GroupBorders(site(), built), std::back_inserter(borders));
  return borders;
}

}  // namespace sureflow::design
