#include "core/solve/exact/relaxation.h"

#include <algorithm>
#include <cassert>
#include <cmath>
#include <utility>

namespace sureflow {
namespace {

// A variable's key is kKinds times its arc, node or membership of a toll, plus its kind.
enum KeyKind { kFullColumn, kEmptyColumn, kLinkRow, kBalanceRow, kTollRow, kCountRow, kKinds };

}  // namespace

size_t internal::WarmStart::bytes() const {
  constexpr size_t kBytesPerCut = 48;  // With a share of those that only starts keep alive.
  return sizeof(*this) + stands.size() + kBytesPerCut * cuts.size();
}

Relaxation::Relaxation(const ArcModel& model, bool has_flows, const Budget& budget)
    : model_(model),
      point_{std::vector<double>(model.num_arcs()), std::vector<double>(model.num_arcs()),
             has_flows},
      variables_(model.num_arcs()),
      fixings_(model.num_arcs(), Fixing::kNone),
      lp_(LayOutColumns(), budget),
      classes_(model) {
  if (has_flows) AddFlowRows();
  AddTollRows();
  AddCountRows();
}

std::vector<double> Relaxation::LayOutColumns() {
  std::vector<double> costs;
  const auto add_column = [&](int arc, KeyKind kind) {
    keys_->push_back(kKinds * arc + kind);
    costs.push_back(model_.own_weight[arc]);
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
      variables.full = add_column(arc, kFullColumn);
      continue;
    }
    choices_.push_back(arc);
    logs += std::log(link.weight);
    variables.y = variables.full = add_column(arc, kFullColumn);
    if (has_flows()) variables.empty = add_column(arc, kEmptyColumn);
  }
  unit_ = choices_.empty() ? 1 : std::exp(logs / static_cast<double>(choices_.size()));
  for (double& cost : costs) cost /= unit_;
  return costs;
}

int Relaxation::AddRow(int key, std::vector<lp::Entry> entries, double lower, double upper) {
  keys_->push_back(key);
  return lp_.AddRow(std::move(entries), lower, upper);
}

// The arc that shares its row, or -1.
int Relaxation::TwinOf(int arc) const {
  const int twin = model_.twin[arc];
  return twin >= 0 && variables_[twin].empty >= 0 ? twin : -1;
}

// sum(full + empty) <= 1 for each link, and at each node
//   sum(capacity * full, leaving) - sum(capacity * full, entering) = balance.
// One node's row follows from the others, so that of the largest terminal, a grid's longest, is
// left out.
void Relaxation::AddFlowRows() {
  for (const int arc : choices_) {
    if (variables_[arc].y >= lp_.num_columns()) continue;
    std::vector<lp::Entry> entries = {{variables_[arc].full, 1}, {variables_[arc].empty, 1}};
    const int twin = TwinOf(arc);
    if (twin >= 0)
      entries.insert(entries.end(), {{variables_[twin].full, 1}, {variables_[twin].empty, 1}});
    const int first = model_.twin[arc] < 0 ? arc : std::min(arc, model_.twin[arc]);
    variables_[arc].y = AddRow(kKinds * first + kLinkRow, std::move(entries), 0, 1);
    if (twin >= 0) variables_[twin].y = variables_[arc].y;
  }
  balance_rows_.assign(model_.num_nodes(), -1);
  balance_scales_.resize(model_.num_nodes());
  const int hub = internal::LargestTerminal(model_);
  for (int node = 0; node < model_.num_nodes(); ++node) {
    if (node == hub) continue;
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
    balance_scales_[node] = scale;
    balance_rows_[node] = AddRow(kKinds * node + kBalanceRow, std::move(entries), balance, balance);
  }
}

// y(toll) >= y(arc) + y(its twin), for each member.
void Relaxation::AddTollRows() {
  int key = kTollRow;
  for (int toll = 0; toll < model_.tolls.size(); ++toll) {
    for (const int arc : model_.tolls[toll]) {
      key += kKinds;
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
      AddRow(key, std::move(entries), 0, 2);
    }
  }
}

