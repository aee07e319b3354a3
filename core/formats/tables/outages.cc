#include "core/formats/tables/outages.h"

#include <algorithm>
#include <map>
#include <unordered_map>

#include "core/formats/tables/elements.h"
#include "core/formats/text.h"

namespace sureflow {
namespace {

bool IsHeader(const Columns& c) {
  return (c.Has(Field::kId) || c.Has(Field::kBus) || (c.Has(Field::kFrom) && c.Has(Field::kTo))) &&
         (c.Has(Field::kProbability) || c.Has(Field::kFailureProbability) ||
          c.Has(Field::kOutageRate) || c.Has(Field::kMttf));
}

// Finds things by id, or else by a label that no other has.
class Directory {
 public:
  static constexpr int kNone = -1;

  void Add(const std::string& id, const std::string& label, int index) {
    by_id_.try_emplace(id, index);
    if (label.empty()) return;
    const auto [entry, added] = by_label_.try_emplace(label, index);
    if (!added) entry->second = kNone;
  }
  int ById(const std::string& name) const { return In(by_id_, name); }
  int Find(const std::string& name) const {
    return ById(name) != kNone ? ById(name) : In(by_label_, name);
  }

 private:
  static int In(const std::unordered_map<std::string, int>& map, const std::string& name) {
    const auto entry = map.find(name);
    return entry == map.end() ? kNone : entry->second;
  }

  std::unordered_map<std::string, int> by_id_;
  std::unordered_map<std::string, int> by_label_;
};

class Matcher {
 public:
  Matcher(Table& table, NetworkSpec& spec, Reading& reading)
      : table_(table), spec_(spec), reading_(reading) {
    ListAllNodes(spec, reading);
    for (size_t i = 0; i < spec.nodes.size(); ++i) {
      reading.Poll();
      nodes_.Add(spec.nodes[i].id, spec.nodes[i].label, i);
    }
    for (size_t i = 0; i < spec.edges.size(); ++i) {
      reading.Poll();
      const EdgeSpec& edge = spec.edges[i];
      edges_.Add(EdgeIdOf(edge, i), edge.label, i);
      if (edge.kind == EdgeKind::kLoad) continue;
      const Ends ends{nodes_.ById(edge.from), nodes_.ById(edge.to)};
      between_[ends].push_back(i);
      if (!edge.directed && edge.from != edge.to) between_[{ends.second, ends.first}].push_back(i);
    }
  }

  void Run() {
    // Rows that name only ends are matched last, together, to the edges that remain.
    std::map<std::vector<int>, std::vector<int>> rows_for;
    std::map<Ends, std::vector<int>*> rows_at;
    for (int row = 0; row < table_.rows(); ++row) {
      reading_.Poll();
      chances_.push_back(table_.ChanceOf(row));
      if (!chances_.back()) empty_.Add(Describe(row));
      const auto ends = between_.find(EndsOf(row));
      const std::vector<int>* edges = ends == between_.end() ? nullptr : &ends->second;
      if (MatchByName(row, edges)) continue;
      if (edges != nullptr && !HasEnds(row)) {
        reading_.Assume("outage rows that name a bus are for its generators");
      }
      if (edges == nullptr) {
        unmatched_.Add(Describe(row));
      } else if (const std::string circuit = CircuitOf(row, *edges); !circuit.empty()) {
        MatchCircuit(row, circuit, *edges);
      } else {
        std::vector<int>*& rows = rows_at[ends->first];
        if (rows == nullptr) rows = &rows_for[*edges];
        rows->push_back(row);
      }
    }
    for (const auto& [edges, rows] : rows_for) MatchGroup(rows, edges);
    Report();
  }

 private:
  using Ends = std::pair<int, int>;

  bool HasEnds(int row) const {
    return !table_.Text(row, Field::kFrom).empty() && !table_.Text(row, Field::kTo).empty();
  }

  Ends EndsOf(int row) const {
    if (!HasEnds(row))
      return {nodes_.ById(kGenerationNode), nodes_.Find(table_.Name(row, Field::kBus))};
    return {nodes_.Find(table_.Name(row, Field::kFrom)), nodes_.Find(table_.Name(row, Field::kTo))};
  }

  std::string Describe(int row) const {
    std::string name = table_.Name(row, Field::kId);
    if (name.empty() && HasEnds(row)) {
      name = table_.Name(row, Field::kFrom) + " to " + table_.Name(row, Field::kTo);
    }
    if (name.empty()) name = table_.Name(row, Field::kBus);
    return absl::StrFormat("%s at line %d", name, table_.line(row));
  }

  bool MatchByName(int row, const std::vector<int>* by_ends) {
    const std::string name = table_.Name(row, Field::kId);
    if (name.empty()) return false;
    if (const int edge = edges_.Find(name); edge != Directory::kNone) {
      const EdgeSpec& found = spec_.edges[edge];
      const Ends ends = EndsOf(row);
      const Ends own{nodes_.ById(found.from), nodes_.ById(found.to)};
      if (HasEnds(row) && ends != own && ends != Ends(own.second, own.first)) {
        table_.Fail(
            row, Field::kId,
            absl::StrFormat("that edge joins %s and %s, not this row's ends; correct the row, "
                            "or match by ends alone with --outage-column id=",
                            Quoted(found.from), Quoted(found.to)));
      }
      SetEdge(edge, row);
      return true;
    }
    if (HasEnds(row) || by_ends != nullptr) return false;
    const int node = nodes_.Find(name.starts_with("node:") ? name.substr(5) : name);
    // A bare number may well be the row of a branch, and must not pass for the bus of that number.
    if (node == Directory::kNone || ParseNumber(name)) return false;
    if (spec_.nodes[node].kind != NodeKind::kStar) node_rows_.Add(name);
    Set(spec_.nodes[node].chance, row);
    return true;
  }

