// The states of a boundary with their probabilities: a hash table that stops growing at a limit.
#pragma once

#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <cstring>
#include <utility>
#include <vector>

#include "core/base/budget.h"

namespace sureflow::connectivity {

// What all tables of one pass share.
struct TableSpace {
  size_t bytes_left;
  BudgetPoll poll;
  bool ran_out = false;
};

// `State` is plain bytes, a multiple of 16 of them.
template <typename State>
class StateTable {
 public:
  struct Entry {
    State state;
    double weight;
    int wire;  // In the pass's Circuit, if it has one.
  };

  StateTable() = default;
  explicit StateTable(TableSpace& space) : space_(&space) {}
  StateTable(StateTable&& other) noexcept { Swap(other); }
  StateTable& operator=(StateTable other) noexcept {
    Swap(other);
    return *this;
  }
  ~StateTable() {
    if (space_ != nullptr) space_->bytes_left += Bytes(capacity_);
  }

  int size() const { return static_cast<int>(entries_.size()); }
  Entry& operator[](int i) { return entries_[i]; }
  const Entry& operator[](int i) const { return entries_[i]; }

  static uint64_t Hash(const State& state) {
    uint64_t words[sizeof(State) / 8];
    std::memcpy(words, &state, sizeof(State));
    uint64_t hash = 0;
    for (const uint64_t word : words) {
      const __uint128_t product = static_cast<__uint128_t>(hash ^ word) * 0x9e3779b97f4a7c15;
      hash = static_cast<uint64_t>(product >> 64) ^ static_cast<uint64_t>(product);
    }
    return hash;
  }

  // Ask the cache for what a look-up will read, in two stages.
  void PrefetchCell(uint64_t hash) const { __builtin_prefetch(index_.data() + (hash & mask_)); }
  void PrefetchEntry(uint64_t hash) const {
    if (capacity_ > 0)
      __builtin_prefetch(entries_.data() + ((index_[hash & mask_] - 1) & (capacity_ - 1)));
  }

  // The position of `state`, which starts with no weight if it is new; -1 if there is no room.
  int FindOrAdd(const State& state, uint64_t hash) {
    if (entries_.size() == capacity_) Reserve(std::max<size_t>(2 * capacity_, 1));
    if (capacity_ == 0) return -1;
    const uint32_t tag = Tag(hash);
    for (size_t cell = hash & mask_;; cell = (cell + 1) & mask_) {
      const uint32_t content = index_[cell];
      if (content == 0) {
        if (entries_.size() == capacity_) {
          space_->ran_out = true;
          return -1;
        }
        entries_.push_back({state, 0, 0});
        index_[cell] = tag | static_cast<uint32_t>(entries_.size());
        return size() - 1;
      }
      const uint32_t position = (content ^ tag) - 1;
      if (position < capacity_ &&
          std::memcmp(&entries_[position].state, &state, sizeof(State)) == 0) {
        return static_cast<int>(position);
      }
    }
  }

  // Makes room for `count` entries if memory and time allow.
  void Reserve(size_t count) {
    size_t capacity = 8;
    while (capacity < count) capacity *= 2;
    if (capacity <= capacity_ || capacity > kMostEntries) return;
    if (Bytes(capacity) > space_->bytes_left || space_->poll.Expired()) return;
    StateTable larger(*space_);
    space_->bytes_left -= Bytes(capacity);
    larger.capacity_ = capacity;
    larger.mask_ = 2 * capacity - 1;
    larger.entries_.reserve(capacity);
    larger.index_.resize(2 * capacity);
    for (const Entry& entry : entries_) {
      if (space_->poll.Expired()) return;
      const uint64_t hash = Hash(entry.state);
      size_t cell = hash & larger.mask_;
      while (larger.index_[cell] != 0) cell = (cell + 1) & larger.mask_;
      larger.entries_.push_back(entry);
      larger.index_[cell] = larger.Tag(hash) | static_cast<uint32_t>(larger.entries_.size());
    }
    Swap(larger);
  }

 private:
  static constexpr size_t kMostEntries = size_t{1} << 28;

  // Counts the index, and the lists that a join makes of the entries.
  static size_t Bytes(size_t capacity) { return capacity * (sizeof(Entry) + 24); }

  // The bits that a position leaves free hold more of the hash, which spares most comparisons.
  uint32_t Tag(uint64_t hash) const { return static_cast<uint32_t>((hash >> 32) & ~mask_); }

  void Swap(StateTable& other) noexcept {
    std::swap(space_, other.space_);
    std::swap(capacity_, other.capacity_);
    std::swap(mask_, other.mask_);
    entries_.swap(other.entries_);
    index_.swap(other.index_);
  }

  TableSpace* space_ = nullptr;
  size_t capacity_ = 0;
  size_t mask_ = 0;
  std::vector<Entry> entries_;
  std::vector<uint32_t> index_;  // A tag and a position plus one, or zero.
};

}  // namespace sureflow::connectivity
