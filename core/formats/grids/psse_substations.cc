#include "core/formats/grids/psse_substations.h"

#include <algorithm>
#include <deque>
#include <map>
#include <tuple>
#include <utility>

#include "absl/container/flat_hash_map.h"
#include "core/base/disjoint_sets.h"
#include "core/formats/positions.h"

namespace sureflow::internal {
namespace {

class SubstationReader {
 public:
  SubstationReader(RawRecords& in, std::vector<Grid::Injection>& shunts, Grid& grid,
                   Reading& reading)
      : in_(in), shunts_(shunts), grid_(grid), reading_(reading) {}

  void Run() {
    while (const std::optional<RawRecord> record = in_.InSection()) {
      if (buses_.empty()) Index();
      ReadSubstation(*record);
    }
    // Last, since the ends point into the grid's lists.
    for (const Grid::Branch& coupler : couplers_)
      Append(grid_.branches, coupler, reading_) = coupler;
    if (cut_off_) {
      reading_.Warn("open breakers or switches in the substation data take %s out of service",
                    cut_off_.Of("element"));
    }
    if (sections_) {
      reading_.Warn("open breakers or switches in the substation data split off %s",
                    sections_.Of("bus section"));
    }
    if (unmatched_) reading_.Warn("nothing matches %s", unmatched_.Of("substation terminal"));
  }

 private:
  // Where a piece of equipment meets a bus.
  struct End {
    const Grid::Element* element;
    std::string* bus;
    bool* in_service;
    EdgeKind kind = EdgeKind::kOrdinary;
  };
  struct Bar {  // A node of the substation.
    std::string number;
    std::string bus;
    bool in_service = true;
  };
  // What closed switches hold together.
  struct Part {
    int first_bar = 0;
    std::vector<End> ends;
  };

  void Index() {
    for (size_t i = 0; i < grid_.buses.size(); ++i) buses_[grid_.buses[i].id] = i;
    const auto add = [&](const std::string& name, const End& end) {
      reading_.Hold(sizeof end + 2 * sizeof(std::string));
      ends_.try_emplace({name, *end.bus}, end);
    };
    for (Grid::Branch& branch : grid_.branches) {
      for (std::string* bus : {&branch.from, &branch.to})
        add(branch.id, {&branch, bus, &branch.in_service});
    }
    for (Grid::ThreeWinding& transformer : grid_.three_windings) {
      for (Grid::Winding& winding : transformer.windings) {
        add(transformer.id, {&transformer, &winding.bus, &winding.in_service});
      }
    }
    for (Grid::DcLink& link : grid_.dc_links) {
      for (std::string* bus : {&link.from, &link.to})
        add("DC " + link.label, {&link, bus, &link.in_service});
    }
    for (const auto& [list, kind] : {std::pair(&grid_.generators, EdgeKind::kGenerator),
                                     {&grid_.loads, EdgeKind::kLoad},
                                     {&shunts_, EdgeKind::kOrdinary}}) {
      for (Grid::Injection& unit : *list) add(unit.id, {&unit, &unit.bus, &unit.in_service, kind});
    }
  }

  // What a terminal's equipment may be called. Empty for the kinds that are not read.
  static std::vector<std::string> NamesOf(const RawRecord& terminal) {
    const std::string bus(terminal.Text(1));
    const std::string other(terminal.Text(4));
    const std::string type = Lower(terminal.Text(3));
    if (IsOneOf(type, "l m f")) {
      return {(type == "l" ? "D" : type == "m" ? "G" : "F") + bus + "-" + terminal.Id(4)};
    }
    if (IsOneOf(type, "d v")) return {"DC " + other};
    if (type == "3")
      return ThreeWindingIds({bus, other, std::string(terminal.Text(5))}, terminal.Id(6));
    std::vector<std::string> names;
    for (const char prefix : std::string_view(type == "b" ? "LS" : type == "2" ? "T" : "")) {
      names.push_back(absl::StrFormat("%c%s-%s-%s", prefix, bus, other, terminal.Id(5)));
      names.push_back(absl::StrFormat("%c%s-%s-%s", prefix, other, bus, terminal.Id(5)));
    }
    return names;
  }

  const End* EndAt(const RawRecord& terminal) {
    const std::vector<std::string> names = NamesOf(terminal);
    for (const std::string& name : names) {
      const auto end = ends_.find(std::pair(name, std::string(terminal.Text(1))));
      if (end != ends_.end()) return &end->second;
    }
    if (!names.empty()) unmatched_.Add(absl::StrFormat("line %d", terminal.line()));
    return nullptr;
  }

  void ReadBars(const RawRecord& substation) {
    const Position position{ParseNumber(substation.Text(4)).value_or(0),
                            ParseNumber(substation.Text(3)).value_or(0), true};
    const bool known = (position.x != 0 || position.y != 0) && CanBeDegrees(position);
    bars_.clear();
    bar_of_.clear();
    while (const std::optional<RawRecord> node = in_.InSection()) {
      const auto bus = buses_.find(std::string(node->Text(3)));
      if (bus == buses_.end()) continue;
      if (known) grid_.buses[bus->second].position = position;
      reading_.Hold(2 * sizeof(Bar));
      bar_of_[std::string(node->Text(1))] = static_cast<int>(bars_.size());
      bars_.push_back({std::string(node->Text(1)), bus->first, node->Text(4) != "0"});
    }
  }

