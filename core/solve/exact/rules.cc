#include "core/solve/exact/rules.h"

#include <algorithm>
#include <numeric>
#include <optional>
#include <tuple>

namespace sureflow {
namespace {

// Some arc other than the twin must continue `arc` at its head, or precede it at its tail:
//   sum(y(other)) - y(arc) >= 0.
std::optional<Cut> Continuation(const ArcModel& model, int arc, bool at_head) {
  constexpr size_t kLargestDegree = 40;  // Higher: more rules, but long and seldom tight.
  const int node = at_head ? model.arc(arc).head : model.arc(arc).tail;
  const int far_end = at_head ? model.arc(arc).tail : model.arc(arc).head;
  if (at_head ? model.balance[node] < 0 : model.balance[node] > 0) return std::nullopt;
  if (model.graph.steps(node).size() > kLargestDegree) return std::nullopt;
  Cut cut{.terms = {{arc, -1, 0}}};
  for (const auto [step, to] : model.graph.steps(node)) {
    const Link& other = model.arc(LinkOf(step));
    if (IsBackward(step) == at_head || to == far_end || other.capacity == 0) continue;
    if (other.weight == 0) return std::nullopt;
    cut.terms.push_back({LinkOf(step), 1, 0});
  }
  return cut;
}

// Without cycles, all flow between two nodes runs one way, so it can move to the better arc:
//   y(better) - y(worse) >= 0.
// What an arc with a toll costs depends on other arcs, so it is neither.
void AddParallelRules(const ArcModel& model, std::vector<Cut>& rules) {
  std::vector<int> order(model.num_arcs());
  std::iota(order.begin(), order.end(), 0);
  std::erase_if(order, [&](int arc) { return model.tolled[arc]; });
  std::ranges::sort(order, {}, [&](int arc) {
    const Link& link = model.arc(arc);
    return std::tuple(link.tail, link.head, -link.capacity, link.weight, arc);
  });
  constexpr int kLookBack = 8;  // Higher: more rules in a large bundle, more time to find them.
  for (int i = 1; i < order.size(); ++i) {
    const Link& worse = model.arc(order[i]);
    for (int j = i - 1; j >= std::max(0, i - kLookBack) && worse.capacity > 0; --j) {
      const Link& better = model.arc(order[j]);
      if (better.tail != worse.tail || better.head != worse.head) break;
      if (better.weight > worse.weight || better.weight == 0) continue;
      rules.push_back({.terms = {{order[j], 1, 0}, {order[i], -1, 0}}});
      break;
    }
  }
}

}  // namespace

std::vector<Cut> RulesOf(const ArcModel& model, const Budget& budget) {
  std::vector<Cut> rules;
  BudgetPoll poll(budget);
  for (int arc = 0; arc < model.first_toll; ++arc) {
    if (poll.Expired()) return rules;
    if (model.arc(arc).weight == 0 || model.arc(arc).capacity == 0) continue;
    if (model.twin[arc] > arc) {
      rules.push_back({.terms = {{arc, -1, 0}, {model.twin[arc], -1, 0}}, .rhs = -1});
    }
    for (const bool at_head : {false, true}) {
      if (auto rule = Continuation(model, arc, at_head)) rules.push_back(*std::move(rule));
    }
  }
  AddParallelRules(model, rules);
  return rules;
}

}  // namespace sureflow
