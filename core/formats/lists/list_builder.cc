#include "core/formats/lists/list_builder.h"

#include "core/formats/grids/psse_substations.h"
#include "core/formats/text.h"

namespace sureflow::internal {

ListBuilder::ListBuilder(const NetworkSpec& spec, Reading& reading)
    : spec_(spec), reading_(reading), names_(spec) {
  for (size_t i = 0; i < spec.nodes.size(); ++i) {
    reading.Hold(2 * sizeof(std::string) + sizeof(Members));
    nodes_.try_emplace(spec.nodes[i].id, i);
  }
  for (size_t i = 0; i < spec.nodes.size(); ++i) {
    buses_[BusOf(spec.nodes[i].id)].push_back({Named::kNode, static_cast<int>(i)});
  }
  for (size_t i = 0; i < spec.edges.size(); ++i) {
    reading.Hold(sizeof(std::string) + sizeof(Ends) + sizeof(Members));
    const EdgeSpec& edge = spec.edges[i];
    edges_.try_emplace(EdgeIdOf(edge, i), i);
    between_[EndsOf(BusOf(edge.from), BusOf(edge.to))].push_back(
        {Named::kEdge, static_cast<int>(i)});
  }
}

std::string ListBuilder::BusOf(const std::string& node) const {
  const size_t slash = node.find('/');
  const bool section = slash != std::string::npos &&
                       node.find_first_not_of("0123456789/") == std::string::npos &&
                       nodes_.contains(node.substr(0, slash));
  return section ? node.substr(0, slash) : node;
}

Members ListBuilder::EdgeWithId(const std::string& id) const {
  const auto edge = edges_.find(id);
  return edge == edges_.end() ? Members() : Members{{Named::kEdge, edge->second}};
}

Members ListBuilder::Bus(const std::string& bus) const {
  const auto nodes = buses_.find(bus);
  return nodes == buses_.end() ? Members() : nodes->second;
}

Members ListBuilder::Pick(const Members& candidates, const std::string& which,
                          const std::vector<std::string>& stems) {
  if (which.empty()) return candidates;
  bool ids_tell = false;
  for (const std::string& stem : stems) {
    const std::string wanted = Lower(stem + which);
    for (const Named& candidate : candidates) {
      reading_.Poll();
      const std::string& id = spec_.edges[candidate.index].id;
      if (Lower(id) == wanted) return {candidate};
      ids_tell |= id.starts_with(stem);
    }
  }
  const double position = ParseNumber(which).value_or(0);
  if (ids_tell || !IsWhole(position) || position < 1 ||
      position > static_cast<double>(candidates.size()))
    return {};
  if (candidates.size() > 1) {
    reading_.Assume(
        "the network has no circuit or unit ids, so those in %s count as positions, in the "
        "network's order",
        reading_.file().name);
  }
  return {candidates[static_cast<size_t>(position) - 1]};
}

Members ListBuilder::Branch(const std::string& a, const std::string& b,
                            const std::string& circuit) {
  const auto edges = between_.find(EndsOf(a, b));
  if (edges == between_.end()) return {};
  Members candidates;
  for (const Named& edge : edges->second) {
    reading_.Poll();
    if (spec_.edges[edge.index].kind != EdgeKind::kDcLink) candidates.push_back(edge);
  }
  if (candidates.empty()) candidates = edges->second;
  std::vector<std::string> stems;
  for (const Ends& ends : {Ends(a, b), Ends(b, a)}) {
    for (const char kind : {'L', 'T', 'S'})
      stems.push_back(absl::StrFormat("%c%s-%s-", kind, ends.first, ends.second));
  }
  return Pick(candidates, circuit, stems);
}

Members ListBuilder::ThreeWinding(const std::array<std::string, 3>& buses,
                                  const std::string& circuit, bool one_winding) const {
  for (const std::string& id : ThreeWindingIds(buses, circuit)) {
    const auto star = nodes_.find(id);
    if (star == nodes_.end()) continue;
    if (!one_winding) return {{Named::kNode, star->second}};
    const auto winding = between_.find(EndsOf(buses[0], id));
    if (winding != between_.end()) return winding->second;
  }
  return {};
}

Members ListBuilder::Unit(EdgeKind kind, const std::string& bus, const std::string& unit) {
  Members candidates;
  for (const char* terminal : {kGenerationNode, kLoadNode}) {
    const auto edges = between_.find(EndsOf(bus, terminal));
    if (edges == between_.end()) continue;
    const EdgeKind usual =
        std::string_view(terminal) == kLoadNode ? EdgeKind::kLoad : EdgeKind::kGenerator;
    for (const Named& edge : edges->second) {
      reading_.Poll();
      const EdgeKind stated = spec_.edges[edge.index].kind;
      if ((stated == EdgeKind::kOrdinary ? usual : stated) == kind) candidates.push_back(edge);
    }
  }
  return Pick(candidates, unit, {(kind == EdgeKind::kLoad ? "D" : "G") + bus + "-"});
}

void ListBuilder::Start(const std::string& name, bool resume) {
  std::string own = name;
  if (const auto earlier = by_name_.find(name); earlier != by_name_.end()) {
    current_ = earlier->second;
    if (resume) return;
    renamed_.Add(name);
    for (size_t place = list_.size() + 1; by_name_.contains(own); ++place) {
      reading_.Poll();
      own = name + "#" + std::to_string(place);
    }
  }
  reading_.Limit(0, list_.size() + 1, kMaxFileEdges, "contingencies");
  reading_.Hold(sizeof(ListedContingency) + sizeof(std::string) + 2 * own.size());
  by_name_[own] = current_ = list_.size();
  list_.push_back({.name = own});
}

void ListBuilder::Add(int line, std::string_view text, const Members& members) {
  if (members.empty()) Skip(line, text, "matches nothing in the network");
  for (const Named& member : members) {
    reading_.Poll();
    if (!listed_.emplace(current_, member.kind, member.index).second) continue;
    const std::string id = names_.IdOf(member);
    const bool edge = member.kind == Named::kEdge;
    reading_.Hold(2 * sizeof(std::string) + id.size());
    (edge ? list_[current_].edges : list_[current_].nodes).push_back(id);
    if (edge ? spec_.edges[member.index].out_of_service
             : spec_.nodes[member.index].out_of_service) {
      already_out_.Add(id);
    }
  }
}

void ListBuilder::Skip(int line, std::string_view text, std::string_view fault) {
  constexpr size_t kMostInFull = 30;
  reading_.Hold(4 * sizeof line);
  if (skipped_.size() < kMostInFull) {
    skipped_.push_back(
        absl::StrFormat("line %d: %s %s", line, Quoted(Trim(text)), std::string(fault)));
  } else {
    further_skipped_.push_back(line);
  }
}

void ListBuilder::ReportSkipped() {
  const std::string& file = reading_.file().name;
  for (const std::string& skipped : skipped_)
    reading_.Warn("%s, %s; it is left out", file, skipped);
  if (further_skipped_.empty()) return;
  std::vector<std::string> runs;
  for (size_t first = 0, last = 0; first < further_skipped_.size(); first = ++last) {
    while (last + 1 < further_skipped_.size() &&
           further_skipped_[last + 1] == further_skipped_[last] + 1)
      ++last;
    runs.push_back(std::to_string(further_skipped_[first]) +
                   (last > first ? "-" + std::to_string(further_skipped_[last]) : ""));
  }
  reading_.Warn("%s: likewise left out: %s (%s)", file,
                Counted(further_skipped_.size(), "more line"), Join(runs));
}

std::vector<ListedContingency> ListBuilder::Finish() && {
  const std::string& file = reading_.file().name;
  if (listed_.empty()) {
    reading_.Fail(0,
                  "no contingency takes out an element of the network%s; check that the list is "
                  "for this network",
                  skipped_.empty() ? "" : " (" + skipped_[0] + ")");
  }
  Tally empty;
  for (const ListedContingency& contingency : list_) {
    if (contingency.edges.empty() && contingency.nodes.empty()) empty.Add(contingency.name);
  }
  if (empty) {
    reading_.Warn(
        "%s: nothing goes out in %s, so the figures there are those of the intact network", file,
        empty.Of("contingency", "contingencies"));
  }
  if (renamed_)
    reading_.Warn("%s repeats %s; later ones end in # and their position", file,
                  renamed_.Of("name"));
  if (already_out_)
    reading_.Warn("%s lists %s already out of service", file, already_out_.Of("element"));
  for (const std::string& warning : names_.warnings()) reading_.Warn("%s", warning);
  ReportSkipped();
  return std::move(list_);
}

}  // namespace sureflow::internal
