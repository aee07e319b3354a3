#include "core/dc/factors.h"

#include <klu.h>

#include <algorithm>
#include <cmath>
#include <memory>
#include <numeric>
#include <string>
#include <utility>

#include "absl/strings/numbers.h"
#include "core/base/disjoint_sets.h"
#include "core/base/status.h"

namespace sureflow::internal {
namespace {

// A pivot this small beside its column's entries is what rounding leaves of 0.
constexpr double kSmallestPivotShare = 1e-13;
constexpr double kShiftMismatch = 1e-9;
// A grid's factors hold some ten entries for each bus. These limits only stop networks that are
// far denser, since factoring cannot be interrupted.
constexpr double kBytesPerFactorEntry = 48;
constexpr double kFlopsPerSecond = 5e8;
constexpr double kFewFlops = 5e6;

struct MatrixEntry {
  int row;
  int column;
  double value;
};

// Sorts entries into columns, and adds up those that share a place.
DcFactors::Triangle ByColumns(int size, const std::vector<MatrixEntry>& entries) {
  DcFactors::Triangle matrix{std::vector<int>(size + 1, 0), std::vector<int>(entries.size()),
                             std::vector<double>(entries.size())};
  std::vector<int> next(size + 1, 0);
  for (const MatrixEntry& entry : entries) ++next[entry.column + 1];
  std::partial_sum(next.begin(), next.end(), next.begin());
  for (const MatrixEntry& entry : entries) {
    matrix.index[next[entry.column]] = entry.row;
    matrix.value[next[entry.column]++] = entry.value;
  }
  std::vector<int> seen_at(size, -1);
  int kept = 0;
  for (int column = 0, i = 0; column < size; ++column) {
    for (; i < next[column]; ++i) {
      const int row = matrix.index[i];
      if (seen_at[row] >= matrix.first[column]) {
        matrix.value[seen_at[row]] += matrix.value[i];
      } else {
        seen_at[row] = kept;
        matrix.index[kept] = row;
        matrix.value[kept++] = matrix.value[i];
      }
    }
    matrix.first[column + 1] = kept;
  }
  return matrix;
}

struct Klu {
  Klu() {
    klu_defaults(&common);
    common.btf = 0;
    common.scale = -1;
  }
  Klu(const Klu&) = delete;
  Klu& operator=(const Klu&) = delete;
  ~Klu() {
    klu_free_numeric(&numeric, &common);
    klu_free_symbolic(&symbolic, &common);
  }

  klu_common common{};
  klu_symbolic* symbolic = nullptr;
  klu_numeric* numeric = nullptr;
};

}  // namespace

class DcFactors::Builder {
 public:
  Builder(const DcGrid& grid, const OpenBranches& open) : grid_(grid), open_(open) {}

  absl::StatusOr<DcFactors> Build(const Budget& budget, const DcFactors* like) && {
    out_.grid_ = &grid_;
    out_.in_loop_.assign(grid_.num_branches(), false);
    out_.unknown_of_tie_.assign(grid_.num_branches(), -1);
    AddBranches();
    SUREFLOW_RETURN_IF_ERROR(AddTieLaws());
    if (size() > 0) SUREFLOW_RETURN_IF_ERROR(Factor(budget, like));
    SetProbes();
    return std::move(out_);
  }

 private:
  bool Closed(int branch) const { return open_.empty() || !open_[branch]; }
  int size() const { return grid_.num_buses() + static_cast<int>(ties_.size()); }

  // The message is the index of a node that is involved.
  absl::Status Singular(int unknown) const {
    const int n = grid_.num_buses();
    const int bus = unknown < n ? unknown : grid_.branches[ties_[unknown - n]].from;
    return absl::FailedPreconditionError(std::to_string(Index(grid_.buses[bus].node)));
  }

