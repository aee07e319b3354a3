// A proved upper bound on a design's all-terminal unreliability, in time linear in its size however
// wide it is. It is close where failures are rare enough for a high target.
//
// Method: fix an order of the nodes. If the first survives and each other survivor reaches an
//         earlier one, all are connected. So the chances that they do not add up to a bound. Each
//         is bounded in turn on a small tree of later nodes, whose branches are independent.
#pragma once

#include <optional>
#include <vector>

#include "core/base/budget.h"
#include "core/design/site.h"

namespace sureflow::internal {

class LocalBound {
 public:
  // `site` must outlive this, and have two nodes or more.
  explicit LocalBound(const design::Site& site);

  // The bound with `choice` built; 1 or more if it shows nothing or the budget ends. Fills `terms`
  // with each node's part of it.
  double Of(const design::Choice& choice, const Budget& budget, std::vector<double>& terms) const;

  // A design whose bound is at most `limit`: in rounds, the candidates that lower it most for their
  // cost. Nothing if that fails or the budget ends first.
  std::optional<design::Choice> Reach(double limit, const Budget& budget) const;

 private:
  double Worth(int candidate, const std::vector<double>& terms) const;
  std::optional<double> Grow(double limit, const Budget& budget, design::Choice& choice,
                             std::vector<double>& terms) const;
  void Thin(double price, const std::vector<double>& terms, design::Choice& choice) const;

  const design::Site& site_;
  design::Topology existing_;  // Without groups.
  std::vector<int> rank_;      // By node.
  double constant_ = 0;        // The part of the bound that no new link changes.
};

}  // namespace sureflow::internal
