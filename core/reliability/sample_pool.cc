#include "core/reliability/sample_pool.h"

#include <algorithm>
#include <atomic>
#include <mutex>
#include <utility>

#include "core/base/parallel.h"
#include "core/base/status.h"

namespace sureflow::internal {

void Verdicts::Clear() {
  for (std::vector<int>* list :
       {&decisive_up, &decisive_down, &harmful_up, &harmful_down, &further}) {
    list->clear();
  }
}

void Verdicts::AddTo(SampleTally& tally) const {
  ++tally.link_samples;
  if (fails) ++tally.link_failures;
  for (const int link : decisive_up) ++tally.decisive_up[link];
  for (const int link : decisive_down) ++tally.decisive_down[link];
  for (const int link : harmful_up) ++tally.harmful_up[link];
  for (const int link : harmful_down) ++tally.harmful_down[link];
  for (const int link : further) ++tally.further_trials[link];
}

SamplePool::SamplePool(Factory factory, SampleTally empty, size_t bytes_each, const Budget& budget)
    : factory_(std::move(factory)),
      empty_(std::move(empty)),
      sources_(std::clamp<size_t>(budget.memory_bytes() / 2 / bytes_each, 1, budget.threads())) {}

absl::StatusOr<bool> SamplePool::Run(int64_t first, int64_t count, SampleTally& tally) {
  const int threads = static_cast<int>(std::clamp<int64_t>(count / 16, 1, std::ssize(sources_)));
  const int64_t batch = std::clamp<int64_t>(count / threads / 32, 1, 1024);
  std::atomic<int64_t> handed_out = 0;
  std::mutex mutex;
  bool complete = true;
  absl::Status status;
  RunOnThreads(threads, [&](int worker) {
    // Made here, so that each thread's memory lies apart from the others'.
    if (!sources_[worker]) sources_[worker] = factory_();
    SampleSource& source = *sources_[worker];
    SampleTally own = empty_;
    bool in_time = true;
    while (in_time) {
      const int64_t begin = handed_out.fetch_add(batch);
      if (begin >= count) break;
      for (int64_t i = begin; in_time && i < std::min(count, begin + batch); ++i) {
        in_time = source.Run(first + i, own);
      }
    }
    const std::scoped_lock lock(mutex);
    tally.Add(own);
    complete = complete && in_time;
    status.Update(source.status());
  });
  SUREFLOW_RETURN_IF_ERROR(status);
  return complete;
}

}  // namespace sureflow::internal
