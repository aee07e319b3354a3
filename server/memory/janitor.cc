#include "server/memory/janitor.h"

#include <malloc.h>

#include <algorithm>
#include <utility>

#include "server/memory/allowance.h"

namespace sureflow::server {
namespace {

// A block of this size goes back as soon as it is freed, and so does twice as much at the top of a
// heap. Left alone, malloc raises these to 32 and 64 MiB for each thread. Less means more page
// faults for a solver that makes and drops its tables.
constexpr int kLargeBlock = 2 << 20;

// A sweep can hold up a job's allocations for some milliseconds, so it must be worth that.
constexpr size_t kGrowthWhenIdle = 1 << 20;
constexpr size_t kGrowthWhenBusy = 4 << 20;

}  // namespace

Janitor::Janitor(std::function<bool()> idle) {
  mallopt(M_MMAP_THRESHOLD, kLargeBlock);
  mallopt(M_TRIM_THRESHOLD, 2 * kLargeBlock);
  thread_ = std::jthread([this, idle = std::move(idle)] {
    while (!stop_.WaitForNotificationWithTimeout(absl::Milliseconds(200))) Sweep(idle());
  });
}

void Janitor::Sweep(bool idle) {
  const size_t resident = Footprint::Now().resident;
  least_resident_ = std::min(least_resident_, resident);
  const bool grown = resident - least_resident_ >= (idle ? kGrowthWhenIdle : kGrowthWhenBusy);
  const bool just_finished = std::exchange(worked_, !idle) && idle;
  if (!grown && !just_finished) return;
  malloc_trim(0);
  least_resident_ = Footprint::Now().resident;
}

}  // namespace sureflow::server
