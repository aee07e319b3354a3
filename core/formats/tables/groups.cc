#include "core/formats/tables/groups.h"

#include <algorithm>
#include <map>

#include "absl/container/flat_hash_set.h"
#include "core/formats/tables/csv.h"
#include "core/formats/tables/elements.h"
#include "core/formats/tables/row_elements.h"
#include "core/formats/tables/typed_number.h"
#include "core/formats/text.h"

namespace sureflow::internal {
namespace {

TableShape GroupShape() {
  return {.wanted = Joined(Joined({Field::kGroup}, NamingFields()), ChanceFields()),
          .suffices =
              [](const Columns& c) {
                return c.Has(Field::kGroup) && (NamesElements(c) || GivesChance(c));
              },
          .needs = "the columns \"group\", \"id\" and \"failure_probability\"",
          .flag = "`groups.columns`",
          .sheets = "groups group failuregroups towers"};
}

void WarnIfMostlyOut(Chance chance, const std::string& heading, Reading& reading) {
  if (chance.down <= chance.up) return;
  reading.Warn(
      "%s: a group would be out most of the time, since %s is the chance that nothing happens; "
      "write failure_probability in that heading if it is the chance of the event",
      reading.file().name, Quoted(heading));
}

class GroupTableReader {
 public:
  GroupTableReader(Table& table, NetworkSpec& spec, Reading& reading)
      : table_(table),
        reading_(reading),
        elements_(table, spec, Named::kEdge | Named::kNode, reading),
        groups_(spec, reading) {
    elements_.AllowNumberedNodes();
  }

  // Returns the first line of each group.
  std::map<std::string, int> Run() {
    if (table_.rows() == 0) reading_.Fail(0, "the table has a header but no groups");
    std::map<std::string, int> line_of;
    std::string id;
    Tally continued;
    for (int row = 0; row < table_.rows(); ++row) {
      reading_.Poll();
      if (!table_.Text(row, Field::kGroup).empty()) {
        id = table_.Name(row, Field::kGroup);
      } else if (row == 0) {
        table_.Fail(row, Field::kGroup, "name the group");
      } else {
        continued.Add(elements_.Describe(row));
      }
      line_of.try_emplace(id, table_.line(row));
      GroupSpec& group = groups_.Group(id);
      if (const std::optional<Chance> chance = table_.ChanceOf(row)) {
        groups_.SetChance(id, *chance, table_.line(row));
        if (!table_.Text(row, Field::kProbability).empty()) {
          WarnIfMostlyOut(*chance, table_.column(Field::kProbability).heading, reading_);
        }
      }
      if (!elements_.IsBlank(row)) AddMembers(row, group);
    }
    const std::string& file = reading_.file().name;
    reading_.Assume("%s from %s", Counted(line_of.size(), "failure group"), file);
    if (continued) {
      reading_.Assume("%s: %s without a group, so in that of the row above", file,
                      continued.Of("row"));
    }
    if (numbered_) reading_.Assume("%s: %s taken as a node", file, numbered_.Of("number"));
    elements_.PassOnWarnings();
    return line_of;
  }

 private:
  void AddMembers(int row, GroupSpec& group) {
    const std::string cell = table_.Name(row, Field::kId);
    if (Add(elements_.Of(row), cell, group)) return;
    const std::vector<std::string_view> parts = Listed(cell, ";,+");
    if (parts.size() < 2) elements_.Refuse(row);
    for (const std::string_view part : parts) {
      if (Add(elements_.OfName(std::string(part)), part, group)) continue;
      const auto found = elements_.names().One(part, Named::kEdge | Named::kNode, "the row");
      reading_.Fail(table_.line(row), "%s", found.status().message());
    }
  }

  bool Add(const RowElements::Match& match, std::string_view name, GroupSpec& group) {
    const auto add = [&](Named element) {
      element = elements_.DeviceOf(element);
      std::string id = elements_.names().IdOf(element);
      reading_.Hold(sizeof(std::string) + id.size());
      (element.kind == Named::kEdge ? group.edges : group.nodes).push_back(std::move(id));
    };
    if (match.one) {
      if (match.one->kind == Named::kNode && ParseNumber(name)) numbered_.Add(name);
      add(*match.one);
    } else if (match.parallel != nullptr) {
      for (const int edge : *match.parallel) add({Named::kEdge, edge});
    }
    return match.one || match.parallel != nullptr;
  }

