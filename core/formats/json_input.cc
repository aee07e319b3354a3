#include "core/formats/json_input.h"

#include <algorithm>
#include <utility>

#include "core/formats/text.h"

namespace sureflow::internal {

std::string WithoutBareWords(std::string_view json, std::string_view for_nan) {
  const std::pair<std::string_view, std::string_view> words[] = {
      {"Infinity", "\"Infinity\""}, {"-Infinity", "\"-Infinity\""}, {"NaN", for_nan}};
  if (!Contains(json, "Infinity") && !Contains(json, "NaN")) return std::string(json);
  std::string result;
  result.reserve(json.size());
  bool in_string = false;
  while (!json.empty()) {
    size_t length = in_string && json[0] == '\\' ? 2 : 1;
    std::string_view piece = json.substr(0, length);
    in_string ^= json[0] == '"';
    for (const auto& [word, replacement] : words) {
      if (in_string || !json.starts_with(word)) continue;
      piece = replacement;
      length = word.size();
    }
    result += piece;
    json.remove_prefix(std::min(length, json.size()));
  }
  return result;
}

}  // namespace sureflow::internal
