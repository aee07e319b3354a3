#include "core/formats/grids/test_support.h"

namespace sureflow {
namespace {

using Tables = std::map<std::string, std::string>;

absl::StatusOr<Imported> ImportTables(Tables tables, ImportOptions options = {}) {
  tables.try_emplace("buses", "name,v_nom\nA,100\nB,100\n");
  std::vector<InputFile> files;
  for (const auto& [name, text] : tables) files.push_back({"case/" + name + ".csv", text});
  options.format = Format::kPypsa;
  return Import(files, options);
}

TEST(PypsaTest, EachColumnThatChangesSupplyOrLoadCounts) {
  const struct {
    const char* table;
    const char* edges;
    const char* notice;
  } cases[] = {
      {"p_nom,p_min_pu,p_max_pu\ng,A,50,-1,0", "generator:g A>LOAD 50", "dispatchable"},
      {"p_nom,sign\ng,A,50,-1", "generator:g A>LOAD 50", "dispatchable"},
      {"p_nom,p_min_pu\ng,A,50,-1", "generator:g GEN>A 50", ""},
      {"p_nom,sign\ng,A,5000,0.001", "generator:g GEN>A 5", ""},
      {"p_set\ng,A,30", "generator:g GEN>A 30", "limited to p_set"},
      {"p_nom,p_set\ng,A,50,30", "generator:g GEN>A 50", ""},
      {"control\ng,A,Slack", "generator:g GEN>A inf", "slack generator"},
      {"carrier\ng,A,gas", "generator:g GEN>A inf", "slack generator"},
      {"p_nom,control\ng,A,0,Slack", "generator:g GEN>A 0", ""},
      {"p_nom,carrier\ng,A,1e9,load", "", "load shedding"},
      {"p_nom\nA Load-Shedding,A,500", "", "load shedding"},
      {"p_nom\nwatershed,A,5", "generator:watershed GEN>A 5", ""},
      {"p_nom,p_min_pu,p_max_pu,carrier\ng,A,1e6,-1,0,curtailment", "", "curtailment"},
      {"p_nom,marginal_cost\ng,A,1e6,9000", "generator:g GEN>A 1000000",
       "may stand for load shedding"},
      {"p_nom,e_sum_max\ng,A,5,20", "generator:g GEN>A 5", "e_sum_max"},
      {"p_nom,p_nom_extendable,p_nom_opt\ng,A,5,True,9", "generator:g GEN>A 5", "p_nom_opt"},
      {"p_nom,p_nom_extendable,p_nom_set\ng,A,5,True,9", "generator:g GEN>A 9", "extendable"},
      {"p_nom,build_year\ng,A,5,2090", "generator:g GEN>A 5", ""},
  };
  for (const auto& [table, edges, notice] : cases) {
    SCOPED_TRACE(table);
    const Imported imported =
        Read(ImportTables({{"generators", std::string("name,bus,") + table}}));
    EXPECT_EQ(Edges(imported), edges);
    EXPECT_TRUE(Says(imported, notice));
  }
}

TEST(PypsaTest, ACaseForAPowerFlowNeedsNoSizes) {
  const Imported imported =
      Read(ImportTables({{"generators", "name,bus,p_set,control\nsmall,B,5,\nbig,B,,Slack"},
                         {"lines", "name,bus0,bus1,x\n1,A,B,10"},
                         {"links", "name,bus0,bus1,p_set,efficiency\n1,A,B,-4,0.5"},
                         {"shunt_impedances", "name,bus,g\n1,A,0.0001"},
                         {"storage_units", "name,bus,p_set\n1,A,3"},
                         {"loads", "name,bus,p_set\n1,A,20"}}));
  EXPECT_EQ(Edges(imported),
            "line:1 A-B inf; link:1 B>A 4; generator:big GEN>B inf; generator:small GEN>B 5; "
            "load:1 A>LOAD 20");
  EXPECT_EQ(ReactanceOf(imported, "line:1"), 0.1);
  EXPECT_EQ(Schedules(imported), "link:1 4, generator:big 11, generator:small 5");
  EXPECT_EQ(BusData(imported), "A -2, B reference, B -2");
}

TEST(PypsaTest, AUnitThatMayBeOffHasItsMinimumOnlyWhileItRuns) {
  const Imported imported =
      Read(ImportTables({{"generators",
                          "name,bus,p_nom,p_min_pu,committable,p_set\non,A,50,0.4,True,30\noff,B,"
                          "50,0.4,True,\nmust,B,50,0.2,,"}}));
  EXPECT_EQ(EdgeCalled(imported, "generator:on").minimum, 20);
  EXPECT_EQ(EdgeCalled(imported, "generator:off").minimum, 0);
  EXPECT_EQ(EdgeCalled(imported, "generator:must").minimum, 10);
}

TEST(PypsaTest, BadElectricalDataDoesNotStopTheReading) {
  const Imported imported =
      Read(ImportTables({{"lines", "name,bus0,bus1,s_nom,type\n1,A,B,9,wire"}}));
  EXPECT_EQ(Edges(imported), "line:1 A-B 9");
  EXPECT_TRUE(Has(Faults(imported), "case/lines.csv, line 2: the type \"wire\" is unknown"));
}

TEST(PypsaTest, RefusesScenarios) {
  EXPECT_TRUE(Refused(ImportTables({{"buses", "scenario,name\nlow,A\nhigh,A"}}), "has scenarios"));
}

Tables TwoDecades() {
  return {
      {"snapshots",
       ",period,timestep,objective,generators\n0,2030,day,9,16\n1,2030,night,9,8\n2,2040,day,9,24"},
      {"generators",
       "name,bus,p_nom,build_year,lifetime\ncoal,A,100,2000,40\nsun,B,50,,\nwind,B,60,2040,\npast,"
       "A,9,1950,30"},
      {"generators-p_max_pu", ",sun\n0,0.5\n1,0\n2,1"},
      {"lines", "name,bus0,bus1,x,s_nom\n1,A,B,1,70"},
      {"links", "name,bus0,bus1,p_nom,p_min_pu\n1,A,B,10,-1"},
      {"links-p_max_pu", ",1\n0,1\n1,0.5\n2,1"},
      {"loads", "name,bus\ntown,B\nroofs,B"},
      {"loads-p_set", ",town,roofs\n0,0,-3\n1,40,2\n2,55,-4"}};
}

TEST(PypsaTest, AnAssetExistsFromItsBuildYearForItsLifetime) {
  const std::string early = Edges(Read(ImportTables(TwoDecades())));
  const Imported late = Read(ImportTables(TwoDecades(), {.snapshot = "2040 day"}));
  EXPECT_TRUE(Has(early, "generator:coal GEN>A 100; generator:sun GEN>B 25; load"));
  EXPECT_TRUE(Has(Edges(late), "10; generator:sun GEN>B 50; generator:wind GEN>B 60; load"));
  EXPECT_TRUE(Says(late, "2 assets (the first is \"generator:coal\") out of service in 2040"));
}

TEST(PypsaTest, SnapshotsAreThePeriods) {
  const Imported imported = Read(ImportTables(TwoDecades(), {.snapshots_as_periods = true}));
  EXPECT_EQ(Edges(imported),
            "line:1 A-B 70; link:1/1 A-link:1 10; link:1/2 link:1>B 10; link:1/3 B>link:1 10; "
            "generator:coal GEN>A 100; generator:sun GEN>B 50; generator:wind GEN>B 60; "
            "load:town B>LOAD 55; load:roofs B>LOAD 2; load:roofs/supply GEN>B 4");
  EXPECT_EQ(Join(imported.periods.names), "2030 day, 2030 night, 2040 day");
  EXPECT_EQ(imported.periods.hours, (std::vector<double>{16, 8, 24}));
  std::map<std::string, std::vector<double>> columns;
  for (const PeriodColumn& column : imported.periods.columns)
    columns[column.edge] = column.capacities;
  EXPECT_EQ(columns,
            (std::map<std::string, std::vector<double>>{{"generator:coal", {100, 100, 0}},
                                                        {"generator:sun", {25, 0, 50}},
                                                        {"generator:wind", {0, 0, 60}},
                                                        {"link:1/2", {10, 5, 10}},
                                                        {"load:town", {0, 40, 55}},
                                                        {"load:roofs", {0, 2, 0}},
                                                        {"load:roofs/supply", {3, 0, 4}}}));
}

TEST(PypsaTest, PeriodsNeedWholeSeriesAndHours) {
  const ImportOptions options{.snapshots_as_periods = true};
  Tables tables = TwoDecades();
  tables["loads-p_set"] = ",town\n0,1\n1,2";
  EXPECT_TRUE(Refused(ImportTables(tables, options), "loads-p_set.csv"));
  tables["snapshots"] = ",snapshot,generators\n0,now,-1";
  EXPECT_TRUE(Refused(ImportTables(tables, options), "the weighting of \"now\" is \"-1\""));
  tables.erase("snapshots");
  EXPECT_TRUE(Refused(ImportTables(tables, options), "no snapshots.csv"));
}

}  // namespace
}  // namespace sureflow
