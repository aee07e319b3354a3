#include "core/adequacy/schedule.h"

#include <algorithm>
#include <cmath>
#include <numeric>
#include <utility>

#include "core/base/status.h"

namespace sureflow::internal {
namespace {

// Sums of such lengths as a sixth of an hour miss midnight by rounding.
constexpr double kDayRounding = 1e-7;

// The days that a period reaches into: from `first` up to, but not including, `end`.
struct DaySpan {
  double first;
  double end;
};

std::vector<DaySpan> DaySpansOf(const Periods& periods) {
  std::vector<DaySpan> spans;
  long double hours = 0;
  for (size_t i = 0; i < periods.size(); ++i) {
    const double first = std::floor(static_cast<double>(hours / 24) + kDayRounding);
    hours += periods.HoursOf(i);
    const double end = std::ceil(static_cast<double>(hours / 24) - kDayRounding);
    spans.push_back({first, periods.HoursOf(i) > 0 ? std::max(end, first + 1) : first});
  }
  return spans;
}

std::vector<int> PositionsOfShard(std::span<const DaySpan> spans, int index, int count) {
  std::vector<int> positions;
  int block = -1;
  double reached = 0;
  for (int i = 0; i < spans.size(); ++i) {
    if (spans[i].first >= reached) ++block;
    reached = std::max(reached, spans[i].end);
    if (block % count == index) positions.push_back(i);
  }
  return positions;
}

// Returns the chain of each step.
std::vector<int> MakeChains(const PeriodColumns& columns, Schedule& schedule) {
  const Periods& periods = columns.periods();
  const auto compare_columns = [&](int a, int b) {
    for (const PeriodColumn& column : periods.columns) {
      const std::vector<double>& values = column.capacities;
      if (values[a] != values[b]) return values[a] < values[b] ? -1 : 1;
    }
    return 0;
  };
  const std::vector<int>& positions = schedule.positions;
  std::vector<int> order(positions.size());
  std::iota(order.begin(), order.end(), 0);
  std::ranges::stable_sort(order, [&](int i, int j) {
    const int sign = compare_columns(positions[i], positions[j]);
    return sign != 0 ? sign < 0
                     : periods.LoadFactorOf(positions[i]) < periods.LoadFactorOf(positions[j]);
  });
  std::vector<ScheduleStep>& steps = schedule.steps;
  std::vector<int> chain_of;
  schedule.step_of.resize(positions.size());
  for (const int i : order) {
    const int position = positions[i];
    const double factor = periods.LoadFactorOf(position);
    const bool new_chain = steps.empty() || compare_columns(steps.back().position, position) != 0;
    if (new_chain) schedule.chains.push_back({static_cast<int>(steps.size())});
    if (new_chain || steps.back().factor != factor) {
      steps.push_back(
          {.factor = factor, .load = factor * columns.LoadAt(position), .position = position});
      ++schedule.chains.back().size;
      chain_of.push_back(static_cast<int>(schedule.chains.size()) - 1);
    }
    steps.back().hours += periods.HoursOf(position);
    schedule.step_of[i] = static_cast<int>(steps.size()) - 1;
  }
  return chain_of;
}

void MakeDays(std::span<const DaySpan> spans, Schedule& schedule) {
  double last = -1;  // The number of schedule.days.back().
  for (size_t i = 0; i < schedule.positions.size(); ++i) {
    const auto [first, end] = spans[schedule.positions[i]];
    const int step = schedule.step_of[i];
    if (end == first) continue;
    if (first != last) schedule.days.emplace_back();
    schedule.days.back().steps.push_back(step);
    if (end - first > 2) schedule.days.push_back({end - first - 2, {step}});
    if (end - first > 1) schedule.days.push_back({1, {step}});
    last = end - 1;
  }
}

}  // namespace

absl::Status PeriodColumns::AddNodeColumn(size_t column, NodeId node, const Network& network) {
  const double own = network.spec().nodes[Index(node)].capacity.value_or(HUGE_VAL);
  const std::vector<double>& values = periods_->columns[column].capacities;
  const auto odd = std::ranges::find_if(values, [&](double v) { return v != 0 && v != own; });
  if (odd != values.end()) {
    return BadInput(
        "the node %s has the capacity %s in the period %s; a node's column may hold only 0, for "
        "out of service, and its own capacity of %s, so limit its edges instead",
        Quoted(network.name(node)), Decimal(*odd), Quoted(periods_->names[odd - values.begin()]),
        Decimal(own));
  }
  for (int i = 0; i < network.num_edges(); ++i) {
    const Edge& edge = network.edges()[i];
    if (edge.from != node && edge.to != node) continue;
    if (edge.from != network.sources()[0] && edge.to != network.sinks()[0]) continue;
    terminal_edges_[column].push_back(varying_.emplace_back(EdgeId(i)));
  }
  return absl::OkStatus();
}

absl::StatusOr<PeriodColumns> PeriodColumns::Create(const Network& network,
                                                    const Periods& periods) {
  PeriodColumns columns;
  columns.periods_ = &periods;
  SUREFLOW_ASSIGN_OR_RETURN(columns.named_, CheckPeriods(periods, network));
  columns.terminal_edges_.resize(columns.named_.size());
  const auto is_load = [&](int index) {
    const Edge& edge = network.edges()[index];
    return edge.to == network.sinks()[0] && edge.chance.up > 0;
  };
  std::vector<bool> has_column(network.num_edges());
  std::vector<int> idle;
  for (size_t column = 0; column < columns.named_.size(); ++column) {
    const auto [kind, index] = columns.named_[column];
    if (kind == Named::kNode) {
      SUREFLOW_RETURN_IF_ERROR(columns.AddNodeColumn(column, NodeId(index), network));
      continue;
    }
    has_column[index] = true;
    columns.varying_.push_back(EdgeId(index));
    if (is_load(index)) columns.load_columns_.push_back(column);
    if (network.edges()[index].chance.up == 0) idle.push_back(index);
  }
  if (!idle.empty()) {
    columns.warnings_.push_back(absl::StrFormat(
        "%d of the periods' columns (the first is %s) are for edges that are out of service, and "
        "these stay out",
        idle.size(), Quoted(network.name(EdgeId(idle[0])))));
  }
  for (int index = 0; index < network.num_edges(); ++index) {
    if (!is_load(index) || has_column[index]) continue;
    columns.other_load_ += network.spec().edges[index].capacity.value_or(HUGE_VAL);
    if (std::isfinite(columns.other_load_)) continue;
    return BadInput("the load %s is unlimited; give it a size, or a column of the periods",
                    Quoted(network.name(EdgeId(index))));
  }
  for (int position = 0; position < periods.size(); ++position) {
    const double load = columns.LoadAt(position) * periods.LoadFactorOf(position);
    if (load <= 1e18 && periods.HoursOf(position) <= 1e9) continue;
    return BadInput("the period %s has a load of %g for %g hours; use at most 1e18 and 1e9",
                    Quoted(periods.names[position]), load, periods.HoursOf(position));
  }
  return columns;
}

double PeriodColumns::LoadAt(int position) const {
  double load = other_load_;
  for (const size_t column : load_columns_) load += periods_->columns[column].capacities[position];
  return load;
}

void PeriodColumns::Enter(int position, const RiskElements& elements,
                          GridConditions& conditions) const {
  const GridConditions& standing = elements.standing();
  conditions.state = standing.state;
  for (const EdgeId edge : varying_) {
    conditions.capacities[Index(edge)] = standing.capacities[Index(edge)];
  }
  for (size_t column = 0; column < named_.size(); ++column) {
    const double capacity = periods_->columns[column].capacities[position];
    if (named_[column].kind == Named::kEdge) {
      elements.SetCapacity(EdgeId(named_[column].index), capacity, conditions);
    }
  }
  for (size_t column = 0; column < named_.size(); ++column) {
    if (named_[column].kind != Named::kNode || periods_->columns[column].capacities[position] > 0) {
      continue;
    }
    conditions.state.nodes_out.push_back(NodeId(named_[column].index));
    for (const EdgeId edge : terminal_edges_[column]) conditions.capacities[Index(edge)] = 0;
  }
}

Schedule MakeSchedule(const PeriodColumns& columns, bool monotone, int shard_index,
                      int shard_count) {
  const std::vector<DaySpan> spans = DaySpansOf(columns.periods());
  Schedule schedule{.positions = PositionsOfShard(spans, shard_index, shard_count)};
  const std::vector<int> chain_of = MakeChains(columns, schedule);
  MakeDays(spans, schedule);
  for (ScheduleDay& day : schedule.days) {
    std::ranges::sort(day.steps, std::greater());
    const auto outranks = [&](int a, int b) {
      return monotone ? chain_of[a] == chain_of[b] : a == b;
    };
    day.steps.erase(std::ranges::unique(day.steps, outranks).begin(), day.steps.end());
    for (const int step : day.steps) schedule.steps[step].days += day.count;
  }
  return schedule;
}

}  // namespace sureflow::internal
