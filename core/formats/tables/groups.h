// Failure groups, from a table with a row for each member or from a column beside the elements.
#pragma once

#include <string>
#include <vector>

#include "absl/container/flat_hash_map.h"
#include "core/formats/tables/table.h"
#include "core/network/names.h"

namespace sureflow::internal {

// Adds to the groups of a network, each of which may be stated in several rows and files.
class GroupCollector {
 public:
  GroupCollector(NetworkSpec& spec, Reading& reading);

  // The columns "group" and "group_failure_probability" of an element's own row. Each may list
  // several, with semicolons between.
  void AddColumns(Table& table, int row, Named::Kind kind, const std::string& id);

  // The group of this id, which is added if it is new.
  GroupSpec& Group(const std::string& id);
  // Refuses a chance that differs from one given to this collector before.
  void SetChance(const std::string& id, Chance chance, int line);

 private:
  NetworkSpec& spec_;
  Reading& reading_;
  absl::flat_hash_map<std::string, size_t> index_of_;
  absl::flat_hash_map<std::string, int> chance_line_;
};

// Applies tables of groups, and returns the ids of those that they name.
std::vector<std::string> ReadGroupTables(const std::vector<InputFile>& files, Reading& reading,
                                         NetworkSpec& spec);

// A column called "group" may be any kind of category. Removes, with a warning, the groups that
// have no probability and are not among `meant`.
void DropMereCategories(const std::vector<std::string>& meant, Reading& reading, NetworkSpec& spec);

}  // namespace sureflow::internal
