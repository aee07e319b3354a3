#include "core/formats/tables/fields.h"

#include <algorithm>
#include <array>
#include <map>

#include "core/formats/text.h"

namespace sureflow {
namespace {

struct Names {
  const char* native;
  std::string_view synonyms;  // As keys.
  std::string_view loose;     // Used only when nothing better is there.
};

// In the order of Field.
constexpr Names kNames[kNumFields] = {
    {"id",
     "uid edgeid edge lineid linkid branchid arcid elementid element genuid generatorid "
     "componentid assetid equipmentid 编号",
     "name line link branch arc generator unit component asset equipment linename genid unitid "
     "名称"},
    {"from",
     "source src frombus fbus busfrom fromnode nodefrom fromid sourceid sourcenode startnode "
     "frombusnumber frombusno frombusid fromsubstation fromstation initnode tail origin von "
     "起点 始点 首端",
     "start u i a nodea busa frombusname fromname"},
    {"to",
     "target dst dest destination tobus tbus busto tonode nodeto toid targetid targetnode endnode "
     "tobusnumber tobusno tobusid tosubstation tostation termnode head nach 终点 末端",
     "end sink v j b nodeb busb tobusname toname"},
    {"capacity",
     "cap rating ratea ratinga contrating continuousrating normalrating thermalrating linerating "
     "thermallimit limit maxflow maxcapacity snom bandwidth linkspeedraw throughput kapazität 容量",
     "weight mw mva pmax"},
    {"probability",
     "prob availability avail reliability workingprobability successprobability "
     "probabilityofworking survivalprobability uptime verfügbarkeit 概率 可靠性 可靠度 可用率",
     "p"},
    {"failure_probability",
     "failureprob failprob failprobability probabilityoffailure probfailure probfail pfail "
     "pfailure outageprobability outageprob unavailability unavail unreliability for "
     "forcedoutagerate 故障概率 失效概率 强迫停运率",
     "q efor eford"},
    {"outage_rate",
     "permoutrate outrate failurerate faultrate outagesperyear failuresperyear outagesayear "
     "outagefrequency failurefrequency permanentoutagerate lambda λ 故障率",
     "outages failures"},
    {"repair_hours",
     "mttr duration outageduration repairtime repairduration meantimetorepair meanrepairtime "
     "meanduration 修复时间",
     "repair outage"},
    {"mttf", "meantimetofailure", "mtbf"},
    {"directed", "isdirected oneway 有向", "direction"},
    {"undirected", "bidirectional twoway", ""},
    {"type", "", ""},
    {"label", "", "name description 名称"},
    {"kind", "", ""},
    {"in_service", "brstatus", "status active enabled"},
    {"out_of_service", "", ""},
    {"cost", "buildcost constructioncost investmentcost investment capex price 成本 造价", ""},
    {"circuit", "ckt circuitid cktid", ""},
    {"bus", "busid busnumber busno genbus", ""},
    {"id", "node nodeid bus busid busi busnumber busno vertex substation station 节点 编号",
     "name nodename busname 名称"},
    {"x", "xcoord xcoordinate easting", ""},
    {"y", "ycoord ycoordinate northing", ""},
    {"longitude", "lon lng long 经度", ""},
    {"latitude", "lat 纬度", ""},
    {"no_transit", "", ""},
    {"role", "", ""},
    {"reactance", "xpu brx reactancepu seriesreactance 电抗", "x"},
    {"phase_shift", "shift shiftdegree phaseshiftangle", "angle"},
    {"emergency_capacity", "emergencyrating emergencylimit rateb ratingb lterating", ""},
    {"scheduled", "schedule scheduledpower dispatch setpoint pg pgen pset", ""},
    {"minimum", "pmin minoutput minimumoutput mingeneration", ""},
    {"reference", "referencebus isreference slack slackbus isslack swing", ""},
    {"shunt", "gs shuntconductance", ""},
    {"delay", "latency 时延", ""},
    {"group", "groups groupid groupname failuregroup srlg", ""},
    {"group_failure_probability", "groupfailureprob groupunavailability groupfor", ""},
    {"group_probability", "groupavailability", ""},
    {"partial_states", "deratedstates", ""},
    {"contingency", "contingencyname contingencyid name label event case outage", ""},
};

// Ends that are told apart by a number: bus0 and bus1, but also node1 and node2.
constexpr std::string_view kNumberedEnds[] = {"bus", "node", "vertex", "end", "substation"};

constexpr std::string_view kUnitSuffixes[] = {
    "percent", "pct",  "peryear", "peryr", "mva", "kva", "mw",  "kw",
    "gw",      "mbps", "gbps",    "hours", "hrs", "hr",  "h",   "minutes",
    "min",     "days", "years",   "deg",   "usd", "eur", "ppm", "kbps"};

constexpr const char* kEdgeKinds[] = {"",     "line",    "transformer", "generator",
                                      "load", "dc_link", "switch"};
constexpr const char* kNodeKinds[] = {"", "grid_terminal", "star"};

using internal::Measure;

// How well a heading fits a field, the best first.
enum Fit { kNative, kSynonym, kBeforeUnit, kLoose, kNoFit };

// The fields that each key can stand for.
const std::multimap<std::string, std::pair<int, Fit>>& Meanings() {
  static const auto kMeanings = [] {
    std::multimap<std::string, std::pair<int, Fit>> meanings;
    for (int field = 0; field < kNumFields; ++field) {
      meanings.insert({KeyOf(kNames[field].native), {field, kNative}});
      for (const auto key : Words(kNames[field].synonyms))
        meanings.insert({std::string(key), {field, kSynonym}});
      for (const auto key : Words(kNames[field].loose))
        meanings.insert({std::string(key), {field, kLoose}});
    }
    return meanings;
  }();
  return kMeanings;
}

struct Heading {
  std::string key;  // Without a unit in brackets.
  std::string unit;
  std::array<Fit, kNumFields> fits;