  void AddBranches() {
    const int n = grid_.num_buses();
    DisjointSets islands(n);
    std::vector<double> diagonal(n, 0);
    std::vector<int> degree(n, 0);
    magnitude_.assign(n, 0);
    entries_.reserve(n + 2 * grid_.branches.size());
    for (int b = 0; b < grid_.num_branches(); ++b) {
      const DcGrid::Branch& line = grid_.branches[b];
      const bool tie = line.reactance == 0;
      if (tie) {
        out_.unknown_of_tie_[b] = size();
        ties_.push_back(b);
      }
      if (!Closed(b)) continue;
      if (!tie && line.shift != 0) out_.shifters_.push_back(b);
      if (line.from == line.to) continue;
      islands.Join(line.from, line.to);
      for (const auto& [near, far] : {std::pair(line.from, line.to), {line.to, line.from}}) {
        ++degree[near];
        if (tie) {
          entries_.push_back({near, out_.unknown_of_tie_[b], near == line.from ? 1.0 : -1.0});
        } else {
          entries_.push_back({near, far, -1 / line.reactance});
          diagonal[near] += 1 / line.reactance;
          magnitude_[near] += std::abs(1 / line.reactance);
        }
      }
    }
    std::vector<int> earth(n, -1);
    for (int bus = 0; bus < n; ++bus) {
      int& best = earth[islands.Find(bus)];
      if (best < 0 || degree[bus] > degree[best]) best = bus;
    }
    for (const int bus : earth) {
      if (bus >= 0) diagonal[bus] += 2 * magnitude_[bus] + 1;
    }
    for (int bus = 0; bus < n; ++bus) entries_.push_back({bus, bus, diagonal[bus]});
    magnitude_.resize(size(), 0);
  }

  // A forest of ties equates angles. Each other tie closes a loop, whose flows add up to 0.
  absl::Status AddTieLaws() {
    if (ties_.empty()) return absl::OkStatus();
    std::vector<std::vector<int>> ties_at(grid_.num_buses());
    for (const int tie : ties_) {
      if (!Closed(tie)) continue;
      ties_at[grid_.branches[tie].from].push_back(tie);
      ties_at[grid_.branches[tie].to].push_back(tie);
    }
    above_.assign(grid_.num_buses(), -1);
    depth_.assign(grid_.num_buses(), -1);
    for (int root = 0; root < grid_.num_buses(); ++root) {
      if (depth_[root] >= 0 || ties_at[root].empty()) continue;
      depth_[root] = 0;
      std::vector<int> queue = {root};
      for (size_t i = 0; i < queue.size(); ++i) {
        for (const int tie : ties_at[queue[i]]) {
          const int other = grid_.branches[tie].from + grid_.branches[tie].to - queue[i];
          if (depth_[other] >= 0) continue;
          depth_[other] = depth_[queue[i]] + 1;
          above_[other] = tie;
          queue.push_back(other);
        }
      }
    }
    for (const int tie : ties_) {
      const DcGrid::Branch& line = grid_.branches[tie];
      const int law = out_.unknown_of_tie_[tie];
      if (above_[line.from] == tie || above_[line.to] == tie) {
        entries_.insert(entries_.end(), {{law, line.from, 1}, {law, line.to, -1}});
        if (line.shift != 0) out_.shifters_.push_back(tie);
        continue;
      }
      entries_.push_back({law, law, 1});
      if (Closed(tie) && std::abs(CloseLoop(tie)) > kShiftMismatch) return Singular(law);
    }
    return absl::OkStatus();
  }

  // Adds the way back through the forest to the tie's law. Returns the shift round the loop.
  double CloseLoop(int tie) {
    out_.in_loop_[tie] = true;
    double shift = grid_.branches[tie].shift;
    int ahead = grid_.branches[tie].to;
    int behind = grid_.branches[tie].from;
    while (ahead != behind) {
      const bool climbs = depth_[ahead] >= depth_[behind];
      int& bus = climbs ? ahead : behind;
      const int step = above_[bus];
      const DcGrid::Branch& line = grid_.branches[step];
      const double sign = (line.from == bus) == climbs ? 1 : -1;
      entries_.push_back({out_.unknown_of_tie_[tie], out_.unknown_of_tie_[step], sign});
      out_.in_loop_[step] = true;
      shift += sign * line.shift;
      bus = line.from + line.to - bus;
    }
    return shift;
  }

  absl::Status Factor(const Budget& budget, const DcFactors* like) {
    const int n = size();
    Triangle matrix = ByColumns(n, entries_);
    Klu klu;
    if (like != nullptr) {
      std::vector<int> order = like->order_;
      klu.common.initmem = 1 + 0.7 * static_cast<double>(like->lower_.index.size() + n) /
                                   std::max(1, matrix.first[n]);
      klu.symbolic = klu_analyze_given(n, matrix.first.data(), matrix.index.data(), order.data(),
                                       order.data(), &klu.common);
    } else {
      klu.symbolic = klu_analyze(n, matrix.first.data(), matrix.index.data(), &klu.common);
      if (klu.symbolic != nullptr) SUREFLOW_RETURN_IF_ERROR(CheckFits(*klu.symbolic, budget));
    }
    if (klu.symbolic != nullptr) {
      klu.numeric = klu_factor(matrix.first.data(), matrix.index.data(), matrix.value.data(),
                               klu.symbolic, &klu.common);
    }
    if (klu.common.status == KLU_SINGULAR) return Singular(klu.common.singular_col);
    if (klu.numeric == nullptr) {
      return absl::ResourceExhaustedError("there is no memory to factor the grid's equations");
    }
    return Extract(klu);
  }

