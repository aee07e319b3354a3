#include "core/base/budget.h"

#include <algorithm>
#include <limits>

namespace sureflow {

Budget Budget::WithDeadline(Clock::time_point deadline) const {
  Budget copy = *this;
  copy.deadline_ = std::min(deadline_, deadline);
  return copy;
}

Budget Budget::WithinSeconds(double seconds) const {
  constexpr double kForever = 1e9;  // Well short of where the clock overflows.
  if (!(seconds < kForever)) return *this;
  const std::chrono::duration<double> span(std::max(seconds, 0.0));
  return WithDeadline(Clock::now() + std::chrono::duration_cast<Clock::duration>(span));
}

Budget Budget::WithMemory(size_t bytes) const {
  Budget copy = *this;
  copy.memory_bytes_ = bytes;
  return copy;
}

Budget Budget::WithThreads(int threads) const {
  Budget copy = *this;
  copy.threads_ = std::max(threads, 1);
  return copy;
}

Budget Budget::WithSignal(const StopSignal* signal) const {
  Budget copy = *this;
  copy.signal_ = signal;
  return copy;
}

double Budget::SecondsLeft() const {
  if (Expired()) return 0;
  if (deadline_ == Clock::time_point::max()) return std::numeric_limits<double>::infinity();
  return std::max(0.0, std::chrono::duration<double>(deadline_ - Clock::now()).count());
}

}  // namespace sureflow
