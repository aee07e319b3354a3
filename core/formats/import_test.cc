#include "core/formats/summary.h"
#include "core/formats/test_support.h"
#include "core/formats/write.h"
#include "core/network/generate.h"

namespace sureflow {
namespace {

using namespace std::string_literals;

constexpr Needs kNoNeeds{.flow = false, .probabilities = false};
constexpr absl::StatusCode kPastLimit = absl::StatusCode::kResourceExhausted;

constexpr const char* kFiles[] = {
    "csv/typed.csv",          "matpower/valley.m", "psse/valley33.raw", "psse/valley35.raw",
    "pandapower/valley.json", "gml/valley.gml",    "dimacs/valley.max", "graphml/valley.graphml",
    "tntp/valley_net.tntp",   "sndlib/valley.txt"};

NetworkSpec Completed(const NetworkSpec& spec) { return Network::Create(spec, kNoNeeds)->spec(); }

std::string Repeated(const std::string& part, int times) {
  std::string text;
  while (times-- > 0) text += part;
  return text;
}

TEST(ImportTest, EveryFormatSurvivesAMarkAndWindowsLineEnds) {
  for (const std::string file : kFiles) {
    std::string windows = "\ufeff";
    for (const char c : Fixture(file)) windows += c == '\n' ? "\r\n" : std::string(1, c);
    const Imported imported = Read(Import(windows));
    EXPECT_TRUE(file.starts_with(FormatName(imported.report.format) + "/")) << file;
    EXPECT_TRUE(imported.spec == Read(Import(Fixture(file))).spec) << file;
  }
}

TEST(ImportTest, RefusesWhatIsNoNetworkFile) {
  EXPECT_TRUE(Refused(Import(" \n"), "the file is empty"));
  EXPECT_TRUE(Refused(Import("PK\3\4..."), "damaged or cut short"));
  EXPECT_TRUE(Refused(Import("from,to\na,b\nsome long text\0"s), "line 3: a zero byte"));
  EXPECT_TRUE(Refused(Import("from,to\na,b", {.snapshot = "1"}), "`snapshot` does not apply"));
  EXPECT_TRUE(Refused(Import("from,to\na,b", {.format = Format::kDimacs}), "line 1"));
}

TEST(ImportTest, TakesElementsOutOfService) {
  const Imported imported =
      Read(Import("id,from,to\nx,a,b\nb,b,c\ny,c,d", {.without = {"b", "node:c"}}));
  EXPECT_EQ(Edges(imported), "x a>b ?; y c>d ?");
  EXPECT_TRUE(imported.spec.nodes.at(2).out_of_service);
  EXPECT_TRUE(Says(imported, "took \"b\" as the edge"));
  EXPECT_TRUE(Refused(Import("from,to\na,b", {.without = {"z"}}), "`without` names \"z\""));
}

TEST(ImportTest, ADefaultProbabilityLeavesLoadsAndStatedFiguresAlone) {
  const std::string text = "from,to,probability\nGEN,a,\na,b,0.5\nb,LOAD,\n";
  const Imported imported = Read(Import(text, {.probability = 0.9, .undirected = true}));
  ASSERT_EQ(Edges(imported), "e1 GEN>a ?; e2 a-b ?; e3 b>LOAD ?");
  EXPECT_EQ(imported.spec.edges[0].chance->up, 0.9);
  EXPECT_EQ(imported.spec.edges[1].chance->up, 0.5);
  EXPECT_FALSE(imported.spec.edges[2].chance);
  EXPECT_TRUE(Refused(Import(text, {.probability = 90}), "`probability` is 90"));
}

TEST(LimitsTest, CountsAndNestingAreRefusedAtOnce) {
  EXPECT_TRUE(
      Refused(Import("p max 99999999999 1\n"), "line 1: 99999999999 nodes are more", kPastLimit));
  EXPECT_TRUE(Refused(Import("<NUMBER OF LINKS> 5000000\n"), "5000000 links", kPastLimit));
  for (const std::string& text : {
           "graph [" + Repeated(" a [", 100),
           "mpc.bus = " + Repeated("([", 100),
           "mpc.x = 1;" + Repeated("if 1\n", 100),
           "{\"vn_kv\":" + Repeated("[", 100),
           "<graphml>" + Repeated("<graph>", 100) + Repeated("</graph>", 100) + "</graphml>",
           "?SNDlib\nX " + Repeated("(", 100),
       }) {
    EXPECT_TRUE(
        Refused(Import(text), "levels of nesting are more than the limit of 64", kPastLimit));
  }
}

TEST(LimitsTest, AHeaderAloneMakesNoNodes) {
  const Imported imported = Read(Import("p max 1999999 1\na 1 1999999 4\n"));
  EXPECT_EQ(imported.spec.nodes.size(), 2);
  EXPECT_TRUE(Says(imported, "declares 1999999 nodes"));
}

TEST(LimitsTest, RespectsTheBudget) {
  const std::string text = "from,to\n" + Repeated("a,b\n", 10000);
  EXPECT_TRUE(Refused(Import({{"t", text}}, {}, Budget().WithMemory(1 << 20)),
                      "more than the 1 MiB", kPastLimit));
  EXPECT_TRUE(Refused(Import({{"t", text}}, {}, Budget::Seconds(0)), "reading the file",
                      absl::StatusCode::kDeadlineExceeded));
  EXPECT_TRUE(
      Refused(Import({{"t", "mpc.x = zeros(9000, 9000);"}}, {}, Budget().WithMemory(1 << 20)),
              "MiB", kPastLimit));
}

TEST(SummaryTest, CountsWhatIsInService) {
  const NetworkSpec spec = Read(Import(Fixture("matpower/valley.m"), {.without = {"L2"}})).spec;
  const Summary summary = Summarise(*Network::Create(spec, kNoNeeds));
  EXPECT_EQ(
      (std::vector{summary.nodes, summary.edges, summary.unrated_edges, summary.dc_links,
                   summary.generators, summary.nodes_out_of_service, summary.edges_out_of_service}),
      (std::vector{4, 2, 1, 1, 1, 1, 6}));
  EXPECT_EQ(summary.load, 2.3);
  EXPECT_EQ(summary.generation, 6);
  EXPECT_EQ(summary.islands.size(), 1);
}

TEST(SummaryTest, FindsIslandsAndTheirBalance) {
  const NetworkSpec spec = Read(Import("from,to,capacity\nGEN,a,9\nb,c,1\nc,LOAD,4\n")).spec;
  const Summary summary = Summarise(*Network::Create(spec, kNoNeeds));
  ASSERT_EQ(summary.islands.size(), 2);
  EXPECT_EQ(summary.islands[0].first_node, "b");
  EXPECT_EQ(summary.islands[0].load - summary.islands[0].generation, 4);
  EXPECT_EQ(summary.islands[1].generation, 9);
}

TEST(WriteTest, GraphmlAndCsvReadBackEqual) {
  std::vector<NetworkSpec> specs = {GenerateSupply(30, 1), GenerateRandom(9, 20, 1)};
  for (const char* file : kFiles)
    specs.push_back(Read(Import(Fixture(file), {.outage_profile = "ieee-rts"})).spec);
  for (const NetworkSpec& spec : specs) {
    const auto graphml = WriteGraphml(spec);
    const auto csv = WriteCsv(spec, true);
    ASSERT_TRUE(graphml.ok() && csv.ok()) << graphml.status() << csv.status();
    EXPECT_EQ(Join(graphml->losses), "");
    EXPECT_TRUE(Completed(Read(Import(graphml->text)).spec) == Completed(spec)) << graphml->text;
    const NetworkSpec read =
        Completed(Read(Import(csv->text, {.nodes = InputFile{"n", csv->node_table}})).spec);
    EXPECT_TRUE(read.edges == Completed(spec).edges && read.nodes == Completed(spec).nodes)
        << csv->text;
  }
}

TEST(WriteTest, SaysWhatACsvCannotHold) {
  const NetworkSpec spec{.nodes = {{.id = "a", .chance = Chance::Working(0.5)}, {"alone"}},
                         .edges = {{"x", "a", "b"}},
                         .sources = {"a"},
                         .demand = 1};
  EXPECT_EQ(Join(WriteCsv(spec, false)->losses, "; "),
            "1 node (\"alone\"); \"probability\" of 1 node (\"a\"); \"role\" of 1 node (\"a\"); "
            "the demand");
  EXPECT_EQ(Join(WriteCsv(spec, true)->losses), "the demand");
}

TEST(WriteTest, NamesStayTextInASpreadsheet) {
  const std::pair<const char*, const char*> cases[] = {
      {"=1+2", "'=1+2"}, {"@x", "'@x"},
      {"-a", "'-a"},     {"007", "'007"},
      {"1E5", "'1E5"},   {"3-4", "'3-4"},
      {"MAR1", "'MAR1"}, {"true", "'true"},
      {"'007", "''007"}, {"'s-Gravendeel", "'s-Gravendeel"},
      {"12", "12"},      {"a,\"b\"", "\"a,\"\"b\"\"\""},
      {"#1", "\"#1\""}};
  for (const auto& [name, cell] : cases) {
    const auto written = WriteCsv({.edges = {{name, name, "t"}}}, false);
    ASSERT_TRUE(written.ok()) << written.status();
    EXPECT_TRUE(Has(written->text, "\n"s + cell + "," + cell + ",t,"));
    EXPECT_EQ(Read(Import(written->text)).spec.edges.at(0).from, name);
  }
}

}  // namespace
}  // namespace sureflow
