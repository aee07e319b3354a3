#include "core/solve/lp/sparse_lu.h"

#include <algorithm>
#include <cmath>
#include <numeric>
#include <span>
#include <utility>

namespace sureflow::lp {
namespace {

constexpr double kSingular = 1e-11;
constexpr double kLargeShare = 0.1;  // Of a column's largest entry, for a pivot.

// Lists that share one array. One that outgrows its place moves to the end.
template <typename Item>
class Lists {
 public:
  // Empty lists, with room for so many items each.
  explicit Lists(const std::vector<int>& rooms) : places_(rooms.size()) {
    int end = 0;
    for (size_t list = 0; list < rooms.size(); ++list) {
      places_[list] = {end, 0, rooms[list]};
      end += rooms[list];
    }
    items_.reserve(3 * static_cast<size_t>(end));
    items_.resize(end);
  }

  std::span<Item> operator[](int list) {
    return {items_.data() + places_[list].first, static_cast<size_t>(places_[list].size)};
  }
  void Reserve(int list, int more) {
    Place& place = places_[list];
    if (place.size + more <= place.room) return;
    const int first = static_cast<int>(items_.size());
    place.room = 2 * (place.size + more);
    items_.resize(first + place.room);
    std::copy_n(items_.begin() + place.first, place.size, items_.begin() + first);
    place.first = first;
  }
  // Requires room.
  void Push(int list, Item item) { items_[places_[list].first + places_[list].size++] = item; }
  void Shorten(int list, size_t size) { places_[list].size = static_cast<int>(size); }

 private:
  struct Place {
    int first;
    int size;
    int room;
  };
  std::vector<Place> places_;
  std::vector<Item> items_;
};

std::vector<int> RowCounts(const internal::SparseRows& matrix) {
  std::vector<int> counts(matrix.first.size() - 1);
  std::adjacent_difference(matrix.first.begin() + 1, matrix.first.end(), counts.begin());
  return counts;
}

std::vector<int> ColumnCounts(const internal::SparseRows& matrix) {
  std::vector<int> counts(matrix.num_columns);
  for (const Entry& entry : matrix.entries) ++counts[entry.index];
  return counts;
}

class Elimination {
 public:
  explicit Elimination(const internal::SparseRows& matrix)
      : matrix_(matrix),
        row_count_(RowCounts(matrix)),
        column_count_(ColumnCounts(matrix)),
        columns_(column_count_),
        rows_(row_count_),
        place_(num_rows()),
        entries_(std::ssize(matrix.entries)) {
    lu_.row_slot.assign(num_rows(), -1);
    lu_.column_slot.assign(matrix.num_columns, -1);
    lu_.scale.reserve(num_rows());
    lower_.reserve(entries_);
    upper_.reserve(entries_);
    for (int row = 0; row < num_rows(); ++row) {
      for (const auto [column, value] : Given(row)) columns_.Push(column, {row, value});
    }
  }

  int64_t work() const { return work_ + 6 * entries_ + 20 * int64_t{num_rows()}; }

  std::optional<SparseLu> Run(const Budget& budget) {
    constexpr int64_t kBytesPerEntry = 128;
    TakeLoneColumns();
    TakeLoneRows();
    ListWhatIsLeft();
    BudgetPoll poll(budget, 32);
    do {
      if (poll.Expired() || entries_ * kBytesPerEntry > budget.memory_bytes()) return std::nullopt;
    } while (TakeShortRow() || TakeShortColumn());
    for (Operation& step : lower_) step.target = lu_.row_slot[step.target];
    for (Operation& step : upper_) step.source = lu_.column_slot[step.source];
    if (num_slots() < std::max(num_rows(), matrix_.num_columns)) {
      std::erase_if(lower_, [](const Operation& step) { return step.target < 0; });
      std::erase_if(upper_, [](const Operation& step) { return step.source < 0; });
    }
    for (Operation& step : upper_) step.factor *= lu_.scale[step.source];
    Write(lower_, upper_, lu_.solve);
    for (auto* steps : {&lower_, &upper_}) {
      for (Operation& step : *steps) std::swap(step.target, step.source);
    }
    Write(upper_, lower_, lu_.solve_transposed);
    return std::move(lu_);
  }

