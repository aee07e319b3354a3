#include <algorithm>

#include "absl/container/flat_hash_set.h"
#include "core/formats/graphs/attributed_graph.h"
#include "core/formats/graphs/networkx.h"
#include "core/formats/tables/csv.h"
#include "core/formats/tables/fields.h"
#include "core/formats/text.h"

namespace sureflow::internal {
namespace {

struct EdgeLine {
  std::vector<std::string> cells;  // The two ends, and any figures.
  std::string_view dictionary;     // With its brackets; empty if there is none.
};

bool IsEdgeListComment(std::string_view line) {
  return line.empty() || line[0] == '#' || line[0] == '%';
}

// That of the first line, where a tuple such as (0, 1) is one name.
char EdgeDelimiter(std::string_view line) {
  line = line.substr(0, line.find('{'));
  if (line.starts_with('(')) line = line.substr(line.find(')') + 1).substr(0, 1);
  for (const char delimiter : {'\t', ';', ',', '|'}) {
    if (Contains(line, {&delimiter, 1})) return delimiter;
  }
  return ' ';
}

// Splits at `delimiter`, outside quotation marks and brackets.
std::vector<std::string_view> SplitOutside(std::string_view text, char delimiter) {
  std::vector<std::string_view> parts;
  size_t start = 0;
  int depth = 0;
  char quote = 0;
  for (size_t i = 0; i <= text.size(); ++i) {
    const char c = i < text.size() ? text[i] : '\0';
    const bool splits = c == delimiter || (delimiter == ' ' && c == '\t');
    if (i == text.size() || (splits && quote == 0 && depth == 0)) {
      const std::string_view part = Trim(text.substr(start, i - start));
      if (!part.empty() || delimiter != ' ') parts.push_back(part);
      start = i + 1;
    } else if (quote != 0) {
      if (c == '\\' && i + 1 < text.size()) ++i;
      if (c == quote) quote = 0;
    } else if ((c == '"' || c == '\'') &&
               (i == start || Contains(" :([{", text.substr(i - 1, 1)))) {
      if (text.find(c, i + 1) != std::string_view::npos) quote = c;
    } else {
      depth = std::max(
          0, depth + (c == '(' || c == '[' || c == '{') - (c == ')' || c == ']' || c == '}'));
    }
  }
  return parts;
}

// What a Python literal says: without quotation marks, or a wrapper such as np.float64(...).
std::string LiteralText(std::string_view text) {
  if (text.starts_with("np.") && text.ends_with(')') && Contains(text, "(")) {
    text = text.substr(text.find('(') + 1);
    text.remove_suffix(1);
  }
  if (text == "None" || text == "nan") return "";
  if (text == "np.True_" || text == "np.False_") return text[3] == 'T' ? "true" : "false";
  if (text.size() < 2 || text[0] != text.back() || !Contains("'\"", text.substr(0, 1))) {
    return std::string(text);
  }
  std::string plain;
  for (size_t i = 1; i + 1 < text.size(); ++i) {
    if (text[i] == '\\' && i + 2 < text.size() && Contains("'\"\\", text.substr(i + 1, 1))) ++i;
    plain += text[i];
  }
  return plain;
}

EdgeLine SplitEdgeLine(std::string_view line, char delimiter) {
  EdgeLine edge;
  for (const std::string_view part : SplitOutside(line, delimiter)) {
    if (edge.cells.size() >= 2 && part.starts_with('#')) break;
    if (edge.cells.size() >= 2 && part.starts_with('{') && edge.dictionary.empty()) {
      edge.dictionary = part;
    } else {
      edge.cells.push_back(part.starts_with('"') ? LiteralText(part) : std::string(part));
    }
  }
  while (!edge.cells.empty() && edge.cells.back().empty()) edge.cells.pop_back();
  return edge;
}

void ReadDictionary(std::string_view text, AttributedGraph::Items& edges, Reading& reading) {
  AttributedGraph::Item& item = edges.items.back();
  if (!text.ends_with('}')) reading.Fail(item.line, "%s is never closed with }", Quoted(text));
  for (const std::string_view entry : SplitOutside(text.substr(1, text.size() - 2), ',')) {
    if (entry.empty()) continue;
    const std::vector<std::string_view> pair = SplitOutside(entry, ':');
    if (pair.size() != 2) {
      reading.Fail(item.line, "%s is no attribute; write 'name': value", Quoted(entry));
    }
    const std::string name = LiteralText(pair[0]);
    if (name == "id") {
      item.id = LiteralText(pair[1]);
    } else {
      edges.Set(item, name, LiteralText(pair[1]), reading);
    }
  }
}

bool ChoosesByPosition(const InputFile& file) {
  return !file.columns.empty() && std::ranges::all_of(file.columns, [](const auto& choice) {
    return std::ranges::all_of(choice.second, IsDigit);
  });
}

}  // namespace

bool LooksLikeEdgeList(std::string_view text, Reading& reading) {
  constexpr size_t kLinesTried = 200;
  constexpr size_t kLongestLineTried = 10'000;
  std::vector<EdgeLine> edges;
  char delimiter = 0;
  Lines lines(text);
  for (std::string_view line; edges.size() < kLinesTried && lines.Next(line);) {
    reading.Poll();
    line = Trim(line);
    if (IsEdgeListComment(line)) continue;
    if (line.size() > kLongestLineTried) return false;
    if (delimiter == 0) delimiter = EdgeDelimiter(line);
    const EdgeLine& edge = edges.emplace_back(SplitEdgeLine(line, delimiter));
    const auto is_figure = [](const std::string& cell) { return ParseNumber(cell).has_value(); };
    if (edge.cells.size() < 2 ||
        !std::all_of(edge.cells.begin() + 2, edge.cells.end(), is_figure)) {
      return false;
    }
    if (edge.cells.size() > 3 && !ChoosesByPosition(reading.file()) && delimiter != ' ')
      return false;
  }
  if (edges.empty()) return false;
  if (!edges[0].dictionary.empty()) return true;
  // A table may have its header in a comment, or below a title.
  lines = Lines(text);
  for (std::string_view line; lines.number() < 50 && lines.Next(line);) {
    if (line.size() > kLongestLineTried) continue;
    const EdgeLine edge = SplitEdgeLine(line.substr(line.starts_with('#')), delimiter);
    const Columns columns(edge.cells, {Field::kFrom, Field::kTo}, reading.file().columns);
    const bool figures = edge.cells.size() > 2 && ParseNumber(edge.cells[2]);
    if (columns.count() == 2 && !columns[Field::kFrom].loose && !columns[Field::kTo].loose &&
        !(figures && delimiter == ' ') && !(line.starts_with('#') && delimiter == ' ')) {
      return false;
    }
  }
  if (edges[0].cells.size() > 2) return true;
  // Headings are no numbers, and do not come back as nodes.
  const std::vector<std::string>& first = edges[0].cells;
  if (ParseNumber(first[0]) && ParseNumber(first[1])) return true;
  return std::any_of(edges.begin() + 1, edges.end(), [&](const EdgeLine& edge) {
    return edge.cells.size() == 2 && edge.cells != first &&
           std::ranges::find_first_of(edge.cells, first) != edge.cells.end();
  });
}

NetworkSpec ReadEdgeList(std::string_view text, Reading& reading) {
  AttributedGraph graph;
  absl::flat_hash_set<std::string> ids;
  const bool chosen = ChoosesByPosition(reading.file());
  char delimiter = 0;
  Lines lines(text);
  for (std::string_view line; lines.Next(line);) {
    reading.Poll();
    line = Trim(line);
    if (IsEdgeListComment(line)) continue;
    reading.Limit(lines.number(), line.size(), kMaxTableColumns, "bytes in one line");
    if (delimiter == 0) delimiter = EdgeDelimiter(line);
    const EdgeLine edge = SplitEdgeLine(line, delimiter);
    if (edge.cells.size() < 2 || edge.cells[0].empty() || edge.cells[1].empty()) {
      reading.Fail(lines.number(), "%s is no edge; start each line with its two ends",
                   Quoted(line));
    }
    if (edge.cells.size() > 3 && !chosen) {
      reading.Fail(lines.number(),
                   "%s has several figures, and no header says what they are; add one, or give "
                   "their positions with `columns`, as in capacity=3 and probability=4",
                   Quoted(line));
    }
    AttributedGraph::Item& item = graph.edges.Add(lines.number(), reading);
    item.from = edge.cells[0];
    item.to = edge.cells[1];
    item.directed = !reading.options().candidates;
    for (const std::string* end : {&item.from, &item.to}) {
      reading.Hold(2 * end->size());
      if (ids.insert(*end).second) graph.nodes.Add(item.line, reading).id = *end;
    }
    for (size_t i = 2; i < edge.cells.size(); ++i) {
      graph.edges.Set(item, chosen ? std::to_string(i + 1) : "weight", edge.cells[i], reading);
    }
    if (!edge.dictionary.empty()) ReadDictionary(edge.dictionary, graph.edges, reading);
  }
  if (graph.edges.items.empty()) reading.Fail(0, "the list has no edges");
  const AttributedGraph::Item& first = graph.edges.items[0];
  reading.Assume("the file is a list of edges without a header, the first from %s to %s",
                 Quoted(first.from), Quoted(first.to));
  if (first.directed && !reading.options().undirected) {
    reading.Assume("edges are taken as directed; set `undirected` if not");
  }
  return ToNetwork(graph, reading);
}

}  // namespace sureflow::internal
