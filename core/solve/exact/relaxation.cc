#include "core/solve/exact/relaxation.h"

#include <algorithm>
#include <cassert>
#include <cmath>
#include <utility>

namespace sureflow {

Relaxation::Relaxation(const ArcModel& model, bool has_flows, const Budget& budget)
    : model_(model),
      point_{std::vector<double>(model.num_arcs()), std::vector<double>(model.num_arcs()),
             has_flows},
      variables_(model.num_arcs()),
      fixings_(model.num_arcs(), Fixing::kNone),
      lp_(LayOutColumns(), budget) {
  if (has_flows) AddFlowRows();
  AddTollRows();
}

std::vector<double> Relaxation::LayOutColumns() {
  std::vector<double> costs;
  const auto add_column = [&](double cost) {
    costs.push_back(cost);
    return static_cast<int>(costs.size()) - 1;
  };
  double logs = 0;
  for (int arc = 0; arc < model_.num_arcs(); ++arc) {
    const Link& link = model_.arc(arc);
    if (link.capacity == 0) continue;
    Variables& variables = variables_[arc];
    if (link.weight == 0) {
      point_.y[arc] = point_.fill[arc] = 1;
      if (!has_flows()) continue;
      free_arcs_.push_back(arc);
      variables.full = add_column(0);
      continue;
    }
    choices_.push_back(arc);
    logs += std::log(link.weight);
    variables.y = variables.full = add_column(model_.own_weight[arc]);
    if (has_flows()) variables.empty = add_column(model_.own_weight[arc]);
  }
  unit_ = choices_.empty() ? 1 : std::exp(logs / static_cast<double>(choices_.size()));
  for (double& cost : costs) cost /= unit_;
  return costs;
}

// y = full + empty for each arc, and at each node
//   sum(capacity * full, leaving) - sum(capacity * full, entering) = balance.
void Relaxation::AddFlowRows() {
  for (const int arc : choices_) {
    Variables& variables = variables_[arc];
    variables.y = lp_.AddRow({{variables.full, 1}, {variables.empty, 1}}, 0, 1);
  }
  balance_rows_.resize(model_.num_nodes());
  for (int node = 0; node < model_.num_nodes(); ++node) {
    std::vector<lp::Entry> entries;
    double scale = 1;
    for (const auto [step, to] : model_.graph.steps(node)) {
      const auto capacity = static_cast<double>(model_.arc(LinkOf(step)).capacity);
      if (capacity == 0) continue;
      entries.push_back({variables_[LinkOf(step)].full, IsBackward(step) ? -capacity : capacity});
      scale = std::max(scale, capacity);
    }
    if (entries.empty() && model_.balance[node] == 0) continue;
    for (lp::Entry& entry : entries) entry.value /= scale;
    const double balance = static_cast<double>(model_.balance[node]) / scale;
    balance_rows_[node] = lp_.AddRow(std::move(entries), balance, balance);
  }
}

// y(toll) >= y(arc) + y(its twin), for each member.
void Relaxation::AddTollRows() {
  for (int toll = 0; toll < model_.tolls.size(); ++toll) {
    for (const int arc : model_.tolls[toll]) {
      const int twin = model_.twin[arc];
      if (twin >= 0 && twin < arc) continue;
      std::vector<lp::Entry> entries;
      const auto add = [&](int of, double sign) {
        for (const int column : {variables_[of].full, variables_[of].empty}) {
          if (column >= 0) entries.push_back({column, sign});
        }
      };
      add(arc, -1);
      if (twin >= 0) add(twin, -1);
      if (entries.empty()) continue;
      add(model_.first_toll + toll, 1);
      lp_.AddRow(std::move(entries), 0, 2);
    }
  }
}

void Relaxation::StartFrom(const std::vector<int>& tree) {
  std::vector<int> columns;
  std::vector<int> rows;
  for (int node = 0; node < tree.size(); ++node) {
    if (tree[node] < 0 || variables_[tree[node]].full < 0) continue;
    columns.push_back(variables_[tree[node]].full);
    rows.push_back(balance_rows_[node]);
  }
  lp_.StartFrom(columns, rows);
}

void Relaxation::Fix(int arc, Fixing fixing) {
  const Variables& variables = variables_[arc];
  if (std::exchange(fixings_[arc], fixing) == fixing || variables.y < 0) return;
  const double upper = fixing == Fixing::kClosed ? 0 : 1;
  lp_.SetBounds(variables.y, fixing == Fixing::kOpen ? 1 : 0, upper);
  if (!has_flows()) return;
  lp_.SetBounds(variables.full, 0, upper);
  lp_.SetBounds(variables.empty, 0, upper);
}

void Relaxation::Add(SharedCut cut) {
  constexpr double kSmallest = 1e-7;  // Raising a coefficient keeps the cut valid.
  std::vector<lp::Entry> entries;
  entries.reserve(cut->terms.size() * (has_flows() ? 2 : 1));
  double most = 0;
  const auto add = [&](int column, double value) {
    if (column < 0 || (value <= 0 && value > -kSmallest)) return;
    entries.push_back({column, value > 0 ? std::max(value, kSmallest) : value});
    most += std::max(entries.back().value, 0.0);
  };
  for (const Cut::Term& term : cut->terms) {
    add(variables_[term.arc].full, term.y + term.fill);
    add(variables_[term.arc].empty, term.y);
  }
  lp_.AddRow(std::move(entries), cut->rhs, std::max(most, cut->rhs) + 1);
  cuts_.push_back({std::move(cut)});
}

std::vector<SharedCut> Relaxation::RemoveSlackCuts(int age) {
  const int first = first_cut_variable();
  int old = 0;
  for (int i = 0; i < num_cuts(); ++i) {
    cuts_[i].age = lp_.IsTight(first + i) ? 0 : cuts_[i].age + 1;
    old += cuts_[i].age >= age ? 1 : 0;
  }
  std::vector<SharedCut> removed;
  if (old < 10 + num_cuts() / 4) return removed;
  std::vector<bool> marked(lp_.num_variables());
  for (int i = 0; i < num_cuts(); ++i) {
    if (cuts_[i].age < age) continue;
    marked[first + i] = true;
    removed.push_back(std::move(cuts_[i].cut));
  }
  lp_.RemoveRows(marked);
  std::erase_if(cuts_, [](const Row& row) { return row.cut == nullptr; });
  return removed;
}

std::vector<SharedCut> Relaxation::Cuts(bool tight) const {
  std::vector<SharedCut> cuts;
  for (int i = 0; i < num_cuts(); ++i) {
    if (lp_.IsTight(first_cut_variable() + i) == tight) cuts.push_back(cuts_[i].cut);
  }
  return cuts;
}

// With flows, the safe bound counts min(0, r) for each reduced cost r of y, full and empty. A
// closed arc has 0 in their place, and an open one r(y) + min(r(full), r(empty)).
double Relaxation::Penalty(int arc, Fixing fixing) const {
  assert(fixings_[arc] == Fixing::kNone && fixing != Fixing::kNone);
  const Variables& variables = variables_[arc];
  const double y = lp_.safe_reduced_cost(variables.y);
  if (!has_flows()) return unit_ * std::max(0.0, fixing == Fixing::kOpen ? y : -y);
  const double full = lp_.safe_reduced_cost(variables.full);
  const double empty = lp_.safe_reduced_cost(variables.empty);
  const double counted = std::min(0.0, y) + std::min(0.0, full) + std::min(0.0, empty);
  return unit_ * ((fixing == Fixing::kOpen ? y + std::min(full, empty) : 0) - counted);
}

void Relaxation::ReadFixings() {
  for (const int arc : choices_)
    point_.y[arc] = point_.fill[arc] = fixings_[arc] == Fixing::kClosed ? 0 : 1;
}

const Point& Relaxation::ReadPoint() {
  const auto read = [&](int variable) {
    const double value = lp_.value(variable);
    return value < 1e-9 ? 0 : value > 1 - 1e-9 ? 1 : value;
  };
  for (const int arc : choices_) {
    point_.y[arc] = read(variables_[arc].y);
    point_.fill[arc] = std::min(point_.y[arc], read(variables_[arc].full));
  }
  for (const int arc : free_arcs_) point_.fill[arc] = read(variables_[arc].full);
  return point_;
}

}  // namespace sureflow
