#include "core/formats/test_support.h"

namespace sureflow {
namespace {

absl::StatusOr<Imported> WithColumn(const std::string& heading, const std::string& cell) {
  return Import("from;to;" + heading + "\na;b;" + cell + "\n");
}

TEST(UnitsTest, EveryUnitOfAChanceIsConverted) {
  const std::tuple<const char*, const char*, double> cases[] = {
      {"Unavailability (h/yr)", "87.6", 0.01},
      {"Unavailability (hours per year)", "87,6", 0.01},
      {"Unavailability [min/a]", "5256", 0.01},
      {"Unavailability (2023) [d/yr]", "3.65", 0.01},
      {"unavailability_h_per_yr", "87.6", 0.01},
      {"Unavailability hrs./month", "7.3", 0.01},
      {"Availability (h/yr)", "8672.4", 0.01},
      {"FOR (ppm)", "0.5", 5e-7},
      {"UnavailabilityPPM", "3", 3e-6},
      {"FOR (‰)", "2", 0.002},
      {"FOR (x10^-4)", "2", 2e-4},
      {"FOR (1e-3)", "2", 0.002},
      {"FOR (p.u.)", "0.2", 0.2},
      {"FOR (in per cent, summer)", "2", 0.02},
      {"FOR (%)", "2%", 0.02},
      {"FOR", "3 ppm", 3e-6},
      {"FOR (%)", "87.6 h/yr", 0.01},
      {"Failure rate (FIT);MTTR (h)", "1e6;1", 1 / 1001.0},
      {"Failure rate (per 1000 h);MTTR (s)", "1;3600", 1 / 1001.0},
      {"Failure rate (f/month);MTTR (weeks)", "1;1", 2016 / 10776.0},
      {"Failure rate (yr^-1);Duration (h/outage)", "2;1:30", 3 / 8763.0},
  };
  for (const auto& [heading, cell, down] : cases) {
    const Imported imported = Read(WithColumn(heading, cell));
    ASSERT_TRUE(!imported.spec.edges.empty() && imported.spec.edges[0].chance) << heading;
    EXPECT_NEAR(imported.spec.edges[0].chance->down, down, 1e-9 * down) << heading;
  }
}

TEST(UnitsTest, AnyOtherIsRefusedByName) {
  EXPECT_TRUE(Refused(WithColumn("FOR (1/yr)", "0.5"), "\"1/yr\" is not that of a probability"));
  EXPECT_TRUE(Refused(WithColumn("Unavailability (h)", "0.5"), "its unit \"h\""));
  EXPECT_TRUE(Refused(WithColumn("Availability (nines)", "1"), "\"nines\" is unknown"));
  EXPECT_TRUE(Refused(WithColumn("FOR (h/yr)", "9000"), "a probability of 1.02"));
  EXPECT_TRUE(Refused(WithColumn("Outage rate (%);MTTR", "2;1"), "\"%\" does not fit"));
  EXPECT_TRUE(Refused(WithColumn("Failure rate;MTTR (MW)", "2;1"), "\"MW\" does not fit"));
  EXPECT_TRUE(Refused(Import("from,to,Cost (€/km)\na,b,3", {.candidates = true}), "\"€/km\""));
}

TEST(UnitsTest, NoneIsInvented) {
  EXPECT_EQ(Read(WithColumn("bandwidth", "10")).spec.unit, "");
  EXPECT_EQ(Read(WithColumn("bandwidth", "10 Gbps")).spec.unit, "Gbps");
  EXPECT_EQ(Read(WithColumn("Rating (summer)", "10")).spec.unit, "");
  EXPECT_EQ(Read(WithColumn("Rating (in MVA, winter 2024)", "10")).spec.unit, "MVA");
  EXPECT_EQ(Edges(Read(WithColumn("capacity;capacity_min", "10;2"))), "e1 a>b 10");
}

TEST(UnitsTest, CapacitiesMeetInOneUnit) {
  const std::string edges = "from,to,capacity\na,b,10 Gbps\nb,c,500 Mbit/s\n";
  const Imported imported =
      Read(Import(edges, {.nodes = InputFile{"n", "id,Capacity (Mbps)\nb,250"}}));
  EXPECT_EQ(Edges(imported), "e1 a>b 10; e2 b>c 0.5");
  EXPECT_EQ(imported.spec.nodes.at(0).capacity, 0.25);
  EXPECT_EQ(Edges(Read(Import(edges, {.unit = "Mbps"}))), "e1 a>b 10000; e2 b>c 500");
  EXPECT_TRUE(Refused(Import(edges, {.unit = "MW"}), "capacities are in \"Gbps\""));
}

}  // namespace
}  // namespace sureflow
