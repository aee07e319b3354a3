// Units as people write them in headings and cells: MW, Gbit/s, h/yr, ppm, failures per 1000 hours.
#pragma once

#include <optional>
#include <string>
#include <string_view>

namespace sureflow::internal {

inline constexpr double kHoursInYear = 8760;

// What a unit measures, and the unit that its `factor` leads to.
enum class Measure {
  kShare,     // Of 1: per cent, per unit, hours a year.
  kTime,      // Hours.
  kRate,      // Events a year.
  kPower,     // MW; an MVA counts as one.
  kDataRate,  // bit/s.
  kCurrent,   // A.
  kAngle,     // Degrees.
  kMoney,     // Any currency; no factor leads from one to another.
};

struct Unit {
  Measure measure = Measure::kShare;
  double factor = 1;
};

std::optional<Unit> UnitNamed(std::string_view text);

// What turns a figure in `from` into one in `to`, if they measure the same or are spelt alike.
std::optional<double> FactorBetween(std::string_view from, std::string_view to);

// What is in a heading's brackets, without remarks: "in MVA, summer 2024" gives "MVA".
std::string WithoutRemarks(std::string_view bracketed);

// `value` times `factor`, without the binary noise of the product.
double Rescaled(double value, double factor);

}  // namespace sureflow::internal
