#include "core/solve/dual_ascent.h"

#include <algorithm>
#include <cassert>
#include <functional>
#include <optional>
#include <queue>
#include <utility>

#include "core/flow/fold_groups.h"
#include "core/flow/residual.h"
#include "core/solve/presolve.h"

namespace sureflow {
namespace {

// Written for sets that grow around demands. `flip_` reverses every arc and balance.
class Ascender {
 public:
  Ascender(const ArcModel& model, const AscentOptions& options, const Budget& budget)
      : graph_(model.graph),
        options_(options),
        poll_(budget, 16),
        flip_(options.from_supplies ? 1 : 0),
        residual_(graph_),
        member_(graph_.num_nodes(), -1),
        arc_onward_(graph_.num_nodes()) {
    for (const Link& arc : graph_.links()) result_.unpaid.push_back(arc.weight);
    if (!options.weights.empty()) result_.unpaid = options.weights;
    if (options.kept_terms > 0) result_.paid_by.assign(graph_.num_links(), -1);
    // The members' weights hold the tolls already.
    std::fill(result_.unpaid.begin() + model.first_toll, result_.unpaid.end(), 0);
    for (const Amount balance : model.balance) excess_.push_back(flip_ == 1 ? -balance : balance);
  }

  Ascent Run() && {
    using Entry = std::pair<size_t, int>;  // The size of a node's last cut, and the node.
    std::priority_queue<Entry, std::vector<Entry>, std::greater<>> waiting;
    for (int node = 0; node < graph_.num_nodes(); ++node) {
      if (excess_[node] < 0) waiting.emplace(0, node);
    }
    while (!waiting.empty() && !MustStop()) {
      const int node = waiting.top().second;
      waiting.pop();
      const size_t turn = waiting.empty() ? graph_.num_links() : waiting.top().first * 5 / 4;
      if (Grow(node, turn) && excess_[node] < 0) waiting.emplace(cut_.size(), node);
    }
    result_.bound *= 1 - 1e-12;  // Allows for rounding in the sums.
    return std::move(result_);
  }

 private:
  bool MustStop() { return work_ > options_.work || poll_.Expired(); }

  // Grows a set from `root` until it meets a supply or its cut has over `turn` arcs. Returns false
  // if it should not be tried again.
  bool Grow(int root, size_t turn) {
    ++round_;
    set_.clear();
    cut_.clear();
    shortage_ = 0;
    Admit(root, -1);
    for (size_t scanned = 0;;) {
      for (; scanned < set_.size(); ++scanned) {
        if (excess_[set_[scanned]] > 0) return Augment(set_[scanned], root);
        if (set_.size() > options_.largest_set) return false;
        Scan(set_[scanned]);
      }
      std::erase_if(cut_, [&](FlowGraph::Step step) { return member_[step.to] == round_; });
      if (cut_.empty() || MustStop()) return false;
      Charge();
      if (cut_.size() > turn) return true;
    }
  }

  void Admit(int node, int arc) {
    if (member_[node] == round_) return;
    member_[node] = round_;
    arc_onward_[node] = arc;
    shortage_ -= excess_[node];
    set_.push_back(node);
  }

  void Scan(int node) {
    work_ += static_cast<int64_t>(graph_.steps(node).size());
    for (const auto [step, from] : graph_.steps(node)) {
      const int arc = Reverse(step) ^ flip_;
      if (member_[from] == round_ || residual_.spare(arc) == 0) continue;
      if (result_.unpaid[LinkOf(arc)] == 0) {
        Admit(from, arc);
      } else {
        cut_.push_back({arc, from});
      }
    }
  }

  // Every flow has sum(share(arc) y(arc)) >= 1 over the cut. So the bound may rise by as much as
  // leaves unpaid(arc) - rise * share(arc) >= 0 on each arc.
  void Charge() {
    const auto share = [&, shortage = shortage_](int arc) {
      return static_cast<double>(std::min(residual_.spare(arc), shortage)) /
             static_cast<double>(shortage);
    };
    double rise = std::numeric_limits<double>::infinity();
    for (const auto [arc, from] : cut_)
      rise = std::min(rise, result_.unpaid[LinkOf(arc)] / share(arc));
    result_.bound += rise;
    options_.kept_terms -= std::ssize(cut_) + std::ssize(set_) / 4;
    const bool kept = options_.kept_terms >= 0;
    if (kept) {
      Cut& cut = result_.cuts.emplace_back(Cut{.rhs = 1, .shore = {set_, flip_ == 1}});
      result_.prices.push_back(rise);
      cut.terms.reserve(cut_.size());
      for (const auto [arc, from] : cut_) cut.terms.push_back({LinkOf(arc), share(arc), 0});
    }
    for (const auto [arc, from] : cut_) {
      double& unpaid = result_.unpaid[LinkOf(arc)];
      const double charge = rise * share(arc);
      unpaid = unpaid <= charge * (1 + 1e-14) ? 0 : unpaid - charge;
      if (unpaid > 0) continue;
      Admit(from, arc);
      if (kept) result_.paid_by[LinkOf(arc)] = std::ssize(result_.cuts) - 1;
    }
    work_ += 3 * static_cast<int64_t>(cut_.size());
  }

  bool Augment(int supply, int root) {
    const auto onward = [&](int node) { return graph_.To(arc_onward_[node] ^ flip_); };
    assert(excess_[supply] > 0 && excess_[root] < 0);
    Amount amount = std::min(excess_[supply], -excess_[root]);
    for (int node = supply; node != root; node = onward(node)) {
      amount = std::min(amount, residual_.spare(arc_onward_[node]));
    }
    for (int node = supply; node != root; node = onward(node)) {
      residual_.Send(arc_onward_[node], amount);
    }
    excess_[supply] -= amount;
    excess_[root] += amount;
    cut_.clear();
    return true;
  }

  const FlowGraph& graph_;
  AscentOptions options_;
  BudgetPoll poll_;
  int flip_;
  Residual residual_;  // A flow on the arcs that are paid for.
  std::vector<Amount> excess_;
  Ascent result_;
  int64_t work_ = 0;

  int round_ = 0;
  std::vector<int> member_;  // The last round in which each node was in the set.
  std::vector<int> arc_onward_;
  std::vector<int> set_;
  std::vector<FlowGraph::Step> cut_;
  Amount shortage_ = 0;
};

}  // namespace

Ascent AscendDual(const ArcModel& model, const AscentOptions& options, const Budget& budget) {
  return Ascender(model, options, budget).Run();
}

double QuickBound(const FlowProblem& problem, const Budget& budget) {
  std::optional<FlowProblem> folded;
  if (problem.graph.num_groups() > 0) folded = internal::FoldGroups(problem).problem;
  const FlowProblem& plain = folded ? *folded : problem;
  const Presolved presolved(plain.graph, plain.flow);
  double bound = presolved.fixed_weight();
  for (const Subproblem& part : presolved.parts()) {
    if (budget.Expired()) break;
    const ArcModel model(part.graph, part.flow);
    bound += std::max(AscendDual(model, {}, budget.WithShareOfTime(0.5)).bound,
                      AscendDual(model, {.from_supplies = true}, budget).bound);
  }
  return bound * (1 - 1e-12);
}

}  // namespace sureflow