  // -1 if there is none.
  int BarIn(const RawRecord& record, int field) const {
    const auto entry = bar_of_.find(std::string(record.Text(field)));
    return entry == bar_of_.end() ? -1 : entry->second;
  }

  void ReadSubstation(const RawRecord& record) {
    ReadBars(record);
    DisjointSets joined(static_cast<int>(bars_.size()));
    std::vector<std::pair<int, End>> attached;
    while (const std::optional<RawRecord> device = in_.InSection()) {
      const int a = BarIn(*device, 1);
      const int b = BarIn(*device, 2);
      if (a < 0 || b < 0 || device->Text(6) == "0" || !bars_[a].in_service || !bars_[b].in_service)
        continue;
      if (bars_[a].bus == bars_[b].bus) {
        joined.Join(a, b);
        continue;
      }
      reading_.Hold(sizeof(Grid::Branch));
      Grid::Branch& coupler = couplers_.emplace_back(
          Grid::Branch{{absl::StrFormat("S%s/%s-%s/%s-%s", bars_[a].bus, bars_[a].number,
                                        bars_[b].bus, bars_[b].number, device->Id(3)),
                        std::string(device->Text(4)), true, device->line()},
                       bars_[a].bus,
                       bars_[b].bus,
                       kNoLimit,
                       EdgeKind::kSwitch});
      attached.emplace_back(a,
                            End{&coupler, &coupler.from, &coupler.in_service, EdgeKind::kSwitch});
      attached.emplace_back(b, End{&coupler, &coupler.to, &coupler.in_service, EdgeKind::kSwitch});
    }
    while (const std::optional<RawRecord> terminal = in_.InSection()) {
      const End* end = EndAt(*terminal);
      const int bar = BarIn(*terminal, 2);
      reading_.Hold(2 * sizeof(End));
      if (end != nullptr && bar >= 0 && bars_[bar].bus == *end->bus)
        attached.emplace_back(bar, *end);
    }
    std::map<std::string, std::map<int, Part>> parts;  // By bus, then by root.
    for (const auto& [bar, end] : attached) {
      if (!*end.in_service || !end.element->in_service) continue;
      Part& part = parts[bars_[bar].bus].try_emplace(joined.Find(bar), Part{bar}).first->second;
      part.first_bar = std::min(part.first_bar, bar);
      part.ends.push_back(end);
    }
    for (const auto& [bus, of_bus] : parts) Separate(buses_.at(bus), of_bus);
  }

  void Separate(size_t bus, const std::map<int, Part>& parts) {
    const auto rank = [&](const auto& entry) {
      const Part& part = entry.second;
      return std::tuple(bars_[part.first_bar].in_service, part.ends.size(), -part.first_bar);
    };
    const Part& main = std::ranges::max_element(parts, {}, rank)->second;
    for (const auto& [root, part] : parts) {
      const Bar& bar = bars_[part.first_bar];
      if (&part == &main && bar.in_service) continue;
      if (!bar.in_service || (part.ends.size() == 1 && part.ends[0].kind != EdgeKind::kLoad)) {
        for (const End& end : part.ends) {
          *end.in_service = false;
          if (end.kind != EdgeKind::kSwitch) cut_off_.Add(end.element->id);
        }
        continue;
      }
      Grid::Bus section = grid_.buses[bus];
      section.id += "/" + bar.number;
      sections_.Add(section.id);
      for (const End& end : part.ends) *end.bus = section.id;
      section.reference &= std::ranges::any_of(
          part.ends, [](const End& end) { return end.kind == EdgeKind::kGenerator; });
      Append(grid_.buses, section, reading_) = section;
    }
  }

  RawRecords& in_;
  std::vector<Grid::Injection>& shunts_;
  Grid& grid_;
  Reading& reading_;
  absl::flat_hash_map<std::string, size_t> buses_;
  absl::flat_hash_map<std::pair<std::string, std::string>, End> ends_;  // By name and bus.
  std::deque<Grid::Branch> couplers_;  // Closed switches between two buses.
  std::vector<Bar> bars_;              // Of the substation being read.
  absl::flat_hash_map<std::string, int> bar_of_;
  Tally cut_off_;
  Tally sections_;
  Tally unmatched_;
};

}  // namespace

std::vector<std::string> ThreeWindingIds(std::array<std::string, 3> buses,
                                         const std::string& circuit) {
  std::vector<std::string> ids;
  std::ranges::sort(buses);
  do {
    ids.push_back(absl::StrFormat("T%s-%s-%s-%s", buses[0], buses[1], buses[2], circuit));
  } while (std::ranges::next_permutation(buses).found);
  return ids;
}

void ReadRawSubstations(RawRecords& in, std::vector<Grid::Injection>& shunts, Grid& grid,
                        Reading& reading) {
  SubstationReader(in, shunts, grid, reading).Run();
}

}  // namespace sureflow::internal
