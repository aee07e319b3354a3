// States for undirected questions: which boundary nodes are down, and how the others are joined.
#pragma once

#include <algorithm>
#include <array>
#include <cstdint>

#include "core/connectivity/elimination/elimination.h"
#include "core/connectivity/elimination/view.h"
#include "core/connectivity/memberships.h"

namespace sureflow::connectivity {

// A state has one byte for each slot and a last one for its verdict. A slot's byte is kDown, or the
// slot of its block's member that goes last, plus kMarked if the block holds a terminal. So a block
// closes exactly when a node that names itself is forgotten. A slot that is not in view names
// itself too.
template <int kBytes>
class Partitions {
 public:
  using State = std::array<uint8_t, kBytes>;
  static constexpr int kSlots = std::min(kBytes - 1, kMostSlots);

  Partitions(const Core& core, const SlotRanks& ranks)
      : core_(core), ranks_(ranks), everyone_(core.everyone_required()) {
    const internal::Memberships groups(core.topology);
    for (int node = 0; node < core.topology.num_nodes(); ++node) {
      anchors_ += core.IsAnchor(node) && groups.OfNode(node).empty();
    }
    for (int slot = 0; slot < kSlots; ++slot) blank_[slot] = static_cast<uint8_t>(slot);
    blank_.back() = core.lone_survivor_fails ? kNoLinkYet : kOpen;
  }

  State Blank() const { return blank_; }
  static bool Works(const State& state) { return state.back() == kClosed; }
  static bool IsDown(const State& state, int slot) { return state[slot] == kDown; }
  static void SetDown(State& state, int slot) { state[slot] = kDown; }
  void ForgetGuard(State& state, int slot) const { Replace(state, slot); }

  // Whether SetUp can change a state.
  bool Matters(int node) const { return !everyone_ && core_.required[node]; }
  void SetUp(State& state, int slot, int node) const {
    if (!Settled(state)) {
      if (Matters(node)) state[slot] |= kMarked;
    } else if (everyone_) {
      state.back() = kFailed;
    }
  }

  // Adds a working link. Returns false if that changes nothing.
  bool Connect(State& state, int from, int to, bool /*directed*/) const {
    const uint8_t a = state[from];
    const uint8_t b = state[to];
    if (a == b || a == kDown || b == kDown || Settled(state)) return false;
    if (state.back() == kNoLinkYet) state.back() = kOpen;
    Merge(state, a, b);
    return true;
  }

  // `view` is what remains afterwards.
  void Forget(State& state, int slot, const View& view) const {
    const uint8_t label = state[slot];
    Replace(state, slot);
    if (Settled(state) || (label & ~kMarked) != slot || (!everyone_ && label == slot)) return;
    const bool alone = view.anchors == anchors_ && !HasRequiredNode(state, view);
    Settle(state, alone && state.back() == kOpen ? kClosed : kFailed);
  }

  // The two agree on which of their common nodes are down. Branches depend on `second` alone, so it
  // should be the one that changes less often.
  State Join(const State& first, const View& first_view, const State& second,
             const View& second_view) const {
    State state = first;
    for (const int slot : second_view.slots) {
      const uint8_t label = second[slot];
      if (label == slot) continue;
      if (label == kDown) {
        state[slot] = kDown;
        continue;
      }
      const uint8_t other = state[label & ~kMarked] | (label & kMarked);
      Merge(state, state[slot], other);
    }
    uint8_t verdict = std::max(first.back(), second.back());
    if (verdict == kClosed && everyone_) {
      const bool more = first.back() == second.back() || HasRequiredNode(first, first_view) ||
                        HasRequiredNode(second, second_view);
      if (more) verdict = kFailed;
    }
    if (verdict >= kClosed) {
      Settle(state, verdict);
    } else if (verdict != first.back()) {
      state.back() = verdict;
    }
    return state;
  }

 private:
  // No label has these values.
  static constexpr uint8_t kNoLinkYet = 0x70;  // Open, but no two survivors are joined so far.
  static constexpr uint8_t kOpen = 0x71;
  static constexpr uint8_t kClosed = 0x72;  // One finished block holds every required node met.
  static constexpr uint8_t kFailed = 0x73;
  static constexpr uint8_t kDown = 0x7f;
  static constexpr uint8_t kMarked = 0x80;

  static bool Settled(const State& state) { return state.back() >= kClosed; }

  // These loops run over the whole state so that they compile to a few vector instructions.
  void Settle(State& state, uint8_t verdict) const {
    const State blank = blank_;
    for (int i = 0; i < kBytes; ++i) state[i] = state[i] == kDown ? kDown : blank[i];
    state.back() = verdict;
  }
  void Replace(State& state, int slot) const {
    const State blank = blank_;
    const auto own = static_cast<uint8_t>(slot);
    for (int i = 0; i < kBytes; ++i) state[i] = blank[i] == own ? own : state[i];
  }
  void Merge(State& state, uint8_t a, uint8_t b) const {
    const uint8_t later = ranks_[a & ~kMarked] > ranks_[b & ~kMarked] ? a : b;
    const uint8_t merged = later | ((a | b) & kMarked);
    const uint8_t block_a = a | kMarked;
    const uint8_t block_b = b | kMarked;
    for (int i = 0; i < kBytes; ++i) {
      const uint8_t block = state[i] | kMarked;
      state[i] = (block == block_a) | (block == block_b) ? merged : state[i];
    }
  }

  bool HasRequiredNode(const State& state, const View& view) const {
    return std::ranges::any_of(view.slots, [&](int slot) {
      return everyone_ ? state[slot] != kDown : state[slot] >= kMarked;
    });
  }

  const Core& core_;
  const SlotRanks& ranks_;
  bool everyone_;  // Every survivor is required, so blocks need no marks.
  int anchors_ = 0;
  State blank_ = [] {
    State unused;
    unused.fill(kFailed);
    return unused;
  }();
};

}  // namespace sureflow::connectivity
