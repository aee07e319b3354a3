// States for the rooted question: which boundary nodes reach which.
#pragma once

#include <array>
#include <limits>

#include "core/connectivity/elimination/elimination.h"
#include "core/connectivity/elimination/view.h"

namespace sureflow::connectivity {

// A state has one Row for each slot, with a bit for each slot that reaches it, or every bit if the
// root does. The last row tells whether the state has failed. As the root must reach all nodes, a
// node may be forgotten once any other node in view reaches it. Nodes do not fail here, but the
// row of a group that is down is 0.
template <typename Row>
class Reachability {
 public:
  static constexpr int kSlots = std::numeric_limits<Row>::digits - 1;
  using State = std::array<Row, kSlots + 1>;

  Reachability(const Core& core, const SlotRanks& /*ranks*/) : root_(core.root) {}

  static State Blank() {
    State state{};
    for (int slot = 0; slot < kSlots; ++slot) state[slot] = Bit(slot);
    return state;
  }
  static bool Works(const State& state) { return state.back() == 0; }
  static bool IsDown(const State& state, int slot) { return state[slot] == 0; }
  static void SetDown(State& state, int slot) { state[slot] = 0; }
  static void ForgetGuard(State& state, int slot) {
    state[slot] = Works(state) ? Bit(slot) : kReached;
  }

  bool Matters(int node) const { return node == root_; }
  static void SetUp(State& state, int slot, int /*node*/) { state[slot] = kReached; }

  static bool Connect(State& state, int from, int to, bool directed) {
    const bool forwards = AddArc(state, from, to);
    const bool backwards = !directed && AddArc(state, to, from);
    return forwards || backwards;
  }

  static void Forget(State& state, int slot, const View& /*view*/) {
    if (state[slot] == Bit(slot)) {
      for (Row& row : state) row = row == 0 ? 0 : kReached;
      state.back() = kReached;
    }
    if (!Works(state)) return;
    const auto others = static_cast<Row>(~Bit(slot));
    for (Row& row : state) row = row == kReached ? kReached : row & others;
    state[slot] = Bit(slot);
  }

  static State Join(const State& first, const View& /*first_view*/, const State& second,
                    const View& second_view) {
    State state;
    for (int i = 0; i <= kSlots; ++i) state[i] = first[i] | second[i];
    for (const int slot : second_view.slots) Spread(state, slot, state[slot]);
    return state;
  }

 private:
  static constexpr Row kReached = std::numeric_limits<Row>::max();
  static Row Bit(int slot) { return static_cast<Row>(Row{1} << slot); }

  // Lets `sources` reach all that `slot` reaches.
  static void Spread(State& state, int slot, Row sources) {
    const Row bit = Bit(slot);
    for (Row& row : state) row |= (row & bit) != 0 ? sources : Row{0};
  }
  static bool AddArc(State& state, int from, int to) {
    if ((state[from] | state[to]) == state[to]) return false;
    Spread(state, to, state[from]);
    return true;
  }

  int root_;
};

}  // namespace sureflow::connectivity