  Table& table_;
  Reading& reading_;
  RowElements elements_;
  GroupCollector groups_;
  Tally numbered_;
};

void DropRepeats(std::vector<std::string>& ids) {
  absl::flat_hash_set<std::string> seen;
  std::erase_if(ids, [&](const std::string& id) { return !seen.insert(id).second; });
}

}  // namespace

GroupCollector::GroupCollector(NetworkSpec& spec, Reading& reading)
    : spec_(spec), reading_(reading) {
  for (size_t i = 0; i < spec.groups.size(); ++i) index_of_.try_emplace(spec.groups[i].id, i);
}

GroupSpec& GroupCollector::Group(const std::string& id) {
  const auto [entry, added] = index_of_.try_emplace(id, spec_.groups.size());
  if (added) {
    reading_.Hold(sizeof(GroupSpec) + 2 * id.size());
    spec_.groups.push_back({.id = id});
  }
  return spec_.groups[entry->second];
}

void GroupCollector::SetChance(const std::string& id, Chance chance, int line) {
  GroupSpec& group = Group(id);
  const auto [first, added] = chance_line_.try_emplace(id, line);
  if (!added && group.chance != chance) {
    reading_.Fail(line,
                  "the group %s has the failure probability %s here and %s in line %d; it is one "
                  "event, so give it one",
                  Quoted(id), Decimal(Tidy(chance.down)), Decimal(Tidy(group.chance->down)),
                  first->second);
  }
  if (added && group.chance && group.chance != chance) {
    reading_.Assume("%s replaces the probabilities of groups that had one", reading_.file().name);
  }
  group.chance = chance;
}

void GroupCollector::AddColumns(Table& table, int row, Named::Kind kind, const std::string& id) {
  const bool failing = table.Has(Field::kGroupFailureProbability);
  const Field field = failing ? Field::kGroupFailureProbability : Field::kGroupProbability;
  if (!table.Has(Field::kGroup)) return;
  const std::string cell = table.Name(row, Field::kGroup);
  const std::vector<std::string_view> ids =
      Listed(IsNoValue(cell) ? "" : std::string_view(cell), ";");
  const std::vector<std::optional<double>> values = table.Probabilities(row, field);
  if (ids.empty() && (values.empty() || values[0] == (failing ? 0 : 1))) return;
  if (!values.empty() && values.size() != ids.size()) {
    table.Fail(row, field,
               "the row names " + Counted(ids.size(), "group") + "; give a probability for each");
  }
  for (size_t i = 0; i < ids.size(); ++i) {
    GroupSpec& group = Group(std::string(ids[i]));
    reading_.Hold(sizeof(std::string) + id.size());
    (kind == Named::kEdge ? group.edges : group.nodes).push_back(id);
    if (values.empty() || !values[i]) continue;
    SetChance(group.id, failing ? Chance::Failing(*values[i]) : Chance::Working(*values[i]),
              table.line(row));
    if (!failing) WarnIfMostlyOut(*group.chance, table.column(field).heading, reading_);
  }
}

std::vector<std::string> ReadGroupTables(const std::vector<InputFile>& files, Reading& reading,
                                         NetworkSpec& spec) {
  std::map<std::string, std::pair<const InputFile*, int>> place_of;
  ForEachTable(files, GroupShape(), reading, [&](Table& table, Reading& own) {
    for (const auto& [id, line] : GroupTableReader(table, spec, own).Run()) {
      place_of.try_emplace(id, &*std::ranges::find(files, own.file().name, &InputFile::name), line);
    }
  });
  std::vector<std::string> ids;
  for (GroupSpec& group : spec.groups) {
    const auto place = place_of.find(group.id);
    if (place == place_of.end()) continue;
    if (group.edges.empty() && group.nodes.empty()) {
      reading.Of(*place->second.first)
          .Fail(place->second.second,
                "the group %s has no member; name them under \"id\", or fill a column \"group\" "
                "beside the edges",
                Quoted(group.id));
    }
    DropRepeats(group.edges);
    DropRepeats(group.nodes);
    ids.push_back(group.id);
  }
  return ids;
}

void DropMereCategories(const std::vector<std::string>& meant, Reading& reading,
                        NetworkSpec& spec) {
  const absl::flat_hash_set<std::string> kept(meant.begin(), meant.end());
  Tally dropped;
  std::erase_if(spec.groups, [&](const GroupSpec& group) {
    if (group.chance || kept.contains(group.id)) return false;
    dropped.Add(group.id);
    return true;
  });
  if (!dropped) return;
  reading.Warn(
      "the column \"group\" plays no part for %s without a probability; if their members fail "
      "together, add a column \"group_failure_probability\", or name them in `groups`",
      dropped.Of("group"));
}

}  // namespace sureflow::internal
