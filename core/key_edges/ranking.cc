#include "core/key_edges/ranking.h"

#include <algorithm>
#include <cmath>
#include <iterator>
#include <tuple>
#include <unordered_map>

namespace sureflow {
namespace {

constexpr double kInfinity = std::numeric_limits<double>::infinity();

bool Below(double a, double b) { return a < b && !Tied(a, b); }

// Whether a proved lower end passes a proved upper one by more than rounding can explain. Both come
// from long sums, and a reliability given a failure from a difference of two.
bool Crossed(double lower, double upper) {
  constexpr double kRelativeRounding = 1e-6;
  constexpr double kAbsoluteRounding = 1e-12;
  return lower > upper && lower - upper > kRelativeRounding * std::abs(lower) + kAbsoluteRounding;
}

// Sets rank_proven in rows of one flow. Sorted by their lower ends, a row meets an earlier one if
// the highest upper end so far reaches it, and a later one if it reaches the next lower end. Two
// exact rows are settled even if they meet, so an exact row looks only at the inexact ones.
void MarkProvenRanks(std::vector<EdgeLoss*> rows) {
  std::ranges::sort(rows, {}, [](const EdgeLoss* loss) { return loss->after.proved_lower(); });

  double highest = -kInfinity;
  double highest_inexact = -kInfinity;
  for (EdgeLoss* row : rows) {
    const LogReliability& after = row->after;
    const double reach = after.exact() ? highest_inexact : highest;
    row->rank_proven = reach == -kInfinity || Below(reach, after.proved_lower());
    highest = std::max(highest, after.proved_upper());
    if (!after.exact()) highest_inexact = std::max(highest_inexact, after.proved_upper());
  }
  double next = kInfinity;
  double next_inexact = kInfinity;
  std::ranges::reverse(rows);
  for (EdgeLoss* row : rows) {
    const LogReliability& after = row->after;
    if (!Below(after.proved_upper(), after.exact() ? next_inexact : next)) {
      row->rank_proven = false;
    }
    next = after.proved_lower();
    if (!after.exact()) next_inexact = next;
  }
}

// The same, with one row standing for each class of rows that are known to tie.
void MarkProvenRanksByClass(std::span<EdgeLoss> group) {
  std::vector<EdgeLoss*> rows;
  rows.reserve(group.size());
  for (EdgeLoss& loss : group) rows.push_back(&loss);
  std::ranges::sort(rows, {}, &EdgeLoss::tie_class);
  const auto alike = [](const EdgeLoss* a, const EdgeLoss* b) {
    return a->tie_class >= 0 && a->tie_class == b->tie_class;
  };
  std::vector<EdgeLoss*> firsts;
  std::ranges::unique_copy(rows, std::back_inserter(firsts), alike);
  MarkProvenRanks(std::move(firsts));
  for (size_t i = 1; i < rows.size(); ++i) {
    if (alike(rows[i - 1], rows[i])) rows[i]->rank_proven = rows[i - 1]->rank_proven;
  }
}

// Calls visit(begin, end) for each longest run of rows that belong with the run's first.
template <typename Belongs, typename Visit>
void ForEachRun(std::vector<EdgeLoss>& losses, Belongs belongs, Visit visit) {
  for (auto begin = losses.begin(); begin != losses.end();) {
    const auto end = std::find_if_not(begin + 1, losses.end(),
                                      [&](const EdgeLoss& loss) { return belongs(*begin, loss); });
    visit(begin, end);
    begin = end;
  }
}

}  // namespace

bool Tied(double a, double b) {
  if (std::isinf(a) || std::isinf(b)) return a == b;
  return std::abs(a - b) <= kTieTolerance * std::max(std::abs(a), std::abs(b));
}

LogReliability LogReliability::Between(double lower, double upper) {
  if (Below(lower, upper)) return {Method::kBounds, lower, lower, upper};
  return {Method::kExact, lower, lower, lower, Crossed(lower, upper)};
}

LogReliability LogReliability::Of(Method method, const Estimate& reliability,
                                  const Estimate& unreliability) {
  constexpr double kLeastTrusted = 1e-280;
  const auto log_of = [](double up, double down) {
    return down < 0.5 ? 0 - std::abs(std::log1p(-down)) : std::log(up);
  };
  const double lower = reliability.lower < kLeastTrusted
                           ? -kInfinity
                           : log_of(reliability.lower, unreliability.upper);
  const double upper = log_of(std::max(reliability.upper, kLeastTrusted), unreliability.lower);
  if (method != Method::kSampled) return Between(lower, upper);
  return {method, log_of(reliability.value, unreliability.value), lower, upper};
}

double LogReliability::proved_lower() const {
  return method == Method::kSampled ? -kInfinity : lower;
}

void LogReliability::Narrow(const LogReliability& other) {
  const bool disagree = contradicted || other.contradicted ||
                        Crossed(proved_lower(), other.proved_upper()) ||
                        Crossed(other.proved_lower(), proved_upper());
  if (method == Method::kBounds && other.method == Method::kBounds) {
    *this = Between(std::max(lower, other.lower), std::min(upper, other.upper));
  } else if (!exact() && (other.exact() || other.upper - other.lower < upper - lower)) {
    *this = other;  // A sampled interval cannot be combined with another, so the narrower stands.
  }
  contradicted = disagree;
}

bool ProvedBelow(const LogReliability& a, const LogReliability& b) {
  return Below(a.proved_upper(), b.proved_lower());
}

void Classify(Amount flow, const LogReliability& intact, EdgeLoss& loss) {
  if (loss.flow_after != flow) {
    loss.edge_class = loss.flow_after < flow ? EdgeClass::kA : EdgeClass::kC;
    loss.class_proven = true;
    return;
  }
  const bool unknown = loss.after.lower == -kInfinity && loss.after.upper == 0;
  loss.edge_class =
      !unknown && Below(loss.after.value, intact.value) ? EdgeClass::kB : EdgeClass::kC;
  loss.class_proven = (loss.after.exact() && intact.exact()) || ProvedBelow(loss.after, intact);
}

void Rank(std::vector<EdgeLoss>& losses) {
  std::ranges::sort(losses, {}, [](const EdgeLoss& loss) {
    return std::tuple(loss.flow_after, loss.after.value, loss.edge);
  });
  const auto same_flow = [](const EdgeLoss& a, const EdgeLoss& b) {
    return a.flow_after == b.flow_after;
  };
  const auto tied = [&](const EdgeLoss& a, const EdgeLoss& b) {
    return same_flow(a, b) && Tied(a.after.value, b.after.value);
  };
  ForEachRun(losses, tied, [&](auto begin, auto end) {
    std::ranges::sort(begin, end, {}, &EdgeLoss::edge);
    for (auto loss = begin; loss != end; ++loss) {
      loss->rank = 1 + static_cast<int>(begin - losses.begin());
    }
  });
  ForEachRun(losses, same_flow, [](auto begin, auto end) { MarkProvenRanksByClass({begin, end}); });
}

double Similarity(std::span<const EdgeId> a, std::span<const EdgeId> b) {
  if (a.size() < 2) return 1;
  std::unordered_map<EdgeId, double> position;
  for (size_t i = 0; i < a.size(); ++i) position[a[i]] = static_cast<double>(i);
  double squares = 0;
  for (size_t i = 0; i < b.size(); ++i) {
    squares += std::pow(position[b[i]] - static_cast<double>(i), 2);
  }
  const auto n = static_cast<double>(a.size());
  const double reversed = n * (n * n - 1) / 3;
  return 1 - std::sqrt(squares / reversed);
}

std::vector<EdgeId> ClassAEdges(std::span<const EdgeLoss> ranking) {
  std::vector<EdgeId> edges;
  for (const EdgeLoss& loss : ranking) {
    if (loss.edge_class == EdgeClass::kA) edges.push_back(loss.edge);
  }
  return edges;
}

}  // namespace sureflow
