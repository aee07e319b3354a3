#include "core/solve/lp/sparse_lu.h"

#include <algorithm>
#include <cmath>
#include <numeric>
#include <utility>

namespace sureflow::lp {
namespace {

class Elimination {
 public:
  explicit Elimination(std::vector<std::vector<Entry>> columns)
      : size_(static_cast<int>(columns.size())),
        columns_(std::move(columns)),
        rows_(size_),
        row_count_(size_),
        by_count_(size_ + 1),
        place_(size_, -1) {
    lu_.row_slot.assign(size_, -1);
    lu_.column_slot.assign(size_, -1);
    for (const std::vector<Entry>& column : columns_) {
      for (const Entry& entry : column) ++row_count_[entry.index];
      entries_ += std::ssize(column);
    }
    for (int row = 0; row < size_; ++row) {
      rows_[row].reserve(row_count_[row]);
      if (row_count_[row] == 1) short_rows_.push_back(row);
    }
    for (int column = 0; column < size_; ++column) {
      for (const Entry& entry : columns_[column]) rows_[entry.index].push_back(column);
      File(column);
    }
  }

  int64_t work() const { return work_ + 10 * entries_ + 100 * int64_t{size_}; }

  std::optional<SparseLu> Run(const Budget& budget) {
    constexpr int64_t kBytesPerEntry = 128;
    BudgetPoll poll(budget, 32);
    while (lu_.scale.size() < size_) {
      if (poll.Expired() || entries_ * kBytesPerEntry > budget.memory_bytes()) return std::nullopt;
      if (!TakeShortRow() && !TakeShortColumn()) return std::nullopt;
    }
    for (Operation& step : lower_) step.target = lu_.row_slot[step.target];
    for (Operation& step : upper_) {
      step.source = lu_.column_slot[step.source];
      step.factor *= lu_.scale[step.source];
    }
    Write(lower_, upper_, lu_.solve);
    for (auto* steps : {&lower_, &upper_}) {
      for (Operation& step : *steps) std::swap(step.target, step.source);
    }
    Write(upper_, lower_, lu_.solve_transposed);
    return std::move(lu_);
  }

 private:
  static constexpr double kSingular = 1e-11;
  static constexpr double kLargeShare = 0.1;

  void File(int column) {
    const int count = static_cast<int>(columns_[column].size());
    by_count_[count].push_back(column);
    least_count_ = std::min(least_count_, count);
  }

  bool TakeShortRow() {
    while (!short_rows_.empty()) {
      const int row = short_rows_.back();
      short_rows_.pop_back();
      if (lu_.row_slot[row] >= 0 || row_count_[row] != 1) continue;
      const int column =
          *std::ranges::find_if(rows_[row], [&](int c) { return lu_.column_slot[c] < 0; });
      const double pivot = std::ranges::find(columns_[column], row, &Entry::index)->value;
      if (std::abs(pivot) < kSingular) continue;
      Eliminate({row, pivot}, column);
      return true;
    }
    return false;
  }

  bool TakeShortColumn() {
    int column = -1;
    while (column < 0 || lu_.column_slot[column] >= 0 || columns_[column].size() != least_count_) {
      while (by_count_[least_count_].empty()) ++least_count_;
      column = by_count_[least_count_].back();
      by_count_[least_count_].pop_back();
    }
    double largest = 0;
    for (const Entry& entry : columns_[column]) largest = std::max(largest, std::abs(entry.value));
    if (!(largest >= kSingular)) return false;
    const Entry* best = nullptr;
    for (const Entry& entry : columns_[column]) {
      if (std::abs(entry.value) < kLargeShare * largest) continue;
      if (best == nullptr || row_count_[entry.index] < row_count_[best->index]) best = &entry;
    }
    Eliminate(*best, column);
    return true;
  }

  void Eliminate(Entry pivot, int column) {
    const int slot = static_cast<int>(lu_.scale.size());
    lu_.row_slot[pivot.index] = lu_.column_slot[column] = slot;
    lu_.scale.push_back(1 / pivot.value);
    std::vector<Entry> below = std::move(columns_[column]);
    std::erase_if(below, [&](const Entry& entry) { return entry.index == pivot.index; });
    for (Entry& entry : below) {
      entry.value /= -pivot.value;
      lower_.push_back({entry.index, slot, entry.value});
    }
    for (const int other : rows_[pivot.index]) {
      if (lu_.column_slot[other] >= 0) continue;
      std::vector<Entry>& entries = columns_[other];
      const auto at = std::ranges::find(entries, pivot.index, &Entry::index);
      const double value = std::exchange(*at, entries.back()).value;
      entries.pop_back();
      upper_.push_back({slot, other, -value});
      if (!below.empty()) AddTo(other, value, below);
      File(other);
    }
    for (const Entry& entry : below) {
      if (--row_count_[entry.index] == 1) short_rows_.push_back(entry.index);
    }
  }

  void AddTo(int column, double factor, const std::vector<Entry>& source) {
    std::vector<Entry>& entries = columns_[column];
    const size_t old = entries.size();
    for (size_t i = 0; i < old; ++i) place_[entries[i].index] = static_cast<int>(i);
    for (const auto [row, value] : source) {
      const size_t i = place_[row];
      if (i < old && entries[i].index == row) {
        entries[i].value += factor * value;
      } else {
        entries.push_back({row, factor * value});
        rows_[row].push_back(column);
        ++row_count_[row];
        ++entries_;
      }
    }
    work_ += std::ssize(entries) + std::ssize(source);
  }

  // Sorted by source, neighbouring operations do not wait for each other's results.
  void AppendSorted(const std::vector<Operation>& steps, bool rising,
                    std::vector<Operation>& out) const {
    const auto key = [&](const Operation& s) { return rising ? s.source : size_ - 1 - s.source; };
    std::vector<size_t> next(size_ + 1);
    next[0] = out.size();
    for (const Operation& step : steps) ++next[key(step) + 1];
    std::partial_sum(next.begin(), next.end(), next.begin());
    out.resize(next.back());
    for (const Operation& step : steps) out[next[key(step)]++] = step;
  }

  void Write(const std::vector<Operation>& forward, const std::vector<Operation>& backward,
             std::vector<Operation>& out) const {
    out.reserve(forward.size() + backward.size());
    AppendSorted(forward, true, out);
    AppendSorted(backward, false, out);
  }

  int size_;
  std::vector<std::vector<Entry>> columns_;  // What is left of each.
  std::vector<std::vector<int>> rows_;       // Each one's columns, eliminated ones among them.
  std::vector<int> row_count_;
  std::vector<int> short_rows_;
  std::vector<std::vector<int>> by_count_;  // Columns, under every length that they have had.
  int least_count_ = 0;
  std::vector<int> place_;
  std::vector<Operation> lower_;
  std::vector<Operation> upper_;
  SparseLu lu_;
  int64_t entries_ = 0;
  int64_t work_ = 0;
};

}  // namespace

std::optional<SparseLu> SparseLu::Factor(std::vector<std::vector<Entry>> columns,
                                         const Budget& budget, int64_t& work) {
  Elimination elimination(std::move(columns));
  std::optional<SparseLu> lu = elimination.Run(budget);
  work += elimination.work();
  return lu;
}

}  // namespace sureflow::lp
