// What the cells of a table mean.
#include <algorithm>
#include <cmath>
#include <utility>

#include "core/formats/tables/csv.h"
#include "core/formats/tables/table.h"
#include "core/formats/tables/typed_number.h"
#include "core/formats/tables/units.h"
#include "core/formats/text.h"

namespace sureflow {
namespace {

constexpr int kPoint = 1;
constexpr int kComma = 2;

constexpr Field kNumericFields[] = {
    Field::kCapacity,   Field::kProbability, Field::kFailureProbability,
    Field::kOutageRate, Field::kRepairTime,  Field::kMttf,
    Field::kCost,       Field::kX,           Field::kY,
    Field::kLongitude,  Field::kLatitude};
// Their cells may be anything, so they prove a decimal mark only for themselves.
constexpr Field kFurtherNumericFields[] = {
    Field::kReactance, Field::kPhaseShift, Field::kEmergencyCapacity,
    Field::kScheduled, Field::kMinimum,    Field::kShunt,
    Field::kDelay};

using internal::IsNoValue;
using internal::Measure;
using internal::Unit;
using internal::UnitNamed;

// A duration such as 36:30, as a spreadsheet shows it.
std::optional<double> ClockHours(std::string_view text) {
  const std::vector<std::string_view> parts = internal::Listed(text, ":");
  if (parts.size() < 2 || parts.size() > 3) return std::nullopt;
  double hours = 0;
  double each = 1;
  for (const std::string_view part : parts) {
    if (part.size() > 6 || !std::ranges::all_of(part, IsDigit)) return std::nullopt;
    hours += each * *ParseNumber(part);
    each /= 60;
  }
  return hours;
}

}  // namespace

std::string Table::OrIgnore(Field field) const {
  return absl::StrFormat(", or leave the column unread with %s %s=", flag_, FieldName(field));
}

// For a cell such as 1.234, whose value depends on the mark. The column's other cells decide, or
// else the table's.
char Table::DecimalMark(int row, Field field) {
  if (!marks_) {
    marks_.emplace(kNumFields);
    const auto survey = [&](Field numeric) {
      for (int i = 0; Has(numeric) && i < rows(); ++i) {
        reading_.Poll();
        if (reading_.in_workbook() && ParseNumber(Text(i, numeric))) continue;
        const TypedNumber number = ParseTypedNumber(Text(i, numeric));
        if (number.with_point.has_value() == number.with_comma.has_value()) continue;
        (*marks_)[static_cast<int>(numeric)] |= number.with_point ? kPoint : kComma;
      }
    };
    std::ranges::for_each(kNumericFields, survey);
    std::ranges::for_each(kFurtherNumericFields, survey);
  }
  int marks = (*marks_)[static_cast<int>(field)];
  if (marks == 0) {
    for (const Field other : kNumericFields) marks |= (*marks_)[static_cast<int>(other)];
  }
  if (marks == kPoint) return '.';
  if (marks == kComma) return ',';
  if (marks == 0 && delimiter_ != ';' && !Contains(Text(row, field), ",")) return '.';
  const TypedNumber number = ParseTypedNumber(Text(row, field));
  Fail(row, field,
       absl::StrFormat("that could mean %s or %s; set `decimal_mark` to point or comma",
                       Decimal(*number.with_point), Decimal(*number.with_comma)));
}

std::optional<double> Table::Number(int row, Field field) {
  const std::string_view text = Text(row, field);
  if (IsNoValue(text)) return std::nullopt;
  const TypedNumber number = ParseTypedNumber(text);
  const std::optional<double> value = Figure(row, field, number, /*small=*/false);
  if (number.unit.empty()) return value;
  const std::optional<Unit> known = UnitNamed(number.unit);
  if (!known || known->measure == Measure::kShare || !internal::Suits(field, known->measure)) {
    Fail(row, field, "write a plain number, since " + Quoted(number.unit) + " is no unit for it");
  }
  std::string& unit = units_[static_cast<int>(field)];
  if (unit.empty()) unit = number.unit;
  const std::optional<double> factor = internal::FactorBetween(number.unit, unit);
  if (!factor) Fail(row, field, "the column is in " + Quoted(unit) + "; use one unit throughout");
  return internal::Rescaled(*value, *factor);
}

// Settles the decimal mark. A `small` figure is never in the thousands.
std::optional<double> Table::Figure(int row, Field field, const TypedNumber& number, bool small) {
  const std::string_view text = Text(row, field);
  if (!number.with_point && !number.with_comma)
    Fail(row, field, "write a number" + OrIgnore(field));
  const bool stored = reading_.in_workbook() && ParseNumber(text.substr(0, text.find('%')));
  char mark = delimiter_ == 0 || stored ? '.' : reading_.options().decimal_mark;
  if (mark == 0) {
    if (!number.with_comma || number.with_point == number.with_comma) return number.with_point;
    if (!number.with_point) return number.with_comma;
    if (small) return std::min(*number.with_point, *number.with_comma);
    mark = DecimalMark(row, field);
    if (!Contains(text, {&mark, 1}) && !std::exchange(noted_thousands_, true)) {
      reading_.Assume("%s has decimal %s, so %s is read as %s", reading_.file().name,
                      mark == '.' ? "points" : "commas", Quoted(text),
                      Decimal(mark == '.' ? *number.with_point : *number.with_comma));
    }
  }
  const std::optional<double> value = mark == '.' ? number.with_point : number.with_comma;
  if (!value) Fail(row, field, mark == '.' ? "write a decimal point" : "write a decimal comma");
  return value;
}

std::optional<double> Table::NonNegative(int row, Field field) {
  const std::optional<double> value = Number(row, field);
  if (value && *value < 0) Fail(row, field, "use 0 or more" + OrIgnore(field));
  if (value && std::isinf(*value) && field != Field::kCapacity) {
    Fail(row, field, "use a finite number");
  }
  return value;
}

std::optional<bool> Table::Flag(int row, Field field) const {
  const std::string_view text = Text(row, field);
  if (IsNoValue(text)) return std::nullopt;
  const std::string key = KeyOf(text);
  const TypedNumber typed = ParseTypedNumber(text);
  const double number = typed.with_point.value_or(typed.with_comma.value_or(-1));
  if (number == 1 || IsOneOf(key, "true t yes y wahr ja vrai oui verdadero 是")) return true;
  if (number == 0 || IsOneOf(key, "false f no n falsch nein faux non falso 否")) return false;
  if (field == Field::kDirected) {
    if (IsOneOf(key, "directed oneway forward")) return true;
    if (IsOneOf(key, "undirected twoway both bidirectional")) return false;
  } else if (field == Field::kInService) {
    // Not "open" or "closed", which mean opposite things for a road and for a breaker.
    if (IsOneOf(key, "in on up active inservice")) return true;
    if (IsOneOf(key, "out off down inactive outofservice")) return false;
  }
  Fail(row, field, "write true or false" + OrIgnore(field));
}

double Table::FactorOf(Measure measure, int row, Field field, const std::string& remedy) const {
  if (unit(field).empty()) return 1;
  const std::optional<Unit> known = UnitNamed(unit(field));
  if (known && known->measure == measure) return known->factor;
  Fail(row, field,
       "its unit " + Quoted(unit(field)) + (known ? " does not fit; " : " is unknown; ") + remedy);
}

double Table::FactorTo(const std::string& to, int row, Field field) const {
  if (unit(field).empty() || to.empty()) return 1;
  if (const auto factor = internal::FactorBetween(unit(field), to)) return *factor;
  Fail(row, field, "its unit " + Quoted(unit(field)) + " cannot be converted; give " + to);
}

// For a figure that ParseTypedNumber gave, with a per cent sign in the cell or the heading applied.
double Table::ShareFactor(int row, Field field, const std::string& in_cell) {
  const std::string& text = in_cell.empty() ? unit(field) : in_cell;
  if (text.empty() || text == "%") return 1;
  const std::optional<Unit> known = UnitNamed(text);
  if (known && known->measure == Measure::kShare && known->factor <= 1) return known->factor;
  if (!known && in_cell.empty() && reading_.file().columns.contains(FieldName(field))) {
    reading_.Warn("%s: %s is no unit that is known, so %s is read as a plain probability",
                  reading_.file().name, Quoted(text), Quoted(column(field).heading));
    return 1;
  }
  Fail(row, field,
       absl::StrFormat("its unit %s %s; give a plain probability, %%, ppm or hours a year%s",
                       Quoted(text), known ? "is not that of a probability" : "is unknown",
                       OrIgnore(field)));
}

std::optional<double> Table::Probability(int row, Field field) {
  const std::string_view text = Text(row, field);
  if (IsNoValue(text)) return std::nullopt;
  TypedNumber number = ParseTypedNumber(text);
  if (number.unit.empty() && unit(field) == "%") number = ParseTypedNumber(text, true);
  const bool numeric = number.with_point || number.with_comma;
  const double factor = numeric ? ShareFactor(row, field, number.unit) : 1;
  const double value = internal::Rescaled(*Figure(row, field, number, factor == 1), factor);
  if (!(value >= 0 && value <= 1)) {
    Fail(row, field,
         factor == 1
             ? "use a value in [0, 1], or mark percentages with % in the cells or the heading"
             : "in its unit that is a probability of " + Decimal(value) + "; use one in [0, 1]");
  }
  return value;
}

std::vector<std::optional<double>> Table::Probabilities(int row, Field field) {
  std::string_view text = Text(row, field);
  if (IsNoValue(text)) return {};
  if (!Contains(text, ";")) return {Probability(row, field)};
  std::vector<std::optional<double>> values;
  for (bool more = true; more;) {
    reading_.Hold(sizeof values[0]);
    const std::string_view part = text.substr(0, text.find(';'));
    more = part.size() < text.size();
    text.remove_prefix(part.size() + more);
    std::optional<double>& value = values.emplace_back();
    if (IsNoValue(Trim(part))) continue;
    const TypedNumber number = ParseTypedNumber(Trim(part), unit(field) == "%");
    value = std::min(number.with_point.value_or(HUGE_VAL), number.with_comma.value_or(HUGE_VAL));
    if (std::isfinite(*value))
      value = internal::Rescaled(*value, ShareFactor(row, field, number.unit));
    if (!(*value >= 0 && *value <= 1)) Fail(row, field, "list values in [0, 1]");
  }
  return values;
}

std::optional<double> Table::Share(int row, Field field) {
  const std::string in_cell = ParseTypedNumber(Text(row, field)).unit;
  const std::optional<Unit> known = UnitNamed(in_cell.empty() ? unit(field) : in_cell);
  return known && known->measure == Measure::kShare ? Probability(row, field) : std::nullopt;
}

std::optional<double> Table::Hours(int row, Field field) {
  if (const std::optional<double> hours = ClockHours(Text(row, field));
      hours && (unit(field).empty() || Lower(unit(field)).starts_with('h'))) {
    return hours;
  }
  const std::optional<double> value = NonNegative(row, field);
  if (!value) return std::nullopt;
  if (unit(field).empty())
    reading_.Assume("%s is taken to be in hours", Quoted(column(field).heading));
  return *value * FactorOf(Measure::kTime, row, field, "use minutes, hours, days or years");
}

std::optional<double> Table::PerYear(int row) {
  const std::optional<double> rate = NonNegative(row, Field::kOutageRate);
  if (!rate) return rate;
  // "Outages (month)" are those in a month.
  const std::optional<Unit> known = UnitNamed(unit(Field::kOutageRate));
  if (known && known->measure == Measure::kTime)
    return *rate * (internal::kHoursInYear / known->factor);
  return *rate *
         FactorOf(Measure::kRate, row, Field::kOutageRate,
                  absl::StrFormat("give each element's outages a year or, if this is a "
                                  "probability, choose it with %s failure_probability=HEADING",
                                  flag_));
}

std::optional<Chance> Table::ChanceOf(int row) {
  const std::optional<double> up = Probability(row, Field::kProbability);
  const std::optional<double> down = Probability(row, Field::kFailureProbability);
  if (up && down) {
    if (std::abs(*up + *down - 1) > 1e-6) {
      Fail(row, Field::kFailureProbability,
           "that and the probability " + Decimal(*up) + " do not add up to 1; give only one");
    }
    return *down < *up ? Chance::Failing(*down) : Chance::Working(*up);
  }
  if (up) return Chance::Working(*up);
  if (down) return Chance::Failing(*down);

  const std::optional<double> rate = PerYear(row);
  const std::optional<double> life = rate ? std::nullopt : Hours(row, Field::kMttf);
  if (!rate && !life) return std::nullopt;
  if (rate == 0) return Chance();
  const Field given = rate ? Field::kOutageRate : Field::kMttf;
  const std::optional<double> repair = Hours(row, Field::kRepairTime);
  if (!repair) {
    Fail(row, given,
         absl::StrFormat("it needs a repair time beside it; add a column repair_hours or, if this "
                         "is a probability, choose it with %s failure_probability=HEADING",
                         flag_));
  }
  const double working = rate ? internal::kHoursInYear : *life;
  const double failed = rate ? *rate * *repair : *repair;
  const Chance chance = Chance::Failing(failed / (working + failed));
  if (!chance.valid()) Fail(row, given, "with this repair time it gives no probability");
  return chance;
}

}  // namespace sureflow
