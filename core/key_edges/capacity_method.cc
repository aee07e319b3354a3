#include "core/key_edges/capacity_method.h"

#include <algorithm>

namespace sureflow::internal {
namespace {

// Of an evaluation's time. More settles larger networks exactly, and leaves fewer samples for those
// that it does not.
constexpr double kExactShare = 0.6;
constexpr double kSampledError = 1e-3;

void NarrowByLinks(Method method, std::span<const LinkFigures> links,
                   std::span<LogReliability> figures) {
  for (size_t i = 0; i < figures.size(); ++i) {
    figures[i].Narrow(LogReliability::Of(method, links[i].reliability_if_failed,
                                         links[i].unreliability_if_failed));
  }
}

}  // namespace

CapacityMethod::CapacityMethod(Amount flow, std::span<const EdgeLoss> losses, uint64_t seed,
                               double tolerance)
    : flow_(flow), seed_(seed), tolerance_(tolerance) {
  for (const EdgeLoss& loss : losses) {
    if (loss.flow_after != flow) continue;
    judges_groups_ = judges_groups_ || loss.group;
    if (!loss.group) judged_edges_ = std::max(judged_edges_, Index(loss.edge) + 1);
  }
  without_edge_.resize(judged_edges_);
}

void CapacityMethod::Screen(std::span<EdgeLoss> losses, const Budget& /*budget*/) {
  for (EdgeLoss& loss : losses) {
    if (Differs(loss) || (loss.group && without_group_.empty())) continue;
    loss.after.Narrow(loss.group ? without_group_[Index(*loss.group)]
                                 : without_edge_[Index(loss.edge)]);
  }
}

Evaluation CapacityMethod::Evaluate(const EdgeLoss* loss, const Budget& budget) {
  if (tolerance_ > 0) return Try(loss, ReliabilityMethod::kAuto, budget);
  Evaluation result = Try(loss, ReliabilityMethod::kExact, budget.WithShareOfTime(kExactShare));
  const LogReliability& figure = result.figure;
  const bool wide = figure.upper - figure.lower > -2 * kSampledError * figure.upper;
  const bool judges = loss == nullptr && (judged_edges_ > 0 || judges_groups_);
  if (result.termination != Termination::kOptimal && (wide || judges)) {
    result.figure.Narrow(Try(loss, ReliabilityMethod::kAuto, budget).figure);
  }
  return result;
}

Evaluation CapacityMethod::Try(const EdgeLoss* loss, ReliabilityMethod method,
                               const Budget& budget) {
  // The error is half of an interval, and the logarithm's is larger than the unreliability's.
  const double error = tolerance_ > 0 ? tolerance_ / 4 : kSampledError;
  const absl::StatusOr<ReliabilityResult> result = Compute(
      loss, {.method = method, .relative_error = error, .shortfall = false, .seed = seed_}, budget);
  if (absl::IsInternal(result.status())) return {{.contradicted = true}, Termination::kUnproved};
  if (!result.ok()) return {{}, budget.Expired() ? budget.reason() : Termination::kMemoryLimit};
  if (loss == nullptr && !result->links.empty()) {
    const std::span<const LinkFigures> links = result->links;
    without_group_.resize(judges_groups_ ? num_groups() : 0);
    NarrowByLinks(result->link_method, links, without_edge_);
    NarrowByLinks(result->link_method, links.last(without_group_.size()), without_group_);
  }
  return {LogReliability::Of(result->method, result->reliability, result->unreliability),
          result->termination};
}

}  // namespace sureflow::internal