 private:
  int num_rows() const { return static_cast<int>(row_count_.size()); }
  int num_slots() const { return static_cast<int>(lu_.scale.size()); }
  std::span<const Entry> Given(int row) const {
    return std::span(matrix_.entries)
        .subspan(matrix_.first[row], matrix_.first[row + 1] - matrix_.first[row]);
  }
  int NewSlot(int row, int column, double pivot) {
    lu_.row_slot[row] = lu_.column_slot[column] = num_slots();
    lu_.scale.push_back(1 / pivot);
    return num_slots() - 1;
  }

  // These leave each remaining row whole.
  void TakeLoneColumns() {
    std::vector<int> lone;
    for (int column = 0; column < matrix_.num_columns; ++column) {
      if (column_count_[column] == 1) lone.push_back(column);
    }
    for (size_t i = 0; i < lone.size(); ++i) {
      const int column = lone[i];
      if (column_count_[column] != 1) continue;
      const auto [row, pivot] = *std::ranges::find_if(
          columns_[column], [&](const Entry& entry) { return lu_.row_slot[entry.index] < 0; });
      if (std::abs(pivot) < kSingular) continue;
      const int slot = NewSlot(row, column, pivot);
      for (const auto [other, value] : Given(row)) {
        if (--column_count_[other] == 1) lone.push_back(other);
        if (other != column) upper_.push_back({slot, other, -value});
      }
    }
  }

  void TakeLoneRows() {
    std::vector<int> lone;
    for (int row = 0; row < num_rows(); ++row) {
      if (lu_.row_slot[row] < 0 && row_count_[row] == 1) lone.push_back(row);
    }
    for (size_t i = 0; i < lone.size(); ++i) {
      const int row = lone[i];
      if (row_count_[row] != 1) continue;
      const auto [column, pivot] = *std::ranges::find_if(
          Given(row), [&](const Entry& entry) { return lu_.column_slot[entry.index] < 0; });
      if (std::abs(pivot) < kSingular) continue;
      const int slot = NewSlot(row, column, pivot);
      for (const auto [other, value] : columns_[column]) {
        if (lu_.row_slot[other] >= 0) continue;
        lower_.push_back({other, slot, -value * lu_.scale[slot]});
        if (--row_count_[other] == 1) lone.push_back(other);
      }
    }
  }

  void ListWhatIsLeft() {
    by_count_.assign(num_rows() + 1, -1);
    for (int column = 0; column < matrix_.num_columns; ++column) {
      if (lu_.column_slot[column] >= 0) continue;
      const std::span<Entry> entries = columns_[column];
      size_t kept = 0;
      for (const Entry entry : entries) {
        if (lu_.row_slot[entry.index] >= 0) continue;
        entries[kept++] = entry;
        rows_.Push(entry.index, column);
      }
      columns_.Shorten(column, kept);
      File(column);
      work_ += 40 + 10 * static_cast<int64_t>(kept);
    }
  }

  void File(int column) {
    const int count = static_cast<int>(columns_[column].size());
    filed_.push_back({column, std::exchange(by_count_[count], static_cast<int>(filed_.size()))});
    least_count_ = std::min(least_count_, count);
  }

  bool TakeShortRow() {
    while (!short_rows_.empty()) {
      const int row = short_rows_.back();
      short_rows_.pop_back();
      if (lu_.row_slot[row] >= 0 || row_count_[row] != 1) continue;
      const int column =
          *std::ranges::find_if(rows_[row], [&](int c) { return lu_.column_slot[c] < 0; });
      const std::span<Entry> entries = columns_[column];
      const double pivot = std::ranges::find(entries, row, &Entry::index)->value;
      if (std::abs(pivot) < kSingular) continue;
      Eliminate({row, pivot}, column);
      return true;
    }
    return false;
  }

  // A column without an entry to speak of is passed over.
  bool TakeShortColumn() {
    while (least_count_ <= num_rows()) {
      if (by_count_[least_count_] < 0) {
        ++least_count_;
        continue;
      }
      const auto [column, next] = filed_[by_count_[least_count_]];
      by_count_[least_count_] = next;
      const std::span<Entry> entries = columns_[column];
      if (lu_.column_slot[column] >= 0 || entries.size() != least_count_) continue;
      double largest = 0;
      for (const Entry& entry : entries) largest = std::max(largest, std::abs(entry.value));
      if (!(largest >= kSingular)) continue;
      const Entry* best = nullptr;
      for (const Entry& entry : entries) {
        if (std::abs(entry.value) < kLargeShare * largest) continue;
        if (best == nullptr || row_count_[entry.index] < row_count_[best->index]) best = &entry;
      }
      Eliminate(*best, column);
      return true;
    }
    return false;
  }

