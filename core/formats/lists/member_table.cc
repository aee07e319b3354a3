// A contingency list as a table, with a row for each member.
#include "core/formats/lists/list_builder.h"
#include "core/formats/tables/row_elements.h"
#include "core/formats/tables/table.h"
#include "core/formats/text.h"

namespace sureflow::internal {
namespace {

class MemberRows {
 public:
  MemberRows(const Table& table, ListBuilder& list, Reading& reading)
      : table_(table), list_(list), reading_(reading) {}

  void Read() {
    std::string name;
    for (row_ = 0; row_ < table_.rows(); ++row_) {
      reading_.Poll();
      // An empty name goes on with the one above, as under a merged cell.
      if (!Cell(Field::kContingency).empty()) name = Cell(Field::kContingency);
      if (!name.empty() && Cell(Field::kContingency).empty()) {
        reading_.Assume("a row of %s with no contingency name belongs to the one above",
                        reading_.file().name);
      }
      const std::string words = Words();
      list_.Start(name.empty() ? words : name, true);
      const Members members = Find();
      if (members.size() > 1 && !MeansAllAtABus()) {
        list_.Skip(table_.line(row_), words,
                   absl::StrFormat("could be any of %d elements, so give an id or a circuit",
                                   members.size()));
      } else {
        list_.Add(table_.line(row_), words, members);
      }
    }
    if (nodes_)
      reading_.Assume("%s takes out %s, with all that is on it", reading_.file().name,
                      nodes_.Of("node"));
  }

 private:
  std::string Cell(Field field) const { return table_.Name(row_, field); }
  bool HasEnds() const { return !Cell(Field::kFrom).empty() && !Cell(Field::kTo).empty(); }
  bool MeansAllAtABus() const { return !HasEnds() && Cell(Field::kId).empty(); }

  std::string Words() const {
    std::vector<std::string> parts;
    if (HasEnds()) parts.push_back(Cell(Field::kFrom) + "-" + Cell(Field::kTo));
    for (const Field field : {Field::kBus, Field::kId, Field::kCircuit}) {
      if (!Cell(field).empty()) parts.push_back(Cell(field));
    }
    return Join(parts, " ");
  }

  std::string Bus(Field field) {
    const Members found = list_.names().Find(Cell(field), Named::kNode, reading_.file().name);
    return found.size() == 1 ? list_.names().IdOf(found[0]) : "";
  }

  Members ByName(int kinds) {
    Members found = list_.names().Find(Cell(Field::kId), kinds, reading_.file().name);
    if (found.size() == 1 && found[0].kind == Named::kNode &&
        list_.spec().nodes[found[0].index].kind != NodeKind::kStar) {
      nodes_.Add(Cell(Field::kId));
    }
    return found;
  }

  // Beside ends or a bus, an id is one of the elements there: its name, its circuit or its unit.
  template <typename Pick>
  Members AmongThoseThere(const Pick& pick) {
    const std::string id = Cell(Field::kId);
    const std::string circuit = Cell(Field::kCircuit);
    if (!id.empty()) {
      const Members there = pick("");
      Members named = ByName(Named::kEdge);
      if (named.size() == 1 && std::ranges::find(there, named[0]) != there.end()) return named;
    }
    return pick(circuit.empty() ? id : circuit);
  }

  Members Find() {
    if (HasEnds()) {
      return AmongThoseThere([&](const std::string& which) {
        return list_.Branch(Bus(Field::kFrom), Bus(Field::kTo), which);
      });
    }
    const std::string kind = KeyOf(Cell(Field::kKind) + Cell(Field::kType));
    const bool node = IsOneOf(kind, "bus node substation");
    if (Cell(Field::kBus).empty()) {
      return Cell(Field::kId).empty() ? Members()
                                      : ByName(node ? Named::kNode : Named::kEdge | Named::kNode);
    }
    if (node || (kind.empty() && Cell(Field::kId).empty() && Cell(Field::kCircuit).empty())) {
      nodes_.Add(Cell(Field::kBus));
      return list_.Bus(Bus(Field::kBus));
    }
    if (!kind.empty() && !IsOneOf(kind, "load generator gen machine unit")) return {};
    return AmongThoseThere([&](const std::string& which) {
      return list_.Unit(kind == "load" ? EdgeKind::kLoad : EdgeKind::kGenerator, Bus(Field::kBus),
                        which);
    });
  }

  const Table& table_;
  ListBuilder& list_;
  Reading& reading_;
  int row_ = 0;
  Tally nodes_;
};

}  // namespace

void ReadMemberTable(std::string_view text, ListBuilder& list, Reading& reading) {
  const TableShape shape{.wanted = {Field::kContingency, Field::kId, Field::kFrom, Field::kTo,
                                    Field::kCircuit, Field::kBus, Field::kKind, Field::kType},
                         .suffices = NamesElements,
                         .needs = "\"contingency\" and \"id\" (or \"from\" and \"to\", or \"bus\")",
                         .flag = "`list.columns`"};
  const Table table = Table::FromText(text, shape, reading);
  if (!table.Has(Field::kContingency)) {
    reading.Assume("%s has no column of contingency names, so each row is a contingency",
                   reading.file().name);
  }
  MemberRows(table, list, reading).Read();
}

}  // namespace sureflow::internal
