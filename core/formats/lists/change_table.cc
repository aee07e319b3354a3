// MATPOWER's change tables, as apply_changes takes them. Source: idx_ct in MATPOWER.
#include <algorithm>
#include <cmath>

#include "core/formats/lists/list_builder.h"
#include "core/formats/matlab/script.h"
#include "core/formats/text.h"

namespace sureflow::internal {
namespace {

struct TableChange {
  static constexpr int kBus = 1, kGenerator = 2, kBranch = 3, kLoad = 7;  // Tables.
  static constexpr int kReplace = 1, kScale = 2;                          // Ways.

  double table, row, column, way, value;

  bool Zeroes() const { return (way == kReplace || way == kScale) && value == 0; }
};

// Unset if the change is no outage. Rows are those of the case's own tables.
std::optional<Members> OutageIn(const TableChange& change, ListBuilder& list) {
  constexpr int kBranchStatus = 11;
  constexpr int kGeneratorStatus = 8;
  constexpr int kBusType = 2;
  constexpr int kIsolated = 4;
  constexpr int kRealLoad = 3;
  if (!IsWhole(change.row) || change.row < 1) return std::nullopt;
  const auto row = static_cast<size_t>(change.row);
  if (change.table == TableChange::kBranch && change.column == kBranchStatus && change.Zeroes()) {
    return list.EdgeWithId("L" + std::to_string(row));
  }
  if (change.table == TableChange::kGenerator && change.column == kGeneratorStatus &&
      (change.Zeroes() || (change.way == TableChange::kReplace && change.value < 0))) {
    return list.EdgeWithId("G" + std::to_string(row));
  }
  const std::vector<NodeSpec>& nodes = list.spec().nodes;
  const bool known = row <= nodes.size() && nodes[row - 1].kind == NodeKind::kOrdinary;
  const std::string bus = known ? nodes[row - 1].id : "";
  if (change.table == TableChange::kBus && change.column == kBusType &&
      change.way == TableChange::kReplace && change.value == kIsolated) {
    return list.Bus(bus);
  }
  if (!change.Zeroes()) return std::nullopt;
  // The codes for loads: 1 and 4 are all of them, and 2 and 5 the fixed one.
  const double loads = change.table == TableChange::kLoad ? std::abs(change.column) : 0;
  if (loads == 1 || loads == 4) return list.Unit(EdgeKind::kLoad, bus, "");
  if (loads == 2 || loads == 5 ||
      (change.table == TableChange::kBus && change.column == kRealLoad)) {
    return list.EdgeWithId("D" + bus);
  }
  return std::nullopt;
}

// The function's result, or else chgtab, or else the only matrix that could be it.
const matlab::Value& ChangeTableIn(const matlab::Script& script, Reading& reading) {
  constexpr int kColumns = 7;
  const matlab::Value* table =
      matlab::Find(script.variables, script.outputs.empty() ? "chgtab" : script.outputs[0]);
  const auto fits = [](const auto& variable) { return variable.second.columns == kColumns; };
  if (table == nullptr && std::ranges::count_if(script.variables, fits) == 1) {
    table = &std::ranges::find_if(script.variables, fits)->second;
  }
  if (table == nullptr) reading.Fail(0, "there is no change table; assign a matrix to chgtab");
  if (table->doubt || !table->column_doubts.empty()) {
    const matlab::Doubt& doubt =
        table->doubt ? *table->doubt : table->column_doubts.begin()->second;
    reading.Fail(doubt.line,
                 "the change table depends on this statement, which cannot be followed: %s; "
                 "correct it, or save the table again with MATPOWER's savechgtab",
                 doubt.what());
  }
  if (table->columns != kColumns || !table->texts.empty()) {
    reading.Fail(0,
                 "the change table has %s; give it 7: label, probability, table, row, column, type "
                 "and value",
                 Counted(table->columns, "column"));
  }
  return *table;
}

}  // namespace

void ReadChangeTable(std::string_view text, ListBuilder& list, Reading& reading) {
  const matlab::Script script = matlab::Run(text, reading);
  const matlab::Value& table = ChangeTableIn(script, reading);
  for (int row = 0; row < table.rows; ++row) {
    reading.Poll();
    const int line = static_cast<size_t>(row) < table.row_lines.size() ? table.row_lines[row] : 0;
    const TableChange change{table.at(row, 2), table.at(row, 3), table.at(row, 4), table.at(row, 5),
                             table.at(row, 6)};
    const std::string label = Decimal(table.at(row, 0));
    const std::string words =
        absl::StrFormat("label %s: table %s, row %s, column %s", label, Decimal(change.table),
                        Decimal(change.row), Decimal(change.column));
    if (table.at(row, 1) != 0)
      reading.Note("the probabilities in %s are not used", reading.file().name);
    list.Start(label, true);
    if (const std::optional<Members> members = OutageIn(change, list)) {
      list.Add(line, words, *members);
    } else {
      list.Skip(line, words, "is not the outage of one branch, generator, bus or load");
    }
  }
}

}  // namespace sureflow::internal
