#include "core/contingencies/dc_search.h"

#include <algorithm>
#include <atomic>
#include <functional>
#include <mutex>
#include <string>
#include <tuple>

#include "core/base/parallel.h"
#include "core/base/status.h"
#include "core/contingencies/cut_pairs.h"
#include "core/contingencies/dc_explorer.h"

namespace sureflow::internal {
namespace {

using Single = DcSearch::Single;

// Of the time, for bounding the single failures. The rest still gives a list if that is too little.
constexpr double kBoundingShare = 0.8;

// Returns whether it had the time, so that every shard has the same order.
bool BoundSingles(DcSearch& search, const std::vector<int>& candidates, const Budget& budget) {
  const OutageStudy& study = search.study;
  const bool by_risk = search.options.severity == Severity::kRisk;
  std::vector<int> elements;
  GridState state;
  for (const int element : candidates) {
    const double factor = by_risk ? ChanceOf(study.graph(), element).down : 1;
    study.TakeOut({&element, 1}, state);
    if (factor == 0 || search.flow == 0 || !study.dc()->system().IsChangedBy(state)) continue;
    elements.push_back(element);
    search.singles.push_back({.element = element, .factor = factor});
  }
  const std::vector<Amount> left = study.failures().LeastLeft(elements, budget);
  for (size_t i = 0; i < left.size(); ++i) {
    search.singles[i].most_lost = std::max<Amount>(search.flow - left[i], 0);
    search.singles[i].hard = left[i] == 0;
  }
  std::ranges::sort(search.singles, {}, [](const Single& single) {
    return std::tuple(!single.hard, -single.factor * static_cast<double>(single.most_lost),
                      -single.factor, single.element);
  });
  return !budget.Expired();
}

absl::Status TryLikelyDcPairs(DcSearch& search, const Budget& budget) {
  const FlowProblem& problem = search.study.flow_model().problem();
  std::vector<int> elements;
  std::vector<int> place_of(NumElements(problem.graph));
  for (const Single& single : search.singles) {
    place_of[single.element] = static_cast<int>(elements.size());
    elements.push_back(single.element);
  }
  DcExplorer explorer(search, budget);
  const auto attempt = [&](int one, int other) {
    if (explorer.stopped()) return false;
    explorer.TryPair(place_of[one], place_of[other]);
    return true;
  };
  const double per_amount =
      search.study.network().scale().resolution() / search.study.scale().resolution();
  ForEachLikelyPair(problem, elements, search.worst.Sorted(), search.worst, per_amount, attempt);
  return absl::IsInternal(explorer.status()) ? explorer.status() : absl::OkStatus();
}

// Returns how many places, from the first on, it has finished.
absl::StatusOr<size_t> SearchDcOrder(DcSearch& search, int order, const Budget& budget,
                                     const ProgressSink& progress, int64_t& examined) {
  const size_t count = search.singles.size();
  const std::string phase = "order " + std::to_string(order);
  const int threads = std::min(budget.threads(), 1 + static_cast<int>(count / 16));
  // Alone, the hard ones come last, when the others have raised the bar.
  const size_t skipped = order == 1 ? std::ranges::count_if(search.singles, &Single::hard) : 0;
  std::atomic<size_t> next = 0;
  std::mutex mutex;
  size_t finished = count;
  absl::Status fault;
  RunOnThreads(threads, [&](int worker) {
    DcExplorer explorer(search, budget.WithMemory(budget.memory_bytes() / threads));
    size_t i = next++;
    for (; i < count && !explorer.stopped(); i = next++) {
      explorer.Take(static_cast<int>((i + skipped) % count), order);
      if (explorer.stopped()) break;
      if (worker == 0 && progress) {
        progress(
            {.phase = phase, .done = static_cast<int64_t>(i), .total = std::ssize(search.singles)});
      }
    }
    const std::lock_guard lock(mutex);
    finished = std::min(finished, i);
    examined += explorer.examined();
    if (absl::IsInternal(explorer.status())) fault = explorer.status();
  });
  if (!fault.ok()) return fault;
  return finished;
}

}  // namespace

absl::StatusOr<SetSearchResult> SearchDcSets(const OutageStudy& study,
                                             const std::vector<int>& candidates,
                                             const ContingenciesOptions& options,
                                             const Budget& budget, const ProgressSink& progress) {
  DcSearch search{study, options, study.failures().flow(), study.ToAmount(kWorseMargin),
                  WorstSets(options.top)};
  const bool agreed = BoundSingles(search, candidates, budget.WithShareOfTime(kBoundingShare));

  SetSearchResult result;
  const size_t count = search.singles.size();
  size_t finished = count;
  int order = 0;
  while (finished == count && order < options.order) {
    if (order == 1) SUREFLOW_RETURN_IF_ERROR(TryLikelyDcPairs(search, budget));
    SUREFLOW_ASSIGN_OR_RETURN(
        finished, SearchDcOrder(search, ++order, budget, progress, result.sets_examined));
    if (!agreed && order < options.order) finished = 0;
  }
  // Nothing is known of a set that was not reached, but that it cannot lose more than the flow.
  std::vector<double> factors;
  const bool any_place = order == 1 || order < options.order;
  for (size_t i = any_place ? 0 : finished; finished < count && i < count; ++i) {
    factors.push_back(search.singles[i].factor);
  }
  std::ranges::sort(factors, std::greater());
  double missed = factors.empty() ? 0 : static_cast<double>(search.flow) * (1 + 1e-14);
  for (size_t i = 0; i < std::min<size_t>(order, factors.size()); ++i) missed *= factors[i];
  if (search.worst.Admits(missed)) {
    result.missed_bound = std::min(missed, static_cast<double>(search.flow));
  }
  result.worst = search.worst.Sorted();
  return result;
}

}  // namespace sureflow::internal
