// Fork and join within one job.
#pragma once

#include <functional>

namespace sureflow {

// Runs work(0) on the calling thread and work(1) to work(threads - 1) on threads of their own, and
// waits for all. If any throws, the first exception is rethrown here.
void RunOnThreads(int threads, const std::function<void(int worker)>& work);

// Calls work(item, worker) for items 0 to count - 1, handing them out in order as workers free up.
void ParallelFor(int count, int threads, const std::function<void(int item, int worker)>& work);

}  // namespace sureflow
