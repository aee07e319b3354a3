#include "client/cli/interrupt.h"

namespace sureflow::cli {
namespace {

// A signal's handler can reach nothing but a global.
std::atomic<bool> was_interrupted = false;

}  // namespace

InterruptWatch::InterruptWatch() {
  was_interrupted = false;
  sigaction(SIGINT, nullptr, &before_);
  // A shell has its background jobs ignore the terminal's Ctrl-C.
  if (before_.sa_handler == SIG_IGN) return;
  struct sigaction action{};
  action.sa_handler = [](int) { was_interrupted = true; };
  action.sa_flags = static_cast<int>(SA_RESETHAND | SA_RESTART);
  sigaction(SIGINT, &action, nullptr);
}

InterruptWatch::~InterruptWatch() { sigaction(SIGINT, &before_, nullptr); }

const std::atomic<bool>& InterruptWatch::interrupted() { return was_interrupted; }

}  // namespace sureflow::cli
