// The tables that refer to a network: of outages, groups and states.
#include "core/formats/test_support.h"
#include "core/formats/write.h"

namespace sureflow {
namespace {

constexpr char kTowerGrid[] =
    "id,from,to,Rating (MW),probability,directed,label\nL1,1,2,50,0.9,0,\nL2,1,2,50,0.9,0,\n"
    "L3,2,3,80,0.9,0,Ridge\nG1,GEN,1,200,0.8,1,\nD3,3,LOAD,70,1,1,\n";
constexpr char kBusNames[] = "id,label\n1,Abel\n2,Bach\n3,Cole\n";

absl::StatusOr<Imported> WithTowerGrid(ImportOptions options) {
  options.nodes = InputFile{"n.csv", kBusNames};
  return Import(kTowerGrid, options);
}
absl::StatusOr<Imported> WithGroups(std::string_view table) {
  return WithTowerGrid({.groups = {{"g.csv", table}}});
}
absl::StatusOr<Imported> WithStates(std::string_view table) {
  return WithTowerGrid({.states = {{"s.csv", table}}});
}

TEST(LabelsTest, ServeWhereverIdsDo) {
  const Imported imported = Read(WithTowerGrid({.outages = InputFile{"o", "id,FOR\nAbel-Bach,0.25"},
                                                .sources = {"Abel"},
                                                .without = {"Cole-2", "Bach"}}));
  EXPECT_EQ(Edges(imported), "L1 1-2 50; L2 1-2 50; G1 GEN>1 200; D3 3>LOAD 70");
  EXPECT_TRUE(imported.spec.nodes.at(1).out_of_service);
  EXPECT_EQ(imported.spec.sources, std::vector<std::string>{"1"});
  EXPECT_EQ(imported.spec.edges[1].chance->down, 0.25);
  EXPECT_TRUE(Refused(WithTowerGrid({.without = {"1-2"}}), "the edge \"L1\" or the edge \"L2\""));
}

TEST(LabelsTest, InATableAnIdWinsWithAWarning) {
  const NetworkSpec spec{.nodes = {{"0", "1"}, {"1", "2"}, {"2", "Top"}},
                         .edges = {{"a", "0", "1"}, {"b", "1", "2"}}};
  const Imported imported =
      Read(ImportInto(spec, {.nodes = InputFile{"n", "id,capacity\nTop,4"},
                             .outages = InputFile{"o", "from,to,FOR\n1,2,0.5"}}));
  ASSERT_EQ(imported.spec.nodes.size(), 3);
  EXPECT_EQ(imported.spec.nodes[2].capacity, 4);
  EXPECT_TRUE(imported.spec.edges[1].chance && !imported.spec.edges[0].chance);
  EXPECT_TRUE(Says(imported, "o took \"1\" as an id, but it is also the label of the node \"0\""));
}

TEST(OutageTablesTest, AddUpUnlessTheyContradict) {
  const std::map<std::string, std::string> columns = {{"failure_probability", "Storm"}};
  const InputFile lines{"a", "id,probability\nL1,0.5", columns};
  const Imported imported = Read(
      WithTowerGrid({.outages = lines, .more_outages = {{"b", "bus,Storm\n1,0.25", columns}}}));
  EXPECT_EQ(imported.spec.edges.at(0).chance->down, 0.5);
  EXPECT_EQ(imported.spec.edges.at(3).chance->down, 0.25);
  EXPECT_TRUE(
      Refused(WithTowerGrid({.more_outages = {{"a", lines.bytes}, {"b", "id,FOR\nL1,0.1"}}}),
              "b, line 2: \"L1 at line 2\" names the same element as line 2 of a"));
}

TEST(GroupTableTest, NamesMembersInEveryWay) {
  const std::string table = Fixture("groups/groups.csv");
  const std::vector<GroupSpec> expected = {
      {"tower", {"L1", "L2"}, {}, Chance::Failing(0.01)},
      {"storm", {"L3", "L2", "G1"}, {"3"}, Chance::Failing(20.0 / 8780)},
      {"yard", {"L1", "L3"}, {"2"}, Chance::Failing(0.5)}};
  EXPECT_EQ(Read(WithGroups(table)).spec.groups, expected);
}

TEST(GroupTableTest, NamesBadInput) {
  const std::pair<const char*, const char*> cases[] = {
      {"t,L9,0.1", "g.csv, line 2: the row names \"L9\", which is no edge or node"},
      {"t,L1;L9,0.1", "names \"L9\""},
      {"t,L1,0.1\nt,L2,0.2",
       "line 3: the group \"t\" has the failure probability 0.2 here and 0.1"},
      {"t,L1,1.5", "\"1.5\"; use a value in [0, 1]"},
      {",L1,0.1", "name the group"},
      {"t,,0.1", "line 2: the group \"t\" has no member"},
      {"", "no groups"},
  };
  for (const auto& [rows, message] : cases) {
    EXPECT_TRUE(Refused(WithGroups(std::string("group,id,failure_probability\n") + rows), message));
  }
  EXPECT_TRUE(Says(Read(WithGroups("group,id,probability\nt,L1,0.001")), "out most of the time"));
  EXPECT_TRUE(Says(Read(WithGroups("group,id,FOR\nT 1,L1,0.1\nt1,L2,0.1")), "different groups"));
}

TEST(GroupColumnTest, TakesItsProbabilityFromAColumnOrATable) {
  const std::vector<GroupSpec> expected = {{"t", {"e1", "e2"}, {}, Chance::Failing(0.1)},
                                           {"u", {"e2"}, {}, Chance::Failing(0.2)}};
  EXPECT_EQ(Read(Import("from,to,group,group_failure_probability\na,b,t,\nb,c,t; u,0.1;0.2\nc,d,,"))
                .spec.groups,
            expected);
  const std::string edges = "from,to,group\na,b,t\nb,c,t;u\n";
  EXPECT_EQ(Read(Import(edges, {.groups = {{"g", "group,FOR\nt,0.1\nu,0.2"}}})).spec.groups,
            expected);
  const Imported categories = Read(Import(edges));
  EXPECT_TRUE(categories.spec.groups.empty());
  EXPECT_TRUE(Says(categories, "plays no part for 2 groups"));
  EXPECT_TRUE(Says(Read(Import(edges, {.candidates = true})), "new edges are in no group"));
}

TEST(StateTableTest, ReadsAmountsAndShares) {
  const std::string table = Fixture("states/states.csv");
  const NetworkSpec spec = Read(WithStates(table)).spec;
  EXPECT_EQ(spec.edges.at(3).states, (std::vector<StateSpec>{{100, 0.07}, {150, 0.02}}));
  EXPECT_EQ(spec.edges.at(2).states, (std::vector<StateSpec>{{40, 0.1}}));
}

TEST(StateTableTest, NamesBadInput) {
  const std::pair<const char*, const char*> cases[] = {
      {"G9,1,0.1", "s.csv, line 2: the row names \"G9\", which is no edge"},
      {"G1,10,0.5\nG1,20,0.4",
       "line 3: \"probability\" is \"0.4\"; the partial states of \"G1\" then "
       "add up to 0.9, more than its probability of working, 0.8"},
      {"G1,200,0.1", "less than the 200 of \"G1\""},
      {"G1,0,0.1", "more than 0"},
      {"G1,10,0.1\nG1,10,0.1", "keep one"},
      {"G1,10,", "give the probability"},
      {"1-2,10,0.1", "any of 2 edges"},
      {"G1,10 Gbps,0.1", "cannot be converted"},
  };
  for (const auto& [rows, message] : cases) {
    EXPECT_TRUE(Refused(WithStates(std::string("id,capacity,probability\n") + rows), message));
  }
}

TEST(WriteTest, KeepsGroupsAndStates) {
  const std::string groups = Fixture("groups/groups.csv");
  const std::string states = Fixture("states/states.csv");
  const NetworkSpec spec =
      Read(WithTowerGrid({.groups = {{"g", groups}}, .states = {{"s", states}}})).spec;
  const auto csv = WriteCsv(spec, true);
  const auto graphml = WriteGraphml(spec);
  ASSERT_TRUE(csv.ok() && graphml.ok()) << csv.status() << graphml.status();
  for (NetworkSpec read : {Read(Import(csv->text, {.nodes = InputFile{"n", csv->node_table}})).spec,
                           Read(Import(graphml->text)).spec}) {
    EXPECT_EQ(read.edges, spec.edges);
    ASSERT_EQ(read.groups.size(), 3);
    std::ranges::sort(read.groups, {}, &GroupSpec::id);
    EXPECT_EQ(read.groups[0],
              (GroupSpec{"storm", {"L2", "L3", "G1"}, {"3"}, spec.groups[1].chance}));
  }
  EXPECT_TRUE(Has(Join(WriteCsv(spec, false)->losses), "\"group\" of 2 nodes"));
}

}  // namespace
}  // namespace sureflow
