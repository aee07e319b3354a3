// Makes a job fail for want of memory before the process does.
//
// When memory really ends, whichever thread asks next is hit: gRPC then aborts, and under a cgroup
// the kernel kills the process. So this module replaces operator new. On threads that can report
// the failure, it throws std::bad_alloc once the process would eat into Allowance::Reserve().
//
// Cost: a thread-local count for each allocation, and a read of /proc every few megabytes.
#pragma once

#include <cstddef>

#include "server/memory/allowance.h"

namespace sureflow::server {

// Until this is called nothing is refused. Call it before starting any thread.
void GuardMemory(const Allowance& allowance);

// Whether the process can take this much more, and leave the reserve whole.
bool HasRoomFor(size_t bytes);

// Says whether this thread's allocations may be refused, until the end of the scope. Outside any
// scope they may be on the pool's workers and on the threads that those start.
class Refusable {
 public:
  explicit Refusable(bool refusable);
  ~Refusable();
  Refusable(const Refusable&) = delete;
  Refusable& operator=(const Refusable&) = delete;

  // Whether an allocation of this thread has failed within the scope. Streams swallow the
  // exception, and go on with a part of their text.
  bool failed() const;

 private:
  enum class Mode { kByThreadName, kRefusable, kExempt };
  friend struct ThreadAccount;

  Mode outer_;
  size_t failures_before_;
};

}  // namespace sureflow::server
