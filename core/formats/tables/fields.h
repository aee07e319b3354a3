// The things that a column of a table, or an attribute of a graph, can hold, and their names.
#pragma once

#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "core/formats/reading.h"
#include "core/formats/tables/units.h"

namespace sureflow {

enum class Field {
  kId,
  kFrom,
  kTo,
  kCapacity,
  kProbability,
  kFailureProbability,
  kOutageRate,
  kRepairTime,
  kMttf,
  kDirected,
  kUndirected,
  kType,
  kLabel,
  kKind,
  kInService,
  kOutOfService,
  kCost,
  kCircuit,
  kBus,
  kNode,
  kX,
  kY,
  kLongitude,
  kLatitude,
  kNoTransit,
  kRole,
  kReactance,
  kPhaseShift,
  kEmergencyCapacity,
  kScheduled,
  kMinimum,
  kReference,
  kShunt,
  kDelay,
  kGroup,
  kGroupFailureProbability,
  kGroupProbability,
  kPartialStates,
  kContingency,
};
inline constexpr int kNumFields = static_cast<int>(Field::kContingency) + 1;

// The name in native files and in a choice of columns.
std::string FieldName(Field field);

// Lower case without punctuation or spaces: "From Bus" and from_bus are both "frombus".
std::string KeyOf(std::string_view text);

struct Column {
  int index = -1;  // Among the headings; -1 if the field has none.
  std::string heading;
  std::string unit;    // As in "Rating (MVA)" or repair_hours; "%" for any spelling of per cent.
  bool loose = false;  // The heading only hints at the field, as "weight" does at a capacity.
  int rivals = -1;     // Another heading that fits just as well, or -1.
};

// Which heading holds each of the fields that a reader wants.
class Columns {
 public:
  Columns() = default;
  // The user's choice comes first, then the native name, then synonyms, then loose synonyms.
  Columns(const std::vector<std::string>& headings, const std::vector<Field>& wanted,
          const std::map<std::string, std::string>& chosen);

  bool Has(Field field) const { return (*this)[field].index >= 0; }
  const Column& operator[](Field field) const { return columns_[static_cast<int>(field)]; }
  Column& operator[](Field field) { return columns_[static_cast<int>(field)]; }
  int count() const;

  // Refuses a choice that names no field or heading, and a field that two headings could hold,
  // unless only some questions use it.
  // Then reports what is used and what is ignored. `flag` is the option that chooses columns.
  void Confirm(const std::vector<std::string>& headings, const std::vector<Field>& wanted,
               const char* flag, int line, Reading& reading) const;

 private:
  std::vector<Column> columns_ = std::vector<Column>(kNumFields);
};

// The words for kinds in native files.
std::string KindName(EdgeKind kind);
std::string KindName(NodeKind kind);
std::optional<EdgeKind> EdgeKindNamed(std::string_view name);
std::optional<NodeKind> NodeKindNamed(std::string_view name);

namespace internal {

// Whether a figure of this field can be in such a unit.
bool Suits(Field field, Measure measure);

// Says that two headings could hold the field, and how to choose with `option`.
std::string RivalsText(Field field, const Column& column, const std::vector<std::string>& headings,
                       const char* option);

}  // namespace internal
}  // namespace sureflow
