#include "core/base/status.h"

#include <charconv>
#include <cmath>

#include "core/base/utf8.h"

namespace sureflow {

absl::Status OutOfBudget(const Budget& budget, std::string_view doing) {
  const std::string tail = " while " + std::string(doing) + ", before any valid answer; ";
  switch (budget.reason()) {
    case Termination::kCancelled:
      return absl::CancelledError("the call was cancelled");
    case Termination::kShutdown:
      return absl::UnavailableError("the server stopped" + tail + "call again");
    case Termination::kPreempted:
      return absl::UnavailableError("a more urgent job took the worker" + tail + "call again");
    default:
      return absl::DeadlineExceededError("time ran out" + tail + "allow more time");
  }
}

std::string Quoted(std::string_view text) {
  constexpr size_t kLongest = 80;
  std::string quoted = "\"";
  while (!text.empty() && quoted.size() <= kLongest) {
    const size_t length = Utf8CharacterLength(text);
    const auto first = static_cast<unsigned char>(text[0]);
    if (length == 0 || first < 0x20 || first == 0x7f) {
      absl::StrAppendFormat(&quoted, "\\x%02x", first);
      text.remove_prefix(1);
    } else {
      quoted += text.substr(0, length);
      text.remove_prefix(length);
    }
  }
  return quoted + (text.empty() ? "\"" : "...\"");
}

std::string Decimal(double value) {
  if (std::isnan(value)) return "NaN";
  const double size = std::abs(value);
  const bool plain = size == 0 || (size >= 1e-4 && size < 1e15);
  char text[64];
  const auto end = std::to_chars(text, text + sizeof text, value,
                                 plain ? std::chars_format::fixed : std::chars_format::scientific);
  return {text, end.ptr};
}

}  // namespace sureflow
