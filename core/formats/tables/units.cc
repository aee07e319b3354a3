#include "core/formats/tables/units.h"

#include <algorithm>
#include <cmath>
#include <numbers>
#include <vector>

#include "absl/strings/str_replace.h"
#include "core/formats/text.h"

namespace sureflow::internal {
namespace {

struct SpeltUnit {
  std::string_view words;
  Unit unit;
};

// In lower case. A lone "a" is a year below a fraction bar, and an ampere elsewhere.
constexpr SpeltUnit kSpeltUnits[] = {
    {"- pu perunit fraction share ratio decimal probability prob 0-1 0..1 0to1 标幺值",
     {Measure::kShare, 1}},
    {"% percent pct percentage prozent 0-100", {Measure::kShare, 1e-2}},
    {"‰ permille permil", {Measure::kShare, 1e-3}},
    {"‱ bp", {Measure::kShare, 1e-4}},
    {"ppm partspermillion permillion", {Measure::kShare, 1e-6}},
    {"ppb", {Measure::kShare, 1e-9}},
    {"ns", {Measure::kTime, 1e-9 / 3600}},
    {"us µs μs", {Measure::kTime, 1e-6 / 3600}},
    {"ms msec millisecond milliseconds", {Measure::kTime, 1e-3 / 3600}},
    {"s sec secs second seconds 秒", {Measure::kTime, 1.0 / 3600}},
    {"min mins minute minutes 分钟", {Measure::kTime, 1.0 / 60}},
    {"h hr hrs hour hours std stunden 小时", {Measure::kTime, 1}},
    {"d day days tage 天", {Measure::kTime, 24}},
    {"wk wks week weeks 周", {Measure::kTime, 168}},
    {"mo month months 月", {Measure::kTime, kHoursInYear / 12}},
    {"a y yr yrs year years annum jahr jahre 年", {Measure::kTime, kHoursInYear}},
    {"fit fits", {Measure::kRate, 1e-9 * kHoursInYear}},
    {"fpmh", {Measure::kRate, 1e-6 * kHoursInYear}},
    {"pa annual yearly", {Measure::kRate, 1}},
    {"w va", {Measure::kPower, 1e-6}},
    {"kw kva 千瓦", {Measure::kPower, 1e-3}},
    {"mw mva 兆瓦", {Measure::kPower, 1}},
    {"万千瓦", {Measure::kPower, 10}},
    {"gw gva", {Measure::kPower, 1e3}},
    {"bps bit/s b/s", {Measure::kDataRate, 1}},
    {"kbps kbit/s kb/s", {Measure::kDataRate, 1e3}},
    {"mbps mbit/s mb/s", {Measure::kDataRate, 1e6}},
    {"gbps gbit/s gb/s", {Measure::kDataRate, 1e9}},
    {"tbps tbit/s tb/s", {Measure::kDataRate, 1e12}},
    {"amp amps ampere amperes", {Measure::kCurrent, 1}},
    {"ka", {Measure::kCurrent, 1e3}},
    {"° deg degree degrees", {Measure::kAngle, 1}},
    {"rad radian radians", {Measure::kAngle, 180 / std::numbers::pi}},
    {"$ € £ ¥ usd eur", {Measure::kMoney, 1}},
};

constexpr std::string_view kEventWords =
    "f fail failure failures fault faults outage outages occ occurrence occurrences event events "
    "times n no count repair 次";

std::optional<Unit> PlainUnit(std::string_view word) {
  for (const auto& [words, unit] : kSpeltUnits) {
    if (IsOneOf(word, words)) return unit;
  }
  return std::nullopt;
}

// Takes a number such as 1000, 1e-3, x10^-6 or "million" from the start of `text`; 1 without one.
double TakeMultiplier(std::string_view& text) {
  for (const auto& [word, value] :
       {std::pair<std::string_view, double>{"million", 1e6}, {"thousand", 1e3}, {"billion", 1e9}}) {
    if (!text.starts_with(word)) continue;
    text.remove_prefix(word.size());
    return value;
  }
  const size_t start = text.starts_with('x') ? 1 : 0;
  const bool power = text.substr(start).starts_with("10^") || text.substr(start).starts_with("10-");
  for (size_t end = text.size(); end > start; --end) {
    const std::string_view digits = text.substr(start, end - start);
    const auto value =
        ParseNumber(!power || digits.size() < 3 ? digits : digits.substr(2 + (digits[2] == '^')));
    if (!value || !IsDigit(digits[0])) continue;
    text.remove_prefix(end);
    return power && digits.size() >= 3 ? std::pow(10.0, *value) : *value;
  }
  return 1;
}

// One side of a fraction bar. A count of events comes back as a share.
std::optional<Unit> Term(std::string_view text) {
  if (const std::optional<Unit> plain = PlainUnit(text)) return plain;
  const double multiplier = TakeMultiplier(text);
  if (!(multiplier > 0 && std::isfinite(multiplier))) return std::nullopt;
  std::optional<Unit> unit = text.empty() || IsOneOf(text, kEventWords) ? Unit() : PlainUnit(text);
  if (unit) unit->factor *= multiplier;
  return unit;
}

// In lower case without spaces, with "/" for every spelling of "per".
std::string NormalUnit(std::string_view text) {
  std::string spaced = " " + Lower(Narrowed(text)) + " ";
  std::ranges::replace(spaced, '_', ' ');
  std::string key = absl::StrReplaceAll(spaced, {{" per unit ", "pu"},
                                                 {" per cent ", "%"},
                                                 {" per mille ", "‰"},
                                                 {" per ", "/"},
                                                 {" pro ", "/"},
                                                 {" a year", "/year"},
                                                 {" each ", "/"},
                                                 {"每", "/"},
                                                 {"×", "x"},
                                                 {"−", "-"},
                                                 {"–", "-"},
                                                 {"⁻¹", "^-1"},
                                                 {"⁻³", "^-3"},
                                                 {"⁻⁴", "^-4"},
                                                 {"⁻⁶", "^-6"},
                                                 {"⁶", "^6"},
                                                 {"⁹", "^9"},
                                                 {"**", "^"}});
  std::erase_if(key, IsBlank);
  for (size_t i = key.size(); i-- > 1;) {
    if (key[i] == '.' && IsLetter(key[i - 1])) key.erase(i, 1);
  }
  if (key.starts_with("per") && !PlainUnit(key)) key.replace(0, 3, "/");
  for (const std::string_view inverse : {"^-1", "-1"}) {
    if (key.ends_with(inverse) && IsLetter(key[0]) && key[0] != 'x') {
      return "/" + key.substr(0, key.size() - inverse.size());
    }
  }
  return key;
}

}  // namespace

std::optional<Unit> UnitNamed(std::string_view text) {
  constexpr size_t kLongestUnit = 60;
  text = Trim(text);
  if (text.empty() || text.size() > kLongestUnit) return std::nullopt;
  if (text == "A") return Unit{Measure::kCurrent, 1};
  const std::string key = NormalUnit(text);
  if (std::optional<Unit> unit = PlainUnit(key)) {
    constexpr double kBitsInByte = 8;
    if (unit->measure == Measure::kDataRate && text.ends_with("B/s")) unit->factor *= kBitsInByte;
    return unit;
  }
  const size_t bar = key.find('/');
  const std::optional<Unit> above = Term(std::string_view(key).substr(0, bar));
  if (bar == std::string::npos || !above) return above;
  const std::optional<Unit> below = Term(std::string_view(key).substr(bar + 1));
  if (!below || (above->measure != Measure::kShare && above->measure != Measure::kTime)) {
    return std::nullopt;
  }
  const double factor = above->factor / below->factor;
  if (below->measure == Measure::kShare) return Unit{above->measure, factor};
  if (below->measure != Measure::kTime) return std::nullopt;
  return above->measure == Measure::kTime ? Unit{Measure::kShare, factor}
                                          : Unit{Measure::kRate, factor * kHoursInYear};
}

std::optional<double> FactorBetween(std::string_view from, std::string_view to) {
  const std::optional<Unit> a = UnitNamed(from);
  const std::optional<Unit> b = UnitNamed(to);
  if (a && b && a->measure == b->measure && a->measure != Measure::kMoney) {
    return a->factor / b->factor;
  }
  return Lower(from) == Lower(to) ? std::optional(1.0) : std::nullopt;
}

std::string WithoutRemarks(std::string_view bracketed) {
  constexpr std::string_view kRemarks =
      "in summer winter spring autumn normal continuous nominal rated installed thermal max "
      "maximum mean average avg total net gross est estimated measured new old optional storm "
      "working up";
  constexpr size_t kLongestRemark = 200;
  if (bracketed.size() > kLongestRemark) return std::string(bracketed);
  std::string text(bracketed);
  for (size_t i = 0; i < text.size(); ++i) {
    if (text[i] != ',' && text[i] != ';') continue;
    const bool in_number = i > 0 && IsDigit(text[i - 1]) && IsDigit(text[i + 1]);
    text.replace(i, 1, in_number ? "" : " ");
  }
  std::vector<std::string> kept;
  for (const std::string_view word : Words(text)) {
    const bool year = word.size() == 4 && std::ranges::all_of(word, IsDigit) &&
                      (word.starts_with("19") || word.starts_with("20")) &&
                      (kept.empty() || kept.back() != "per");
    if (!year && !IsOneOf(Lower(word), kRemarks)) kept.emplace_back(word);
  }
  return Join(kept, " ");
}

double Rescaled(double value, double factor) { return factor == 1 ? value : Tidy(value * factor); }

}  // namespace sureflow::internal
