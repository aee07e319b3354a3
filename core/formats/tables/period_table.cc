#include "core/formats/tables/period_table.h"

#include <algorithm>
#include <cmath>

#include "core/formats/decode.h"
#include "core/formats/tables/csv.h"
#include "core/formats/tables/fields.h"
#include "core/formats/tables/period_headings.h"
#include "core/formats/tables/timeline.h"
#include "core/formats/tables/typed_number.h"
#include "core/formats/tables/units.h"
#include "core/formats/text.h"

namespace sureflow::internal {
namespace {

// One column of figures.
struct PeriodSeries {
  const PeriodHeading* heading = nullptr;
  size_t index = 0;   // Among the cells.
  double factor = 1;  // From the heading's unit.
  double own = 0;     // An element's capacity in the network.
  std::vector<double> values;
};

class PeriodReader {
 public:
  PeriodReader(std::string_view text, const PeriodHeader& header, const NetworkSpec& spec,
               Reading& reading)
      : text_(text),
        header_(header),
        spec_(spec),
        reading_(reading),
        headings_(ReadPeriodHeadings(header, spec, reading)),
        mark_(reading.options().decimal_mark) {}

  Periods Run() && {
    TableReport report{.file = reading_.file().name};
    for (size_t i = 0; i < headings_.size(); ++i) AddColumn(i, report);
    reading_.report().tables.push_back(std::move(report));
    ReadRows();
    for (PeriodSeries& series : series_) Finish(series);
    TakeNamesAsHours();
    Report();
    CheckTimeline(lines_, reading_, periods_);
    return std::move(periods_);
  }

 private:
  void AddColumn(size_t index, TableReport& report) {
    constexpr const char* kRoles[] = {"", "", "name", "hours", "load_factor", "capacity"};
    const PeriodHeading& heading = headings_[index];
    if (heading.role == PeriodHeading::kUnknown || heading.role == PeriodHeading::kIgnored) {
      if (!heading.text.empty()) report.ignored.push_back(heading.text);
      return;
    }
    report.used.emplace_back(kRoles[heading.role], heading.text);
    if (heading.role == PeriodHeading::kName) return;
    PeriodSeries series{.heading = &heading, .index = index};
    if (heading.role == PeriodHeading::kElement) {
      const int i = heading.element.index;
      series.own =
          (heading.element.kind == Named::kEdge ? spec_.edges[i].capacity : spec_.nodes[i].capacity)
              .value_or(HUGE_VAL);
    }
    series.factor = FactorOf(series, heading.unit, header_.line);
    series_.push_back(std::move(series));
  }

  // An element's capacity may be given as a share of its own.
  double FactorOf(const PeriodSeries& series, const std::string& text, int line) const {
    if (text.empty()) return 1;
    const std::optional<Unit> unit = UnitNamed(text);
    const PeriodHeading::Role role = series.heading->role;
    const Measure wanted = role == PeriodHeading::kHours ? Measure::kTime : Measure::kShare;
    if (unit && unit->measure == wanted && std::isfinite(series.own)) {
      return unit->factor * (role == PeriodHeading::kElement ? series.own : 1);
    }
    std::string remedy = role == PeriodHeading::kHours ? "hours" : "a factor or per cent";
    if (role == PeriodHeading::kElement) {
      remedy = spec_.unit.empty() ? "MW" : spec_.unit;
      if (const std::optional<double> factor = FactorBetween(text, remedy)) return *factor;
      if (spec_.unit.empty() && !(unit && unit->measure == Measure::kShare)) {
        reading_.Assume("the network's capacities are in %s, as in %s", Quoted(text),
                        reading_.file().name);
        return 1;
      }
    }
    reading_.Fail(line, "%s is in %s, which cannot be converted; give %s",
                  Quoted(series.heading->text), Quoted(text), remedy);
  }

  [[noreturn]] void Fail(const PeriodSeries& series, std::string_view cell,
                         const std::string& remedy) const {
    reading_.Fail(lines_.back(), "%s is %s; %s", Quoted(series.heading->text),
                  cell.empty() ? "empty" : Quoted(cell), remedy);
  }

  // The mark that the table's figures prove, or 0.
  char ProvedMark() const {
    CsvRows rows(text_, header_.delimiter, reading_);
    for (std::vector<std::string> cells; rows.Next(cells);) {
      for (const PeriodSeries& series : series_) {
        if (rows.line() <= header_.line || series.index >= cells.size()) continue;
        if (reading_.in_workbook() && ParseNumber(cells[series.index])) continue;
        const TypedNumber number = ParseTypedNumber(cells[series.index]);
        if (number.with_point.has_value() != number.with_comma.has_value()) {
          return number.with_point ? '.' : ',';
        }
      }
    }
    return 0;
  }