  static absl::Status CheckFits(const klu_symbolic& symbolic, const Budget& budget) {
    const double bytes = kBytesPerFactorEntry * symbolic.lnz;
    if (bytes > static_cast<double>(budget.memory_bytes())) {
      return absl::ResourceExhaustedError(
          absl::StrFormat("the grid's factors need %.0f bytes, and the job may take %d; raise "
                          "`limits.memory_bytes`",
                          bytes, budget.memory_bytes()));
    }
    if (symbolic.est_flops > kFewFlops + kFlopsPerSecond * budget.SecondsLeft()) {
      return OutOfBudget(budget, "factoring the grid's equations");
    }
    return absl::OkStatus();
  }

  absl::Status Extract(Klu& klu) {
    const int n = size();
    const auto room = [n](int entries) {
      return Triangle{std::vector<int>(n + 1), std::vector<int>(entries),
                      std::vector<double>(entries)};
    };
    Triangle& lower = out_.lower_ = room(klu.numeric->lnz);
    Triangle upper = room(klu.numeric->unz);
    std::vector<int> equations(n);
    out_.order_.resize(n);
    klu_extract(klu.numeric, klu.symbolic, lower.first.data(), lower.index.data(),
                lower.value.data(), upper.first.data(), upper.index.data(), upper.value.data(),
                nullptr, nullptr, nullptr, equations.data(), out_.order_.data(), nullptr, nullptr,
                &klu.common);
    out_.row_.resize(n);
    out_.inverse_pivot_.resize(n);
    entries_.clear();
    int kept = 0;
    for (int j = 0, i = 0; j < n; ++j) {
      out_.row_[equations[j]] = j;
      for (const int end = lower.first[j + 1]; i < end; ++i) {
        if (lower.index[i] == j) continue;
        lower.index[kept] = lower.index[i];
        lower.value[kept++] = lower.value[i];
      }
      lower.first[j + 1] = kept;
      for (int k = upper.first[j]; k < upper.first[j + 1]; ++k) {
        if (upper.index[k] != j) {
          entries_.push_back({j, upper.index[k], upper.value[k]});
        } else if (std::abs(upper.value[k]) > kSmallestPivotShare * magnitude_[out_.order_[j]]) {
          out_.inverse_pivot_[j] = 1 / upper.value[k];
        } else {
          return Singular(out_.order_[j]);
        }
      }
    }
    lower.index.resize(kept);
    lower.value.resize(kept);
    out_.upper_ = ByColumns(n, entries_);
    return absl::OkStatus();
  }

  void SetProbes() {
    std::vector<int> place(size());
    for (int j = 0; j < size(); ++j) place[out_.order_[j]] = j;
    out_.probes_.assign(grid_.num_branches(), {size(), size(), 0});
    for (int b = 0; b < grid_.num_branches(); ++b) {
      if (!Closed(b)) continue;
      const DcGrid::Branch& line = grid_.branches[b];
      out_.probes_[b] = line.reactance == 0
                            ? Probe{place[out_.unknown_of_tie_[b]], size(), 1}
                            : Probe{place[line.from], place[line.to], 1 / line.reactance};
    }
  }

  const DcGrid& grid_;
  const OpenBranches& open_;
  DcFactors out_;
  std::vector<MatrixEntry> entries_;
  std::vector<double> magnitude_;  // Of each unknown's column.
  std::vector<int> ties_;
  std::vector<int> above_;  // In the forest of ties.
  std::vector<int> depth_;
};

absl::StatusOr<DcFactors> DcFactors::Create(const DcGrid& grid, const Budget& budget,
                                            const OpenBranches& open, const DcFactors* like) {
  return Builder(grid, open).Build(budget, like);
}

absl::Status DcFactors::Explain(const absl::Status& status, const Network& network) {
  int node = 0;
  if (!absl::IsFailedPrecondition(status) || !absl::SimpleAtoi(status.message(), &node)) {
    return status;
  }
  return BadInput(
      "the grid's DC equations have no single solution round bus %s: its branches' reactances "
      "cancel, or a loop without reactance has a phase shift; correct those branches",
      Quoted(network.name(NodeId{node})));
}

}  // namespace sureflow::internal
