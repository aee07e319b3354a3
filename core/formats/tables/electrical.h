// Electrical data and delays in a table. Only some questions use them, and their headings may mean
// something else, so a bad cell never keeps the network from being read.
#pragma once

#include <optional>
#include <string>
#include <vector>

#include "core/formats/tables/table.h"

namespace sureflow::internal {

std::vector<Field> ElectricalEdgeFields();
std::vector<Field> ElectricalNodeFields();

class ElectricalReader {
 public:
  // The first bad cell of each column goes to the `electrical_faults` of `spec`; a bad delay gets
  // a warning. Powers are converted to the unit of `spec`, which must be known by now.
  ElectricalReader(Table& table, NetworkSpec& spec, Reading& reading);

  void Read(int row, EdgeSpec& edge);
  void Read(int row, NodeSpec& node);
  // Marks the buses of the generators that the column "reference" names, listing all nodes for it.
  void MarkReferenceBuses();

 private:
  template <typename Action>
  void Try(Field field, const Action& action);
  std::optional<double> Finite(int row, Field field);
  std::optional<double> Power(int row, Field field);
  std::optional<double> Reactance(int row);

  Table& table_;
  NetworkSpec& spec_;
  Reading& reading_;
  std::vector<bool> failed_ = std::vector<bool>(kNumFields);
  std::vector<std::string> references_;
};

}  // namespace sureflow::internal
