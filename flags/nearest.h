// What a mistyped word was meant to be.
#pragma once

#include <optional>
#include <span>
#include <string>

namespace sureflow {

// The choice that is fewest slips away (a letter added, dropped, changed or swapped), if they are
// few for its length; else the only one that starts with `word`.
std::optional<std::string> NearestWord(const std::string& word,
                                       std::span<const std::string> choices);

}  // namespace sureflow
