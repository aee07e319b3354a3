// Carries out a Plan. The Model (Partitions or Reachability) says what a state is.
#pragma once

#include <algorithm>
#include <array>
#include <cstdint>
#include <optional>
#include <span>
#include <utility>
#include <vector>

#include "core/connectivity/elimination/by_weight.h"
#include "core/connectivity/elimination/elimination.h"
#include "core/connectivity/elimination/state_table.h"
#include "core/connectivity/elimination/view.h"
#include "core/connectivity/memberships.h"

namespace sureflow::connectivity {

// A state's weight includes the chances of the nodes in view, so that the threshold judges a true
// probability. Its wire takes them in only when they are forgotten, so that a circuit never
// divides. A group is in view whenever one of its nodes is. While it is down, its members have no
// chances of their own.
template <typename Model>
class Eliminator {
 public:
  Eliminator(const Core& core, const Plan& plan, PassLimits limits, const Budget& budget,
             Circuit* circuit)
      : topology_(core.topology),
        core_(core),
        plan_(plan),
        groups_(core.topology),
        limits_(limits),
        circuit_(circuit),
        most_gates_(std::min<size_t>(budget.memory_bytes() / 2 / Circuit::kBytesPerGate, 1 << 30)),
        space_{budget.memory_bytes() / 4 * (circuit != nullptr ? 1 : 3), BudgetPoll(budget, 1024)},
        model_(core, ranks_) {}

  std::optional<Pass> Run() {
    std::vector<Table> waiting(plan_.steps.size());
    Table whole = Unit();
    for (size_t i = 0; i < plan_.steps.size() && !stopped_; ++i) {
      Table table = Take(plan_.steps[i], waiting);
      if (plan_.steps[i].boundary.empty()) {
        whole = Join(whole, table);
      } else {
        waiting[i] = std::move(table);
      }
    }
    if (stopped_ || space_.poll.Expired()) return std::nullopt;
    int failure = Circuit::kZero;
    for (int i = 0; i < whole.states.size(); ++i) {
      const Entry& entry = whole.states[i];
      const bool works = model_.Works(entry.state);
      (works ? pass_.works : pass_.fails) += entry.weight;
      if (!works) failure = Gate(entry.wire, Circuit::kOne, failure);
    }
    if (circuit_ != nullptr) circuit_->set_failure(failure);
    pass_.out_of_memory = space_.ran_out;
    return pass_;
  }

 private:
  using State = typename Model::State;
  using Entry = typename StateTable<State>::Entry;
  struct Table {
    StateTable<State> states;
    View view;
  };
  struct Addition {
    State state;
    uint64_t hash;
    double weight;
    int wire;
    int factor;
  };
  // The weight of an entry that was dropped in place. Zero will not do: a count needs even the
  // states whose weight has underflowed.
  static constexpr double kGone = -1;

  Table Take(const Step& step, std::vector<Table>& waiting) {
    int rank = 0;
    const auto seat = [&](int node) {
      ranks_[plan_.slot[node]] = rank++;
      node_in_[plan_.slot[node]] = node;
    };
    seat(step.node);
    for (const int node : step.boundary) seat(node);

    Table table = step.children.empty() ? Unit() : std::move(waiting[step.children[0]]);
    for (size_t i = 1; i < step.children.size(); ++i) {
      table = Join(table, std::exchange(waiting[step.children[i]], Table()));
    }
    if (step.node >= topology_.num_nodes()) return ForgetGuard(table, step.node);
    Meet(table, step.node);
    for (const int link : step.links) {
      MeetGuards(table, groups_.Of(link));
      Meet(table, topology_.links[link].from);
      Meet(table, topology_.links[link].to);
      if (link == step.links.back()) return Forget(table, step.node, link);
      AddLink(table, link);
    }
    return Forget(table, step.node, std::nullopt);
  }

  Table Unit() {
    Table table{StateTable<State>(space_)};
    Add(table, model_.Blank(), 1, Circuit::kOne, Circuit::kOne);
    Flush(table);
    return table;
  }

  // Counts a step. False once the pass must end.
  bool Working() {
    stopped_ = stopped_ || ++pass_.work > limits_.work || space_.poll.Expired();
    return !stopped_;
  }

  // Whether to go on with a state of this weight. If not, it is counted as dropped.
  bool Keep(double weight) {
    const bool no_gates = circuit_ != nullptr && circuit_->num_gates() >= most_gates_;
    if (no_gates) space_.ran_out = true;
    if (weight >= limits_.threshold && !no_gates) return true;
    pass_.dropped += std::max(weight, 0.0);
    return false;
  }

  int Gate(int a, int b, int c) { return circuit_ != nullptr ? circuit_->MultiplyAdd(a, b, c) : 0; }

  // Adds `weight`, which is the product of two wires, to `state`. Additions wait in a batch until
  // the next Flush, so that their cache misses overlap.
  void Add(Table& table, const State& state, double weight, int wire, int factor) {
    const uint64_t hash = StateTable<State>::Hash(state);
    table.states.PrefetchCell(hash);
    batch_[waiting_++] = {state, hash, weight, wire, factor};
    if (waiting_ == batch_.size()) Flush(table);
  }

