#include "core/connectivity/factoring.h"

#include <utility>
#include <vector>

namespace sureflow::connectivity {
namespace {

class Factoring {
 public:
  Factoring(const Topology& topology, const Criterion& criterion, PassLimits limits,
            const Budget& budget)
      : topology_(topology),
        limits_(limits),
        most_branches_(budget.memory_bytes() / 4 / sizeof(Branch)),
        adjacency_(topology),
        judge_(topology, adjacency_, criterion, budget) {
    for (int element = 0; element < topology.num_elements(); ++element) {
      state_.push_back(topology.ChanceOf(element).down == 0 ? Status::kUp : Status::kAssumedUp);
    }
    pass_.slopes.resize(topology.num_causes());
  }

  std::optional<Pass> Run() {
    pass_.fails = Open(1);
    while (!splits_.empty()) {
      if (judge_.expired() || judge_.work() > limits_.work) return std::nullopt;
      Split& split = splits_.back();
      if (split.next > split.first) state_[branches_[split.next - 1].element] = Status::kUp;
      if (split.next == branches_.size()) {
        Close();
        continue;
      }
      const size_t branch = split.next++;
      const Chance chance = topology_.ChanceOf(branches_[branch].element);
      const double mass = split.mass * chance.down;
      split.mass *= chance.up;
      state_[branches_[branch].element] = Status::kDown;
      const double fails = Open(mass);
      branches_[branch].fails = fails;
    }
    if (judge_.expired()) return std::nullopt;
    pass_.work = judge_.work();
    return std::move(pass_);
  }

 private:
  // The states of a split in which this element is the first to fail.
  struct Branch {
    int element;
    double fails;
  };
  struct Split {
    size_t first;  // Its branches run from here to the next split's.
    size_t next;
    double mass;  // Of its states in which the elements before `next` work.
  };

  // Takes up the current set of states. Returns its mass if they all fail.
  double Open(double mass) {
    if (branches_.size() > most_branches_) pass_.out_of_memory = true;
    if (mass < limits_.threshold || branches_.size() > most_branches_) {
      pass_.dropped += mass;
      return 0;
    }
    if (!judge_.Works(state_, &witness_)) return mass;
    splits_.push_back({branches_.size(), branches_.size(), mass});
    for (const int element : witness_) branches_.push_back({element, 0});
    return 0;
  }

  void Close() {
    const Split split = splits_.back();
    splits_.pop_back();
    pass_.works += split.mass;
    double later = 0;  // The failing mass of the branches in which the element works.
    for (; branches_.size() > split.first; branches_.pop_back()) {
      const auto [element, fails] = branches_.back();
      state_[element] = Status::kAssumedUp;
      if (const int cause = topology_.CauseOfElement(element); cause >= 0) {
        const Chance chance = topology_.ChanceOf(element);
        pass_.slopes[cause] += fails / chance.down - later / chance.up;
      }
      later += fails;
    }
    (splits_.empty() ? pass_.fails : branches_[splits_.back().next - 1].fails) = later;
  }

  const Topology& topology_;
  PassLimits limits_;
  size_t most_branches_;
  Adjacency adjacency_;
  Judge judge_;
  std::vector<Status> state_;
  std::vector<int> witness_;
  std::vector<Split> splits_;
  std::vector<Branch> branches_;
  Pass pass_;
};

}  // namespace

std::optional<Pass> Factor(const Topology& topology, const Criterion& criterion, PassLimits limits,
                           const Budget& budget) {
  return Factoring(topology, criterion, limits, budget).Run();
}

}  // namespace sureflow::connectivity
