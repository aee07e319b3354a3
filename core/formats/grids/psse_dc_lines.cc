#include "core/formats/grids/psse_dc_lines.h"

#include <algorithm>
#include <cmath>
#include <numbers>

#include "core/formats/grids/electrical.h"

namespace sureflow::internal {
namespace {

Grid::DcLink& AddDcLine(const RawRecord& record, const RawRecord& from, const RawRecord& to,
                        bool live, Grid& grid, Reading& reading) {
  const std::string id = "DC" + std::to_string(grid.dc_links.size() + 1);
  auto& link =
      Append(grid.dc_links, {id, std::string(record.Text(1)), live, record.line()}, reading);
  link.from = from.Bus(1);
  link.to = to.Bus(1);
  return link;
}

// In kA, to first order: at the line's scheduled voltage.
double DirectCurrent(double megawatts, double kilovolts) {
  return kilovolts > 0 ? std::abs(megawatts) / kilovolts : 0;
}

// The smaller of its MVA and of its current at the bus's base voltage. Either is no limit at 0.
double ConverterLimit(const RawRecord& converter, const RawBases& bases, Reading& reading) {
  const double mva = converter.Number(9, "SMAX", 0);
  const double amps = converter.Number(10, "IMAX", 0);
  const double kilovolts = bases.KilovoltsAt(converter.Bus(1));
  const double limit = mva == 0 ? kNoLimit : mva;
  if (amps <= 0) return limit;
  if (kilovolts > 0) return std::min(limit, std::numbers::sqrt3 * kilovolts * amps / 1000);
  reading.Warn(
      "the current limit of the converter at bus %s is ignored, as the bus has no base voltage",
      converter.Bus(1));
  return limit;
}

// In MW, from kW and kW per A.
double ConverterLoss(const RawRecord& converter, double kiloamps) {
  return std::max(
      converter.Number(6, "ALOSS", 0) / 1000 + converter.Number(7, "BLOSS", 0) * kiloamps,
      converter.Number(8, "MINLOSS", 0) / 1000);
}

}  // namespace

// The record has no rating, only what is scheduled: in MW, or in A at a voltage in kV. Negative MW
// are those at the inverter.
void ReadTwoTerminalDc(const RawRecord& record, RawRecords& in, Grid& grid, Reading& reading) {
  const int mode = record.Code(2, "the DC line's control mode", 0, 2);
  const RawRecord rectifier = in.Continuation(record);
  Grid::DcLink& link =
      AddDcLine(record, rectifier, in.Continuation(record), mode != 0, grid, reading);
  const double power =
      record.Number(4, "SETVL", 0) * (mode == 2 ? record.Number(5, "VSCHD", 0) / 1000 : 1);
  link.scheduled = link.forward = std::abs(power);
  ReadElectrical(grid, link.in_service, [&] {
    const double current = DirectCurrent(power, record.Number(5, "VSCHD", 0));
    (power < 0 ? link.loss_at_from : link.loss_at_to) =
        record.Number(3, "RDC", 0) * current * current;
  });
}

// A converter of TYPE 2 feeds its DCSET into its bus. The other holds the voltage, which is its
// DCSET, and makes up the losses.
void ReadVscDc(const RawRecord& record, RawRecords& in, const RawBases& bases, Grid& grid,
               Reading& reading) {
  const RawRecord first = in.Continuation(record);
  const RawRecord second = in.Continuation(record);
  const bool live = record.Code(2, "the DC line's status", 1, 1) == 1 &&
                    first.Number(2, "TYPE", 1) != 0 && second.Number(2, "TYPE", 1) != 0;
  Grid::DcLink& link = AddDcLine(record, first, second, live, grid, reading);
  link.forward = link.backward =
      std::min(ConverterLimit(first, bases, reading), ConverterLimit(second, bases, reading));
  if (live && link.forward == kNoLimit) {
    reading.Assume("a VSC DC line with no converter rating is unlimited");
  }
  ReadElectrical(grid, live, [&] {
    const bool first_sets = first.Number(2, "TYPE", 1) == 2;
    if (first_sets == (second.Number(2, "TYPE", 1) == 2)) {
      reading.Fail(
          record.line(),
          "the VSC line %s has no schedule; give one converter TYPE 1 and the other TYPE 2",
          Quoted(link.label));
    }
    const double power = (first_sets ? first : second).Number(4, "DCSET", 0);
    const double current =
        DirectCurrent(power, (first_sets ? second : first).Number(4, "DCSET", 0));
    link.scheduled = first_sets ? -power : power;
    (first_sets ? link.loss_at_to : link.loss_at_from) =
        record.Number(3, "RDC", 0) * current * current + ConverterLoss(first, current) +
        ConverterLoss(second, current);
  });
}

}  // namespace sureflow::internal
