// DIMACS maximum flow and TNTP: a header with counts, then one arc a line between numbered nodes.
#include <algorithm>
#include <map>

#include "core/formats/graphs/readers.h"
#include "core/formats/text.h"

namespace sureflow {
namespace {

size_t DeclaredCount(int line, std::string_view text, size_t most, const char* what,
                     const Reading& reading) {
  const int64_t count = reading.Integer(line, text, std::string("the number of ") + what);
  if (count < 0) reading.Fail(line, "the number of %s is %d; use 0 or more", what, count);
  reading.Limit(line, count, most, what);
  return count;
}

// Lists the nodes 1 to `declared`, or only the `used` ones where the ids are sparse or a bare
// claim in a header would make far more nodes than the file has lines. Returns their numbers.
std::vector<int64_t> ListNodes(std::vector<int64_t> used, size_t declared, NetworkSpec& spec,
                               Reading& reading) {
  constexpr size_t kMostUnused = 10'000;
  std::ranges::sort(used);
  used.erase(std::unique(used.begin(), used.end()), used.end());
  const bool dense = used.empty() || (used.front() >= 1 && used.back() <= declared);
  if (dense && declared <= 2 * used.size() + kMostUnused) {
    used.clear();
    for (size_t node = 1; node <= declared; ++node) used.push_back(node);
  } else if (used.size() != declared) {
    reading.Warn("the header declares %s; the %d that the file uses are read",
                 Counted(declared, "node"), used.size());
  }
  for (const int64_t node : used) reading.AddNode(spec, 0, {.id = std::to_string(node)});
  return used;
}

}  // namespace

NetworkSpec ReadDimacs(std::string_view text, Reading& reading) {
  NetworkSpec spec;
  std::optional<size_t> nodes;
  size_t arcs = 0;
  std::vector<int64_t> used;
  Lines lines(text);
  const auto node = [&](std::string_view word) {
    const int64_t number = reading.Integer(lines.number(), word, "the node");
    if (number < 1 || number > *nodes) {
      reading.Fail(lines.number(), "the node is %d, but the p line declares 1 to %d", number,
                   *nodes);
    }
    reading.Hold(sizeof(std::string));
    return std::to_string(used.emplace_back(number));
  };
  for (std::string_view content; lines.Next(content);) {
    reading.Poll();
    const int line = lines.number();
    const std::vector<std::string_view> words = Words(content, 5);
    if (words.empty() || words[0].starts_with('c')) continue;
    if (!nodes) {
      if (words.size() != 4 || words[0] != "p" || words[1] != "max") {
        reading.Fail(line, "found %s; a maximum-flow problem starts with `p max NODES ARCS`",
                     Quoted(content));
      }
      nodes = DeclaredCount(line, words[2], kMaxFileNodes, "nodes", reading);
      arcs = DeclaredCount(line, words[3], kMaxFileEdges, "arcs", reading);
    } else if (words[0] == "n" && words.size() == 3 && IsOneOf(words[2], "s t")) {
      (words[2] == "s" ? spec.sources : spec.sinks).push_back(node(words[1]));
    } else if (words[0] == "a" && words.size() == 4) {
      reading.AddEdge(spec, line,
                      {.from = node(words[1]),
                       .to = node(words[2]),
                       .capacity = reading.NonNegative(line, words[3], "the capacity")});
    } else {
      reading.Fail(line, "found %s; write `a FROM TO CAPACITY`, `n NODE s` or `n NODE t`",
                   Quoted(content));
    }
  }
  if (!nodes) reading.Fail(0, "it has no line `p max NODES ARCS`");
  if (spec.edges.size() != arcs) {
    reading.Fail(
        0, "the p line declares %s, but the file has %d; correct it, unless the file was cut short",
        Counted(arcs, "arc"), spec.edges.size());
  }
  ListNodes(std::move(used), *nodes, spec, reading);
  return spec;
}

NetworkSpec ReadTntp(std::string_view text, Reading& reading) {
  NetworkSpec spec;
  size_t nodes = 0;
  std::optional<size_t> links;
  int64_t first_through = 0;
  std::vector<int64_t> used;
  Lines lines(text);
  for (std::string_view content; lines.Next(content);) {
    reading.Poll();
    const int line = lines.number();
    content = Trim(content.substr(0, content.find('~')));
    if (content.starts_with('<')) {
      const std::string tag = Lower(content.substr(0, content.find('>') + 1));
      const std::string_view value = Trim(content.substr(tag.size()));
      if (tag == "<number of nodes>")
        nodes = DeclaredCount(line, value, kMaxFileNodes, "nodes", reading);
      if (tag == "<number of links>")
        links = DeclaredCount(line, value, kMaxFileEdges, "links", reading);
      if (tag == "<first thru node>")
        first_through = reading.Integer(line, value, "the first thru node");
      if (tag == "<total od flow>")
        reading.Fail(line, "this is a table of trips; use the _net file");
      continue;
    }
    while (!content.empty()) {
      const std::string_view record = content.substr(0, content.find(';'));
      content.remove_prefix(std::min(record.size() + 1, content.size()));
      const std::vector<std::string_view> words = Words(record, 3);
      if (words.empty()) continue;
      if (words.size() < 3)
        reading.Fail(line, "found %s; a link needs two nodes and a capacity", Quoted(record));
      const auto node = [&](int i) {
        return std::to_string(used.emplace_back(reading.Integer(line, words[i], "the node")));
      };
      reading.AddEdge(spec, line,
                      {.from = node(0),
                       .to = node(1),
                       .capacity = reading.NonNegative(line, words[2], "the capacity")});
    }
  }
  if (spec.edges.empty()) reading.Fail(0, "it has no links");
  if (links && *links != spec.edges.size()) {
    reading.Warn("the header declares %s, but the file has %d; it may be incomplete",
                 Counted(*links, "link"), spec.edges.size());
  }
  const std::vector<int64_t> numbers = ListNodes(std::move(used), nodes, spec, reading);
  int zones = 0;
  for (size_t i = 0; i < numbers.size(); ++i) {
    spec.nodes[i].no_transit = numbers[i] >= 1 && numbers[i] < first_through;
    zones += spec.nodes[i].no_transit;
  }
  if (zones > 0)
    reading.Note("no flow passes through the %s below node %d", Counted(zones, "zone"),
                 first_through);
  if (std::ranges::all_of(spec.edges, [](const EdgeSpec& edge) { return edge.capacity == 1; })) {
    reading.Warn(
        "every capacity is 1, which in TNTP files is a placeholder; a flow then counts links, not "
        "vehicles");
  }
  return spec;
}

}  // namespace sureflow
