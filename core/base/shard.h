// A request may ask for one of several shares of its work.
#pragma once

#include "absl/status/status.h"
#include "core/base/status.h"

namespace sureflow::internal {

inline absl::Status CheckShard(int index, int count) {
  if (count < 1) return BadInput("shard.count is %d; use 1 or more", count);
  if (index >= 0 && index < count) return absl::OkStatus();
  return BadInput("shard.index is %d; with a count of %d, use 0 to %d", index, count, count - 1);
}

}  // namespace sureflow::internal
