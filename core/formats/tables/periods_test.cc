#include "core/formats/tables/clock_times.h"
#include "core/formats/test_support.h"

namespace sureflow {
namespace {

absl::StatusOr<Imported> WithPeriods(std::string_view table,
                                     std::map<std::string, std::string> columns = {}) {
  return Import("id,from,to,Rating (MW),label\nL1,1,2,80,Ridge\nG1,GEN,1,9,\nD2,2,LOAD,7,\n",
                {.periods = InputFile{"p.csv", table, std::move(columns)}});
}

Imported WithTimes(const std::vector<std::string>& times) {
  std::string table = "time,load_factor\n";
  for (const std::string& time : times) table += "\"" + time + "\",0.5\n";
  return Read(WithPeriods(table));
}

TEST(PeriodTableTest, ReadsATableAsPeopleSaveIt) {
  const Imported imported = Read(WithPeriods(Fixture("periods/periods.csv")));
  const Periods& periods = imported.periods;
  ASSERT_EQ(periods.size(), 4);
  EXPECT_EQ(periods.names[0], "30.03.2024 23:00");
  EXPECT_EQ(periods.load_factors, (std::vector{0.805, 0.75, 0.7, 0.7}));
  EXPECT_EQ(periods.hours, std::vector(4, 1.0));
  EXPECT_EQ(periods.columns, (std::vector<PeriodColumn>{{"G1", "", {1.5, 2.0005, 0, 0}},
                                                        {"L1", "", {80, 0, 40, 80}}}));
  EXPECT_EQ(internal::ClockText(periods.clock_times.at(3)), "2024-03-31 03:00");
  EXPECT_TRUE(Says(imported, "clocks are taken to go forward"));
  EXPECT_EQ(Join(imported.report.warnings), "");
}

TEST(PeriodTableTest, NeedsNoNamesAndTakesChoices) {
  EXPECT_EQ(Read(WithPeriods("load_factor\n0.5\n1\n")).periods,
            (Periods{.names = {"1", "2"}, .load_factors = {0.5, 1}}));
  EXPECT_EQ(Read(WithPeriods("D2,G1\n1,2\n")).periods.columns.size(), 2);
  EXPECT_EQ(Read(WithPeriods(",Wind,Note\nnight,3,calm\n", {{"G1", "Wind"}, {"Note", ""}})).periods,
            (Periods{.names = {"night"}, .columns = {{"G1", "", {3}}}}));
  EXPECT_EQ(Read(WithPeriods("Year,Month,Day,Period,D2\n2020,1,2,24,5\n")).periods.clock_times,
            std::vector<int64_t>{1578009600});
}

TEST(PeriodTableTest, FindsTheTimeWhereverItIs) {
  const Periods expected = Read(WithPeriods("time,G1\n2024-01-31 12:00,3")).periods;
  for (const char* table : {"G1,time\n3,2024-01-31 12:00",
                            ",time,g1,Remarks\n0,2024-01-31 12:00,3,calm", "time,G1\n45322.5,3"}) {
    EXPECT_EQ(Read(WithPeriods(table)).periods, expected) << table;
  }
}

TEST(PeriodTableTest, AFirstColumnOfHoursCountsOrLasts) {
  EXPECT_TRUE(Read(WithPeriods("hours,load_factor\n1,1\n2,0.5")).periods.hours.empty());
  EXPECT_EQ(Read(WithPeriods("hours,load_factor\n760,1\n8000,0.5")).periods.hours,
            (std::vector{760.0, 8000.0}));
}

TEST(PeriodTableTest, ReadsDatesInAnyCommonSpelling) {
  for (const char* time :
       {"2024-02-13 15:30", "2024-02-13T15:30:00.000Z", "2024-02-13 15:30:00+01:00",
        "2024/2/13 15:30", "13.02.2024 15:30", "13/02/24 15.30", "2/13/2024 3:30 PM",
        "13-Feb-2024 15:30", "Tue, February 13th, 2024 3:30pm", "13. Februar 2024 15:30 Uhr",
        "20240213T1530", "202402131530", "2024年2月13日 15:30", "15:30 13/02/2024",
        "13.02.2024 15:30 - 13.02.2024 16:30"}) {
    const std::vector<int64_t> times = internal::ClockTimesOf({time});
    ASSERT_EQ(times.size(), 1) << time;
    EXPECT_EQ(internal::ClockText(times[0]), "2024-02-13 15:30") << time;
  }
  for (const char* name : {"7", "peak", "2024-13-45", "1.5", "winter 2024"}) {
    EXPECT_TRUE(internal::ClockTimesOf({name}).empty()) << name;
  }
}

TEST(PeriodTableTest, TheSeriesDecidesBetweenDayAndMonth) {
  for (const char* next : {"01/02/2024 00:00", "02/01/2024 00:00"}) {
    EXPECT_EQ(internal::ClockText(WithTimes({"01/01/2024 23:00", next}).periods.clock_times.at(1)),
              "2024-01-02 00:00");
  }
}

TEST(PeriodTableTest, NamesAMissingHourButNotAChangeOfTheClocks) {
  const auto warnings = [](const std::vector<std::string>& times) {
    return Join(WithTimes(times).report.warnings);
  };
  EXPECT_TRUE(Has(warnings({"2024-03-30 00:00", "2024-03-30 01:00", "2024-03-30 03:00"}),
                  "1 period is missing, and counted in no figure: 2024-03-30 02:00 between"));
  EXPECT_TRUE(Has(warnings({"1", "2", "3", "6"}), "2 from 4 between \"3\" and \"6\" (line 5)"));
  EXPECT_TRUE(Has(warnings({"2024-06-01 01:00", "2024-06-01 02:00", "2024-06-01 02:00"}),
                  "repeated or out of order, the first being \"2024-06-01 02:00\" (line 4)"));
  EXPECT_TRUE(Has(warnings({"00:00", "00:15", "00:30"}), "0.25 hours apart, but each counts as 1"));
  EXPECT_EQ(
      warnings({"2024-10-27 01:00", "2024-10-27 02:00", "2024-10-27 02:00", "2024-10-27 03:00"}),
      "");
  EXPECT_EQ(
      warnings({"2024-10-27 02:00+02:00", "2024-10-27 02:00+01:00", "2024-10-27 03:00+01:00"}), "");
  EXPECT_EQ(warnings({"22:00", "23:00", "00:00"}), "");
}

TEST(PeriodTableTest, NamesBadInput) {
  const std::pair<const char*, const char*> cases[] = {
      {"hour,G7\n1,2\n2,1", "p.csv, line 1: a heading names \"G7\", which is no edge or node"},
      {"hour;load_factor;Wind\n1;0,5;2", "names \"Wind\""},
      {"hour,L1,Ridge\n1,2,3", "\"L1\" and \"Ridge\" are for the same thing"},
      {"hour,G1\n1,-2", "line 2: \"G1\" is \"-2\"; use 0 or more"},
      {"hour,G1\n1,NaN", "\"NaN\"; write a number"},
      {"hour,D2\n1,inf", "use a finite number"},
      {"hour,load_factor,G1\n1,,3", "\"load_factor\" is empty"},
      {"hour,load_factor\n1,0,5", "\"5\" is in column 3"},
      {"hour;G1\n1;1.500", "could mean 1.5 or 1500"},
      {"hour,G1 (m/s)\n1,5", "\"m/s\", which cannot be converted"},
      {"1,0.5\n2,0.6\n3,0.7", "where a header should be"},
      {"hour,load_factor\n", "no header with rows of periods"},
  };
  for (const auto& [table, message] : cases) EXPECT_TRUE(Refused(WithPeriods(table), message));
  EXPECT_TRUE(Refused(Import("from,to\na,b", {.snapshots_as_periods = true}), "set `periods`"));
  EXPECT_TRUE(
      Says(Read(WithPeriods("hour,load_factor\n1,85")), "multiplies every load by up to 85"));
  EXPECT_TRUE(Says(Read(WithPeriods("hour,L1\n1,0.85")), "never above 1"));
}

TEST(PeriodTableTest, HasAStatedLimit) {
  std::string table = "load_factor\n";
  for (size_t i = 0; i <= kMaxPeriods; ++i) table += "1\n";
  EXPECT_TRUE(Refused(WithPeriods(table), "1000001 periods are more than the limit of 1000000",
                      absl::StatusCode::kResourceExhausted));
}

}  // namespace
}  // namespace sureflow
