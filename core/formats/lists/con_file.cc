// PSS/E's contingency description files. Their grammar is not published; this follows the files
// that PSS/E, PowerWorld and TARA write.
#include <optional>

#include "absl/strings/ascii.h"
#include "core/formats/lists/list_builder.h"
#include "core/formats/text.h"

namespace sureflow::internal {
namespace {

// The words of one line, up to its comment.
class ConWords {
 public:
  explicit ConWords(std::string_view line) {
    constexpr size_t kMostWords = 32;
    for (line = Trim(line);
         !line.empty() && !Contains("/!#", line.substr(0, 1)) && words_.size() < kMostWords;
         line = Trim(line)) {
      const bool quoted = line[0] == '\'' || line[0] == '"';
      size_t end = quoted ? line.find(line[0], 1) : line.find_first_of(" \t,/");
      while (quoted && end < line.size() - 1 && !Contains(" \t,/", line.substr(end + 1, 1))) {
        end = line.find(line[0], end + 1);
      }
      end = std::min(end, line.size());
      if (end > 0)
        words_.emplace_back(quoted ? Trim(line.substr(1, end - 1)) : line.substr(0, end));
      line.remove_prefix(std::min(line.size(), end + (quoted || end == 0)));
    }
  }

  bool AtEnd() const { return next_ == words_.size(); }
  bool NextIs(std::string_view keywords) const {
    return !AtEnd() && IsOneOf(Lower(words_[next_]), keywords);
  }
  bool Take(std::string_view keywords) {
    const bool found = NextIs(keywords);
    next_ += found;
    return found;
  }
  bool TakeLast(std::string_view keywords) {
    const bool found = !AtEnd() && IsOneOf(Lower(words_.back()), keywords);
    if (found) words_.pop_back();
    return found;
  }
  // Empty at the end.
  std::string Word() { return AtEnd() ? "" : words_[next_++]; }

 private:
  std::vector<std::string> words_;
  size_t next_ = 0;
};

// What follows the word CONTINGENCY. A quoted name may hold blanks, slashes and apostrophes.
std::string ContingencyName(std::string_view rest) {
  rest = Trim(rest);
  if (!rest.starts_with('\'') && !rest.starts_with('"')) {
    const size_t comment = std::min(rest.find(" /"), rest.find("\t/"));
    return rest.starts_with('/') ? "" : std::string(Trim(rest.substr(0, comment)));
  }
  for (size_t end = rest.find(rest[0], 1); end != std::string_view::npos;
       end = rest.find(rest[0], end + 1)) {
    const std::string_view after = Trim(rest.substr(end + 1));
    if (after.empty() || Contains("/!#", after.substr(0, 1)))
      return std::string(Trim(rest.substr(1, end - 1)));
  }
  const size_t last = rest.rfind(rest[0]);
  return std::string(Trim(rest.substr(1, last == 0 ? rest.size() : last - 1)));
}

class ConReader {
 public:
  ConReader(ListBuilder& list, Reading& reading) : list_(list), reading_(reading) {}

  void Read(int line, std::string_view text) {
    ConWords words(text);
    if (words.AtEnd() || words.Take("com")) return;
    if (words.Take("contingency")) {
      const std::string name =
          ContingencyName(text.substr(Lower(text).find("contingency") + sizeof "contingency" - 1));
      list_.Start(name.empty() ? "line " + std::to_string(line) : name, false);
      in_contingency_ = true;
      in_block_ = false;
    } else if (words.Take("end")) {
      (in_block_ ? in_block_ : in_contingency_) = false;
    } else if (in_block_) {
      list_.Skip(line, text, "is in a block that is not read");
    } else if (words.NextIs("skip default")) {
      in_block_ = true;
      list_.Skip(line, text, "starts a block that is not read");
    } else if (words.NextIs("single double")) {
      list_.Skip(line, text,
                 "needs the subsystem file, which is not read (`order` covers all outages)");
    } else if (in_contingency_) {
      Action(line, text, words);
    } else if (!words.Take("busnumbers busnames branchnames")) {
      list_.Skip(line, text, "is outside any contingency");
    }
  }

