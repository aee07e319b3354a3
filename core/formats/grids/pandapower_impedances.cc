#include "core/formats/grids/pandapower_impedances.h"

#include <algorithm>
#include <cmath>
#include <numbers>

#include "absl/strings/str_replace.h"
#include "core/formats/grids/electrical.h"
#include "core/formats/grids/pandapower_units.h"
#include "core/formats/text.h"

namespace sureflow::internal {
namespace {

using Phasor = std::complex<double>;
constexpr double kRadiansInADegree = std::numbers::pi / 180;

// The column's name in version 1, if the table has that.
std::string ColumnCalled(const DataFrame& table, const std::string& column) {
  if (table.Has(column)) return column;
  const std::string old = absl::StrReplaceAll(
      column, {{"tap_", "tp_"}, {"step_", "st_"}, {"neutral", "mid"}, {"vk", "vsc"}});
  return table.Has(old) ? old : column;
}

double Above0(const DataFrame& table, int row, const std::string& column,
              std::optional<double> otherwise = std::nullopt) {
  const double value = table.Number(row, column).value_or(otherwise.value_or(0));
  if (value <= 0) table.Fail(row, column, "use more than 0");
  return value;
}

double RatedPower(const DataFrame& table, int row, const std::string& stem) {
  const double power = Mega(table, row, stem, "va").value_or(0);
  if (power <= 0) table.Fail(row, stem + "_mva", "use more than 0");
  return power;
}

// Per unit on 100 MVA, from per cent on `mva`. `side` is empty, or such as "_hv".
Phasor ShortCircuitImpedance(const DataFrame& table, int row, const std::string& side, double mva) {
  const double whole = table.Required(row, ColumnCalled(table, "vk" + side + "_percent"));
  const std::string real_part = ColumnCalled(table, "vkr" + side + "_percent");
  const double real = table.Number(row, real_part).value_or(0);
  if (std::abs(real) > std::abs(whole)) table.Fail(row, real_part, "use no more than vk_percent");
  return Phasor(real, std::copysign(std::sqrt(whole * whole - real * real), whole)) / mva;
}

Phasor MagnetisingAdmittance(const DataFrame& table, int row, double mva) {
  const double iron = table.Number(row, "pfe_kw").value_or(0) / 1000;
  const double whole = table.Number(row, "i0_percent").value_or(0) / 100 * mva;
  return Phasor(iron, -std::sqrt(std::max(0.0, whole * whole - iron * iron))) / kBaseMva;
}

// Two windings, with the magnetising admittance between the two parts of the impedance.
struct TeeModel {
  Phasor impedance;
  Phasor high_part;
  Phasor admittance;
  Phasor high;  // Each winding's voltage, with its tap, over that of its bus.
  Phasor low;
  double shift = 0;