void Relaxation::AddCountRows() {
  for (int index = 0; index < classes_.size(); ++index) {
    std::vector<lp::Entry> entries;
    int most = 0;
    for (const int arc : choices_) {
      const int count = classes_.members(index)[arc];
      most += count;
      for (const int column : {variables_[arc].full, variables_[arc].empty}) {
        if (count > 0 && column >= 0) entries.push_back({column, static_cast<double>(count)});
      }
    }
    count_rows_.push_back({AddRow(kKinds * index + kCountRow, std::move(entries), 0, most), most});
  }
}

void Relaxation::LimitCounts(const internal::CountRanges& ranges) {
  for (int index = 0; index < classes_.size(); ++index) {
    const auto [least, most] = ranges[index];
    lp_.SetBounds(count_rows_[index].variable, least,
                  std::max(least, std::min(most, count_rows_[index].most)));
  }
}

void Relaxation::StartFrom(const std::vector<int>& tree, std::span<const int> paid) {
  std::vector<int> columns;
  std::vector<int> rows;
  for (int node = 0; node < tree.size(); ++node) {
    if (balance_rows_[node] >= 0) rows.push_back(balance_rows_[node]);
    if (tree[node] >= 0 && variables_[tree[node]].full >= 0) {
      columns.push_back(variables_[tree[node]].full);
    }
  }
  for (int cut = 0; cut < paid.size(); ++cut) {
    if (paid[cut] < 0 || variables_[paid[cut]].y < 0) continue;
    columns.push_back(has_flows() ? variables_[paid[cut]].empty : variables_[paid[cut]].full);
    rows.push_back(first_cut_variable() + cut);
  }
  lp_.StartFrom(columns, rows);
}

internal::WarmStart Relaxation::Snapshot(int age) const {
  internal::WarmStart start{has_flows(), keys_};
  const int first = first_cut_variable();
  start.stands.reserve(lp_.num_variables());
  start.cuts.reserve(cuts_.size());
  for (int variable = 0; variable < lp_.num_variables(); ++variable) {
    if (variable >= first) {
      if (!lp_.IsTight(variable) && cuts_[variable - first].age >= age) continue;
      start.cuts.push_back(cuts_[variable - first].cut);
    }
    start.stands.push_back(lp_.StandOf(variable));
  }
  return start;
}

std::vector<SharedCut> Relaxation::Resume(const internal::WarmStart& start) {
  assert(start.has_flows == has_flows());
  const int first = first_cut_variable();
  lp_.Truncate(first);
  std::vector<SharedCut> removed;
  removed.reserve(cuts_.size());
  for (Row& row : cuts_) removed.push_back(std::move(row.cut));
  cuts_.clear();
  for (const int arc : choices_) variables_[arc].omitted = fixings_[arc] == Fixing::kClosed;
  for (const SharedCut& cut : start.cuts) Add(cut);
  if (start.keys == keys_) {
    lp_.Resume(start.stands);
    return removed;
  }
  std::vector<lp::DualSimplex::Stand> stands(lp_.num_columns(), lp::DualSimplex::kOnLower);
  stands.resize(first, lp::DualSimplex::kInBasis);
  std::vector<int> theirs(start.keys->empty() ? 0 : std::ranges::max(*start.keys) + 1, -1);
  for (int i = 0; i < start.keys->size(); ++i) theirs[(*start.keys)[i]] = i;
  for (int variable = 0; variable < first; ++variable) {
    const int key = (*keys_)[variable];
    if (key < theirs.size() && theirs[key] >= 0) stands[variable] = start.stands[theirs[key]];
  }
  stands.insert(stands.end(), start.stands.begin() + std::ssize(*start.keys), start.stands.end());
  lp_.Resume(stands);
  return removed;
}

