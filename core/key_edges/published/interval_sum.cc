#include "core/key_edges/published/interval_sum.h"

#include <algorithm>
#include <span>

#include "core/states/depth_first.h"

namespace sureflow {

class IntervalSum::Visitor final : public PartVisitor {
 public:
  Visitor(IntervalSum& sum, const FlowGraph& graph, Mass start)
      : sum_(sum), graph_(graph), start_(start) {}

  bool Wants(const Part& part) override {
    return sum_.model_ == KeyEdgeModel::kCapacity || sum_.Matters(MassOf(part));
  }
  void OnFailing(const Part& part) override { sum_.Deny(MassOf(part)); }
  bool OnSplit(const Part& part, std::span<const int> pivots) override {
    Mass mass = MassOf(part);
    for (const int pivot : pivots) mass = mass.WithUp(graph_.link(pivot));
    sum_.Accept(mass);
    return true;
  }

 private:
  Mass MassOf(const Part& part) const {
    return {start_.probability * part.probability, start_.weight + part.lower_weight};
  }

  IntervalSum& sum_;
  const FlowGraph& graph_;
  Mass start_;
};

void IntervalSum::Accept(Mass mass) {
  accepted_ += mass.probability;
  lightest_ = std::min(lightest_, mass.weight);
}

Termination IntervalSum::Decompose(Splitter& splitter, Mass mass, const Budget& budget) {
  Visitor visitor(*this, splitter.graph(), mass);
  const Termination termination = DecomposeDepthFirst(splitter, visitor, budget);
  if (termination != Termination::kOptimal) LeaveOpen();
  return termination;
}

LogReliability IntervalSum::Figure() const {
  if (model_ == KeyEdgeModel::kDistribution) {
    return LogReliability::Between(-lightest_, complete_ ? -lightest_ : 0);
  }
  // The margin covers the rounding of the two sums, which their difference from 1 would inherit.
  constexpr double kRounding = 1e-12;
  const double open = complete_ ? 0 : std::max(0.0, 1 - accepted_ - denied_) + kRounding;
  return LogReliability::Of(Method::kBounds, Estimate::Between(accepted_, accepted_ + open),
                            Estimate::Between(denied_, denied_ + open));
}

}  // namespace sureflow
