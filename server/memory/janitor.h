// Gives freed memory back to the system, which malloc by itself would keep for ever.
#pragma once

#include <cstddef>
#include <functional>
#include <thread>

#include "absl/synchronization/notification.h"

namespace sureflow::server {

// Changes malloc's settings for the whole process.
class Janitor {
 public:
  // `idle` is called on the janitor's own thread.
  explicit Janitor(std::function<bool()> idle);
  ~Janitor() { stop_.Notify(); }

 private:
  void Sweep(bool idle);

  size_t least_resident_ = 0;  // Since the last sweep.
  bool worked_ = false;        // At the last look.
  absl::Notification stop_;
  std::jthread thread_;
};

}  // namespace sureflow::server
