#include "core/formats/tables/period_headings.h"

#include <algorithm>
#include <map>

#include "core/formats/tables/csv.h"
#include "core/formats/tables/fields.h"
#include "core/formats/tables/typed_number.h"
#include "core/formats/tables/units.h"
#include "core/formats/text.h"

namespace sureflow::internal {
namespace {

constexpr int kEdgeOrNode = Named::kEdge | Named::kNode;
constexpr char kPeriodOption[] = "`periods.columns`";

constexpr std::string_view kHoursKeys = "hours duration weight weighting length 小时数 时长";
constexpr std::string_view kLoadFactorKeys =
    "loadfactor loadfactors loadscale loadscaling loadmultiplier loadlevel demandfactor lastfaktor "
    "负荷系数";
// Columns that make up a period's name together.
constexpr std::string_view kNameKeys =
    "date time datetime timestamp snapshot year month day hour hourending he period interval datum "
    "uhrzeit "
    "zeit 日期 时间 时刻";

constexpr std::string_view kRemarkKeys = "note notes remark remarks comment comments weekday 备注";

// Splits "G3 (kW)" into its name and its unit.
std::pair<std::string_view, std::string> NameAndUnit(std::string_view text) {
  const size_t open = text.find_last_of("([");
  if (open == std::string_view::npos || open == 0 ||
      !Contains(")]", text.substr(text.size() - 1))) {
    if (text.ends_with('%')) return {Trim(text.substr(0, text.size() - 1)), "%"};
    return {text, ""};
  }
  return {Trim(text.substr(0, open)),
          WithoutRemarks(text.substr(open + 1, text.size() - open - 2))};
}

// Stays kUnknown if it names nothing, or several things.
PeriodHeading Understand(const std::string& cell, Names& names, Reading& reading) {
  reading.Poll();
  PeriodHeading heading{.text = std::string(NameInCell(cell))};
  const auto [bare, unit] = NameAndUnit(heading.text);
  const auto is_element = [&](std::string_view name) {
    const Names::Matches matches = names.Find(name, kEdgeOrNode, reading.file().name);
    if (matches.size() != 1) return false;
    heading.role = PeriodHeading::kElement;
    heading.element = matches[0];
    return true;
  };
  const auto& chosen = reading.file().columns;
  const auto choice = std::ranges::find_if(chosen, [&, name = bare](const auto& pair) {
    return !pair.second.empty() && (pair.second == cell || pair.second == name);
  });
  const bool was_chosen = choice != chosen.end();
  const std::string key = KeyOf(was_chosen ? std::string_view(choice->first) : bare);
  const bool native = key == "hours" || key == "loadfactor";
  if (!was_chosen && !native && is_element(heading.text)) return heading;
  heading.unit = unit;
  if (was_chosen && key == "name") {
    heading.role = PeriodHeading::kName;
  } else if (IsOneOf(key, kHoursKeys) && (was_chosen || !chosen.contains("hours"))) {
    heading.role = PeriodHeading::kHours;
  } else if (IsOneOf(key, kLoadFactorKeys) && (was_chosen || !chosen.contains("load_factor"))) {
    heading.role = PeriodHeading::kLoadFactor;
  } else if (IsOneOf(key, "loadfactorpct loadfactorpercent")) {
    heading.role = PeriodHeading::kLoadFactor;
    heading.unit = "%";
  } else {
    is_element(was_chosen ? std::string_view(choice->first) : bare);
  }
  return heading;
}

bool IsFigureCell(const std::string& cell) {
  const TypedNumber number = ParseTypedNumber(cell);
  return (number.with_point || number.with_comma) &&
         (number.unit.empty() || UnitNamed(number.unit));
}

std::optional<PeriodHeader> HeaderWith(char delimiter, std::string_view text, Names& names,
                                       Reading& reading) {
  constexpr int kMostTitleRows = 50;
  constexpr size_t kCellsTried = 20;
  CsvRows rows(text, delimiter, reading);
  PeriodHeader header{.delimiter = delimiter};
  std::vector<std::string> next;
  for (int i = 0; i <= kMostTitleRows && rows.Next(next); ++i) {
    const size_t tried = std::min(header.cells.size(), kCellsTried);
    header.recognised = 0;
    for (size_t k = 0; k < tried; ++k) {
      const PeriodHeading::Role role = Understand(header.cells[k], names, reading).role;
      header.recognised +=
          role == PeriodHeading::kLoadFactor || (k > 0 && role != PeriodHeading::kUnknown);
    }
    const bool as_wide = header.cells.size() >= next.size();
    if (as_wide && header.recognised > 0 && (tried > 1 || IsFigureCell(next[0]))) return header;
    if (as_wide && tried > 1 && next.size() > 1 && IsFigureCell(next.back())) return header;
    const auto names_period = [](const std::string& cell) {
      return IsOneOf(KeyOf(cell), kNameKeys);
    };
    if (as_wide && tried > 1 && std::ranges::any_of(header.cells, names_period) &&
        std::ranges::none_of(header.cells, IsFigureCell) &&
        std::ranges::any_of(next, IsFigureCell)) {
      return header;
    }
    if (tried > 1 && header.recognised > 0 && IsFigureCell(next.back()) && i == 1) return header;
    header.line = rows.line();
    header.cells = next;
  }
  return std::nullopt;
}

// Ids differ by case, but a heading may have been typed or exported in another.
void MatchInAnyCase(const NetworkSpec& spec, std::vector<PeriodHeading>& headings,
                    Reading& reading) {
  std::map<std::string, std::vector<int>> edges_of;
  for (const PeriodHeading& heading : headings) {
    if (heading.role == PeriodHeading::kUnknown) edges_of[Lower(NameAndUnit(heading.text).first)];
  }
  for (size_t i = 0; i < spec.edges.size() && !edges_of.empty(); ++i) {
    reading.Poll();
    for (const std::string& name : {EdgeIdOf(spec.edges[i], i), spec.edges[i].label}) {
      const auto entry = edges_of.find(Lower(name));
      if (name.empty() || entry == edges_of.end()) continue;
      if (entry->second.empty() || entry->second.back() != i) entry->second.push_back(i);
    }
  }
  for (PeriodHeading& heading : headings) {
    if (heading.role != PeriodHeading::kUnknown) continue;
    const std::vector<int>& edges = edges_of[Lower(NameAndUnit(heading.text).first)];
    if (edges.size() != 1) continue;
    heading.role = PeriodHeading::kElement;
    heading.element = {Named::kEdge, edges[0]};
  }
}

// The first column has the names, unless it plainly has figures or only counts the rows.
void FindNameColumns(std::vector<PeriodHeading>& headings) {
  const auto key_of = [](const PeriodHeading& h) { return KeyOf(NameAndUnit(h.text).first); };
  bool named_later = false;
  bool timed_later = false;
  for (size_t i = 1; i < headings.size(); ++i) {
    PeriodHeading& heading = headings[i];
    if (heading.role == PeriodHeading::kUnknown && IsOneOf(key_of(heading), kNameKeys)) {
      heading.role = PeriodHeading::kName;
    }
    if (heading.role != PeriodHeading::kName) continue;
    named_later = true;
    timed_later |= IsOneOf(key_of(heading), "date time datetime timestamp snapshot");
  }
  PeriodHeading& first = headings[0];
  const std::string key = key_of(first);
  const bool figures = first.role == PeriodHeading::kLoadFactor ||
                       (first.role == PeriodHeading::kHours && named_later) ||
                       (first.role == PeriodHeading::kElement &&
                        first.element.kind == Named::kEdge && !IsOneOf(key, kNameKeys));
  if (timed_later && (key.empty() || IsOneOf(key, "index row no nr hour period"))) {
    first.role = PeriodHeading::kIgnored;
  } else if (!figures && first.role != PeriodHeading::kIgnored) {
    first.role = PeriodHeading::kName;
  }
}

}  // namespace

std::optional<PeriodHeader> FindPeriodHeader(std::string_view text, const NetworkSpec& spec,
                                             Reading& reading) {
  Names names(spec);
  std::optional<PeriodHeader> best;
  // The wrong delimiter can split figures so that they pass for headings, but only further down.
  const auto rank = [](const PeriodHeader& h) {
    return std::tuple(h.line, -h.recognised, -static_cast<int>(h.cells.size()));
  };
  for (const char delimiter : {',', ';', '\t', '|', ' '}) {
    std::optional<PeriodHeader> header = HeaderWith(delimiter, text, names, reading);
    if (!header || (delimiter == ' ' && best && (header->recognised == 0 || best->recognised > 0)))
      continue;
    if (!best || rank(*header) < rank(*best)) best = std::move(header);
  }
  return best;
}

std::vector<PeriodHeading> ReadPeriodHeadings(const PeriodHeader& header, const NetworkSpec& spec,
                                              Reading& reading) {
  const auto& chosen = reading.file().columns;
  Names names(spec);
  std::vector<PeriodHeading> headings;
  std::map<std::pair<int, Named>, std::string> first_for;
  if (header.recognised == 0 &&
      std::ranges::all_of(header.cells.begin() + 1, header.cells.end(), IsFigureCell)) {
    reading.Fail(header.line,
                 "found %s where a header should be; start with a row such as "
                 "time,load_factor",
                 Quoted(Join(header.cells)));
  }
  for (const std::string& cell : header.cells) {
    PeriodHeading& heading = headings.emplace_back(Understand(cell, names, reading));
    const auto choice = chosen.find(cell);
    if (choice != chosen.end() ? choice->second.empty()
                               : heading.role == PeriodHeading::kUnknown && headings.size() > 1 &&
                                     IsOneOf(KeyOf(cell), kRemarkKeys)) {
      heading.role = PeriodHeading::kIgnored;
    }
  }
  MatchInAnyCase(spec, headings, reading);
  FindNameColumns(headings);
  for (const PeriodHeading& heading : headings) {
    const std::string& cell = heading.text;
    if (heading.role == PeriodHeading::kName || heading.role == PeriodHeading::kIgnored ||
        cell.empty()) {
      continue;
    }
    if (heading.role == PeriodHeading::kUnknown) {
      const auto found = names.One(NameAndUnit(heading.text).first, kEdgeOrNode, "a heading");
      reading.Fail(header.line,
                   "%s. The other headings are \"hours\" and \"load_factor\", and %s %s= leaves "
                   "the column unread",
                   found.ok() ? Quoted(cell) + " names nothing" : found.status().message(),
                   kPeriodOption, Quoted(cell));
    }
    const auto [earlier, added] = first_for.try_emplace({heading.role, heading.element}, cell);
    if (!added) {
      reading.Fail(header.line, "the columns %s and %s are for the same thing; keep one",
                   Quoted(earlier->second), Quoted(cell));
    }
  }
  for (const auto& [field, heading] : chosen) {
    const std::string& wanted = heading.empty() ? field : heading;
    const bool there = std::ranges::any_of(header.cells, [&](const std::string& cell) {
      return cell == wanted || NameAndUnit(cell).first == wanted;
    });
    if (!there) {
      reading.Fail(header.line, "%s names the heading %s, which is not there", kPeriodOption,
                   Quoted(wanted));
    }
  }
  for (const std::string& warning : names.warnings()) reading.Warn("%s", warning);
  return headings;
}

}  // namespace sureflow::internal