  // Takes the meanings of `name` that `fit_of` allows, and returns whether there was one.
  template <typename FitOf>
  bool Mean(const std::string& name, const FitOf& fit_of) {
    bool any = false;
    for (auto [at, end] = Meanings().equal_range(name); at != end; ++at) {
      const auto [field, fit] = at->second;
      fits[field] = std::min(fits[field], fit_of(Field(field), fit));
      any |= fits[field] != kNoFit;
    }
    return any;
  }
};

// Finds a field in a name that ends in a unit, as RatingMVA and unavailability_h_per_yr do.
std::string UnitAtEnd(std::string_view name, Heading& heading) {
  constexpr size_t kLongestHeading = 100;
  for (const std::string_view suffix : kUnitSuffixes) {
    const size_t stem = heading.key.size() - suffix.size();
    if (heading.key.size() <= suffix.size() + 2 || !heading.key.ends_with(suffix)) continue;
    const bool time = internal::UnitNamed(suffix)->measure == Measure::kTime;
    const auto fit_of = [&](Field field, Fit fit) {
      return time && !internal::Suits(field, Measure::kTime) &&
                     !internal::Suits(field, Measure::kShare) && field != Field::kOutageRate
                 ? kNoFit
                 : fit;
    };
    if (heading.Mean(heading.key.substr(0, stem), fit_of)) return std::string(suffix);
  }
  for (size_t at = name.size() <= kLongestHeading ? name.size() : 0; at-- > 1;) {
    if (!Contains(" _,/", name.substr(at, 1))) continue;
    const std::string rest = internal::WithoutRemarks(name.substr(at + 1));
    const std::optional<internal::Unit> unit = internal::UnitNamed(rest);
    if (!unit || ParseNumber(rest)) continue;
    const auto fit_of = [&](Field field, Fit fit) {
      return fit != kLoose && internal::Suits(field, unit->measure) ? kBeforeUnit : kNoFit;
    };
    if (heading.Mean(KeyOf(name.substr(0, at)), fit_of)) return rest;
  }
  return "";
}

Heading Analyse(std::string_view text) {
  Heading heading;
  heading.fits.fill(kNoFit);
  const size_t open = std::min(text.find_first_of("(["), text.find("（"));
  if (open != std::string_view::npos && open > 0) {
    // The unit may be in any pair of brackets: "Unavailability (2023) [h/yr]".
    std::string inside = Narrowed(text.substr(open));
    std::ranges::replace_if(inside, [](char c) { return Contains("()[]", {&c, 1}); }, ' ');
    heading.unit = internal::WithoutRemarks(inside);
  }
  const std::string_view name = Trim(text.substr(0, open > 0 ? open : text.size()));
  heading.key = KeyOf(name);
  if (!heading.Mean(heading.key, [](Field, Fit fit) { return fit; })) {
    const std::string unit = UnitAtEnd(name, heading);
    if (heading.unit.empty()) heading.unit = unit;
  } else if (heading.key == "repairhours" && heading.unit.empty()) {
    heading.unit = "hours";
  }
  if (Contains(Narrowed(name), "%")) heading.unit = "%";
  const std::optional<internal::Unit> unit = internal::UnitNamed(heading.unit);
  if (unit && unit->measure == Measure::kShare && unit->factor == 0.01) heading.unit = "%";
  return heading;
}

bool IsFigure(Field field) { return field >= Field::kCapacity && field <= Field::kMttf; }

// Only some questions use these, so trouble with their columns must not stop the others.
bool IsOptional(Field field) { return field >= Field::kReactance && field <= Field::kDelay; }

template <typename Kind, size_t kCount>
std::optional<Kind> KindNamed(std::string_view name, const char* const (&names)[kCount]) {
  const std::string key = KeyOf(name);
  if (key == "ordinary") return Kind::kOrdinary;
  for (size_t i = 0; i < kCount; ++i) {
    if (key == KeyOf(names[i])) return static_cast<Kind>(i);
  }
  return std::nullopt;
}

}  // namespace

std::string FieldName(Field field) { return kNames[static_cast<int>(field)].native; }

std::string KeyOf(std::string_view text) {
  std::string key = Lower(Narrowed(text));
  for (size_t at = 0; (at = key.find("\u00a0", at)) != std::string::npos;) key.replace(at, 2, "  ");
  std::erase_if(key, [](char c) { return IsAscii(c) && !IsLetter(c) && !IsDigit(c); });
  return key;
}

Columns::Columns(const std::vector<std::string>& headings, const std::vector<Field>& wanted,
                 const std::map<std::string, std::string>& chosen) {
  std::vector<Heading> parsed;
  for (const std::string& heading : headings) parsed.push_back(Analyse(heading));
  const bool names_elements = std::ranges::count(wanted, Field::kCircuit) > 0;
  const bool has_y = std::ranges::count(parsed, "y", &Heading::key) > 0;
  for (Heading& heading : parsed) {
    if (has_y && heading.key == "x") heading.fits[static_cast<int>(Field::kReactance)] = kNoFit;
    if (names_elements && IsOneOf(heading.key, "member members edges node nodeid")) {
      heading.fits[static_cast<int>(Field::kId)] = kLoose;
    }
  }
  std::vector<bool> taken(headings.size());
  const auto take = [&](Field field, int i) {
    (*this)[field] = {.index = i, .heading = headings[i], .unit = parsed[i].unit};
    taken[i] = true;
  };
  std::vector<Field> open;
  for (const Field field : wanted) {
    const auto choice = chosen.find(FieldName(field));
    if (choice == chosen.end()) {
      open.push_back(field);
    } else if (!choice->second.empty()) {
      auto match = std::ranges::find(headings, choice->second);
      if (match == headings.end())
        match = std::ranges::find(headings, KeyOf(choice->second), KeyOf);
      if (match != headings.end()) take(field, match - headings.begin());
    }
  }
  const auto is_open = [&](Field f) { return !Has(f) && std::ranges::count(open, f) > 0; };
  // A bus's P and Q are powers, and a node's weight is anything at all.
  const bool of_nodes = std::ranges::count(wanted, Field::kRole) > 0;
  for (int fit = 0; fit < kNoFit; ++fit) {
    for (const Field field : open) {
      if (Has(field) || (fit == kLoose && of_nodes && IsFigure(field))) continue;

      for (size_t i = 0; i < headings.size(); ++i) {
        if (taken[i] || parsed[i].fits[static_cast<int>(field)] != fit) continue;
        if (!Has(field)) {
          take(field, i);
          (*this)[field].loose = fit == kLoose;
        } else if (fit < kLoose || (field != Field::kLabel && field != Field::kId)) {
          (*this)[field].rivals = i;
        }
      }
    }
    for (const std::string_view stem : kNumberedEnds) {
      if (fit != kSynonym || !is_open(Field::kFrom) || !is_open(Field::kTo)) break;
      std::vector<int> ends;
      for (const char digit : {'0', '1', '2'}) {
        const auto match = std::ranges::find(parsed, std::string(stem) + digit, &Heading::key);
        if (match != parsed.end()) ends.push_back(match - parsed.begin());
      }
      if (ends.size() != 2) continue;
      take(Field::kFrom, ends[0]);
      take(Field::kTo, ends[1]);
    }
  }
}

int Columns::count() const {
  return std::ranges::count_if(columns_, [](const Column& column) { return column.index >= 0; });
}

void Columns::Confirm(const std::vector<std::string>& headings, const std::vector<Field>& wanted,
                      const char* flag, int line, Reading& reading) const {
  for (const auto& [name, heading] : reading.file().columns) {
    const auto field = std::ranges::find(wanted, name, FieldName);
    if (field == wanted.end()) {
      std::vector<std::string> names;
      for (const Field known : wanted) names.push_back(FieldName(known));
      reading.Fail(0, "%s names the field %s; use one of %s", flag, Quoted(name), Join(names));
    }
    if (!heading.empty() && !Has(*field)) {
      reading.Fail(line, "%s names the heading %s, which is not there", flag, Quoted(heading));
    }
  }
  TableReport report{.file = reading.file().name};
  std::vector<bool> used(headings.size());
  for (const Field field : wanted) {
    const Column& column = (*this)[field];
    if (column.index < 0) continue;
    if (column.rivals >= 0 && !IsOptional(field) && field != Field::kGroup) {
      reading.Fail(line, "%s", internal::RivalsText(field, column, headings, flag));
    }
    if (column.loose && (IsFigure(field) || IsOptional(field))) {
      reading.Assume("%s is taken as the %s%s", Quoted(column.heading), FieldName(field),
                     field == Field::kReactance ? ", per unit on 100 MVA" : "");
    }
    report.used.emplace_back(FieldName(field), column.heading);
    used[column.index] = true;
  }
  for (size_t i = 0; i < headings.size(); ++i) {
    if (!used[i] && !headings[i].empty()) report.ignored.push_back(headings[i]);
  }
  reading.report().tables.push_back(std::move(report));
}

std::string KindName(EdgeKind kind) { return kEdgeKinds[static_cast<int>(kind)]; }
std::string KindName(NodeKind kind) { return kNodeKinds[static_cast<int>(kind)]; }
std::optional<EdgeKind> EdgeKindNamed(std::string_view name) {
  return KindNamed<EdgeKind>(name, kEdgeKinds);
}
std::optional<NodeKind> NodeKindNamed(std::string_view name) {
  return KindNamed<NodeKind>(name, kNodeKinds);
}

bool internal::Suits(Field field, Measure measure) {
  switch (field) {
    case Field::kCapacity:
    case Field::kEmergencyCapacity:
    case Field::kScheduled:
    case Field::kMinimum:
    case Field::kShunt:
      return measure == Measure::kPower || measure == Measure::kDataRate ||
             measure == Measure::kCurrent;
    case Field::kProbability:
    case Field::kFailureProbability:
    case Field::kGroupFailureProbability:
    case Field::kGroupProbability:
    case Field::kReactance:
      return measure == Measure::kShare;
    case Field::kOutageRate:
      return measure == Measure::kRate;
    case Field::kRepairTime:
    case Field::kMttf:
    case Field::kDelay:
      return measure == Measure::kTime;
    case Field::kCost:
      return measure == Measure::kMoney;
    case Field::kLongitude:
    case Field::kLatitude:
    case Field::kX:
    case Field::kY:
    case Field::kPhaseShift:
      return measure == Measure::kAngle;
    default:
      return false;
  }
}

std::string internal::RivalsText(Field field, const Column& column,
                                 const std::vector<std::string>& headings, const char* option) {
  return absl::StrFormat("both %s and %s could hold \"%s\"; choose with %s %s=HEADING",
                         Quoted(column.heading), Quoted(headings[column.rivals]), FieldName(field),
                         option, FieldName(field));
}

}  // namespace sureflow
