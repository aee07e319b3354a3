#include "core/formats/test_support.h"

namespace sureflow {
namespace {

TEST(NodeLinkTest, ReadsWhatPythonWrites) {
  const Imported imported = Read(Import(Fixture("node-link/valley.json")));
  ASSERT_EQ(Edges(imported), "e1 (0, 1)>7 inf; e2 (0, 1)>7 2.5");
  EXPECT_EQ(imported.report.format, Format::kNodeLink);
  EXPECT_EQ(imported.spec.name, "Valley");
  EXPECT_EQ(imported.spec.nodes[0].position, (Position{2.5, 4}));
  EXPECT_EQ(imported.spec.nodes[1], (NodeSpec{"7", "Mill"}));
}

TEST(NodeLinkTest, EndsMayBePositions) {
  EXPECT_EQ(Edges(Read(Import(R"({"nodes": [{"id": "s"}, {"id": "t"}],
                                  "links": [{"source": 0, "target": 1, "weight": 4}]})"))),
            "e1 s-t 4");
  EXPECT_EQ(Edges(Read(Import(R"({"edges": [{"source": "s", "target": "t"}]})"))), "e1 s-t ?");
}

TEST(NodeLinkTest, NamesBadInput) {
  EXPECT_TRUE(
      Refused(Import("{\"nodes\": [{\"id\": 1}],\n\"edges\": [{\"source\": 1, \"target\": 5}]}"),
              "line 2: this edge's target is \"5\""));
  EXPECT_TRUE(Refused(Import(R"({"multigraph": false, "nodes": [], "adjacency": []})"),
                      "write it with node_link_data"));
  EXPECT_TRUE(Refused(Import(R"({"multigraph": false, "nodes": [1]})"), "must be an object"));
}

TEST(EdgeListTest, ReadsDictionaries) {
  const Imported imported = Read(Import(Fixture("edge-list/valley.edgelist")));
  ASSERT_EQ(Edges(imported), "e1 a>b 2.5; e2 b>(0, 1) inf; e3 b>c ?");
  EXPECT_EQ(imported.spec.edges[0].label, "Miller's, {old}");
  EXPECT_TRUE(Says(imported, "edges are taken as directed"));
}

TEST(EdgeListTest, ReadsEveryPlainForm) {
  const std::pair<const char*, const char*> cases[] = {
      {"a b 3\nb c 1e2\n", "e1 a>b 3; e2 b>c 100"},
      {"source sink 3\n", "e1 source>sink 3"},
      {"New York,Boston,3\n", "e1 New York>Boston 3"},
      {"s,t,{'weight': 3, 'colour': 'red'}\n", "e1 s>t 3"},
      {"s,a\na,b\nb,t\n", "e1 s>a ?; e2 a>b ?; e3 b>t ?"},
      {"a b\nb c\n", "e1 a>b ?; e2 b>c ?"},
      {"# FromNodeId\tToNodeId\n0\t1\n2\t3\n", "e1 0>1 ?; e2 2>3 ?"},
  };
  for (const auto& [text, edges] : cases) EXPECT_EQ(Edges(Read(Import(text))), edges) << text;
}

TEST(EdgeListTest, GuessesNeitherAHeaderNorSeveralFigures) {
  EXPECT_TRUE(Refused(Import("here,there\nx,y\n"), "found no header row"));
  EXPECT_TRUE(Refused(Import("s t 3 0.9\n"), "as in capacity=3 and probability=4"));
  const Imported imported =
      Read(Import({{"t", "s t 0.9 3\n", {{"capacity", "4"}, {"probability", "3"}}}}));
  EXPECT_EQ(Edges(imported), "e1 s>t 3");
}

}  // namespace
}  // namespace sureflow
