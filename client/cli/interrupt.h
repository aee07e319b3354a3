// While one of these lives, the first Ctrl-C asks for the best answer so far. A second one ends the
// program as usual.
#pragma once

#include <atomic>
#include <csignal>

namespace sureflow::cli {

class InterruptWatch {
 public:
  InterruptWatch();
  InterruptWatch(const InterruptWatch&) = delete;
  InterruptWatch& operator=(const InterruptWatch&) = delete;
  ~InterruptWatch();

  static const std::atomic<bool>& interrupted();

 private:
  struct sigaction before_{};
};

}  // namespace sureflow::cli
