#include "core/formats/test_support.h"

namespace sureflow {
namespace {

TEST(GraphmlTest, HonoursDefaultsDirectionsEntitiesAndNesting) {
  const Imported imported = Read(Import(Fixture("graphml/valley.graphml")));
  ASSERT_EQ(Edges(imported), "e1 a-b 2.5; e2 b>c::1 4; e3 c::1>a 4");
  EXPECT_EQ(imported.spec.edges[0].chance, Chance::Working(0.9));
  EXPECT_EQ(imported.spec.nodes[0], (NodeSpec{"a", "Mill & Weir!"}));
}

TEST(GraphmlTest, RefusesEntitiesHyperedgesAndUnknownNodes) {
  const std::string text = Fixture("graphml/valley.graphml");
  EXPECT_TRUE(
      Refused(Import(Replaced(text, "<graphml ", "<!DOCTYPE g [<!ENTITY a \"b\">]><graphml ")),
              "line 2: the file defines an entity"));
  EXPECT_TRUE(Refused(Import(Replaced(text, "<node id=\"c::1\"/>", "<hyperedge/>")),
                      "line 13: a <hyperedge>"));
  EXPECT_TRUE(Refused(Import(Replaced(text, "target=\"b\"", "target=\"z\"")),
                      "line 8: this edge's target is \"z\""));
  EXPECT_TRUE(
      Refused(Import(Replaced(text, "&#x21;", "&#xD800;")), "a character that does not exist"));
  EXPECT_TRUE(Refused(Import(Replaced(text, "</node>", "")), "not valid XML"));
}

TEST(GmlTest, KeepsParallelEdgesAndLeavesMissingCapacitiesUnknown) {
  const std::string text = Fixture("gml/valley.gml");
  const Imported imported = Read(Import(text));
  ASSERT_EQ(Edges(imported), "e1 0-1 10000000000; e2 1-0 2500000000; e3 1-2 ?");
  EXPECT_EQ(imported.spec.unit, "bit/s");
  EXPECT_EQ(imported.spec.nodes[0],
            (NodeSpec{.id = "0", .label = "Mill & Mühle", .position = Position{8.25, 47.5, true}}));
  EXPECT_EQ(imported.spec.nodes[1].position, (Position{10, 20}));
  EXPECT_TRUE(Has(Edges(Read(Import(Replaced(text, "label \"Valley\"", "directed 1")))), "e3 1>2"));
  EXPECT_TRUE(Refused(Import(text.substr(0, text.size() - 2)), "cut short"));
  EXPECT_TRUE(
      Refused(Import(Replaced(text, "id 2", "id 1")), "line 8: an earlier node has the id \"1\""));
}

TEST(DimacsTest, ReadsTerminalsAndUnusedNodes) {
  const std::string text = Fixture("dimacs/valley.max");
  const Imported imported = Read(Import(text));
  ASSERT_EQ(Edges(imported), "e1 2>1 7; e2 1>2 3; e3 1>4 5");
  EXPECT_EQ(imported.spec.nodes.size(), 5);
  EXPECT_EQ(imported.spec.sources.at(0) + imported.spec.sinks.at(0), "24");
  EXPECT_TRUE(
      Refused(Import(Replaced(text, "a 1 4 5\n", "")), "declares 3 arcs, but the file has 2"));
  EXPECT_TRUE(Refused(Import(Replaced(text, "a 1 4", "a 1 6")), "line 8: the node is 6"));
  EXPECT_TRUE(Refused(Import(Replaced(text, "p max", "p min")), "starts with `p max"));
}

TEST(TntpTest, ZonesCarryNoThroughFlowAndIdsMayBeSparse) {
  const std::string text = Fixture("tntp/valley_net.tntp");
  const Imported imported = Read(Import(text));
  ASSERT_EQ(Edges(imported), "e1 1>3 999999; e2 3>4 1500; e3 4>2 800");
  std::string zones;
  for (const NodeSpec& node : imported.spec.nodes) zones += node.no_transit ? 'z' : '.';
  EXPECT_EQ(zones, "zz...");
  EXPECT_EQ(Read(Import(Replaced(text, "\t4\t2", "\t4\t2146237932"))).spec.nodes.size(), 4);
  EXPECT_TRUE(Says(Read(Import("<END OF METADATA>\n1 2 1 ;\n")), "placeholder"));
}

TEST(SndlibTest, BothFormsGiveInstalledCapacityOrAModule) {
  for (const char* file : {"sndlib/valley.txt", "sndlib/valley.xml"}) {
    const Imported imported = Read(Import(Fixture(file)));
    ASSERT_EQ(Edges(imported), "L1 mill-weir.2 40; L2 weir.2-mill 0");
    EXPECT_EQ(imported.spec.nodes[0].position, (Position{8.25, 47.5, true}));
    EXPECT_EQ(imported.spec.unit, "MBITPERSEC");
    EXPECT_TRUE(Says(imported, "no capacity is installed on 1 link (\"L2\")"));
    EXPECT_EQ(Edges(Read(Import(Fixture(file), {.module = 2}))),
              "L1 mill-weir.2 140; L2 weir.2-mill 0");
  }
}

}  // namespace
}  // namespace sureflow
