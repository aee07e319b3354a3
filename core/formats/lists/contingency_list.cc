#include "core/formats/lists/contingency_list.h"

#include "core/formats/lists/list_builder.h"
#include "core/formats/text.h"

namespace sureflow::internal {
namespace {

using ListReader = void (*)(std::string_view, ListBuilder&, Reading&);

// A table's header may start with the word Contingency too, but no line of it is a bare END, and
// none that follows is an action on a bus.
ListReader ReaderFor(std::string_view text, Reading& reading) {
  Lines lines(text);
  bool in_contingency = false;
  for (std::string_view line; lines.Next(line);) {
    reading.Poll();
    const std::string lower = Lower(Trim(line));
    const std::vector<std::string_view> words =
        Words(std::string_view(lower).substr(0, lower.find('/')), 16);
    if (words.empty() || Contains("%#", lower.substr(0, 1))) continue;
    if (lower.starts_with("define_constants") || (words[0] == "function" && Contains(lower, "=")) ||
        (!in_contingency && Contains(lower, "=") &&
         Trim(std::string_view(lower).substr(lower.find('=') + 1)).starts_with('['))) {
      return ReadChangeTable;
    }
    if ((words.size() == 1 && words[0] == "end") ||
        (IsOneOf(words[0], "single double") && Contains(lower, " subsystem ")) ||
        (in_contingency && IsOneOf(words[0], "open trip disconnect remove") &&
         Contains(lower, "bus"))) {
      return ReadConFile;
    }
    in_contingency |= words[0] == "contingency";
  }
  return ReadMemberTable;
}

}  // namespace

std::vector<ListedContingency> ReadContingencyList(std::string_view text, Reading& reading,
                                                   const NetworkSpec& spec) {
  ListBuilder list(spec, reading);
  ReaderFor(text, reading)(text, list, reading);
  return std::move(list).Finish();
}

}  // namespace sureflow::internal