 private:
  void Action(int line, std::string_view text, ConWords& words) {
    in_block_ = words.TakeLast("dispatch");
    if (in_block_) {
      reading_.Warn("%s: DISPATCH is not followed; the generators share each imbalance by capacity",
                    reading_.file().name);
    }
    std::optional<Members> members;
    if (words.Take("open trip disconnect remove block")) {
      if (words.NextIs("shunt swshunt"))
        return list_.Skip(line, text, "takes out a shunt, which is not an element here");
      members = Outage(words);
    } else if (words.Take("set")) {
      members = LoadSetToZero(words);
    }
    if (members && words.AtEnd()) {
      list_.Add(line, text, *members);
    } else {
      list_.Skip(line, text, "is not understood as an outage");
    }
  }

  // Unset if the words do not say one.
  std::optional<Members> Outage(ConWords& words) {
    if (words.Take("branch line transformer")) return Branch(words, false);
    if (words.Take("threewinding")) return Branch(words, true);
    if (words.Take("machine unit generator")) return Unit(words, EdgeKind::kGenerator);
    if (words.Take("load")) return Unit(words, EdgeKind::kLoad);
    if (words.Take("twotermdc vscdc dcline")) return DcLine(words.Word());
    if (!words.NextIs("bus")) return std::nullopt;
    const std::optional<std::string> bus = Bus(words);
    return bus ? std::optional(list_.Bus(*bus)) : std::nullopt;
  }

  // By its number, or by its name with or without the base voltage after it.
  std::optional<std::string> Bus(ConWords& words) {
    words.Take("bus");
    std::string word = words.Word();
    if (word.empty()) return std::nullopt;
    if (!list_.Bus(word).empty() || ParseNumber(word)) return word;
    constexpr size_t kLongestName = 12;
    for (const size_t end : {word.size(), word.rfind(' '), kLongestName}) {
      if (end > word.size() || (end < word.size() && !ParseNumber(Trim(word.substr(end)))))
        continue;
      const std::string_view label = Trim(std::string_view(word).substr(0, end));
      const Members found = list_.names().Find(label, Named::kNode, reading_.file().name);
      if (!found.empty()) return found.size() == 1 ? list_.names().IdOf(found[0]) : word;
    }
    return word;
  }

  std::optional<Members> Branch(ConWords& words, bool one_winding) {
    words.Take("from at");
    std::vector<std::string> buses;
    do {
      const std::optional<std::string> bus = Bus(words);
      if (!bus) return std::nullopt;
      buses.push_back(*bus);
    } while (words.Take("to"));
    const std::string circuit = words.Take("circuit ckt circuits circut") ? words.Word() : "1";
    if (circuit.empty()) return std::nullopt;
    if (buses.size() == 2 && !one_winding) return list_.Branch(buses[0], buses[1], circuit);
    if (buses.size() != 3) return std::nullopt;
    if (one_winding) reading_.Assume("THREEWINDING AT BUS opens only the winding at that bus");
    return list_.ThreeWinding({buses[0], buses[1], buses[2]}, absl::AsciiStrToUpper(circuit),
                              one_winding);
  }

  // Without an id, all at the bus.
  std::optional<Members> Unit(ConWords& words, EdgeKind kind) {
    const std::string id = words.NextIs("from at") ? "" : words.Word();
    if (!words.Take("from at")) return std::nullopt;
    const std::optional<std::string> bus = Bus(words);
    return bus ? std::optional(list_.Unit(kind, *bus, id)) : std::nullopt;
  }

  Members DcLine(const std::string& name) {
    Members lines;
    for (const Named& edge : list_.names().Find(name, Named::kEdge, reading_.file().name)) {
      if (list_.spec().edges[edge.index].kind == EdgeKind::kDcLink) lines.push_back(edge);
    }
    return lines;
  }

  std::optional<Members> LoadSetToZero(ConWords& words) {
    const std::optional<std::string> bus = Bus(words);
    if (!bus || !words.Take("load") || !words.Take("to") || ParseNumber(words.Word()) != 0 ||
        !words.Take("mw percent")) {
      return std::nullopt;
    }
    return list_.Unit(EdgeKind::kLoad, *bus, "");
  }

  ListBuilder& list_;
  Reading& reading_;
  bool in_contingency_ = false;
  bool in_block_ = false;  // Of SKIP or DISPATCH, which has its own END.
};

}  // namespace

void ReadConFile(std::string_view text, ListBuilder& list, Reading& reading) {
  ConReader reader(list, reading);
  Lines lines(text);
  for (std::string_view line; lines.Next(line);) {
    reading.Poll();
    reader.Read(lines.number(), line);
  }
}

}  // namespace sureflow::internal