  void Flush(Table& table) {
    const std::span additions(batch_.data(), std::exchange(waiting_, 0));
    for (const Addition& addition : additions) table.states.PrefetchEntry(addition.hash);
    for (const Addition& addition : additions) {
      const int position = table.states.FindOrAdd(addition.state, addition.hash);
      if (position < 0) {
        pass_.dropped += addition.weight;
        continue;
      }
      Entry& entry = table.states[position];
      entry.weight = std::max(entry.weight, 0.0) + addition.weight;
      entry.wire = Gate(addition.wire, addition.factor, entry.wire);
    }
  }

  // Of a node, or of a group that counts on from the nodes.
  Chance ChanceOf(int node) const { return topology_.ChanceOf(topology_.num_links() + node); }

  bool Struck(const State& state, std::span<const int> groups) const {
    return std::ranges::any_of(groups, [&](int group) {
      return model_.IsDown(state, plan_.slot[topology_.num_nodes() + group]);
    });
  }

  void MeetGuards(Table& table, std::span<const int> groups) {
    for (const int group : groups) {
      const int slot = plan_.slot[topology_.num_nodes() + group];
      if (std::ranges::count(table.view.guards, slot) > 0) continue;
      table.view.guards.push_back(slot);
      Fork(table, slot, topology_.groups[group].chance, {}, [](State& /*state*/) {});
    }
  }

  // Brings a node into view, unless it is already.
  void Meet(Table& table, int node) {
    const int slot = plan_.slot[node];
    if (std::ranges::count(table.view.slots, slot) > 0) return;
    table.view.slots.push_back(slot);
    const Chance chance = topology_.nodes[node];
    const std::span<const int> groups = groups_.OfNode(node);
    if (chance.down == 0 && groups.empty() && !model_.Matters(node)) return;
    MeetGuards(table, groups);
    Fork(table, slot, chance, groups, [&](State& state) { model_.SetUp(state, slot, node); });
  }

  // Splits each state by whether the newcomer in `slot`, a member of `groups`, is up.
  template <typename SetUp>
  void Fork(Table& table, int slot, Chance chance, std::span<const int> groups,
            const SetUp& set_up) {
    Table next{StateTable<State>(space_), table.view};
    next.states.Reserve(table.states.size());
    for (int i = 0; i < table.states.size() && Working(); ++i) {
      const Entry& entry = table.states[i];
      if (!Keep(entry.weight)) continue;
      const bool struck = Struck(entry.state, groups);
      if (!struck) {
        State up = entry.state;
        set_up(up);
        Add(next, up, entry.weight * chance.up, entry.wire, Circuit::kOne);
        if (chance.down == 0) continue;
      }
      State down = entry.state;
      model_.SetDown(down, slot);
      Add(next, down, entry.weight * (struck ? 1 : chance.down), entry.wire, Circuit::kOne);
    }
    Flush(next);
    table = std::move(next);
  }

  // If the link changes the entry's state, calls `emit` with the changed state and leaves the entry
  // with the share in which the link has failed.
  template <typename Emit>
  void Split(Entry& entry, int index, const Emit& emit) {
    const Link& link = topology_.links[index];
    if (Struck(entry.state, groups_.Of(index))) return;
    State joined = entry.state;
    if (!model_.Connect(joined, plan_.slot[link.from], plan_.slot[link.to], link.directed)) return;
    const double weight = std::exchange(entry.weight, kGone);
    const int wire = std::exchange(entry.wire, Circuit::kZero);
    if (!Keep(weight)) return;
    if (link.chance.down == 0) return emit(joined, weight, wire, Circuit::kOne);
    entry.weight = weight * link.chance.down;
    entry.wire = Gate(wire, Circuit::LinkInput(index, false), Circuit::kZero);
    emit(joined, weight * link.chance.up, wire, Circuit::LinkInput(index, true));
  }

  // Works in place: the states that gain weight are those that the link does not change.
  void AddLink(Table& table, int link) {
    for (int i = table.states.size() - 1; i >= 0 && Working(); --i) {
      Split(table.states[i], link, [&](const State& state, double weight, int wire, int factor) {
        Add(table, state, weight, wire, factor);
      });
    }
    Flush(table);
  }

