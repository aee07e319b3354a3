#include "core/base/parallel.h"

#include <algorithm>
#include <atomic>
#include <future>
#include <vector>

namespace sureflow {

void RunOnThreads(int threads, const std::function<void(int)>& work) {
  std::vector<std::future<void>> others;  // Their destructors wait, should work(0) throw.
  for (int worker = 1; worker < threads; ++worker) {
    others.push_back(std::async(std::launch::async, std::cref(work), worker));
  }
  work(0);
  for (std::future<void>& other : others) other.get();
}

void ParallelFor(int count, int threads, const std::function<void(int, int)>& work) {
  std::atomic<int> next = 0;
  RunOnThreads(std::min(threads, count), [&](int worker) {
    for (int item = next++; item < count; item = next++) work(item, worker);
  });
}

}  // namespace sureflow
