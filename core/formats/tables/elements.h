// Edges and nodes from the rows of a table. The native CSV is the plainest such table.
#pragma once

#include <string_view>

#include "core/formats/reading.h"
#include "core/formats/tables/table.h"

namespace sureflow {

NetworkSpec ReadEdgeTable(std::string_view text, Reading& reading);
// Gives the nodes of `spec` their attributes, and adds those that it lacks.
void ReadNodeTable(std::string_view text, Reading& reading, NetworkSpec& spec);

// The fields that describe an element, beyond its id and its ends.
std::vector<Field> EdgeAttributes();
std::vector<Field> NodeAttributes();
// Set those that the row fills.
void ReadAttributes(Table& table, int row, EdgeSpec& edge);
void ReadAttributes(Table& table, int row, NodeSpec& node);

// Adds `id` to the sources or the sinks of `spec`, if the row gives it that role.
void ReadRole(const Table& table, int row, const std::string& id, NetworkSpec& spec);

// The unit of the table's capacities, spelt as usual.
std::string CapacityUnit(const Table& table);

// Lists every node that an edge names, after those that are listed already.
void ListAllNodes(NetworkSpec& spec, Reading& reading);

namespace internal {

std::vector<Field> Joined(std::vector<Field> fields, const std::vector<Field>& more);

// The columns from which Table::ChanceOf works, and whether a header has one to start from.
std::vector<Field> ChanceFields();
bool GivesChance(const Columns& columns);

// The sheets of a workbook that hold these tables.
SheetWanted EdgeSheet(Reading& reading);
SheetWanted NodeSheet(Reading& reading);

// The attributes that concern more than their element, or need the network's unit: electrical data
// and groups. They are read once `spec` has that unit and its edges, one for each row, with ids.
void CompleteEdges(Table& table, NetworkSpec& spec, Reading& reading);
void CompleteNodes(Table& table, const std::vector<size_t>& node_of_row, NetworkSpec& spec,
                   Reading& reading);

}  // namespace internal
}  // namespace sureflow
