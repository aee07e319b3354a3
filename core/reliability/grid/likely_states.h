// Lists a grid's states, the likeliest first, and draws fairly from those not listed.
//
// Nothing here assumes that a fault does harm, so it holds under DC.
//
// Method: elements are ordered by falling chance of a fault. Each listed state keeps one remainder:
//         the states that add to it at least one fault from some place in that order on. These are
//         disjoint, and together they are all that is not listed.
// Cost:   O(log n) time and about 64 bytes for a listed state. A draw takes a binary search for
//         each of its faults.
#pragma once

#include <cstddef>
#include <vector>

#include "core/base/random.h"
#include "core/reliability/grid/elements.h"

namespace sureflow::internal {

class LikelyStates {
 public:
  static constexpr size_t kBytesEach = 160;  // With room for growth, and for drawing.

  // Lists the state without faults. `elements` must outlive this.
  explicit LikelyStates(const RiskElements& elements);

  int size() const { return static_cast<int>(states_.size()); }
  double probability(int state) const { return states_[state].probability; }
  void FaultsOf(int state, std::vector<ElementFault>& faults) const;

  bool complete() const { return rests_.empty(); }
  // The probability of what Grow would list. Both require !complete().
  double next_probability() const { return rests_.front().next; }
  // Lists one more state for each kind of fault of one element.
  void Grow();
  // The probability of all states not listed. It takes time linear in size().
  double Remainder() const;

  // The states that were not listed when it was made. The list must outlive it.
  class Urn {
   public:
    void Draw(Random& random, std::vector<ElementFault>& faults) const;

   private:
    friend class LikelyStates;
    struct Stratum {
      double sum;  // Of the probabilities so far.
      int state;
      int place;
    };

    const LikelyStates* list_ = nullptr;
    std::vector<Stratum> strata_;  // Empty: all states.
  };
  Urn Unlisted() const;
  Urn All() const;

 private:
  struct Listed {
    int parent;
    ElementFault fault;
    double probability;
  };
  struct Rest {
    double next;    // The chance that just the element at `place` is added.
    double prefix;  // That of the state's faults, and of no other before `place`.
    int state;
    int place;

    friend bool operator<(const Rest& a, const Rest& b) { return a.next < b.next; }
  };

  void Queue(int state, int place, double prefix);
  double MassOf(const Rest& rest) const;
  // Adds the fault at which the hazards from `place` on pass `hazard`. Returns the place after it.
  int Strike(int place, double hazard, Random& random, std::vector<ElementFault>& faults) const;

  const RiskElements* elements_;
  std::vector<int> order_;
  std::vector<double> hazards_;  // -ln of the chance of no fault from each place on.
  std::vector<Listed> states_;
  std::vector<Rest> rests_;  // A heap.
};

}  // namespace sureflow::internal
