#include "core/formats/tables/fields.h"

#include <algorithm>
#include <array>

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
};

// Ends that are told apart by a number: bus0 and bus1, but also node1 and node2.
constexpr std::string_view kNumberedEnds[] = {"bus", "node", "vertex", "end", "substation"};

constexpr std::string_view kUnitSuffixes[] = {
    "percent", "pct", "peryear", "peryr", "mva",     "kva", "mw",   "kw",    "gw",  "mbps", "gbps",
    "hours",   "hrs", "hr",      "h",     "minutes", "min", "days", "years", "deg", "usd",  "eur"};

constexpr const char* kEdgeKinds[] = {"",     "line",    "transformer", "generator",
                                      "load", "dc_link", "switch"};
constexpr const char* kNodeKinds[] = {"", "grid_terminal", "star"};

struct Heading {
  std::string key;   // Without a unit in brackets.
  std::string stem;  // Also without a unit as its last word.
  std::string unit;
  std::string suffix;
};

Heading Analyse(std::string_view text) {
  Heading heading;
  const size_t open = std::min(text.find_first_of("(["), text.find("（"));
  if (open != std::string_view::npos && open > 0) {
    const std::string_view inside = text.substr(open + (IsAscii(text[open]) ? 1 : 3));
    heading.unit = Trim(inside.substr(0, std::min(inside.find_first_of(")]"), inside.find("）"))));
  }
  const std::string_view name = Trim(text.substr(0, open > 0 ? open : text.size()));
  heading.stem = heading.key = KeyOf(name);
  for (const std::string_view suffix : kUnitSuffixes) {
    if (heading.key.size() > suffix.size() + 2 && heading.key.ends_with(suffix)) {
      heading.stem.resize(heading.key.size() - suffix.size());
      heading.suffix = suffix;
      break;
    }
  }
  if (Contains(name, "%")) heading.unit = "%";
  return heading;
}

bool IsFigure(Field field) { return field >= Field::kCapacity && field <= Field::kMttf; }

// 0 is the best fit, and kNoFit none.
constexpr int kNoFit = 3;
using Fits = std::array<int, kNumFields>;

// How well a heading fits each field.
Fits FitsOf(const Heading& heading) {
  static const auto kMeanings = [] {
    std::multimap<std::string, std::pair<int, int>> meanings;  // Key to field and fit.
    for (int field = 0; field < kNumFields; ++field) {
      meanings.insert({KeyOf(kNames[field].native), {field, 0}});
      for (const auto key : Words(kNames[field].synonyms))
        meanings.insert({std::string(key), {field, 1}});
      for (const auto key : Words(kNames[field].loose))
        meanings.insert({std::string(key), {field, 2}});
    }
    return meanings;
  }();
  Fits fits;
  fits.fill(kNoFit);
  for (const std::string* key : {&heading.key, &heading.stem}) {
    for (auto [at, end] = kMeanings.equal_range(*key); at != end; ++at) {
      const auto [field, fit] = at->second;
      fits[field] = std::min(fits[field], fit);
    }
  }
  return fits;
}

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
  std::vector<Fits> fits;
  for (const std::string& heading : headings)
    fits.push_back(FitsOf(parsed.emplace_back(Analyse(heading))));
  std::vector<bool> taken(headings.size());
  const auto take = [&](Field field, int i) {
    std::string unit = parsed[i].unit.empty() ? parsed[i].suffix : parsed[i].unit;
    if (Contains(unit, "%") || IsOneOf(KeyOf(unit), "percent pct inpercent")) unit = "%";
    (*this)[field] = {.index = i, .heading = headings[i], .unit = unit};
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
      if (Has(field) || (fit == 2 && of_nodes && IsFigure(field))) continue;

      for (size_t i = 0; i < headings.size(); ++i) {
        if (taken[i] || fits[i][static_cast<int>(field)] != fit) continue;
        if (!Has(field)) {
          take(field, i);
          (*this)[field].loose = fit == 2;
        } else if (fit < 2 || (field != Field::kLabel && field != Field::kId)) {
          (*this)[field].rivals = i;
        }
      }
    }
    for (const std::string_view stem : kNumberedEnds) {
      if (fit != 1 || !is_open(Field::kFrom) || !is_open(Field::kTo)) break;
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
    if (column.rivals >= 0) {
      reading.Fail(line, "both %s and %s could hold `%s`; choose with %s %s=HEADING",
                   Quoted(column.heading), Quoted(headings[column.rivals]), FieldName(field), flag,
                   FieldName(field));
    }
    if (column.loose && IsFigure(field)) {
      reading.Assume("%s is taken as `%s`", Quoted(column.heading), FieldName(field));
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

}  // namespace sureflow
