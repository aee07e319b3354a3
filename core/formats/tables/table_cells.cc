// What the cells of a table mean.
#include <cmath>
#include <utility>

#include "core/formats/tables/table.h"
#include "core/formats/tables/typed_number.h"
#include "core/formats/text.h"

namespace sureflow {
namespace {

constexpr double kHoursPerYear = 8760;
constexpr int kPoint = 1;
constexpr int kComma = 2;

constexpr Field kNumericFields[] = {
    Field::kCapacity,   Field::kProbability, Field::kFailureProbability,
    Field::kOutageRate, Field::kRepairTime,  Field::kMttf,
    Field::kCost,       Field::kX,           Field::kY,
    Field::kLongitude,  Field::kLatitude};

bool IsMissing(std::string_view text) {
  return text.empty() ||
         (!IsDigit(text[0]) && IsOneOf(Lower(text), "na n/a #n/a n.a. null none - – — \\n"));
}

std::optional<double> HoursIn(const std::string& unit) {
  const std::string key = KeyOf(unit);
  if (IsOneOf(key, "h hr hrs hour hours 小时")) return 1;
  if (IsOneOf(key, "min mins minute minutes")) return 1.0 / 60;
  if (IsOneOf(key, "d day days 天")) return 24;
  if (IsOneOf(key, "a y yr yrs year years annum 年")) return kHoursPerYear;
  return std::nullopt;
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
    for (const Field numeric : kNumericFields) {
      for (int i = 0; Has(numeric) && i < rows(); ++i) {
        reading_.Poll();
        const TypedNumber number = ParseTypedNumber(Text(i, numeric));
        if (number.with_point.has_value() == number.with_comma.has_value()) continue;
        (*marks_)[static_cast<int>(numeric)] |= number.with_point ? kPoint : kComma;
      }
    }
  }
  int marks = (*marks_)[static_cast<int>(field)];
  if (marks == 0) {
    for (const int others : *marks_) marks |= others;
  }
  if (marks == kPoint) return '.';
  if (marks == kComma) return ',';
  if (marks == 0 && delimiter_ != ';' && !Contains(Text(row, field), ",")) return '.';
  const TypedNumber number = ParseTypedNumber(Text(row, field));
  Fail(
      row, field,
      absl::StrFormat("that could mean %s or %s; say which with --decimal point or --decimal comma",
                      Decimal(*number.with_point), Decimal(*number.with_comma)));
}

std::optional<double> Table::Number(int row, Field field) {
  const std::string_view text = Text(row, field);
  if (IsMissing(text)) return std::nullopt;
  const bool is_chance = field == Field::kProbability || field == Field::kFailureProbability;
  const TypedNumber number = ParseTypedNumber(text, is_chance && column(field).unit == "%");
  if (!number.with_point && !number.with_comma)
    Fail(row, field, "write a number" + OrIgnore(field));
  if (!number.unit.empty() && !(is_chance && number.unit == "%")) {
    std::string& unit = units_[static_cast<int>(field)];
    const bool known =
        IsOneOf(Lower(number.unit),
                "w kw mw gw kva mva bps kbps mbps gbps bit/s "
                "kbit/s mbit/s gbit/s $ € £ ¥ usd eur °") ||
        ((field == Field::kRepairTime || field == Field::kMttf) && HoursIn(number.unit));
    if (is_chance || !known) Fail(row, field, "write a plain number");
    if (unit.empty()) unit = number.unit;
    if (Lower(unit) != Lower(number.unit)) {
      Fail(row, field, "the column is in " + Quoted(unit) + "; use one unit throughout");
    }
  }
  char mark = delimiter_ == 0 ? '.' : reading_.options().decimal_mark;
  if (mark == 0) {
    if (!number.with_comma || number.with_point == number.with_comma) return number.with_point;
    if (!number.with_point) return number.with_comma;
    // A probability is never in the thousands.
    if (is_chance) return std::min(*number.with_point, *number.with_comma);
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
  if (IsMissing(text)) return std::nullopt;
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

std::optional<double> Table::Probability(int row, Field field) {
  const std::optional<double> value = Number(row, field);
  if (value && !(*value >= 0 && *value <= 1)) {
    Fail(row, field,
         "use a value in [0, 1], or mark percentages with % in the cells or the heading");
  }
  return value;
}

std::optional<double> Table::Hours(int row, Field field) {
  const std::optional<double> value = NonNegative(row, field);
  if (!value) return std::nullopt;
  if (unit(field).empty()) {
    if (KeyOf(column(field).heading) != "repairhours") {
      reading_.Assume("%s is taken to be in hours", Quoted(column(field).heading));
    }
    return value;
  }
  const std::optional<double> hours = HoursIn(unit(field));
  if (!hours) {
    Fail(row, field,
         "its unit " + Quoted(unit(field)) + " is unknown; use minutes, hours, days or years");
  }
  return *value * *hours;
}

std::optional<double> Table::PerYear(int row) {
  const std::optional<double> rate = NonNegative(row, Field::kOutageRate);
  std::string period = KeyOf(unit(Field::kOutageRate));
  if (!rate || unit(Field::kOutageRate).empty()) return rate;
  for (const std::string_view word : {"outages", "failures", "faults", "occ", "次", "1", "per"}) {
    if (period.starts_with(word)) period.erase(0, word.size());
  }
  const std::optional<double> hours = HoursIn(period);
  if (!hours) {
    Fail(row, Field::kOutageRate,
         "its unit " + Quoted(unit(Field::kOutageRate)) + " is unknown; give outages a year");
  }
  return *rate * (kHoursPerYear / *hours);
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
                         "is a probability, pass %s failure_probability=HEADING",
                         flag_));
  }
  const double working = rate ? kHoursPerYear : *life;
  const double failed = rate ? *rate * *repair : *repair;
  const Chance chance = Chance::Failing(failed / (working + failed));
  if (!chance.valid()) Fail(row, given, "with this repair time it gives no probability");
  return chance;
}

}  // namespace sureflow
