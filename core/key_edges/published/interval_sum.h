// Adds up disjoint intervals of states into either model's reliability.
#pragma once

#include <limits>

#include "core/base/budget.h"
#include "core/key_edges/key_edges.h"
#include "core/states/splitter.h"

namespace sureflow {

// An interval: the probability of all its states, and the weight of its lower end.
struct Mass {
  double probability = 1;
  double weight = 0;

  Mass WithUp(const Link& link) const {
    return {probability * link.chance.up, weight + link.weight};
  }
  Mass WithDown(const Link& link) const { return {probability * link.chance.down, weight}; }
};

class IntervalSum {
 public:
  explicit IntervalSum(KeyEdgeModel model) : model_(model) {}

  // Every state of the interval carries the flow; none does; or the budget ended first.
  void Accept(Mass mass);
  void Deny(Mass mass) { denied_ += mass.probability; }
  void LeaveOpen() { complete_ = false; }

  // False if nothing in the interval can change the figure.
  bool Matters(Mass mass) const {
    return model_ == KeyEdgeModel::kCapacity ? mass.probability > 0 : mass.weight < lightest_;
  }
  // Splits the interval at which `splitter` stands until each part is accepted or denied.
  Termination Decompose(Splitter& splitter, Mass mass, const Budget& budget);

  double lightest() const { return lightest_; }
  LogReliability Figure() const;

 private:
  class Visitor;

  KeyEdgeModel model_;
  double accepted_ = 0;
  double denied_ = 0;
  double lightest_ = std::numeric_limits<double>::infinity();
  bool complete_ = true;
};

}  // namespace sureflow