  double Typed(const PeriodSeries& series, const std::string& cell) {
    const TypedNumber number = ParseTypedNumber(cell);
    if (!number.with_point && !number.with_comma) Fail(series, cell, "write a number");
    const bool either = number.with_point && number.with_comma;
    if (either && number.with_point != number.with_comma && mark_ == 0) {
      mark_ = ProvedMark();
      if (mark_ == 0 && header_.delimiter != ';' && !Contains(cell, ",")) mark_ = '.';
      if (mark_ == 0) {
        Fail(series, cell,
             absl::StrFormat("that could mean %s or %s; set `decimal_mark` to point or comma",
                             Decimal(*number.with_point), Decimal(*number.with_comma)));
      }
    }
    const double value =
        !number.with_point || (either && mark_ == ',') ? *number.with_comma : *number.with_point;
    if (number.unit.empty()) return Rescaled(value, series.factor);
    // A per cent sign has been applied already.
    return Rescaled(value,
                    FactorOf(series, number.unit == "%" ? "pu" : number.unit, lines_.back()));
  }

  double ValueOf(const PeriodSeries& series, const std::string& cell) {
    const PeriodHeading& heading = *series.heading;
    // Only a point before the last three digits could be one that separates thousands.
    const bool plain =
        mark_ == '.' || reading_.in_workbook() || cell.size() < 5 || cell[cell.size() - 4] != '.';
    std::optional<double> value = plain ? ParseNumber(cell) : std::nullopt;
    if (value) {
      value = Rescaled(*value, series.factor);
    } else if (!IsNoValue(cell)) {
      value = Typed(series, cell);
    } else if (heading.role == PeriodHeading::kElement) {
      if (!empty_) first_empty_line_ = lines_.back();
      empty_.Add(heading.text);
      return series.own;
    } else {
      Fail(series, cell, "give a number for every period, or remove the row");
    }
    if (*value < 0) Fail(series, cell, "use 0 or more");
    const bool may_be_unlimited = heading.role == PeriodHeading::kElement &&
                                  (heading.element.kind == Named::kNode ||
                                   spec_.edges[heading.element.index].to != kLoadNode);
    if (std::isinf(*value) && !may_be_unlimited) Fail(series, cell, "use a finite number");
    return *value;
  }

  // A year, a month and a day in columns of their own make one date.
  std::string NameOf(const std::vector<std::string>& cells) const {
    std::string name;
    for (size_t i = 0; i < headings_.size(); ++i) {
      if (headings_[i].role != PeriodHeading::kName || cells[i].empty()) continue;
      if (!name.empty()) name += IsOneOf(KeyOf(headings_[i].text), "year month day") ? '-' : ' ';
      name += NameInCell(cells[i]);
    }
    return name.empty() ? std::to_string(periods_.size() + 1) : name;
  }

  void ReadRows() {
    CsvRows rows(text_, header_.delimiter, reading_);
    Tally skipped;
    for (std::vector<std::string> cells; rows.Next(cells);) {
      if (rows.line() <= header_.line) continue;
      if (rows.unclosed()) {
        reading_.Fail(rows.line(), "a quotation mark is never closed; close it or remove it");
      }
      const bool sum = IsLabelOfSum(cells[0]) ||
                       (!lines_.empty() && IsOneOf(Lower(cells[0]), "average mean max min"));
      if (cells == header_.cells || IsCommentRow(rows, cells, headings_.size()) || sum) {
        skipped.Add(Join(cells, " "));
        continue;
      }
      for (size_t i = 0; i < cells.size(); ++i) {
        if (cells[i].empty() || (i < headings_.size() && !Headless(i))) continue;
        reading_.Fail(rows.line(),
                      "%s is in column %d, which has no heading; give it one, or put quotation "
                      "marks round any cell that holds the delimiter",
                      Quoted(cells[i]), i + 1);
      }
      cells.resize(headings_.size());
      lines_.push_back(rows.line());
      reading_.Limit(rows.line(), lines_.size(), kMaxPeriods, "periods");
      reading_.Limit(rows.line(), lines_.size() * series_.size(), kMaxPeriodValues, "values");
      periods_.names.push_back(NameOf(cells));
      reading_.Hold(sizeof(double) * series_.size() + 2 * sizeof(std::string) +
                    periods_.names.back().size());
      for (PeriodSeries& series : series_) {
        series.values.push_back(ValueOf(series, cells[series.index]));
      }
    }
    if (lines_.empty()) reading_.Fail(0, "the table has a header but no periods");
    if (skipped) {
      reading_.Note("%s: skipped as comments, totals or repeated headers: %s", reading_.file().name,
                    skipped.Of("row"));
    }
  }

