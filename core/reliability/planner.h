// Decides how far to go with proofs, and how to sample what they leave.
//
// It weighs the work done against the work that sampling would take, both counted in steps. So
// unless the budget ends, the same problem always gets the same plan.
#pragma once

#include <optional>

#include "core/base/budget.h"
#include "core/reliability/pilot.h"
#include "core/reliability/precision.h"
#include "core/reliability/proof.h"

namespace sureflow {

class Planner {
 public:
  // All arguments must outlive this, and `problem` the designs that it returns.
  Planner(const LevelProblem& problem, const ReliabilityOptions& options, Proof& proof);

  // Each tightens the proof as its method asks.
  void ProveExactly(const Budget& budget);
  void ProveToTarget(const Budget& budget);
  // Returns nullopt if the proof has met the target for the whole network's figures.
  std::optional<SamplingDesign> ProveOrPlan(const Budget& budget);
  // Stops short of a full proof, so that something is left to sample, unless nothing can fail.
  SamplingDesign Plan(const Budget& budget);

  // Whether a walk stopped for want of memory.
  bool out_of_memory() const { return out_of_memory_; }

 private:
  // A walk whose leftovers are few enough to keep.
  struct Frame {
    WalkOptions options;
    Masses masses;
    double probability = 1;
  };

  void Step(Descent& descent, int64_t most_work, const Budget& budget);
  bool Met() const;
  void ProveReliability(const Budget& budget);
  void PilotOnce(const Budget& budget);
  double SamplingWork(const Masses& masses, double sampled_probability) const;
  double WorkByCuts() const;
  double WorkByFrame() const;
  void ProveWhileCheaper(Descent& descent, const Budget& budget);
  SamplingDesign CheaperDesign(const Budget& budget);

  const LevelProblem& problem_;
  const ReliabilityOptions& options_;
  Proof& proof_;
  Precision precision_;
  bool must_sample_ = false;
  bool out_of_memory_ = false;
  std::optional<Pilot> pilot_;
  std::optional<HeavyLosses> heavy_;
  std::optional<Frame> frame_;
};

}  // namespace sureflow
