#include "server/tokens.h"

#include <algorithm>

#include "absl/strings/ascii.h"
#include "absl/strings/match.h"
#include "absl/strings/str_split.h"
#include "core/base/status.h"

namespace sureflow::server {
namespace {

constexpr size_t kShortestToken = 16;

bool EqualInConstantTime(std::string_view shown, std::string_view secret) {
  // Volatile, so that the compiler cannot leave the loop at the first difference.
  volatile size_t difference = shown.size() ^ secret.size();
  for (size_t i = 0; i < shown.size(); ++i) {
    difference = difference | static_cast<unsigned char>(shown[i] ^ secret[i % secret.size()]);
  }
  return difference == 0;
}

}  // namespace

absl::StatusOr<std::vector<std::string>> ParseTokens(std::string_view text) {
  std::vector<std::string> tokens;
  int number = 0;
  for (absl::string_view line : absl::StrSplit(absl::string_view(text.data(), text.size()), '\n')) {
    ++number;
    line = absl::StripAsciiWhitespace(line);
    if (line.empty() || line[0] == '#') continue;
    if (line.size() < kShortestToken || !std::ranges::all_of(line, absl::ascii_isgraph)) {
      return BadInput(
          "line %d is no token; use %d or more ASCII characters without spaces, as "
          "from `openssl rand -hex 32`",
          number, kShortestToken);
    }
    tokens.emplace_back(line);
  }
  if (tokens.empty()) return BadInput("it holds no token; write one on a line of its own");
  return tokens;
}

bool BearsToken(std::string_view header, std::span<const std::string> tokens) {
  constexpr absl::string_view kScheme = "Bearer ";
  if (!absl::StartsWithIgnoreCase({header.data(), header.size()}, kScheme)) return false;
  header.remove_prefix(kScheme.size());
  bool found = false;
  for (const std::string& token : tokens) found |= EqualInConstantTime(header, token);
  return found;
}

}  // namespace sureflow::server
