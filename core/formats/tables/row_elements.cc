#include "core/formats/tables/row_elements.h"

#include <algorithm>

#include "core/formats/tables/elements.h"
#include "core/formats/text.h"

namespace sureflow::internal {
namespace {

bool IdHasCircuit(const EdgeSpec& edge) { return Contains(edge.id, edge.to + "-"); }

}  // namespace

std::vector<Field> NamingFields() {
  return {Field::kId, Field::kFrom, Field::kTo, Field::kCircuit, Field::kBus};
}

bool NamesElements(const Columns& columns) {
  return columns.Has(Field::kId) || columns.Has(Field::kBus) ||
         (columns.Has(Field::kFrom) && columns.Has(Field::kTo));
}

RowElements::RowElements(const Table& table, NetworkSpec& spec, int kinds, Reading& reading)
    : table_(table), spec_(spec), kinds_(kinds), reading_(reading), names_(spec) {
  ListAllNodes(spec, reading);
  for (size_t i = 0; i < spec.nodes.size(); ++i) {
    if (spec.nodes[i].kind == NodeKind::kStar) stars_[spec.nodes[i].id] = static_cast<int>(i);
  }
}

bool RowElements::HasEnds(int row) const {
  return !table_.Text(row, Field::kFrom).empty() && !table_.Text(row, Field::kTo).empty();
}

bool RowElements::IsBlank(int row) const {
  return std::ranges::all_of(NamingFields(),
                             [&](Field field) { return table_.Text(row, field).empty(); });
}

std::string RowElements::Describe(int row) const {
  std::string name = table_.Name(row, Field::kId);
  if (name.empty() && HasEnds(row)) {
    name = table_.Name(row, Field::kFrom) + " to " + table_.Name(row, Field::kTo);
  }
  if (name.empty()) name = table_.Name(row, Field::kBus);
  return absl::StrFormat("%s at line %d", name, table_.line(row));
}

const std::vector<int>* RowElements::Pooled(const Names::Matches& edges) {
  std::vector<int> indices;
  for (const Named edge : edges) indices.push_back(edge.index);
  if (indices.empty()) return nullptr;
  return &*pool_.insert(std::move(indices)).first;
}

const std::vector<int>* RowElements::Between(const std::string& from, const std::string& to) {
  const auto [entry, added] = between_.try_emplace({from, to});
  if (!added) return entry->second;
  const Names::Matches tail = names_.Find(from, Named::kNode, reading_.file().name);
  const Names::Matches head = names_.Find(to, Named::kNode, reading_.file().name);
  if (tail.size() != 1 || head.size() != 1) return nullptr;
  const std::string& start = spec_.nodes[tail[0].index].id;
  Names::Matches edges;
  for (const Named edge : names_.Between(NodeId(tail[0].index), NodeId(head[0].index))) {
    const EdgeSpec& found = spec_.edges[edge.index];
    if (found.kind != EdgeKind::kLoad && (!found.directed || found.from == start)) {
      edges.push_back(edge);
    }
  }
  return entry->second = Pooled(edges);
}

void RowElements::CheckEnds(int row, int edge) {
  const EdgeSpec& found = spec_.edges[edge];
  const auto is = [&](Field field, const std::string& id) {
    return std::ranges::any_of(
        names_.Find(table_.Name(row, field), Named::kNode, reading_.file().name),
        [&](Named node) { return spec_.nodes[node.index].id == id; });
  };
  if (is(Field::kFrom, found.from) && is(Field::kTo, found.to)) return;
  if (is(Field::kFrom, found.to) && is(Field::kTo, found.from)) return;
  table_.Fail(row, Field::kId,
              absl::StrFormat("that edge joins %s and %s, not this row's ends; correct the row, or "
                              "match by ends alone with %s id=",
                              Quoted(found.from), Quoted(found.to), table_.option()));
}

// A circuit is the end of an id, as in PSS/E's L1-2-A, or else a position among parallel edges.
// PSS/E's own tables have the circuit or the unit in a column called Id.
RowElements::Match RowElements::ByCircuit(int row, const std::vector<int>& edges) {
  const std::string circuit = table_.Name(row, Field::kCircuit);
  const std::string ending = "-" + (circuit.empty() ? table_.Name(row, Field::kId) : circuit);
  if (circuit.empty() && !IdHasCircuit(spec_.edges[edges[0]])) return {.parallel = &edges};
  bool ids_have_circuits = false;
  for (const int edge : edges) {
    reading_.Poll();
    if (!IdHasCircuit(spec_.edges[edge])) continue;
    ids_have_circuits = true;
    if (spec_.edges[edge].id.ends_with(ending)) return {.one = Named{Named::kEdge, edge}};
  }
  if (circuit.empty()) return {.parallel = &edges};
  const double position = ParseNumber(circuit).value_or(0);
  if (ids_have_circuits || !IsWhole(position) || position < 1 || position > edges.size()) return {};
  return {.one = Named{Named::kEdge, edges[static_cast<size_t>(position) - 1]}};
}

RowElements::Match RowElements::OfName(const std::string& name) {
  reading_.Poll();
  const std::string& file = reading_.file().name;
  const Names::Matches edges = names_.Find(name, Named::kEdge, file);
  if (edges.size() == 1) return {.one = edges[0]};
  if (edges.size() > 1 && spec_.edges[edges[0].index].label != name) {
    const EdgeSpec& first = spec_.edges[edges[0].index];
    const bool parallel = std::ranges::all_of(edges, [&](Named edge) {
      const EdgeSpec& other = spec_.edges[edge.index];
      return std::minmax(other.from, other.to) == std::minmax(first.from, first.to);
    });
    if (parallel) return {.parallel = Pooled(edges)};
  }
  if (!numbered_nodes_ && ParseNumber(name)) return {};
  const Names::Matches others = names_.Find(name, kinds_, file);
  return others.size() == 1 ? Match{.one = others[0]} : Match();
}

RowElements::Match RowElements::Of(int row) {
  const Match named = OfName(table_.Name(row, Field::kId));
  if (named.one && named.one->kind == Named::kEdge) {
    if (HasEnds(row)) CheckEnds(row, named.one->index);
    return named;
  }
  if (HasEnds(row)) {
    const auto* edges = Between(table_.Name(row, Field::kFrom), table_.Name(row, Field::kTo));
    return edges == nullptr ? Match() : ByCircuit(row, *edges);
  }
  if (named.parallel != nullptr) return ByCircuit(row, *named.parallel);
  const auto* generators = Between(kGenerationNode, table_.Name(row, Field::kBus));
  if (generators == nullptr) return named;
  reading_.Assume("rows of %s that name a bus are for its generators", reading_.file().name);
  return ByCircuit(row, *generators);
}

Named RowElements::DeviceOf(Named element) {
  if (element.kind != Named::kEdge) return element;
  const EdgeSpec& edge = spec_.edges[element.index];
  for (const std::string* end : {&edge.from, &edge.to}) {
    if (const auto star = stars_.find(*end); star != stars_.end()) {
      return {Named::kNode, star->second};
    }
  }
  return element;
}

void RowElements::Refuse(int row) {
  if (IsBlank(row)) reading_.Fail(table_.line(row), "the row names no element; name one");
  if (HasEnds(row)) {
    const std::string circuit = table_.Name(row, Field::kCircuit);
    reading_.Fail(table_.line(row), "no edge%s leads from %s to %s; check the ends, or give its id",
                  circuit.empty() ? "" : " of the circuit " + Quoted(circuit),
                  Quoted(table_.Name(row, Field::kFrom)), Quoted(table_.Name(row, Field::kTo)));
  }
  if (const std::string name = table_.Name(row, Field::kId); !name.empty()) {
    const absl::Status status = names_.One(name, kinds_, "the row").status();
    if (!status.ok()) reading_.Fail(table_.line(row), "%s", status.message());
  }
  reading_.Fail(table_.line(row), "nothing in the network matches %s; give the element's id",
                Quoted(Describe(row)));
}

void RowElements::PassOnWarnings() {
  for (const std::string& warning : names_.warnings()) reading_.Warn("%s", warning);
}

}  // namespace sureflow::internal