  // Any other column that is unknown has been refused.
  bool Headless(size_t column) const { return headings_[column].role == PeriodHeading::kUnknown; }

  // A first column "hours" either counts the periods, or has the steps of a duration curve.
  void TakeNamesAsHours() {
    if (KeyOf(headings_[0].text) != "hours" || !periods_.hours.empty()) return;
    std::vector<double> hours;
    size_t counted = 0;
    for (const std::string& name : periods_.names) {
      const std::optional<double> value = ParseNumber(name);
      if (!value || *value < 0 || std::isinf(*value)) return;
      counted += !hours.empty() && *value == hours.back() + 1;
      hours.push_back(*value);
    }
    if (hours[0] <= 1 && 2 * counted + 1 >= hours.size()) return;
    for (size_t i = 0; i < hours.size(); ++i) periods_.names[i] = std::to_string(i + 1);
    periods_.hours = std::move(hours);
    reading_.Assume("%s: the first column, %s, says how long each period lasts",
                    reading_.file().name, Quoted(headings_[0].text));
  }

  void Finish(PeriodSeries& series) {
    // Beyond these, a figure is likely in another unit than its column.
    constexpr double kLargestLikelyFactor = 5;
    constexpr double kSmallestLikelyShare = 0.1;
    const PeriodHeading& heading = *series.heading;
    const double greatest = std::ranges::max(series.values);
    if (heading.role == PeriodHeading::kHours) {
      periods_.hours = std::move(series.values);
    } else if (heading.role == PeriodHeading::kLoadFactor) {
      if (greatest > kLargestLikelyFactor) {
        reading_.Warn(
            "%s: %s multiplies every load by up to %s; write %% in the heading for per cent",
            reading_.file().name, Quoted(heading.text), Decimal(greatest));
      }
      periods_.load_factors = std::move(series.values);
    } else {
      const bool fractions =
          std::ranges::any_of(series.values, [](double v) { return !IsWhole(v); });
      if (heading.unit.empty() && fractions && greatest <= 1 && std::isfinite(series.own) &&
          greatest < kSmallestLikelyShare * series.own) {
        like_shares_.Add(heading.text);
      }
      PeriodColumn& column = periods_.columns.emplace_back();
      column.capacities = std::move(series.values);
      const int i = heading.element.index;
      if (heading.element.kind == Named::kEdge) {
        column.edge = EdgeIdOf(spec_.edges[i], i);
      } else {
        column.node = spec_.nodes[i].id;
        of_nodes_.Add(heading.text);
      }
    }
  }

  void Report() {
    const std::string& file = reading_.file().name;
    if (empty_) {
      reading_.Assume("%s: an element keeps its own capacity in %s, from line %d on", file,
                      empty_.Of("empty cell"), first_empty_line_);
    }
    if (like_shares_) {
      reading_.Warn(
          "%s: %s never above 1, and read as capacities; write (pu) after a heading if "
          "they are shares of the element's own",
          file, like_shares_.Of("column is", "columns are"));
    }
    if (of_nodes_) {
      reading_.Warn(
          "%s: %s for a node, and so the most that may pass through it; for a load or a "
          "generator there, write that one's id",
          file, of_nodes_.Of("column is", "columns are"));
    }
  }

  std::string_view text_;
  const PeriodHeader& header_;
  const NetworkSpec& spec_;
  Reading& reading_;
  std::vector<PeriodHeading> headings_;
  char mark_;  // The decimal mark; 0 until a cell needs it.
  std::vector<PeriodSeries> series_;
  std::vector<int> lines_;
  Periods periods_;
  Tally empty_;
  int first_empty_line_ = 0;
  Tally like_shares_;
  Tally of_nodes_;
};

}  // namespace

Periods ReadPeriodTable(Reading& reading, const NetworkSpec& spec) {
  const std::string text =
      DecodeSheet(reading, {.names = "periods period hours profile profiles timeseries",
                            .fits = [&](std::string_view start) {
                              const auto header = FindPeriodHeader(start, spec, reading);
                              return header && header->recognised > 0;
                            }});
  const std::optional<PeriodHeader> header = FindPeriodHeader(text, spec, reading);
  if (!header) {
    reading.Fail(0,
                 "found no header with rows of periods below it; start with a row such as "
                 "time,load_factor");
  }
  return PeriodReader(text, *header, spec, reading).Run();
}

}  // namespace sureflow::internal
