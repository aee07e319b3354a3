#include "core/formats/test_support.h"

namespace sureflow {
namespace {

TEST(ElectricalTableTest, ReadsEveryColumn) {
  const NetworkSpec spec =
      Read(Import("id,from,to,Rating (MW),X (%),Shift (rad),rateB,Scheduled (kW),Pmin,slack,delay\n"
                  "L,a,b,9,-5,0.5,12,,,,2\nM,a,b,9,0,,0,,,,\nG,GEN,a,9,,,,4000,-1,yes,\n"
                  "H,GEN,b,9,,,,-500,2,no,\nD,b,LOAD,3,,,,,,,\n",
                  {.nodes = InputFile{"n", "id,Shunt (kW)\nb,250"}}))
          .spec;
  ASSERT_EQ(spec.edges.size(), 5);
  EXPECT_EQ(Join(spec.electrical_faults), "");
  EXPECT_EQ(spec.edges[0].reactance, -0.05);
  EXPECT_NEAR(spec.edges[0].phase_shift, 28.6478898, 1e-6);
  EXPECT_EQ(spec.edges[0].emergency_capacity, 12);
  EXPECT_EQ(spec.edges[0].delay, 2);
  EXPECT_EQ(spec.edges[1].reactance, 0);
  EXPECT_FALSE(spec.edges[1].emergency_capacity);
  EXPECT_EQ(spec.edges[2].scheduled, 4);
  EXPECT_EQ(spec.edges[2].minimum, 0);
  EXPECT_EQ(spec.edges[3].scheduled, -0.5);
  EXPECT_EQ(spec.edges[3].minimum, 2);
  EXPECT_FALSE(spec.edges[4].scheduled);
  EXPECT_EQ(spec.nodes[0], (NodeSpec{.id = "b", .shunt = 0.25}));
  EXPECT_EQ(spec.nodes[1], (NodeSpec{.id = "a", .reference = true}));
}

TEST(ElectricalTableTest, BadDataStopsOnlyQuestionsUnderDc) {
  const std::pair<const char*, const char*> cases[] = {
      {"reactance\na,b,tbd", "input, line 2: \"reactance\" is \"tbd\""},
      {"X (ohm)\na,b,4", "its unit \"ohm\""},
      {"reactance\na,b,inf", "use a finite number"},
      {"scheduled\na,b,2024-05-01", "\"scheduled\" is \"2024-05-01\""},
      {"reference\na,b,Smith 1999", "write true or false"},
      {"reference\na,b,true", "mark a generator"},
      {"rateB,Emergency rating\na,b,1,2", "both \"rateB\" and \"Emergency rating\""},
      {"Rating (kA),reactance\na,b,1,2", "capacities are in \"kA\""},
  };
  for (const auto& [rest, fault] : cases) {
    const NetworkSpec spec = Read(Import(std::string("from,to,") + rest)).spec;
    EXPECT_EQ(spec.edges.size(), 1);
    EXPECT_TRUE(Has(Join(spec.electrical_faults), fault));
  }
}

TEST(ElectricalTableTest, ABadDelayLeavesThemAllUnread) {
  const Imported imported = Read(Import("from,to,delay\na,b,1\nb,c,often\nc,d,2"));
  for (const EdgeSpec& edge : imported.spec.edges) EXPECT_FALSE(edge.delay);
  EXPECT_TRUE(Says(imported, "line 3: \"delay\" is \"often\""));
}

TEST(ElectricalTableTest, AGridWithReactancesIsInMegawatts) {
  EXPECT_EQ(Read(Import("from,to,reactance\nGEN,a,\na,b,0.1\nb,LOAD,")).spec.unit, "MW");
  EXPECT_EQ(Read(Import("from,to\nGEN,a\na,LOAD")).spec.unit, "");
}

TEST(ElectricalTableTest, ACoordinateIsNoReactance) {
  EXPECT_FALSE(Read(Import("from,to,x,y\na,b,1,2")).spec.edges.at(0).reactance);
  EXPECT_TRUE(Says(Read(Import("from,to,r,x\na,b,1,2")), "\"x\" is taken as the reactance"));
}

}  // namespace
}  // namespace sureflow