  // Adds the node's last link on the way, which spares the step's largest table.
  Table Forget(Table& table, int node, std::optional<int> last_link) {
    const int slot = plan_.slot[node];
    Table next{StateTable<State>(space_), table.view};
    std::erase(next.view.slots, slot);
    next.view.anchors += core_.IsAnchor(node) && groups_.OfNode(node).empty();
    next.states.Reserve(table.states.size());
    const bool has_input = circuit_ != nullptr && topology_.nodes[node].down > 0;
    const auto emit = [&](State state, double weight, int wire, int factor) {
      if (has_input && !Struck(state, groups_.OfNode(node))) {
        wire = Gate(wire, circuit_->NodeInput(node, !model_.IsDown(state, slot)), Circuit::kZero);
      }
      model_.Forget(state, slot, next.view);
      Add(next, state, weight, wire, factor);
    };
    for (int i = 0; i < table.states.size() && Working(); ++i) {
      Entry& entry = table.states[i];
      if (last_link) Split(entry, *last_link, emit);
      if (Keep(entry.weight)) emit(entry.state, entry.weight, entry.wire, Circuit::kOne);
    }
    Flush(next);
    return next;
  }

  Table ForgetGuard(Table& table, int guard) {
    const int slot = plan_.slot[guard];
    Table next{StateTable<State>(space_), table.view};
    if (std::erase(next.view.guards, slot) == 0) return std::move(table);  // It has no member.
    for (int i = 0; i < table.states.size() && Working(); ++i) {
      Entry& entry = table.states[i];
      if (!Keep(entry.weight)) continue;
      const bool up = !model_.IsDown(entry.state, slot);
      model_.ForgetGuard(entry.state, slot);
      Add(next, entry.state, entry.weight, entry.wire,
          circuit_ != nullptr ? circuit_->NodeInput(guard, up) : Circuit::kOne);
    }
    Flush(next);
    return next;
  }

  // The states of a table in which the same common nodes are down.
  struct Kin {
    std::vector<int> positions;
    std::vector<double> rest;  // The weight from each position onwards.
  };

  Table Join(const Table& first, const Table& second) {
    Table next{StateTable<State>(space_), first.view};
    next.view.anchors += second.view.anchors;
    std::vector<int> common;  // Those that may fail.
    for (const auto list : {&View::slots, &View::guards}) {
      for (const int slot : second.view.*list) {
        if (std::ranges::count(first.view.*list, slot) == 0) {
          (next.view.*list).push_back(slot);
        } else if (ChanceOf(node_in_[slot]).down > 0) {
          common.push_back(slot);
        }
      }
    }

    // Finds an entry's kin, and the chance of the common nodes, which both weights include.
    StateTable<State> patterns(space_);
    std::vector<Kin> kins(1);
    const auto kin_of = [&](const Entry& entry) -> std::pair<Kin*, double> {
      if (common.empty()) return {kins.data(), 1};
      State pattern = model_.Blank();
      double chance = 1;
      for (const int slot : common) {
        const bool down = model_.IsDown(entry.state, slot);
        if (down) model_.SetDown(pattern, slot);
        if (Struck(entry.state, groups_.OfNode(node_in_[slot]))) continue;
        chance *= down ? ChanceOf(node_in_[slot]).down : ChanceOf(node_in_[slot]).up;
      }
      const int position = patterns.FindOrAdd(pattern, patterns.Hash(pattern));
      if (position < 0) {
        pass_.dropped += entry.weight;
        return {nullptr, 0};
      }
      if (position >= kins.size()) kins.resize(position + 1);
      return {&kins[position], chance};
    };
    for (const int i : internal::ByWeight(second.states, limits_.threshold > 0, space_.poll)) {
      if (!Working()) return next;
      if (Kin* kin = kin_of(second.states[i]).first) kin->positions.push_back(i);
    }
    for (Kin& kin : kins) {
      kin.rest.resize(kin.positions.size() + 1);
      for (int k = static_cast<int>(kin.positions.size()) - 1; k >= 0 && Working(); --k) {
        kin.rest[k] = kin.rest[k + 1] + second.states[kin.positions[k]].weight;
      }
    }

    for (int i = 0; i < first.states.size() && Working(); ++i) {
      const Entry& a = first.states[i];
      const auto [kin, chance] = kin_of(a);
      if (kin == nullptr) continue;
      const double scale = chance > 0 ? a.weight / chance : 0;
      for (size_t k = 0; k < kin->positions.size() && Working(); ++k) {
        const Entry& b = second.states[kin->positions[k]];
        if (!Keep(scale * b.weight)) {
          pass_.dropped += scale * kin->rest[k + 1];
          break;
        }
        State joined = model_.Join(b.state, second.view, a.state, first.view);
        for (const int slot : next.view.guards) {
          if (model_.IsDown(a.state, slot) || model_.IsDown(b.state, slot))
            model_.SetDown(joined, slot);
        }
        Add(next, joined, scale * b.weight, a.wire, b.wire);
      }
    }
    Flush(next);
    return next;
  }

  const Topology& topology_;
  const Core& core_;
  const Plan& plan_;
  internal::Memberships groups_;
  PassLimits limits_;
  Circuit* circuit_;
  size_t most_gates_;
  TableSpace space_;
  SlotRanks ranks_{};
  std::array<int, kMostSlots> node_in_{};  // By slot, in the current step.
  Model model_;
  Pass pass_;
  bool stopped_ = false;
  std::array<Addition, 32> batch_;
  size_t waiting_ = 0;
};

}  // namespace sureflow::connectivity
