#include "core/base/parallel.h"

#include <algorithm>
#include <atomic>
#include <cassert>
#include <future>
#include <vector>

namespace sureflow {

void RunOnThreads(int threads, const std::function<void(int)>& work) {
  if (threads <= 1) return work(0);
  // No work begins until every thread is there, since one may wait for another.
  std::promise<bool> gate;
  const std::shared_future<bool> all_started = gate.get_future().share();
  std::vector<std::future<void>> others;  // Their destructors wait, should work(0) throw.
  others.reserve(threads - 1);
  try {
    for (int worker = 1; worker < threads; ++worker) {
      others.push_back(std::async(std::launch::async, [&work, all_started, worker] {
        if (all_started.get()) work(worker);
      }));
    }
  } catch (...) {
    gate.set_value(false);
    throw;
  }
  gate.set_value(true);
  work(0);
  for (std::future<void>& other : others) other.get();
}

void ParallelFor(int count, int threads, const std::function<void(int, int)>& work) {
  assert(count >= 0);
  std::atomic<int> next = 0;
  RunOnThreads(std::min(threads, count), [&](int worker) {
    try {
      for (int item = next++; item < count; item = next++) work(item, worker);
    } catch (...) {
      next = count;  // The rest would be done for nothing.
      throw;
    }
  });
}

}  // namespace sureflow
