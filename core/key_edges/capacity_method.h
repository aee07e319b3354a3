// The course of `auto` in the capacity model, whatever the physics: one computation on the intact
// network gives the figure of every element that leaves the flow as it is, and each other element
// gets its own. An exact figure is tried first; samples are drawn where its bounds stay wide.
#pragma once

#include <cstdint>
#include <span>
#include <vector>

#include "absl/status/statusor.h"
#include "core/key_edges/evaluator.h"
#include "core/reliability/reliability.h"

namespace sureflow::internal {

class CapacityMethod : public Evaluator {
 public:
  Evaluation Intact(const Budget& budget) final { return Evaluate(nullptr, budget); }
  void Screen(std::span<EdgeLoss> losses, const Budget& budget) override;
  bool Differs(const EdgeLoss& loss) const final { return loss.flow_after != flow_; }
  Evaluation Without(const EdgeLoss& loss, double /*enough*/, const Budget& budget) final {
    return Evaluate(&loss, budget);
  }

 protected:
  // `losses` are those that it will be asked about.
  CapacityMethod(Amount flow, std::span<const EdgeLoss> losses, uint64_t seed, double tolerance);

  // One more than the last edge that keeps the flow, and whether any group does.
  int judged_edges() const { return judged_edges_; }
  bool judges_groups() const { return judges_groups_; }

  // The reliability without `loss` at its flow. If that is null, the intact network's, with the
  // figures of the judged edges first in `links` and, if any group is judged, those of all last.
  virtual absl::StatusOr<ReliabilityResult> Compute(const EdgeLoss* loss,
                                                    ReliabilityOptions options,
                                                    const Budget& budget) const = 0;
  virtual int num_groups() const = 0;

 private:
  Evaluation Evaluate(const EdgeLoss* loss, const Budget& budget);
  Evaluation Try(const EdgeLoss* loss, ReliabilityMethod method, const Budget& budget);

  Amount flow_;
  uint64_t seed_;
  double tolerance_;
  int judged_edges_ = 0;
  bool judges_groups_ = false;
  std::vector<LogReliability> without_edge_;
  std::vector<LogReliability> without_group_;
};

}  // namespace sureflow::internal
