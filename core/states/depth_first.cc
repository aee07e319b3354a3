#include "core/states/depth_first.h"

#include <vector>

namespace sureflow {
namespace {

class DepthFirstWalk {
 public:
  DepthFirstWalk(Splitter& splitter, PartVisitor& visitor, const Budget& budget)
      : splitter_(splitter), visitor_(visitor), budget_(budget) {}

  Termination Run() {
    Split(Part());
    while (!stack_.empty()) {
      if (budget_.Expired()) return budget_.reason();
      if (splitter_.trail_bytes() + pivots_.capacity() * sizeof(int) > budget_.memory_bytes()) {
        return Termination::kMemoryLimit;
      }
      if (!VisitNextPart()) return budget_.reason();
    }
    return Termination::kOptimal;
  }

 private:
  // A split interval. Its pivots are pivots_[first] up to the next frame's first.
  struct Frame {
    Part rest;  // What is left of it: the pivots before `next` are up.
    size_t first;
    size_t next;
    size_t mark;
  };

  void Split(const Part& part) {
    splitter_.Lean(budget_);
    const std::vector<int> pivots = splitter_.Pivots();
    if (!visitor_.OnSplit(part, pivots)) return;
    stack_.push_back({part, pivots_.size(), pivots_.size(), splitter_.Mark()});
    pivots_.insert(pivots_.end(), pivots.begin(), pivots.end());
  }

  void Pop() {
    pivots_.resize(stack_.back().first);
    stack_.pop_back();
  }

  // Returns false if the budget ends.
  bool VisitNextPart() {
    Frame& frame = stack_.back();
    if (frame.next == pivots_.size()) {
      Pop();
      return true;
    }
    splitter_.Undo(frame.mark);
    if (frame.next > frame.first) splitter_.SetUp(pivots_[frame.next - 1]);
    frame.mark = splitter_.Mark();

    const int pivot = pivots_[frame.next++];
    const Link& link = splitter_.graph().link(pivot);
    const Part part = {frame.rest.depth + 1, pivot, frame.rest.probability * link.chance.down,
                       frame.rest.lower_weight};
    frame.rest.probability *= link.chance.up;
    frame.rest.lower_weight += link.weight;
    if (!visitor_.Wants(part)) {
      Pop();
      return true;
    }
    const Splitter::Outcome outcome = splitter_.SetDown(pivot, budget_);
    if (outcome == Splitter::Outcome::kCarries) Split(part);
    if (outcome == Splitter::Outcome::kFails) visitor_.OnFailing(part);
    return outcome != Splitter::Outcome::kOutOfBudget;
  }

  Splitter& splitter_;
  PartVisitor& visitor_;
  const Budget& budget_;
  std::vector<Frame> stack_;
  std::vector<int> pivots_;
};

}  // namespace

Termination DecomposeDepthFirst(Splitter& splitter, PartVisitor& visitor, const Budget& budget) {
  const size_t mark = splitter.Mark();
  const Termination termination = DepthFirstWalk(splitter, visitor, budget).Run();
  splitter.Undo(mark);
  return termination;
}

}  // namespace sureflow