// An open arc closes its twin. If both are open, their row cannot be met.
void Relaxation::Fix(int arc, Fixing fixing) {
  const Variables& variables = variables_[arc];
  if (std::exchange(fixings_[arc], fixing) == fixing || variables.y < 0) return;
  if (!has_flows()) {
    lp_.SetBounds(variables.y, fixing == Fixing::kOpen ? 1 : 0, fixing == Fixing::kClosed ? 0 : 1);
    return;
  }
  const int twin = TwinOf(arc);
  const Fixing other = twin < 0 ? Fixing::kClosed : fixings_[twin];
  const auto bound = [&](int of, Fixing own, Fixing opposite) {
    const double upper = own == Fixing::kClosed || opposite == Fixing::kOpen ? 0 : 1;
    lp_.SetBounds(variables_[of].full, 0, upper);
    lp_.SetBounds(variables_[of].empty, 0, upper);
  };
  bound(arc, fixing, other);
  if (twin >= 0) bound(twin, other, fixing);
  lp_.SetBounds(variables.y, fixing == Fixing::kOpen || other == Fixing::kOpen ? 1 : 0,
                fixing == Fixing::kClosed && other == Fixing::kClosed ? 0 : 1);
}

void Relaxation::Add(SharedCut cut) {
  constexpr double kSmallest = 1e-7;  // Raising a coefficient keeps the cut valid.
  entries_.resize(2 * cut->terms.size() + 1);
  size_t count = 0;
  double most = 0;
  const auto add = [&](bool present, int column, double value) {
    present &= column >= 0 && (value > 0 || value <= -kSmallest);
    entries_[count] = {column, value > 0 ? std::max(value, kSmallest) : value};
    most += present ? std::max(entries_[count].value, 0.0) : 0;
    count += present ? 1 : 0;
  };
  for (const Cut::Term& term : cut->terms) {
    const Variables& variables = variables_[term.arc];
    add(!variables.omitted, variables.full, term.y + term.fill);
    add(!variables.omitted, variables.empty, term.y);
  }
  lp_.AddRow({entries_.data(), entries_.data() + count}, cut->rhs, std::max(most, cut->rhs) + 1);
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
  if (old < 20 + num_cuts() / 8) return removed;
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

// With flows, the safe bound counts min(0, r) for the reduced cost r of a link's row and of each of
// its free columns. In truth the link is unused, for 0, or has r(row) + r(column) for one column.
double Relaxation::Penalty(int arc, Fixing fixing) const {
  assert(fixings_[arc] == Fixing::kNone && fixing != Fixing::kNone);
  const double y = lp_.safe_reduced_cost(variables_[arc].y);
  if (!has_flows()) return unit_ * std::max(0.0, fixing == Fixing::kOpen ? y : -y);
  const int twin = TwinOf(arc);
  if (twin >= 0 && fixings_[twin] == Fixing::kOpen) return fixing == Fixing::kOpen ? HUGE_VAL : 0;
  double counted = std::min(0.0, y);
  const auto use = [&](int way) {
    const double full = lp_.safe_reduced_cost(variables_[way].full);
    const double empty = lp_.safe_reduced_cost(variables_[way].empty);
    counted += std::min(0.0, full) + std::min(0.0, empty);
    return y + std::min(full, empty);
  };
  const double open = use(arc);
  const double closed = twin >= 0 && fixings_[twin] == Fixing::kNone ? std::min(0.0, use(twin)) : 0;
  return unit_ * ((fixing == Fixing::kOpen ? open : closed) - counted);
}

void Relaxation::ReadFixings() {
  for (const int arc : choices_)
    point_.y[arc] = point_.fill[arc] = fixings_[arc] == Fixing::kClosed ? 0 : 1;
}

const Point& Relaxation::ReadPoint() {
  const auto snap = [](double value) { return value < 1e-9 ? 0 : value > 1 - 1e-9 ? 1 : value; };
  for (const int arc : choices_) {
    const Variables& variables = variables_[arc];
    const double full = lp_.value(variables.full);
    point_.y[arc] = snap(has_flows() ? full + lp_.value(variables.empty) : full);
    point_.fill[arc] = std::min(point_.y[arc], snap(full));
  }
  for (const int arc : free_arcs_) point_.fill[arc] = snap(lp_.value(variables_[arc].full));
  point_.potentials.resize(balance_rows_.size());
  for (int node = 0; node < point_.potentials.size(); ++node) {
    if (balance_rows_[node] < 0) continue;
    point_.potentials[node] = -lp_.reduced_cost(balance_rows_[node]) / balance_scales_[node];
  }
  return point_;
}

}  // namespace sureflow
