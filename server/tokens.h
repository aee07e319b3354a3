// Bearer tokens.
#pragma once

#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "absl/status/statusor.h"

namespace sureflow::server {

// One token a line; blank lines and those that start with # are skipped. There must be at least
// one, each of 16 or more visible ASCII characters. Errors never quote a token.
absl::StatusOr<std::vector<std::string>> ParseTokens(std::string_view text);

// Whether an "authorization" header is "Bearer " and one of `tokens`. The time that it takes
// depends on the header's length and the number of tokens, not on what the tokens hold.
bool BearsToken(std::string_view header, std::span<const std::string> tokens);

}  // namespace sureflow::server
