#include "flags/nearest.h"

#include <algorithm>
#include <vector>

#include "absl/strings/ascii.h"

namespace sureflow {
namespace {

size_t SlipsBetween(const std::string& a, const std::string& b) {
  // slips[i][j] is the distance between the first i letters of a and the first j of b.
  std::vector slips(a.size() + 1, std::vector<size_t>(b.size() + 1));
  for (size_t i = 0; i <= a.size(); ++i) {
    for (size_t j = 0; j <= b.size(); ++j) {
      size_t& least = slips[i][j];
      if (i == 0 || j == 0) {
        least = i + j;
        continue;
      }
      least = std::min({slips[i - 1][j] + 1, slips[i][j - 1] + 1,
                        slips[i - 1][j - 1] + (a[i - 1] == b[j - 1] ? 0 : 1)});
      if (i > 1 && j > 1 && a[i - 1] == b[j - 2] && a[i - 2] == b[j - 1]) {
        least = std::min(least, slips[i - 2][j - 2] + 1);
      }
    }
  }
  return slips[a.size()][b.size()];
}

}  // namespace

std::optional<std::string> NearestWord(const std::string& word,
                                       std::span<const std::string> choices) {
  const std::string lower = absl::AsciiStrToLower(word);
  const auto slips = [&](const std::string& choice) { return SlipsBetween(lower, choice); };
  const auto nearest = std::ranges::min_element(choices, {}, slips);
  if (nearest != choices.end() && slips(*nearest) <= std::max<size_t>(nearest->size() / 4, 1)) {
    return *nearest;
  }
  const auto completes = [&](const std::string& choice) { return choice.starts_with(lower); };
  if (std::ranges::count_if(choices, completes) != 1) return std::nullopt;
  return *std::ranges::find_if(choices, completes);
}

}  // namespace sureflow
