#include "server/memory/allowance.h"

#include <fcntl.h>
#include <sys/resource.h>
#include <unistd.h>

#include <algorithm>
#include <array>
#include <charconv>
#include <fstream>

#include "server/pool/cgroup.h"

namespace sureflow::server {
namespace {

void Tighten(std::optional<size_t>& limit, std::optional<size_t> other) {
  if (other && (!limit || *other < *limit)) limit = other;
}

std::optional<size_t> SoftLimit(int resource) {
  rlimit limit{};
  if (getrlimit(resource, &limit) != 0 || limit.rlim_cur == RLIM_INFINITY) return std::nullopt;
  return limit.rlim_cur;
}

}  // namespace

std::optional<size_t> GroupMemoryLimit(const std::filesystem::path& root) {
  // No limit is written "max" in v2, and as a number near 2^63 in v1.
  constexpr size_t kNoLimit = size_t{1} << 62;
  std::optional<size_t> tightest;
  for (const std::filesystem::path& group : ControlGroups("memory", root)) {
    for (const char* file : {"memory.max", "memory.limit_in_bytes"}) {
      size_t bytes = 0;
      if (std::ifstream(group / file) >> bytes && bytes < kNoLimit) Tighten(tightest, bytes);
    }
  }
  return tightest;
}

Allowance Allowance::OfThisProcess() {
  return {.machine = static_cast<size_t>(sysconf(_SC_PHYS_PAGES)) * sysconf(_SC_PAGE_SIZE),
          .group = GroupMemoryLimit(),
          .address_space = SoftLimit(RLIMIT_AS),
          .data = SoftLimit(RLIMIT_DATA)};
}

std::optional<size_t> Allowance::Imposed() const {
  std::optional<size_t> tightest = group;
  Tighten(tightest, address_space);
  Tighten(tightest, data);
  return tightest;
}

size_t Allowance::Least() const { return std::min(machine, Imposed().value_or(machine)); }

Footprint Footprint::Now() {
  const int file = open("/proc/self/statm", O_RDONLY | O_CLOEXEC);
  if (file < 0) return {};
  char text[160];
  const char* const end = text + std::max<ssize_t>(read(file, text, sizeof text), 0);
  close(file);

  std::array<size_t, 6> pages{};  // Size, resident, shared, text, unused and data.
  const char* next = text;
  for (size_t& count : pages) {
    if (next < end) next = std::from_chars(next, end, count).ptr + 1;
  }
  const size_t page = sysconf(_SC_PAGE_SIZE);
  return {.address_space = pages[0] * page, .resident = pages[1] * page, .data = pages[5] * page};
}

}  // namespace sureflow::server
