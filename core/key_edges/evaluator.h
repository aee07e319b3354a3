// What every method for KeyEdges offers: reliabilities with and without an edge.
#pragma once

#include <span>

#include "core/base/budget.h"
#include "core/key_edges/ranking.h"

namespace sureflow {

struct Evaluation {
  LogReliability figure;
  // With a limit on time, another call may do better. kUnproved: `figure` is the method's last
  // word, and replaces whatever else was known.
  Termination termination = Termination::kOptimal;
};

class Evaluator {
 public:
  virtual ~Evaluator() = default;

  // The rows that will be asked about, in order of their flow. It comes before all other calls.
  virtual void Expect(std::span<const EdgeLoss> /*losses*/) {}
  // The reliability with every edge in place. It is called first, and again if it ran out of time.
  virtual Evaluation Intact(const Budget& budget) = 0;
  // The share of the time left that Intact may have while edges wait for their turn.
  virtual double IntactShare(bool any_keeps_flow) const { return any_keeps_flow ? 0.35 : 0.1; }
  // Narrows the bounds of `losses` by what earlier calls have found, at little cost for each.
  virtual void Screen(std::span<EdgeLoss> losses, const Budget& budget) = 0;
  // False if all that Without could do for this edge is to repeat Intact.
  virtual bool Differs(const EdgeLoss& /*loss*/) const { return true; }
  // The reliability without one edge. It may stop once that is proved to be `enough` or more.
  // Several threads call it at once, for different edges.
  virtual Evaluation Without(const EdgeLoss& loss, double enough, const Budget& budget) = 0;
  // Gives the rows that lower the flow a first upper bound, since their turn may never come. It is
  // called once, if Intact has left its figure open.
  virtual void BoundLowerFlows(std::span<EdgeLoss> /*losses*/, const Budget& /*budget*/) {}
};

}  // namespace sureflow