  static bool IdHasCircuit(const EdgeSpec& edge) { return Contains(edge.id, edge.to + "-"); }

  // PSS/E's own tables have the circuit or the unit in a column called Id.
  std::string CircuitOf(int row, const std::vector<int>& edges) const {
    std::string circuit = table_.Name(row, Field::kCircuit);
    if (!circuit.empty() || !IdHasCircuit(spec_.edges[edges[0]])) return circuit;
    const std::string id = table_.Name(row, Field::kId);
    const auto has_it = [&](int edge) {
      reading_.Poll();
      return spec_.edges[edge].id.ends_with("-" + id);
    };
    return std::ranges::any_of(edges, has_it) ? id : "";
  }

  // A circuit is the end of an id, as in PSS/E's L1-2-A, or else a position among parallel edges.
  void MatchCircuit(int row, const std::string& circuit, const std::vector<int>& edges) {
    bool ids_have_circuits = false;
    for (const int edge : edges) {
      reading_.Poll();
      const EdgeSpec& found = spec_.edges[edge];
      if (!IdHasCircuit(found)) continue;
      ids_have_circuits = true;
      if (!found.id.ends_with("-" + circuit)) continue;
      SetEdge(edge, row);
      return;
    }
    const double position = ParseNumber(circuit).value_or(0);
    if (!ids_have_circuits && IsWhole(position) && position >= 1 && position <= edges.size()) {
      SetEdge(edges[static_cast<size_t>(position) - 1], row);
    } else {
      unmatched_.Add(Describe(row));
    }
  }

  // One row serves all parallel edges; otherwise there must be one for each, in the same order.
  void MatchGroup(const std::vector<int>& rows, std::vector<int> edges) {
    std::erase_if(edges, [&](int edge) { return set_by_.contains(&spec_.edges[edge].chance); });
    const bool alike =
        std::ranges::all_of(rows, [&](int row) { return chances_[row] == chances_[rows[0]]; });
    if (edges.empty() || (!alike && rows.size() != edges.size())) {
      reading_.Fail(table_.line(rows.back()),
                    "%s with these ends for %s that no other row names; give one row for all, one "
                    "for each, or their ids",
                    Counted(rows.size(), "row"), Counted(edges.size(), "edge"));
    }
    if (!alike)
      reading_.Assume("outage rows with the same ends go to parallel edges in file order");
    for (size_t i = 0; i < edges.size(); ++i) SetEdge(edges[i], rows[alike ? 0 : i]);
  }

  // A device with a star node fails there, whichever of its edges is named.
  void SetEdge(int index, int row) {
    EdgeSpec& edge = spec_.edges[index];
    for (const std::string* end : {&edge.from, &edge.to}) {
      NodeSpec& node = spec_.nodes[nodes_.ById(*end)];
      if (node.kind != NodeKind::kStar) continue;
      Set(node.chance, row);
      return;
    }
    Set(edge.chance, row);
  }

  void Set(std::optional<Chance>& chance, int row) {
    reading_.Poll();
    if (!chances_[row]) return;
    const auto [first, added] = set_by_.try_emplace(&chance, row);
    if (!added && chances_[first->second] != chances_[row]) {
      reading_.Fail(table_.line(row),
                    "%s names the same element as line %d, with other figures; keep one",
                    Quoted(Describe(row)), table_.line(first->second));
    }
    replaced_ += added && chance && chance->uncertain();
    chance = chances_[row];
  }

  void Report() {
    const std::string& file = reading_.file().name;
    if (set_by_.empty()) {
      reading_.Fail(0,
                    "no row gives outage data for an element of the network%s; `convert` lists the "
                    "ids and ends, and a node with a number is written node:7",
                    unmatched_ ? ": nothing matches " + unmatched_.Of("row") : "");
    }
    reading_.Assume(
        "outage data for %s from %s%s", Counted(set_by_.size(), "element"), file,
        replaced_ > 0 ? absl::StrFormat(", replacing the network's own for %d", replaced_) : "");
    if (unmatched_)
      reading_.Warn("%s: nothing in the network matches %s", file, unmatched_.Of("row"));
    if (empty_) reading_.Warn("%s: no outage figures in %s", file, empty_.Of("row"));
    if (node_rows_) reading_.Assume("%s gives outage data to %s", file, node_rows_.Of("node"));
  }

  Table& table_;
  NetworkSpec& spec_;
  Reading& reading_;
  Directory nodes_;
  Directory edges_;
  std::map<Ends, std::vector<int>> between_;
  std::vector<std::optional<Chance>> chances_;                    // By row.
  std::unordered_map<const std::optional<Chance>*, int> set_by_;  // The row that set each chance.
  int replaced_ = 0;
  Tally unmatched_;
  Tally empty_;
  Tally node_rows_;
};

}  // namespace

void ReadOutageTable(std::string_view text, Reading& reading, NetworkSpec& spec) {
  const TableShape shape{
      .wanted = {Field::kId, Field::kFrom, Field::kTo, Field::kCircuit, Field::kBus,
                 Field::kProbability, Field::kFailureProbability, Field::kOutageRate,
                 Field::kRepairTime, Field::kMttf},
      .suffices = IsHeader,
      .needs =
          "`id` (or `from` and `to`) and `probability` (or `failure_probability`, or "
          "`outage_rate` and `repair_hours`)",
      .flag = "--outage-column"};
  Table table = Table::FromText(text, shape, reading);
  Matcher(table, spec, reading).Run();
}

}  // namespace sureflow
