#include "core/formats/tables/timeline.h"

#include <algorithm>
#include <chrono>
#include <cmath>

#include "core/formats/packed/cell_format.h"
#include "core/formats/tables/clock_times.h"
#include "core/formats/text.h"

namespace sureflow::internal {
namespace {

constexpr int64_t kHourSeconds = 3600;
constexpr size_t kMostGapsNamed = 5;

// Clocks change in the night to a Sunday, in spring or in autumn.
bool ClocksMayChangeAt(int64_t seconds) {
  namespace chrono = std::chrono;
  const chrono::sys_seconds time{chrono::seconds(seconds)};
  const auto day = chrono::floor<chrono::days>(time);
  const auto month = static_cast<unsigned>(chrono::year_month_day(day).month());
  return chrono::weekday(day) == chrono::Sunday && time - day <= chrono::hours(4) &&
         (month == 3 || month == 4 || (month >= 9 && month <= 11));
}

// A spreadsheet's dates that have lost their format are days from 1900, with the time as a
// fraction.
void SpellOutDayNumbers(Reading& reading, Periods& periods) {
  constexpr double kFirstLikelyDay = 20'000;  // In 1954.
  constexpr double kLastLikelyDay = 75'000;   // In 2105.
  std::vector<double> days;
  for (const std::string& name : periods.names) {
    days.push_back(ParseNumber(name).value_or(0));
    if (days.back() < kFirstLikelyDay || days.back() > kLastLikelyDay) return;
  }
  if (std::ranges::all_of(days, IsWhole)) return;
  const std::string first = periods.names[0];
  for (size_t i = 0; i < days.size(); ++i) {
    constexpr double kMinutesInDay = 1440;
    periods.names[i] = CellFormat{CellFormat::kDateAndTime}.Text(
        std::round(days[i] * kMinutesInDay) / kMinutesInDay, /*from_1904=*/false);
  }
  reading.Assume("%s: %s is a spreadsheet's number for %s", reading.file().name, Quoted(first),
                 periods.names[0]);
}

class Timeline {
 public:
  Timeline(const std::vector<int>& lines, Reading& reading, const Periods& periods)
      : lines_(lines), reading_(reading), periods_(periods), file_(reading.file().name) {}

  void CheckTimes(const ClockTimes& clock) {
    const bool zoned =
        std::ranges::all_of(clock.times, [](const ClockTime& t) { return t.offset.has_value(); });
    std::vector<int64_t> times;
    for (const ClockTime& time : clock.times) {
      times.push_back(time.seconds - (zoned ? *time.offset : 0));
    }
    const int64_t step = UsualStep(times);
    const double hours = static_cast<double>(step) / kHourSeconds;
    if (periods_.hours.empty() && step > 0 && step != kHourSeconds) {
      reading_.Warn(
          "%s: the periods are %s hours apart, but each counts as 1 hour; add a column \"hours\" "
          "if they last %s",
          file_, Decimal(Tidy(hours)), Decimal(Tidy(hours)));
    }
    // Periods that stand for more than their own time need not follow each other.
    const auto is_step = [&](double own) { return std::abs(own - hours) < 0.01 * hours; };
    if (!std::ranges::all_of(periods_.hours, is_step)) return;
    constexpr int64_t kShortestMonth = kHourSeconds * 24 * 28;
    if (step == 0 || step >= kShortestMonth) return;
    for (size_t i = 1; i < times.size(); ++i) {
      const int64_t extra = times[i] - times[i - 1] - step;
      if (extra == 0) continue;
      const int64_t expected = clock.times[i - 1].seconds + step;
      if (clock.dated && !zoned && std::abs(extra) == kHourSeconds && ClocksMayChangeAt(expected) &&
          (extra > 0 ? 1 : -1) != last_change_) {
        last_change_ = extra > 0 ? 1 : -1;
        reading_.Assume("%s: the clocks are taken to go %s before %s, so no hour is %s there",
                        file_, extra > 0 ? "forward" : "back", Place(i),
                        extra > 0 ? "missing" : "repeated");
      } else {
        Add(i, extra, step, clock.dated ? ClockText(expected) : "");
      }
    }
    Report(step);
  }