  void Eliminate(Entry pivot, int column) {
    const int slot = NewSlot(pivot.index, column, pivot.value);
    const size_t first = lower_.size();
    for (const auto [row, value] : columns_[column]) {
      if (row != pivot.index) lower_.push_back({row, slot, -value * lu_.scale[slot]});
    }
    const std::span<const Operation> below = std::span(lower_).subspan(first);
    for (size_t i = 0; i < rows_[pivot.index].size(); ++i) {
      const int other = rows_[pivot.index][i];
      if (lu_.column_slot[other] >= 0) continue;
      upper_.push_back({slot, other, -Update(other, pivot.index, below)});
      File(other);
    }
    for (const Operation& step : below) {
      if (--row_count_[step.target] == 1) short_rows_.push_back(step.target);
    }
  }

  // Takes the entry in the pivot's row out of `column`, applies `below`, and returns that entry.
  double Update(int column, int pivot_row, std::span<const Operation> below) {
    columns_.Reserve(column, static_cast<int>(below.size()) - 1);
    const std::span<Entry> entries = columns_[column];
    for (size_t i = 0; i < entries.size(); ++i) place_[entries[i].index] = i;
    const size_t old = entries.size() - 1;
    const size_t gap = place_[pivot_row];
    const double factor = std::exchange(entries[gap], entries[old]).value;
    place_[entries[gap].index] = gap;
    columns_.Shorten(column, old);
    for (const auto [row, source, value] : below) {
      const size_t i = place_[row];
      if (i < old && entries[i].index == row) {
        entries[i].value += factor * value;
        continue;
      }
      columns_.Push(column, {row, factor * value});
      rows_.Reserve(row, 1);
      rows_.Push(row, column);
      ++row_count_[row];
      ++entries_;
    }
    work_ += 10 + std::ssize(entries) + std::ssize(below);
    return factor;
  }

  // Sorted by source, neighbouring operations do not wait for each other's results.
  void Write(const std::vector<Operation>& forward, const std::vector<Operation>& backward,
             std::vector<Operation>& out) const {
    const int last = 2 * num_slots() - 1;
    std::vector<int> turns(last + 3);
    for (const Operation& step : forward) ++turns[step.source + 2];
    for (const Operation& step : backward) ++turns[last - step.source + 2];
    std::partial_sum(turns.begin(), turns.end(), turns.begin());
    out.resize(turns.back());
    for (const Operation& step : forward) out[turns[step.source + 1]++] = step;
    for (const Operation& step : backward) out[turns[last - step.source + 1]++] = step;
  }

  struct Filed {
    int column;
    int next;
  };

  const internal::SparseRows& matrix_;
  std::vector<int> row_count_;
  std::vector<int> column_count_;  // Kept up only among the lone columns.
  Lists<Entry> columns_;           // What is left of each.
  Lists<int> rows_;                // Each one's columns, eliminated ones among them.
  std::vector<int> short_rows_;
  std::vector<int> by_count_;  // Lists in filed_: columns, under every length that they have had.
  std::vector<Filed> filed_;
  int least_count_ = 0;
  std::vector<size_t> place_;
  std::vector<Operation> lower_;
  std::vector<Operation> upper_;
  SparseLu lu_;
  int64_t entries_;
  int64_t work_ = 0;
};

}  // namespace

std::optional<SparseLu> internal::FactorRegularPart(const SparseRows& matrix, const Budget& budget,
                                                    int64_t& work) {
  Elimination elimination(matrix);
  std::optional<SparseLu> lu = elimination.Run(budget);
  work += elimination.work();
  return lu;
}

std::optional<SparseLu> SparseLu::Factor(std::vector<std::vector<Entry>> columns,
                                         const Budget& budget, int64_t& work) {
  const std::vector<std::vector<Entry>> given = std::move(columns);
  std::vector<std::vector<Entry>> rows(given.size());
  for (int column = 0; column < given.size(); ++column) {
    for (const auto [row, value] : given[column]) rows[row].push_back({column, value});
  }
  internal::SparseRows matrix{.num_columns = static_cast<int>(given.size())};
  for (const std::vector<Entry>& row : rows) {
    matrix.entries.insert(matrix.entries.end(), row.begin(), row.end());
    matrix.first.push_back(static_cast<int>(matrix.entries.size()));
  }
  std::optional<SparseLu> lu = internal::FactorRegularPart(matrix, budget, work);
  if (lu && lu->scale.size() < given.size()) return std::nullopt;
  return lu;
}

}  // namespace sureflow::lp
