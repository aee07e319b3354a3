#include "core/formats/tables/electrical.h"

#include <algorithm>
#include <cmath>

#include "absl/container/flat_hash_set.h"
#include "core/formats/tables/elements.h"
#include "core/formats/tables/units.h"
#include "core/formats/text.h"

namespace sureflow::internal {

std::vector<Field> ElectricalEdgeFields() {
  return {Field::kReactance, Field::kPhaseShift, Field::kEmergencyCapacity,
          Field::kScheduled, Field::kMinimum,    Field::kReference,
          Field::kDelay};
}

std::vector<Field> ElectricalNodeFields() { return {Field::kReference, Field::kShunt}; }

ElectricalReader::ElectricalReader(Table& table, NetworkSpec& spec, Reading& reading)
    : table_(table), spec_(spec), reading_(reading) {
  // Reactances on 100 MVA give a grid's powers their unit.
  if (spec.unit.empty() && table.Has(Field::kReactance) && !table.column(Field::kReactance).loose &&
      std::ranges::count(spec.edges, kGenerationNode, &EdgeSpec::from) > 0) {
    spec.unit = "MW";
  }
  const std::optional<Unit> unit = UnitNamed(spec.unit);
  if (table.Has(Field::kReactance) && unit && unit->measure != Measure::kPower) {
    spec.electrical_faults.push_back(
        absl::StrFormat("%s: capacities are in %s; give them in MW or MVA", reading.file().name,
                        Quoted(spec.unit)));
  }
}

template <typename Action>
void ElectricalReader::Try(Field field, const Action& action) {
  if (!table_.Has(field) || failed_[static_cast<int>(field)]) return;
  try {
    table_.RefuseRivals(field);
    action();
  } catch (const Refusal& refusal) {
    if (!absl::IsInvalidArgument(refusal.status)) throw;
    failed_[static_cast<int>(field)] = true;
    const std::string fault(refusal.status.message());
    if (field != Field::kDelay) {
      spec_.electrical_faults.push_back(fault);
      return;
    }
    reading_.Warn("no delay is read, because of %s", fault);
    for (EdgeSpec& edge : spec_.edges) edge.delay.reset();
  }
}

std::optional<double> ElectricalReader::Finite(int row, Field field) {
  const std::optional<double> value = table_.Number(row, field);
  if (value && std::isinf(*value)) table_.Fail(row, field, "use a finite number");
  return value;
}

std::optional<double> ElectricalReader::Power(int row, Field field) {
  const std::optional<double> value =
      field == Field::kEmergencyCapacity ? table_.Number(row, field) : Finite(row, field);
  if (!value) return value;
  return Rescaled(*value, table_.FactorTo(spec_.unit.empty() ? "MW" : spec_.unit, row, field));
}

std::optional<double> ElectricalReader::Reactance(int row) {
  const std::optional<double> value = Finite(row, Field::kReactance);
  if (!value) return value;
  const std::string& text = table_.unit(Field::kReactance);
  const std::string key = KeyOf(text);
  // Such as "pu on 100 MVA" or "% on 100 MVA base".
  for (const char* base : {"on100mva", "100mva", "on100mvabase", "100mvabase"}) {
    if (key == std::string("pu") + base || key == std::string("perunit") + base) return value;
    if (key == base) return Rescaled(*value, Contains(text, "%") ? 0.01 : 1);
  }
  return Rescaled(*value, table_.FactorOf(Measure::kShare, row, Field::kReactance,
                                          "give it per unit on 100 MVA: ohms times 100, over the "
                                          "square of the voltage in kV"));
}

void ElectricalReader::Read(int row, EdgeSpec& edge) {
  Try(Field::kReactance, [&] { edge.reactance = Reactance(row); });
  Try(Field::kPhaseShift, [&] {
    const double shift = Finite(row, Field::kPhaseShift).value_or(0);
    if (shift == 0) return;
    if (FactorBetween(spec_.unit, "MW").value_or(1) != 1) {
      table_.Fail(row, Field::kPhaseShift, "beside a phase shift, give capacities in MW");
    }
    edge.phase_shift =
        Rescaled(shift, table_.FactorOf(Measure::kAngle, row, Field::kPhaseShift, "give degrees"));
  });
  Try(Field::kEmergencyCapacity, [&] {
    const std::optional<double> rating = Power(row, Field::kEmergencyCapacity);
    if (rating && *rating < 0) table_.Fail(row, Field::kEmergencyCapacity, "use 0 or more");
    // Under the headings of other programs, such as rateB, 0 stands for none.
    const bool native =
        KeyOf(table_.column(Field::kEmergencyCapacity).heading) == "emergencycapacity";
    if (native || rating != 0) edge.emergency_capacity = rating;
  });
  Try(Field::kScheduled, [&] { edge.scheduled = Power(row, Field::kScheduled); });
  Try(Field::kMinimum,
      [&] { edge.minimum = std::max(0.0, Power(row, Field::kMinimum).value_or(0)); });
  Try(Field::kReference, [&] {
    if (table_.Flag(row, Field::kReference) != true) return;
    if (edge.from != kGenerationNode) {
      table_.Fail(row, Field::kReference, "mark a generator, whose bus is then the reference");
    }
    references_.push_back(edge.to);
  });
  Try(Field::kDelay, [&] { edge.delay = table_.NonNegative(row, Field::kDelay); });
}

void ElectricalReader::Read(int row, NodeSpec& node) {
  Try(Field::kReference,
      [&] { node.reference = table_.Flag(row, Field::kReference).value_or(node.reference); });
  Try(Field::kShunt, [&] { node.shunt = Power(row, Field::kShunt).value_or(node.shunt); });
}

void ElectricalReader::MarkReferenceBuses() {
  if (references_.empty()) return;
  ListAllNodes(spec_, reading_);
  const absl::flat_hash_set<std::string> ids(references_.begin(), references_.end());
  for (NodeSpec& node : spec_.nodes) node.reference |= ids.contains(node.id);
}

}  // namespace sureflow::internal