  void CheckNumbers() {
    std::vector<int64_t> numbers;
    for (const std::string& name : periods_.names) {
      const std::optional<double> number = ParseNumber(name);
      if (!number || !IsWhole(*number)) return;
      numbers.push_back(static_cast<int64_t>(*number));
    }
    if (UsualStep(numbers) != 1) return;
    for (size_t i = 1; i < numbers.size(); ++i) {
      // The hours of each day may be numbered anew.
      if (numbers[i] == numbers[i - 1] + 1 || (numbers[i] == numbers[0] && numbers[i - 1] >= 23))
        continue;
      Add(i, numbers[i] - numbers[i - 1] - 1, 1, std::to_string(numbers[i - 1] + 1));
    }
    Report(1);
  }

 private:
  std::string Place(size_t i) const {
    return absl::StrFormat("%s (line %d)", Quoted(periods_.names[i]), lines_[i]);
  }

  // Period `i` comes `extra` later than the usual step would have it.
  void Add(size_t i, int64_t extra, int64_t step, const std::string& expected) {
    if (step < 0 || extra < 0) {
      if (disordered_++ == 0) first_disordered_ = i;
      return;
    }
    const int64_t count = std::max<int64_t>(extra / step, 1);
    missing_ += count;
    if (++gaps_ > kMostGapsNamed) return;
    const std::string what =
        count == 1 ? expected
                   : std::to_string(count) + (expected.empty() ? "" : " from " + expected);
    named_gaps_.push_back(absl::StrFormat("%s%sbetween %s and %s", what, what.empty() ? "" : " ",
                                          Quoted(periods_.names[i - 1]), Place(i)));
  }

  void Report(int64_t step) {
    if (gaps_ > 0) {
      reading_.Warn("%s: %s missing, and counted in no figure: %s%s", file_,
                    Counted(missing_, "period is", "periods are"), Join(named_gaps_, "; "),
                    gaps_ > kMostGapsNamed ? "; and more" : "");
    }
    if (step < 0) {
      reading_.Warn("%s: the periods run backwards, and days are counted from the first row",
                    file_);
    } else if (disordered_ > 0) {
      reading_.Warn("%s: %s repeated or out of order, the first being %s; every row counts", file_,
                    Counted(disordered_, "period is", "periods are"), Place(first_disordered_));
    }
  }

  const std::vector<int>& lines_;
  Reading& reading_;
  const Periods& periods_;
  const std::string& file_;
  int last_change_ = 0;  // The clocks go forward and back by turns.
  size_t gaps_ = 0;
  size_t missing_ = 0;
  std::vector<std::string> named_gaps_;
  size_t disordered_ = 0;
  size_t first_disordered_ = 0;
};

}  // namespace

void CheckTimeline(const std::vector<int>& lines, Reading& reading, Periods& periods) {
  SpellOutDayNumbers(reading, periods);
  const ClockTimes clock = ReadClockTimes(periods.names);
  for (const ClockTime& time : clock.times) periods.clock_times.push_back(time.seconds);
  if (clock.first_unread >= 0) {
    reading.Warn(
        "%s, line %d: %s is no time, as the names before it are, so missing periods go unnoticed",
        reading.file().name, lines[clock.first_unread], Quoted(periods.names[clock.first_unread]));
  }
  if (clock.order_in_doubt) {
    reading.Note("%s: %s is taken to start with its day", reading.file().name,
                 Quoted(periods.names[0]));
  }
  if (periods.size() < 2) return;
  Timeline timeline(lines, reading, periods);
  if (clock.times.empty()) {
    timeline.CheckNumbers();
  } else {
    timeline.CheckTimes(clock);
  }
}

}  // namespace sureflow::internal
