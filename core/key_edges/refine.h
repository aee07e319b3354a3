// Spends a budget on the reliabilities of a ranking whose flows are known.
//
// Method: in rounds. A round takes the edges whose rank is still open, from the top down, and then
//         the others whose figure is not exact. Each gets a slice of the time that shrinks down the
//         list, so one hard edge cannot starve the rest, and the next round has what they left.
#pragma once

#include <optional>
#include <vector>

#include "core/base/budget.h"
#include "core/base/progress.h"
#include "core/flow/flow_problem.h"
#include "core/key_edges/evaluator.h"
#include "core/key_edges/ranking.h"

namespace sureflow {

struct RefineOptions {
  int top = 0;  // The rows that matter; 0: all.
  // Lets equivalent edges share one evaluation, and drops edges that bounds put beyond `top`.
  bool shortcuts = true;
  // Under DC, the intact flow. Nothing is then concluded from the problem's own flow or shape, nor
  // from the rule that a loss cannot raise the reliability.
  std::optional<Amount> dc_flow;
  double tolerance = 0;  // A figure whose ends differ by at most this share gets no more time.
  std::vector<int> dc_equivalents;  // Under DC, in place of EquivalentLinks.
};

struct Refined {
  std::vector<EdgeLoss> ranking;  // Classified, ranked and cut to `top`.
  LogReliability intact;
  Termination termination = Termination::kOptimal;
  bool contradicted = false;  // Some figure was, be it of a row beyond `top`.
};

Refined Refine(const FlowProblem& problem, std::vector<EdgeLoss> losses, Evaluator& evaluator,
               const RefineOptions& options, const Budget& budget, const ProgressSink& progress);

}  // namespace sureflow
