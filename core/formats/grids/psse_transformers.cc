#include "core/formats/grids/psse_transformers.h"

#include <algorithm>
#include <cmath>

#include "core/formats/grids/electrical.h"

namespace sureflow::internal {
namespace {

// Straight between the points, and level beyond them.
double Interpolated(const std::vector<std::pair<double, double>>& curve, double x) {
  const auto above =
      std::ranges::find_if(curve, [&](const auto& point) { return point.first > x; });
  if (above == curve.begin()) return curve.front().second;
  if (above == curve.end()) return curve.back().second;
  const auto& [x0, y0] = *(above - 1);
  return y0 + (above->second - y0) * (x - x0) / (above->first - x0);
}

}  // namespace

std::optional<double> EmergencyRating(const RawRecord& record, int field, Reading& reading) {
  const double rating = record.Number(field, "the second rating", 0);
  if (rating < 0)
    reading.Fail(record.line(), "the second rating is %s; use 0 or more", Decimal(rating));
  return rating > 0 ? std::optional(rating) : std::nullopt;
}

// CZ 1: per unit on the system's base. 2: on the pair's own. 3: the load loss in W, and |z| on
// that.
double RawTransformers::Reactance(const RawTransformer& transformer, int pair) const {
  const RawRecord& record = transformer.impedances;
  const int code = transformer.head.Code(6, "CZ", 1, 3);
  const double x = record.Required(3 * pair + 2, "X");
  if (code <= 1) return x * kBaseMva / bases_.mva;
  const double mva = record.Number(3 * pair + 3, "SBASE", bases_.mva);
  if (mva <= 0)
    reading_.Fail(record.line(), "the winding's SBASE is %s; use more than 0", Decimal(mva));
  const double r = code == 3 ? record.Number(3 * pair + 1, "the load loss", 0) / 1e6 / mva : 0;
  if (std::abs(r) > std::abs(x)) {
    reading_.Fail(
        record.line(),
        "with CZ 3, the load loss gives a resistance of %s, above the impedance of %s; correct one",
        Decimal(r), Decimal(x));
  }
  return std::copysign(std::sqrt(x * x - r * r), x) * kBaseMva / mva;
}

// CW 1: per unit of the bus's base voltage. 2: in kV. 3: per unit of the winding's own voltage.
double RawTransformers::Ratio(const RawTransformer& transformer, int winding) const {
  const RawRecord& record = transformer.windings[winding];
  const int code = transformer.head.Code(5, "CW", 1, 3);
  const std::string bus = transformer.head.Bus(winding + 1);
  const double base = bases_.KilovoltsAt(bus);
  const double nominal = code == 3 ? record.Number(2, "NOMV", 0) : 0;
  const bool in_kilovolts = code == 2 || nominal != 0;
  if (in_kilovolts && base <= 0) {
    reading_.Fail(record.line(), "with CW %d, bus %s needs a base voltage above 0", code, bus);
  }
  const double stated = record.Number(1, "WINDV", code == 2 ? base : 1);
  const double ratio = in_kilovolts ? stated * (code == 2 ? 1 : nominal) / base : stated;
  if (ratio <= 0)
    reading_.Fail(record.line(), "the winding's ratio is %s; use more than 0", Decimal(ratio));
  return ratio;
}

Grid::Electrical RawTransformers::Leg(const RawTransformer& transformer, int winding,
                                      double reactance) {
  const RawRecord& record = transformer.windings[winding];
  const double ratio = Ratio(transformer, winding);
  const double angle = record.Number(3, "ANG", 0);
  const int more_ratings = bases_.version >= 34 ? 9 : 0;
  const int table = record.Code(14 + more_ratings + (bases_.version >= 35), "TAB", 0, 1'000'000);
  if (table != 0) {
    const double control = std::abs(record.Number(7 + more_ratings, "COD", 0));
    const bool star = transformer.windings.size() == 3;
    reading_.Hold(sizeof(Correction));
    corrections_.push_back(
        {.element = (star ? grid_.three_windings.size() : grid_.branches.size()) - 1,
         .winding = star ? winding : -1,
         .table = table,
         .shifts = control == 3 || control == 5,
         .ratio = ratio,
         .angle = angle});
    if (star && ParseNumber(transformer.head.Text(22)) == 1) {
      reading_.Warn(
          "ZCOD 1 is read as 0: impedance corrections apply to each winding's own impedance");
    }
  }
  return {reactance * ratio, angle, EmergencyRating(record, 5, reading_)};
}

void RawTransformers::Read(const RawTransformer& transformer) {
  if (transformer.windings.size() == 2) {
    grid_.branches.back().electrical =
        Leg(transformer, 0, Reactance(transformer, 0) * Ratio(transformer, 1));
    return;
  }
  const std::array<double, 3> star = StarOf<double>(
      {Reactance(transformer, 0), Reactance(transformer, 1), Reactance(transformer, 2)});
  for (int i = 0; i < 3; ++i) {
    grid_.three_windings.back().windings[i].electrical = Leg(transformer, i, star[i]);
  }
}

// A table is its number and pairs of a tap and a factor, on one line. From version 34 on, a factor
// has an imaginary part too, and the table goes on over further lines until a factor of 0.
std::map<int, RawTransformers::Curve> RawTransformers::ReadCurves(RawRecords& in) {
  const size_t step = bases_.version >= 34 ? 3 : 2;
  std::map<int, Curve> curves;
  Curve* unfinished = nullptr;
  while (const std::optional<RawRecord> record = in.InSection()) {
    if (corrections_.empty()) continue;
    ReadElectrical(grid_, true, [&] {
      size_t field = unfinished == nullptr ? 2 : 1;
      Curve& curve = unfinished != nullptr
                         ? *unfinished
                         : curves[record->Code(1, "the table's number", 0, 1'000'000)];
      unfinished = nullptr;
      for (; field < record->size(); field += step) {
        const double factor = record->Number(field + 1, "the factor", 0);
        if (factor == 0) return;
        reading_.Hold(sizeof(Curve::value_type));
        curve.emplace_back(record->Number(field, "the tap", 0), factor);
      }
      constexpr size_t kPointsInALine = 6;
      if (step == 3 && curve.size() % kPointsInALine == 0) unfinished = &curve;
    });
  }
  return curves;
}

void RawTransformers::Correct(RawRecords& in) {
  const std::map<int, Curve> curves = ReadCurves(in);
  Tally corrected;
  Tally without_table;
  for (const Correction& correction : corrections_) {
    const bool star = correction.winding >= 0;
    const std::string& id =
        star ? grid_.three_windings[correction.element].id : grid_.branches[correction.element].id;
    std::optional<double>& reactance =
        star ? grid_.three_windings[correction.element]
                   .windings[correction.winding]
                   .electrical.reactance
             : grid_.branches[correction.element].electrical.reactance;
    const auto entry = curves.find(correction.table);
    if (entry == curves.end() || entry->second.empty()) {
      without_table.Add(id);
    } else if (reactance) {
      const Curve& curve = entry->second;
      reading_.Poll();
      // Taps beyond 0.5 to 1.5 are no ratios.
      const bool by_angle =
          correction.shifts || curve.front().first < 0.5 || curve.back().first > 1.5;
      *reactance *= Interpolated(curve, by_angle ? correction.angle : correction.ratio);
      corrected.Add(id);
    }
  }
  if (corrected)
    reading_.Note("impedance correction tables are applied to %s", corrected.Of("winding"));
  if (without_table) {
    reading_.Warn("the impedance correction table of %s is not in the file",
                  without_table.Of("winding"));
  }
}

}  // namespace sureflow::internal
