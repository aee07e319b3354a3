// Which elements of a network a row of a table names, in tables of outages, groups and states.
#pragma once

#include <map>
#include <optional>
#include <set>
#include <string>
#include <vector>

#include "core/formats/tables/table.h"
#include "core/network/names.h"

namespace sureflow::internal {

// The columns that name an element, and whether a header has enough of them.
std::vector<Field> NamingFields();
bool NamesElements(const Columns& columns);

class RowElements {
 public:
  // Neither is set if the row names nothing.
  struct Match {
    std::optional<Named> one;
    // All the edges between two nodes, or all the generators at a bus. Equal lists have one
    // address.
    const std::vector<int>* parallel = nullptr;
  };

  // `kinds` are those of Named that a row may name. Lists all nodes of `spec`.
  RowElements(const Table& table, NetworkSpec& spec, int kinds, Reading& reading);

  // By id, label or ends in the column `id`; else by `from` and `to`, with or without `circuit`;
  // else by `bus`.
  Match Of(int row);
  // The same for a name alone.
  Match OfName(const std::string& name);
  // Whether a bare number may be a node. It could as well be the row of a branch.
  void AllowNumberedNodes() { numbered_nodes_ = true; }

  bool IsBlank(int row) const;
  // A device with a star node fails there, whichever of its edges is named.
  Named DeviceOf(Named element);
  // Such as "L7 at line 3".
  std::string Describe(int row) const;
  // Refuses a row that names nothing, with the reason.
  [[noreturn]] void Refuse(int row);
  Names& names() { return names_; }
  void PassOnWarnings();

 private:
  bool HasEnds(int row) const;
  const std::vector<int>* Pooled(const Names::Matches& edges);
  const std::vector<int>* Between(const std::string& from, const std::string& to);
  void CheckEnds(int row, int edge);
  Match ByCircuit(int row, const std::vector<int>& edges);

  const Table& table_;
  const NetworkSpec& spec_;
  int kinds_;
  Reading& reading_;
  Names names_;
  bool numbered_nodes_ = false;
  std::set<std::vector<int>> pool_;
  std::map<std::pair<std::string, std::string>, const std::vector<int>*> between_;
  std::map<std::string, int> stars_;
};

}  // namespace sureflow::internal