  // Its series impedance as a pi is z + z1 z2 y. That is on the low side's voltage, so it counts
  // |low|^2 times, and then times the ratio |high| / |low|.
  Grid::Electrical FromHighToLow() const {
    const Phasor series = impedance + high_part * (impedance - high_part) * admittance;
    return {.reactance = series.imag() * std::abs(high) * std::abs(low),
            .phase_shift = shift + (std::arg(high) - std::arg(low)) / kRadiansInADegree};
  }
};

bool HasSteps(const DataFrame& table, int row) {
  return table.Flag(row, "tap_dependency_table").value_or(false);
}

}  // namespace

double Impedances::Kilovolts(const DataFrame& table, int row, const std::string& bus,
                             const std::string& column) const {
  const auto entry = kilovolts_.find(bus);
  if (entry == kilovolts_.end() || entry->second <= 0) {
    table.Fail(row, column, "its bus needs a vn_kv above 0");
  }
  return entry->second;
}

Grid::Electrical Impedances::OfLine(const DataFrame& table, int row) const {
  const double ohms = table.Required(row, "x_ohm_per_km") * table.Required(row, "length_km") /
                      Above0(table, row, "parallel", 1);
  return {.reactance = ohms * kBaseMva / std::pow(BusKilovolts(table, row, "from_bus"), 2)};
}

Grid::Electrical Impedances::OfSwitch(const DataFrame& table, int row) const {
  constexpr double kResistanceOverReactance = 2;
  const double ohms =
      table.Number(row, "z_ohm").value_or(0) / std::hypot(1, kResistanceOverReactance);
  if (ohms <= 0) return {.reactance = 0};
  return {.reactance = ohms * kBaseMva / std::pow(BusKilovolts(table, row, "bus"), 2)};
}

Grid::Electrical Impedances::OfImpedance(const DataFrame& table, int row) {
  const double x = table.Required(row, table.Has("x_pu") ? "x_pu" : "xft_pu");
  return {.reactance = x * kBaseMva / RatedPower(table, row, "sn")};
}

Impedances::Row Impedances::StepOf(const DataFrame& table, int row, const char* steps,
                                   const char* position) {
  const auto [entry, added] = steps_.try_emplace(steps);
  std::optional<Steps>& known = entry->second;
  if (added) {
    Steps read{.table = file_.Table(steps)};
    for (int i = 0; i < read.table.rows(); ++i) {
      read.rows[{read.table.Required(i, "id_characteristic"), read.table.Required(i, "step")}] = i;
    }
    known = std::move(read);
  }
  const std::pair key(table.Required(row, "id_characteristic_table"),
                      table.Required(row, position));
  if (!known || !known->rows.contains(key)) {
    table.Fail(row, position, ("add that step to " + std::string(steps)).c_str());
  }
  return {&known->table, known->rows.at(key)};
}

Impedances::Row Impedances::AtTap(const DataFrame& table, int row) {
  if (table.Flag(row, "tap_dependent_impedance").value_or(false)) {
    reading_.Warn(
        "tap_dependent_impedance is ignored; save the net with pandapower 3 and a "
        "trafo_characteristic_table");
  }
  return HasSteps(table, row) ? StepOf(table, row, "trafo_characteristic_table", "tap_pos")
                              : Row{&table, row};
}

Phasor Impedances::TapOf(const DataFrame& table, int row, const std::string& changer) {
  const auto number = [&](const char* part) {
    return table.Number(row, ColumnCalled(table, changer + part));
  };
  if (changer == "tap" && HasSteps(table, row)) {
    const Row step = AtTap(table, row);
    return std::polar(Above0(*step.table, step.row, "voltage_ratio"),
                      step.table->Number(step.row, "angle_deg").value_or(0) * kRadiansInADegree);
  }
  const std::optional<double> position = number("_pos");
  const std::optional<double> neutral = number("_neutral");
  if (!position || !neutral) return 1;
  const double steps = *position - *neutral;
  const double rise = steps * number("_step_percent").value_or(0) / 100;
  const double turn = number("_step_degree").value_or(0) * kRadiansInADegree;
  std::string type = table.Text(row, changer + "_changer_type");
  if (!table.Has(changer + "_changer_type")) {
    const bool shifter =
        table.Flag(row, ColumnCalled(table, changer + "_phase_shifter")).value_or(false);
    type = shifter ? "Ideal" : "Ratio";
  }
  if (IsOneOf(type, "Ratio Symmetrical")) {
    const Phasor factor = 1.0 + rise * std::polar(1.0, turn);
    if (factor.real() <= 0) table.Fail(row, changer + "_pos", "it leaves the winding no voltage");
    return factor;
  }
  if (type != "Ideal") return 1;
  if ((rise != 0 && turn != 0) || std::abs(rise) > 2) {
    table.Fail(row, changer + "_step_percent",
               "give an ideal phase shifter either this, at most 200 in all, or a step in degrees");
  }
  return std::polar(1.0, turn != 0 ? steps * turn : 2 * std::asin(rise / 2));
}

Grid::Electrical Impedances::OfTransformer(const DataFrame& table, int row) {
  const double mva = RatedPower(table, row, "sn") * Above0(table, row, "parallel", 1);
  const Row at_tap = AtTap(table, row);
  const Phasor z = ShortCircuitImpedance(*at_tap.table, at_tap.row, "", mva);
  TeeModel model{
      .impedance = z,
      .high_part = {z.real() * table.Number(row, "leakage_resistance_ratio_hv").value_or(0.5),
                    z.imag() * table.Number(row, "leakage_reactance_ratio_hv").value_or(0.5)},
      .admittance = MagnetisingAdmittance(table, row, RatedPower(table, row, "sn")) *
                    Above0(table, row, "parallel", 1),
      .high = Above0(table, row, "vn_hv_kv") / BusKilovolts(table, row, "hv_bus"),
      .low = Above0(table, row, "vn_lv_kv") / BusKilovolts(table, row, "lv_bus"),
      .shift = table.Number(row, "shift_degree").value_or(0)};
  for (const std::string changer : {"tap", "tap2"}) {
    const std::string side = table.Text(row, ColumnCalled(table, changer + "_side"));
    if (side == "hv") model.high *= TapOf(table, row, changer);
    if (side == "lv") model.low *= TapOf(table, row, changer);
  }
  return model.FromHighToLow();
}

// Three transformers: from the high side's bus to the star, which has that bus's voltage, and from
// there to each of the others.
std::array<Grid::Electrical, 3> Impedances::OfWindings(const DataFrame& table, int row) {
  const std::array<std::string, 3> sides = {"hv", "mv", "lv"};
  const auto mva = [&](size_t i) { return RatedPower(table, row, "sn_" + sides[i % 3]); };
  const auto voltage = [&](const std::string& side) {
    return Above0(table, row, "vn_" + side + "_kv") / BusKilovolts(table, row, side + "_bus");
  };
  const Row at_tap = AtTap(table, row);
  std::array<Phasor, 3> between;
  for (size_t i = 0; i < sides.size(); ++i) {
    between[i] = ShortCircuitImpedance(*at_tap.table, at_tap.row, "_" + sides[i],
                                       std::min(mva(i), mva(i + 1)));
  }
  const std::array<Phasor, 3> star = StarOf(between);
  const std::string loss_side = table.Has("loss_side") ? table.Text(row, "loss_side") : "hv";
  std::array<Grid::Electrical, 3> legs;
  for (size_t i = 0; i < sides.size(); ++i) {
    TeeModel model{
        .impedance = star[i],
        .high_part = star[i] / 2.0,
        .admittance = sides[i] == loss_side ? MagnetisingAdmittance(table, row, mva(i)) : 0,
        .high = voltage("hv"),
        .low = voltage(sides[i]),
        .shift = i == 0 ? 0 : table.Number(row, "shift_" + sides[i] + "_degree").value_or(0)};
    if (table.Text(row, ColumnCalled(table, "tap_side")) == sides[i]) {
      const Phasor tap = TapOf(table, row, "tap");
      if (table.Flag(row, "tap_at_star_point").value_or(false)) {
        (i == 0 ? model.low : model.high) /= tap;
      } else {
        (i == 0 ? model.high : model.low) *= tap;
      }
    }
    legs[i] = model.FromHighToLow();
    if (i > 0) legs[i].phase_shift = -legs[i].phase_shift;
  }
  return legs;
}

double Impedances::ShuntPower(const DataFrame& table, int row) {
  double power = Mega(table, row, "p", "w").value_or(0) * table.Number(row, "step").value_or(1);
  if (table.Flag(row, "step_dependency_table").value_or(false)) {
    const Row step = StepOf(table, row, "shunt_characteristic_table", "step");
    power = step.table->Number(step.row, "p_mw").value_or(0);
  }
  if (power == 0 || !table.Number(row, "vn_kv")) return power;
  return power * std::pow(BusKilovolts(table, row, "bus") / Above0(table, row, "vn_kv"), 2);
}

}  // namespace sureflow::internal
