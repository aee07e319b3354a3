#include "core/formats/detect.h"

#include <algorithm>

#include "core/formats/graphs/networkx.h"
#include "core/formats/text.h"

namespace sureflow {
namespace {

// What follows `word` in `text`, trimmed; nothing if the text starts otherwise.
std::string_view After(std::string_view text, std::string_view word) {
  return text.starts_with(word) ? Trim(text.substr(word.size())) : "";
}

// IC, SBASE and the version; and somewhere a 0 that closes a section.
bool IsRaw(std::string_view first_line, std::string_view text) {
  std::string fields(first_line.substr(0, first_line.find('/')));
  std::ranges::replace(fields, ',', ' ');
  const std::vector<std::string_view> words = Words(fields);
  if (words.size() < 2 || !IsOneOf(words[0], "0 1") || !ParseNumber(words[1])) return false;
  Lines lines(text);
  for (std::string_view line; lines.Next(line);) {
    line = Trim(line);
    if (line == "0" || After(line, "0").starts_with('/')) return true;
  }
  return words.size() > 2 && IsOneOf(words[2], "32 33 34 35") && Contains(words[1], ".");
}

bool IsMatpowerLine(std::string_view line) {
  const size_t equals = line.find('=');
  if (equals == std::string_view::npos) return false;
  const std::string_view target = Trim(line.substr(0, equals));
  return line.starts_with("function ") || line.starts_with("function[") ||
         (target.starts_with("mpc.") && !Contains(target, ","));
}

}  // namespace

Format DetectFormat(std::string_view text) {
  text = Trim(text);
  const std::string_view start = text.substr(0, 1 << 18);
  if (text.starts_with('{') || After(start, "[").starts_with('{')) {
    const bool pandapower =
        (Contains(text, "pandapowerNet") && Contains(text, "\"_class\"")) ||
        (Contains(text, "vn_kv") && !Contains(text, "\"edges\"") && !Contains(text, "\"links\""));
    if (pandapower) return Format::kPandapower;
    return internal::LooksLikeNodeLink(text) ? Format::kNodeLink : Format::kJson;
  }
  Lines lines(start);
  bool first = true;
  bool after_graph = false;
  for (std::string_view line; lines.Next(line);) {
    line = Trim(line);
    if (line.starts_with("?SNDlib") || After(line, "NODES") == "(") return Format::kSndlib;
    if (line.empty() || line.starts_with("@!") || Contains("%#~", line.substr(0, 1))) continue;
    // JSON has no comments, and its reader is the one to say so.
    if (first && (line.starts_with("//") || line.starts_with("/*") || line.starts_with("```")))
      continue;
    if (first && line.starts_with('{')) return Format::kJson;
    if (line.starts_with("<NUMBER OF") || line.starts_with("<END OF METADATA"))
      return Format::kTntp;
    if (first && line.starts_with('<') && !Contains(start, "<END OF METADATA")) {
      if (Contains(start, "graphml")) return Format::kGraphml;
      if (Contains(start, "<networkStructure")) return Format::kSndlib;
      if (line.starts_with("<?xml")) return Format::kGraphml;
    }
    if (IsMatpowerLine(line)) return Format::kMatpower;
    if (After(line, "graph").starts_with('[') || (after_graph && line.starts_with('['))) {
      return Format::kGml;
    }
    const std::vector<std::string_view> words = Words(line, 5);
    if (words.size() == 4 && words[0] == "p" && IsOneOf(words[1], "max min sp edge asn")) {
      return Format::kDimacs;
    }
    if (first && IsRaw(line, text)) return Format::kPsse;
    first = false;
    after_graph = line == "graph";
  }
  return Format::kCsv;
}

}  // namespace sureflow
