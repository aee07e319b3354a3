#include "core/dispatch/check_equations.h"

#include <klu.h>

#include <algorithm>
#include <cmath>
#include <utility>

#include "core/base/disjoint_sets.h"
#include "core/base/vectors.h"

namespace sureflow::internal {
namespace {

// What a tie gets if ties form a loop, so that they share its flow.
constexpr double kLoopReactance = 1e-9;

template <typename Step, typename Row>
SUREFLOW_VECTORISED void RunSteps(const std::vector<Step>& steps, Row* x) {
  for (const Step step : steps) {
    double* target = x[step.target].data();
    const double* source = x[step.source].data();
    const double kept = step.target == step.source ? 0 : 1;
    for (const int half : {0, 4}) {
      StoreFour(kept * LoadFour(target + half) + step.factor * LoadFour(source + half),
                target + half);
    }
  }
}

template <typename Reading, typename Row>
SUREFLOW_VECTORISED void ListBeyond(const std::vector<Reading>& readings, const Row* x,
                                    const double* flows, const double* floors, const Row& scales,
                                    std::vector<int>& found) {
  for (size_t b = 0; b < readings.size(); ++b) {
    const auto square = [&](int half) {
      const Four change =
          LoadFour(&x[readings[b].first][half]) - LoadFour(&x[readings[b].second][half]);
      const Four flow = flows[b] + readings[b].gain * change * LoadFour(&scales[half]);
      return flow * flow;
    };
    const Four low = square(0);
    const Four high = square(4);
    const Four most = low > high ? low : high;
    const double greatest = std::max(std::max(most[0], most[1]), std::max(most[2], most[3]));
    if (greatest > floors[b] * std::abs(floors[b])) found.push_back(static_cast<int>(b));
  }
}

}  // namespace

CheckEquations::CheckEquations(const DcGrid& grid) : grid_(grid), tie_(grid.num_branches(), -1) {
  const Columns columns = State();
  x_.resize(size_ + 1);
  factored_ = size_ == 0;
  if (size_ > 0) Factor(columns);
}

CheckEquations::Columns CheckEquations::State() {
  size_ = grid_.num_buses();
  DisjointSets islands(size_);
  DisjointSets tied(size_);
  std::vector<int> in_loops;
  for (int b = 0; b < grid_.num_branches(); ++b) {
    const DcGrid::Branch& line = grid_.branches[b];
    islands.Join(line.from, line.to);
    if (line.reactance != 0) continue;
    tie_[b] = size_++;
    if (!tied.Join(line.from, line.to)) in_loops.push_back(line.from);
  }
  std::vector<bool> looped(grid_.num_buses(), false);
  for (const int bus : in_loops) looped[tied.Find(bus)] = true;
  Columns columns(size_);
  for (int bus = 0; bus < grid_.num_buses(); ++bus) {
    island_.push_back(islands.Find(bus));
    if (island_[bus] == bus) columns[bus].emplace_back(bus, 1);
  }
  const auto add = [&](int row, int column, double value) {
    if (row < grid_.num_buses() && island_[row] == row) return;
    auto& entries = columns[column];
    const auto found = std::ranges::find(entries, row, &std::pair<int, double>::first);
    (found == entries.end() ? entries.emplace_back(row, 0) : *found).second += value;
  };
  for (int b = 0; b < grid_.num_branches(); ++b) {
    const DcGrid::Branch& line = grid_.branches[b];
    if (tie_[b] >= 0) add(tie_[b], tie_[b], looped[tied.Find(line.from)] ? -kLoopReactance : 0);
    for (const auto& [bus, sign] : {std::pair(line.from, 1.0), {line.to, -1.0}}) {
      if (tie_[b] >= 0) {
        add(bus, tie_[b], sign);
        add(tie_[b], bus, sign);
      } else {
        add(bus, line.from, sign / line.reactance);
        add(bus, line.to, -sign / line.reactance);
      }
    }
  }
  return columns;
}

// Spells the two triangular solves out as one list of steps.
void CheckEquations::Factor(const Columns& columns) {
  std::vector<int> first = {0};
  std::vector<int> index;
  std::vector<double> value;
  for (const auto& column : columns) {
    for (const auto& [row, entry] : column) {
      index.push_back(row);
      value.push_back(entry);
    }
    first.push_back(static_cast<int>(index.size()));
  }
  struct Handles {
    ~Handles() {
      klu_free_numeric(&numeric, &common);
      klu_free_symbolic(&symbolic, &common);
    }
    klu_common common{};
    klu_symbolic* symbolic = nullptr;
    klu_numeric* numeric = nullptr;
  } klu;
  klu_defaults(&klu.common);
  klu.common.btf = 0;
  klu.common.scale = 0;
  klu.symbolic = klu_analyze(size_, first.data(), index.data(), &klu.common);
  klu.numeric = klu_factor(first.data(), index.data(), value.data(), klu.symbolic, &klu.common);
  if (klu.numeric == nullptr) return;
  index.resize(klu.numeric->lnz);
  value.resize(klu.numeric->lnz);
  std::vector<int> upper_first(size_ + 1), upper_index(klu.numeric->unz), rows(size_), order(size_);
  std::vector<double> upper_value(klu.numeric->unz);
  klu_extract(klu.numeric, klu.symbolic, first.data(), index.data(), value.data(),
              upper_first.data(), upper_index.data(), upper_value.data(), nullptr, nullptr, nullptr,
              rows.data(), order.data(), nullptr, nullptr, &klu.common);
  std::vector<int> place_of(size_);
  row_of_.resize(size_);
  for (int j = 0; j < size_; ++j) {
    row_of_[rows[j]] = place_of[order[j]] = j;
    for (int i = first[j]; i < first[j + 1]; ++i) {
      if (index[i] != j) steps_.push_back({index[i], j, -value[i]});
    }
  }
  for (int j = size_ - 1; j >= 0; --j) {
    const size_t pivot = steps_.size();
    steps_.emplace_back();
    for (int i = upper_first[j]; i < upper_first[j + 1]; ++i) {
      if (upper_index[i] == j) {
        steps_[pivot] = {j, j, 1 / upper_value[i]};
      } else {
        steps_.push_back({upper_index[i], j, -upper_value[i]});
      }
    }
  }
  for (int b = 0; b < grid_.num_branches(); ++b) {
    const DcGrid::Branch& line = grid_.branches[b];
    readings_.push_back(tie_[b] >= 0
                            ? Reading{place_of[tie_[b]], size_, 1}
                            : Reading{place_of[line.from], place_of[line.to], 1 / line.reactance});
  }
  factored_ = true;
}

void CheckEquations::Clear() { std::ranges::fill(x_, Row{}); }

void CheckEquations::Inject(int column, int bus, double power) {
  if (island_[bus] != bus) x_[row_of_[bus]][column] += power;
}

void CheckEquations::Shift(int column, int branch, double shift) {
  const DcGrid::Branch& line = grid_.branches[branch];
  if (tie_[branch] >= 0) {
    x_[row_of_[tie_[branch]]][column] += shift;
  } else {
    Inject(column, line.from, shift / line.reactance);
    Inject(column, line.to, -shift / line.reactance);
  }
}

void CheckEquations::Solve() { RunSteps(steps_, x_.data()); }

double CheckEquations::Flow(int column, int branch, double shift) const {
  const Reading& reading = readings_[branch];
  return reading.gain *
         (x_[reading.first][column] - x_[reading.second][column] - (tie_[branch] < 0 ? shift : 0));
}

std::vector<int> CheckEquations::Beyond(std::span<const double> flows,
                                        std::span<const double> floors, const Row& scales) const {
  std::vector<int> found;
  ListBeyond(readings_, x_.data(), flows.data(), floors.data(), scales, found);
  return found;
}

}  // namespace sureflow::internal
