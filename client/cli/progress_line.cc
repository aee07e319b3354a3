#include "client/cli/progress_line.h"

#include <sys/ioctl.h>
#include <unistd.h>

#include <iostream>

#include "absl/strings/str_format.h"
#include "client/cli/output.h"

namespace sureflow::cli {
namespace {

constexpr char kEraseLine[] = "\r\x1b[K";

// A line that wraps cannot be erased.
size_t UsableColumns() {
  winsize size{};
  return ioctl(STDERR_FILENO, TIOCGWINSZ, &size) == 0 && size.ws_col > 1 ? size.ws_col - 1 : 79;
}

}  // namespace

std::string Describe(const v1::Progress& progress) {
  std::string text =
      absl::StrFormat("%5.1f s  %s", progress.seconds(), Printable(progress.phase()));
  if (progress.total() > 0) {
    absl::StrAppendFormat(&text, "  %d of %d", progress.done(), progress.total());
  } else if (progress.done() > 0) {
    absl::StrAppendFormat(&text, "  %d", progress.done());
  }
  if (progress.has_figure()) {
    absl::StrAppendFormat(&text, "  between %.6g and %.6g", progress.figure().lower(),
                          progress.figure().upper());
  }
  return text;
}

ProgressLine::~ProgressLine() {
  if (shown_) std::cerr << kEraseLine;
}

void ProgressLine::Show(const v1::Progress& progress) {
  std::cerr << kEraseLine + Describe(progress).substr(0, UsableColumns());
  shown_ = true;
}

}  // namespace sureflow::cli
