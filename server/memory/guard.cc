#include "server/memory/guard.h"

#include <malloc.h>
#include <sys/prctl.h>

#include <algorithm>
#include <cstdint>
#include <cstdlib>
#include <exception>
#include <limits>
#include <new>
#include <string_view>

#include "server/pool/pool.h"

namespace sureflow::server {
namespace {

// What a thread may allocate between two looks at the process. More is faster, and lets the
// threads together overshoot by more.
constexpr int64_t kLeastCredit = 256 << 10;
constexpr int64_t kMostCredit = 8 << 20;

// Protobuf's messages are left broken if one of their small allocations throws. So those may use
// half of the reserve, in which time a growing vector is all but sure to be refused.
constexpr size_t kSmallAllocation = 4096;

// operator new takes no argument that could carry this.
constinit Allowance guarded;

// What is left above the reserve, or minus what is missing. With `thorough`, which is slow, memory
// that malloc holds unused counts as free.
int64_t Room(bool thorough) {
  if (guarded.machine == 0) return std::numeric_limits<int64_t>::max();
  if (thorough) malloc_trim(0);
  const int64_t unused = thorough ? mallinfo2().fordblks : 0;
  const Footprint now = Footprint::Now();
  const auto left = [](size_t limit, size_t used) { return static_cast<int64_t>(limit - used); };
  int64_t room =
      left(std::min(guarded.machine, guarded.group.value_or(guarded.machine)), now.resident);
  if (guarded.address_space) {
    room = std::min(room, left(*guarded.address_space, now.address_space) + unused);
  }
  if (guarded.data) room = std::min(room, left(*guarded.data, now.data) + unused);
  return room - static_cast<int64_t>(guarded.Reserve());
}

// Abseil's hash tables note their new capacity before they allocate it, and so crash when they are
// destroyed after a failure. They are known by their size: for 2^k - 1 slots, that many slots and
// 2^k + 16 bytes of control. They may use the reserve, and the next allocation is refused.
bool IsSizeOfHashTable(size_t bytes) {
  constexpr size_t kLargestSlot = 256;
  for (size_t slots = 15; slots < bytes / 2; slots = 2 * slots + 1) {
    const size_t in_slots = bytes - (slots + 17);
    const size_t slot = in_slots / slots;
    if (in_slots % slots == 0 && slot % 4 == 0 && slot <= kLargestSlot) return true;
  }
  return false;
}

}  // namespace

struct ThreadAccount {
  bool MayBeRefused() const {
    // Some destructors allocate, such as a JSON document's.
    if (std::uncaught_exceptions() > 0) return false;
    if (mode != Refusable::Mode::kByThreadName) return mode == Refusable::Mode::kRefusable;
    // A new thread takes its name from the one that starts it.
    char name[16] = {};
    prctl(PR_GET_NAME, name);
    return std::string_view(name) == kWorkerThreadName;
  }

  // Decides on an allocation that the credit does not cover, and sets the next credit.
  [[gnu::noinline]] bool Grant(size_t bytes) {
    credit = kLeastCredit;
    if (guarded.machine == 0 || !MayBeRefused()) return true;
    if (bytes > guarded.machine) return false;
    const int64_t wanted = bytes;
    int64_t room = Room(/*thorough=*/false) - wanted;
    if (room < 0) room = Room(/*thorough=*/true) - wanted;
    credit = std::clamp(room / 8, kLeastCredit, kMostCredit);
    if (room >= 0) return true;
    if (bytes < kSmallAllocation && room > -static_cast<int64_t>(guarded.Reserve() / 2)) {
      return true;
    }
    if (!IsSizeOfHashTable(bytes)) return false;
    credit = 0;
    return true;
  }

  template <typename Allocate>
  void* Take(size_t bytes, Allocate allocate) {
    const bool covered = bytes < static_cast<size_t>(credit);
    if (covered) credit -= bytes;
    if (covered || Grant(bytes)) {
      if (void* memory = allocate(std::max<size_t>(bytes, 1))) return memory;
    }
    ++failures;
    throw std::bad_alloc();
  }

  int64_t credit = kLeastCredit;
  size_t failures = 0;
  Refusable::Mode mode = Refusable::Mode::kByThreadName;
};

namespace {
constinit thread_local ThreadAccount account;
}  // namespace

void GuardMemory(const Allowance& allowance) {
  guarded = allowance;
  // Each further arena sets 64 MiB of address space aside, and malloc makes one for every thread.
  if (allowance.address_space) mallopt(M_ARENA_MAX, 1);
}

bool HasRoomFor(size_t bytes) { return Room(/*thorough=*/false) >= static_cast<int64_t>(bytes); }

Refusable::Refusable(bool refusable) : outer_(account.mode), failures_before_(account.failures) {
  account.mode = refusable ? Mode::kRefusable : Mode::kExempt;
}

Refusable::~Refusable() { account.mode = outer_; }

bool Refusable::failed() const { return account.failures > failures_before_; }

}  // namespace sureflow::server

// The sanitizers bring their own. The other forms of new and delete call these.
#if !defined(__SANITIZE_ADDRESS__) && !defined(__SANITIZE_THREAD__)
void* operator new(size_t bytes) {
  return sureflow::server::account.Take(bytes, [](size_t size) { return std::malloc(size); });
}
void* operator new(size_t bytes, std::align_val_t alignment) {
  return sureflow::server::account.Take(
      bytes, [&](size_t size) { return memalign(static_cast<size_t>(alignment), size); });
}
// Inlined, these would look to the compiler like free() of what new returned.
[[gnu::noinline]] void operator delete(void* memory) noexcept { std::free(memory); }
[[gnu::noinline]] void operator delete(void* memory, size_t) noexcept { std::free(memory); }
[[gnu::noinline]] void operator delete(void* memory, std::align_val_t) noexcept {
  std::free(memory);
}
#endif
