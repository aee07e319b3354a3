// GML: nested lists of keys and values. Source: Himsolt, "GML: a portable graph file format".
#include <algorithm>
#include <charconv>

#include "core/formats/graphs/attributed_graph.h"
#include "core/formats/graphs/readers.h"
#include "core/formats/text.h"

namespace sureflow {
namespace {

// Empty if `code` is no character.
std::string Utf8Of(uint32_t code) {
  if (code == 0 || code > 0x10ffff || (code >= 0xd800 && code < 0xe000)) return "";
  if (code < 0x80) return {static_cast<char>(code)};
  const int extra = code < 0x800 ? 1 : code < 0x10000 ? 2 : 3;
  std::string text(1, static_cast<char>((0xff80 >> extra) | (code >> (6 * extra))));
  for (int i = extra - 1; i >= 0; --i) text += static_cast<char>(0x80 | ((code >> (6 * i)) & 0x3f));
  return text;
}

// What stands between & and ; means, or nothing if that is unknown.
std::string Entity(std::string_view name) {
  static constexpr std::pair<std::string_view, const char*> kNamed[] = {
      {"amp", "&"}, {"quot", "\""}, {"apos", "'"}, {"lt", "<"}, {"gt", ">"}};
  for (const auto& [known, text] : kNamed) {
    if (name == known) return text;
  }
  if (!name.starts_with('#')) return "";
  const bool hex = name.starts_with("#x");
  uint32_t code = 0;
  const char* end = name.data() + name.size();
  return std::from_chars(name.data() + 1 + hex, end, code, hex ? 16 : 10).ptr == end ? Utf8Of(code)
                                                                                     : "";
}

std::string Unescaped(std::string_view text) {
  std::string plain;
  for (size_t i = 0; i < text.size(); ++i) {
    const size_t end = text[i] == '&' ? text.substr(i, 10).find(';') : std::string_view::npos;
    const std::string meaning =
        end == std::string_view::npos ? "" : Entity(text.substr(i + 1, end - 1));
    if (meaning.empty()) {
      plain += text[i];
    } else {
      plain += meaning;
      i += end;
    }
  }
  return plain;
}

class GmlReader {
 public:
  GmlReader(std::string_view text, Reading& reading) : text_(text), reading_(reading) {}

  NetworkSpec Run() && {
    for (std::string_view key; !(key = Token()).empty();) {
      if (key == "]") {
        if (path_.empty()) reading_.Fail(line_, "this ] closes nothing; remove it");
        path_.pop_back();
        continue;
      }
      if (!IsLetter(key[0]) && key[0] != '_') {
        reading_.Fail(line_, "found %s where a key should be; put text in quotation marks",
                      Quoted(key));
      }
      const std::string_view value = Token();
      if (value.empty() || value == "]") reading_.Fail(line_, "%s has no value", Quoted(key));
      if (value == "[") {
        Open(key);
      } else {
        Set(key, value[0] == '"' ? Unescaped(Trim(value.substr(1, value.size() - 2)))
                                 : std::string(value));
      }
    }
    if (!path_.empty()) {
      reading_.Fail(line_, "the file ends inside %s; it may have been cut short",
                    Quoted(path_.back()));
    }
    for (AttributedGraph::Item& edge : graph_.edges.items) edge.directed = directed_;
    for (const auto& [edge, directed] : own_directions_)
      graph_.edges.items[edge].directed = directed;
    NetworkSpec spec = ToNetwork(graph_, reading_);
    spec.name = name_;
    return spec;
  }

 private:
  // A bracket, a word, or a string with its quotation marks. Empty at the end.
  std::string_view Token() {
    reading_.Poll();
    for (; !text_.empty() && (IsBlank(text_[0]) || text_[0] == '#');) {
      line_ += text_[0] == '\n';
      text_.remove_prefix(text_[0] == '#' ? std::min(text_.find('\n'), text_.size()) : 1);
    }
    size_t length = std::max<size_t>(text_.find_first_of(" \t\n[]\""), 1);
    if (text_.starts_with('[') || text_.starts_with(']')) length = 1;
    if (text_.starts_with('"')) length = text_.find('"', 1) + 1;
    if (length == 0) reading_.Fail(line_, "a quotation mark is never closed");
    const std::string_view token = text_.substr(0, length);
    text_.remove_prefix(token.size());
    line_ += std::ranges::count(token, '\n');
    return token;
  }

  // The list that the current node or edge is in, or null outside of them.
  AttributedGraph::Items* Current() {
    if (path_.size() < 2 || path_[0] != "graph") return nullptr;
    return path_[1] == "node" ? &graph_.nodes : path_[1] == "edge" ? &graph_.edges : nullptr;
  }

  void Open(std::string_view key) {
    if (path_.empty() && key == "graph" && ++graphs_ > 1) {
      reading_.Fail(line_, "a second graph starts here; keep one in each file");
    }
    path_.push_back(key);
    reading_.Limit(line_, path_.size(), kMaxFileNesting, "levels of nesting");
    if (path_.size() == 2 && Current() != nullptr) Current()->Add(line_, reading_);
    if (path_.size() != 2 && (key == "node" || key == "edge")) {
      reading_.Fail(line_, "this %s is not directly inside the graph; check the brackets before it",
                    std::string(key));
    }
  }

  bool Direction(const std::string& value) const {
    if (!IsOneOf(value, "0 1")) reading_.Fail(line_, "directed is %s; write 0 or 1", Quoted(value));
    return value == "1";
  }

  void Set(std::string_view key, std::string value) {
    if (path_.size() == 1 && path_[0] == "graph") {
      if (key == "directed") directed_ = Direction(value);
      if (key == "label" || key == "name") name_ = value;
    }
    AttributedGraph::Items* list = Current();
    if (list == nullptr) return;
    const bool edge = list == &graph_.edges;
    const bool drawn_at =
        !edge && path_.size() == 3 && path_[2] == "graphics" && (key == "x" || key == "y");
    if (path_.size() > 2 && !drawn_at) return;
    AttributedGraph::Item& item = list->items.back();
    std::string* own = key == "id"               ? &item.id
                       : edge && key == "source" ? &item.from
                       : edge && key == "target" ? &item.to
                                                 : nullptr;
    if (own != nullptr) {
      if (!own->empty())
        reading_.Fail(line_, "a second %s, %s; keep one", std::string(key), Quoted(value));
      *own = std::move(value);
    } else if (edge && key == "directed") {
      own_directions_[list->items.size() - 1] = Direction(value);
    } else {
      // Where a node is drawn counts only if it has no x and y of its own.
      list->Set(item, std::string(key) + (drawn_at ? "_coord" : ""), std::move(value), reading_);
    }
  }

  std::string_view text_;
  Reading& reading_;
  int line_ = 1;
  std::vector<std::string_view> path_;  // The keys of the open lists.
  AttributedGraph graph_;
  std::map<size_t, bool> own_directions_;
  std::string name_;
  bool directed_ = false;
  int graphs_ = 0;
};

}  // namespace

NetworkSpec ReadGml(std::string_view text, Reading& reading) {
  return GmlReader(text, reading).Run();
}

}  // namespace sureflow
