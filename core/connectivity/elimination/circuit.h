// The arithmetic of one elimination pass, recorded so that it can be run again: backwards for
// derivatives, or over other numbers for counts.
#pragma once

#include <cstddef>
#include <deque>
#include <vector>

#include "core/base/budget.h"
#include "core/connectivity/topology.h"

namespace sureflow::connectivity {

// Wires 0 and 1 are those constants. Then come two inputs for each element, its chances of working
// and of failing, which must add up to 1; in the topology's order. Each gate adds one more wire.
class Circuit {
 public:
  static constexpr int kZero = 0;
  static constexpr int kOne = 1;
  // What a gate costs while a circuit is differentiated.
  static constexpr size_t kBytesPerGate = 3 * sizeof(int) + 2 * sizeof(double);

  explicit Circuit(const Topology& topology)
      : links_(topology.num_links()), elements_(topology.num_elements()) {}

  static int LinkInput(int link, bool up) { return Input(link, up); }
  // The groups count on from the nodes, as in a Plan.
  int NodeInput(int node, bool up) const { return Input(links_ + node, up); }

  // The wire that carries a * b + c.
  int MultiplyAdd(int a, int b, int c) {
    if (b == kOne && c == kZero) return a;
    gates_.push_back({a, b, c});
    return Input(elements_, true) + static_cast<int>(gates_.size()) - 1;
  }
  size_t num_gates() const { return gates_.size(); }

  int failure() const { return failure_; }  // The wire that carries the failing states' mass.
  void set_failure(int wire) { failure_ = wire; }

  // Fills `wires`. A Ring has a type Value, Zero(), One(), MultiplyAdd(a, b, c), and
  // Input(element, up). Returns false if the budget ended.
  template <typename Ring>
  bool Run(const Ring& ring, std::vector<typename Ring::Value>& wires, BudgetPoll& poll) const {
    wires.clear();
    wires.reserve(Input(elements_, true) + gates_.size());
    wires.push_back(ring.Zero());
    wires.push_back(ring.One());
    for (int element = 0; element < elements_; ++element) {
      wires.push_back(ring.Input(element, true));
      wires.push_back(ring.Input(element, false));
    }
    for (const Gate& gate : gates_) {
      if (poll.Expired()) return false;
      wires.push_back(ring.MultiplyAdd(wires[gate.a], wires[gate.b], wires[gate.c]));
    }
    return true;
  }

  // By cause, the derivative of the failing mass by its failure probability. Returns false if the
  // budget ended.
  bool Differentiate(const Topology& topology, const Budget& budget,
                     std::vector<double>& slopes) const;

 private:
  struct Gate {
    int a, b, c;
  };
  static int Input(int element, bool up) { return 2 + 2 * element + (up ? 0 : 1); }

  int links_;
  int elements_;
  int failure_ = kZero;
  std::deque<Gate> gates_;
};

}  // namespace sureflow::connectivity
