#include "core/formats/tables/clock_times.h"

#include <algorithm>
#include <array>
#include <chrono>
#include <map>

#include "absl/strings/str_format.h"
#include "core/formats/text.h"

namespace sureflow::internal {
namespace {

constexpr int kSecondsInDay = 86400;
constexpr int kYearIfNoneIsNamed =
    2001;  // No leap year; the next one serves if 29 February occurs.

// The starts of each month's names in English, German, French and Spanish.
constexpr std::string_view kMonthStarts[] = {
    "jan ene",  "feb fév fev",     "mar mär mrz", "apr avr abr", "may mai", "jun juin",
    "jul juil", "aug aoû aou ago", "sep",         "oct okt",     "nov",     "dec dez déc dic"};
constexpr std::string_view kFillerWords =
    "t h st nd rd th of de at uhr he mon tue tues wed thu thur thurs fri sat sun monday tuesday "
    "wednesday thursday friday saturday sunday 年 月 日 时 分 秒 点";
constexpr std::pair<std::string_view, int> kZoneHours[] = {
    {"z utc gmt wet", 0}, {"cet mez bst west", 1}, {"cest mesz eet", 2}, {"eest", 3}, {"edt", -4},
    {"est cdt", -5},      {"cst mdt", -6},         {"mst pdt", -7},      {"pst", -8}, {"aest", 10},
    {"aedt", 11}};

// A name taken apart, before the order of day and month is known.
struct TimeParts {
  std::vector<int> numbers;  // Those outside the time of day.
  bool year_first = false;
  int month = 0;  // If it is spelt out.
  std::optional<int> seconds;
  std::optional<int> offset;
};

int TakeDigits(std::string_view& text, size_t most, size_t* count = nullptr) {
  int value = 0;
  size_t i = 0;
  for (; i < std::min(most, text.size()) && IsDigit(text[i]); ++i)
    value = 10 * value + text[i] - '0';
  text.remove_prefix(i);
  if (count != nullptr) *count = i;
  return value;
}

bool TakeMark(std::string_view& text, std::string_view marks) {
  if (text.size() < 2 || !Contains(marks, text.substr(0, 1)) || !IsDigit(text[1])) return false;
  text.remove_prefix(1);
  return true;
}

bool TakeWord(std::string_view& text, TimeParts& parts) {
  size_t length = 0;
  while (length < text.size() && (IsLetter(text[length]) || !IsAscii(text[length]))) ++length;
  const std::string_view word = text.substr(0, length);
  text.remove_prefix(length);
  if (IsOneOf(word, kFillerWords)) return true;
  if (word == "am" || word == "pm") {
    if (!parts.seconds && parts.numbers.empty()) return false;
    if (!parts.seconds) {
      parts.seconds = parts.numbers.back() % 100 * 3600;
      parts.numbers.pop_back();
    }
    parts.seconds = *parts.seconds % (kSecondsInDay / 2) + (word == "pm" ? kSecondsInDay / 2 : 0);
    return true;
  }
  for (const auto& [names, hours] : kZoneHours) {
    if (!IsOneOf(word, names)) continue;
    parts.offset = hours * 3600;
    return true;
  }
  for (int month = 0; month < 12 && parts.month == 0; ++month) {
    for (const std::string_view start : Words(kMonthStarts[month])) {
      if (word.starts_with(start)) parts.month = month + 1;
    }
    if (parts.month != 0) return true;
  }
  return false;
}

// A number of the date, a time of day such as 13:30:00.000, or a run such as 20240131 or 1330.
bool TakeNumber(std::string_view& text, TimeParts& parts) {
  size_t digits = 0;
  const bool dated = parts.numbers.size() + (parts.month != 0) >= 3;
  const int value = TakeDigits(text, dated ? 2 : 8, &digits);
  if (digits == 8 && parts.numbers.empty()) {
    parts.numbers = {value / 10000, value / 100 % 100, value % 100};
    parts.year_first = true;
    return true;
  }
  if (digits > 4) return false;
  if (!dated && !(text.starts_with(':') && digits <= 2)) {
    parts.year_first |= digits == 4 && parts.numbers.empty() && parts.month == 0;
    parts.numbers.push_back(value);
    return true;
  }
  if (parts.seconds) return false;
  std::array<int, 2> rest = {0, 0};
  for (int& part : rest) {
    if (TakeMark(text, ":.h") || (!text.empty() && IsDigit(text[0]))) part = TakeDigits(text, 2);
  }
  if (TakeMark(text, ".,")) TakeDigits(text, 9);
  parts.seconds = value * 3600 + rest[0] * 60 + rest[1];
  return value <= 25 && rest[0] < 60 && rest[1] < 60;  // A day of 25 hours may number them.
}

std::optional<TimeParts> TakeApart(std::string_view name) {
  constexpr size_t kLongestTime = 100;
  if (name.size() > kLongestTime) return std::nullopt;
  const std::string lower = Lower(Narrowed(name));
  std::string_view text = lower;
  TimeParts parts;
  while (!(text = Trim(text)).empty()) {
    // Of a range, only the start counts.
    if (parts.seconds && (text.starts_with("- ") || text.starts_with("–"))) break;
    const int sign = text[0] == '-' ? -1 : 1;
    if (parts.seconds && TakeMark(text, "+-")) {
      const int hours = TakeDigits(text, 2);
      TakeMark(text, ":");
      const int offset = sign * (hours * 3600 + TakeDigits(text, 2) * 60);
      if (parts.numbers.empty() || -offset == *parts.seconds + 3600) break;  // As in 01:00-02:00.
      parts.offset = offset;
    } else if (IsDigit(text[0])) {
      if (!TakeNumber(text, parts)) return std::nullopt;
    } else if (IsLetter(text[0]) || !IsAscii(text[0])) {
      if (!TakeWord(text, parts)) return std::nullopt;
    } else {
      text.remove_prefix(1);
    }
  }
  const size_t fields = parts.numbers.size() + (parts.month != 0);
  const bool complete = fields == 3 || (fields == 2 && (parts.seconds || parts.month != 0)) ||
                        (fields == 0 && parts.seconds);
  return complete ? std::optional(parts) : std::nullopt;
}

enum class DateOrder { kDayFirst, kMonthFirst, kYearFirst };

// In days from 1970. `year` serves for a date without one.
std::optional<int64_t> DayOf(const TimeParts& parts, DateOrder order, int year) {
  std::vector<int> n = parts.numbers;
  if (n.empty()) return 0;
  const bool year_first = parts.year_first || order == DateOrder::kYearFirst;
  if (n.size() + (parts.month != 0) == 3) {
    year = year_first ? n.front() : n.back();
    n.erase(year_first ? n.begin() : n.end() - 1);
    if (year < 100) year += year < 70 ? 2000 : 1900;
  }
  const bool day_first = order == DateOrder::kDayFirst && !year_first;
  const int month = parts.month != 0 ? parts.month : n[day_first ? 1 : 0];
  const int day = parts.month != 0 ? n[0] : n[day_first ? 0 : 1];
  if (month > 12 || day > 31) return std::nullopt;
  const std::chrono::year_month_day date{std::chrono::year(year), std::chrono::month(month),
                                         std::chrono::day(day)};
  if (!date.ok()) return std::nullopt;
  return std::chrono::sys_days(date).time_since_epoch().count();
}

// As far as the names are dates in this order.
std::vector<int64_t> SecondsOf(const std::vector<TimeParts>& all, DateOrder order, int year) {
  std::vector<int64_t> seconds;
  int64_t days_passed = 0;  // For times of day alone, which start anew at midnight.
  for (const TimeParts& parts : all) {
    const std::optional<int64_t> day = DayOf(parts, order, year);
    if (!day) break;
    int64_t time = (*day + days_passed) * kSecondsInDay + parts.seconds.value_or(0);
    if (parts.numbers.empty() && !seconds.empty() && time < seconds.back() - kSecondsInDay / 2) {
      ++days_passed;
      time += kSecondsInDay;
    }
    seconds.push_back(time);
  }
  return seconds;
}

// How far the series travels, back and forth: least in the order that was meant.
int64_t Travel(const std::vector<int64_t>& seconds) {
  int64_t travel = 0;
  for (size_t i = 1; i < seconds.size(); ++i) travel += std::abs(seconds[i] - seconds[i - 1]);
  return travel;
}

}  // namespace

ClockTimes ReadClockTimes(const std::vector<std::string>& names) {
  std::vector<TimeParts> all;
  for (const std::string& name : names) {
    std::optional<TimeParts> parts = TakeApart(name);
    if (!parts) break;
    all.push_back(*std::move(parts));
  }
  ClockTimes result;
  if (all.empty()) return result;
  result.dated = all[0].numbers.size() + (all[0].month != 0) == 3;
  std::vector<int64_t> best;
  for (const int year : {kYearIfNoneIsNamed, kYearIfNoneIsNamed + 3}) {
    if (best.size() == all.size()) break;
    for (const DateOrder order :
         {DateOrder::kDayFirst, DateOrder::kMonthFirst, DateOrder::kYearFirst}) {
      std::vector<int64_t> seconds = SecondsOf(all, order, year);
      if (seconds.size() < best.size() || seconds == best) continue;
      const bool longer = seconds.size() > best.size();
      if (longer || Travel(seconds) < Travel(best)) {
        best = std::move(seconds);
        result.order_in_doubt = false;
      } else if (order == DateOrder::kMonthFirst && Travel(seconds) == Travel(best)) {
        result.order_in_doubt = true;
      }
    }
  }
  if (best.size() < names.size()) {
    result.first_unread = best.empty() ? -1 : static_cast<int>(best.size());
    return result;
  }
  for (size_t i = 0; i < best.size(); ++i) result.times.push_back({best[i], all[i].offset});
  return result;
}

std::vector<int64_t> ClockTimesOf(const std::vector<std::string>& names) {
  std::vector<int64_t> seconds;
  for (const ClockTime& time : ReadClockTimes(names).times) seconds.push_back(time.seconds);
  return seconds;
}

std::string ClockText(int64_t seconds) {
  const std::chrono::sys_seconds time{std::chrono::seconds(seconds)};
  const auto day = std::chrono::floor<std::chrono::days>(time);
  const std::chrono::year_month_day date(day);
  const int64_t rest = (time - day).count();
  return absl::StrFormat("%04d-%02d-%02d %02d:%02d%s", static_cast<int>(date.year()),
                         static_cast<unsigned>(date.month()), static_cast<unsigned>(date.day()),
                         rest / 3600, rest / 60 % 60,
                         rest % 60 == 0 ? "" : absl::StrFormat(":%02d", rest % 60));
}

int64_t UsualStep(const std::vector<int64_t>& values) {
  std::map<int64_t, int> counts;
  for (size_t i = 1; i < values.size(); ++i) ++counts[values[i] - values[i - 1]];
  // Among steps that are as common, one that goes forwards wins, and then the shorter.
  return std::ranges::max_element(
             counts, {}, [](const auto& entry) { return std::pair(entry.second, entry.first > 0); })
      ->first;
}

}  // namespace sureflow::internal
