#include "client/cli/interrupt.h"

#include <ctime>

namespace sureflow::cli {
namespace {

// A signal's handler can reach nothing but globals.
std::atomic<bool> was_interrupted = false;
std::atomic<double> first_interrupt_seconds = 0;

void NoteInterrupt(int /*signal*/) {
  // A wrapper such as timeout(1) passes one Ctrl-C on twice, which is no second one.
  constexpr double kEchoSeconds = 0.25;
  timespec now{};
  clock_gettime(CLOCK_MONOTONIC, &now);
  const double seconds = static_cast<double>(now.tv_sec) + 1e-9 * static_cast<double>(now.tv_nsec);
  double none = 0;
  if (first_interrupt_seconds.compare_exchange_strong(none, seconds)) {
    was_interrupted = true;
  } else if (seconds > first_interrupt_seconds + kEchoSeconds) {
    static_cast<void>(std::signal(SIGINT, SIG_DFL));
    static_cast<void>(std::raise(SIGINT));
  }
}

}  // namespace

InterruptWatch::InterruptWatch() {
  was_interrupted = false;
  first_interrupt_seconds = 0;
  sigaction(SIGINT, nullptr, &before_);
  // A shell has its background jobs ignore the terminal's Ctrl-C.
  if (before_.sa_handler == SIG_IGN) return;
  struct sigaction action{};
  action.sa_handler = NoteInterrupt;
  action.sa_flags = SA_RESTART;
  sigaction(SIGINT, &action, nullptr);
}

InterruptWatch::~InterruptWatch() { sigaction(SIGINT, &before_, nullptr); }

const std::atomic<bool>& InterruptWatch::interrupted() { return was_interrupted; }

}  // namespace sureflow::cli
