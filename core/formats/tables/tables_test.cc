#include "core/formats/test_support.h"

namespace sureflow {
namespace {

using namespace std::string_literals;

TEST(EdgeTableTest, ReadsTheNativeFile) {
  const Imported imported = Read(Import(Fixture("csv/native.csv")));
  const std::vector<EdgeSpec> edges = {
      {"a", "Zürich", "Genève", 1234.5, Chance::Working(0.995), false},
      {"b", "Genève", "Köln", 80, Chance::Working(0.9), true}};
  EXPECT_EQ(imported.spec.edges, edges);
  EXPECT_TRUE(imported.spec.assumptions.empty() && imported.report.warnings.empty());
}

TEST(EdgeTableTest, NeedsOnlyEndsAndSaysThatEdgesAreDirected) {
  const Imported imported = Read(Import("from,to\ns,t\n"));
  EXPECT_EQ(Edges(imported), "e1 s>t ?");
  EXPECT_TRUE(Says(imported, "edges are taken as directed"));
  EXPECT_EQ(Edges(Read(Import("from,to\ns,t\n", {.capacity = 3, .undirected = true}))), "e1 s-t 3");
  EXPECT_EQ(Edges(Read(Import("from,to,cost\ns,t,4\n", {.candidates = true}))), "new1 s-t ?");
}

TEST(EdgeTableTest, EverySavedFormReadsAlike) {
  const std::vector<EdgeSpec> expected = {{"e1", "Köln", "b", 1234.5, Chance::Working(0.995)}};
  const std::string clean = "from,to,capacity,probability\nKöln,b,1234.5,0.995\n";
  std::string little = "\xff\xfe";
  std::string big;
  for (const char c : Replaced(clean, "ö", "\xf6")) {
    little += {c, 0};
    big += {0, c};
  }
  for (const std::string& text : {
           "\ufeff" + clean,
           little,
           big,
           Replaced(clean, "ö", "\xf6"),
           "from,to,capacity,probability\rKöln,b,1234.5,0.995\r\x1a"s,
           "sep=;\r\nFROM;TO;CAPACITY;PROBABILITY\r\nKöln;b;1.234,5;0,995\r\n"s,
           "Availability\tTarget\tSource\tRating\n99.5%\tb\tKöln\t1 234.5\n"s,
           "Lines, from, to\n\n,,,\n\"From Bus\", \"To Bus\",rate_a,availability_pct,,\n"
           " Köln\u00a0,\"b\",\"1,234.5\",99.5,,\n,,,\n# end\n"s,
           "node1|node2|cap|p\nKöln|b|1.2345E+03|.995"s,
           "from  to  capacity  reliability\nKöln  b   1234.5    0.995\n"s,
           "起点,终点,容量,可靠性\nKöln,b,1234.5,0.995\n"s,
       }) {
    EXPECT_EQ(Read(Import(text)).spec.edges, expected) << text;
  }
}

TEST(EdgeTableTest, NamesTheCodePageThatItGuessed) {
  const std::string gbk = "from,to\n\xb1\xb1\xbe\xa9,\xc9\xcf\xba\xa3\n";
  EXPECT_EQ(Edges(Read(Import(gbk))), "e1 北京>上海 ?");
  EXPECT_TRUE(Says(Read(Import(gbk)), "read as gb18030, which gives \"北京\""));
  EXPECT_EQ(Edges(Read(Import("from,to\n\xa3\xf3"
                              "d\x9f,b\n",
                              {.encoding = "cp1250"}))),
            "e1 Łódź>b ?");
  EXPECT_TRUE(Refused(Import(gbk, {.encoding = "utf-8"}), "line 2: the text is not valid"));
  EXPECT_TRUE(Refused(Import(gbk, {.encoding = "elvish"}), "\"elvish\" is unknown"));
}

TEST(EdgeTableTest, ReadsUnitsRatesStatusAndTotals) {
  const Imported imported = Read(Import(Fixture("csv/typed.csv")));
  ASSERT_EQ(Edges(imported), "a; b 007>2 1234.5");
  EXPECT_EQ(imported.spec.unit, "MVA");
  EXPECT_EQ(imported.spec.edges[0].cost, 1200);
  EXPECT_EQ(imported.spec.edges[1].capacity, 1500);
  EXPECT_TRUE(Says(imported, "decimal commas, so \"1.500\" is read as 1500"));
  EXPECT_DOUBLE_EQ(imported.spec.edges[1].chance->down, 19.2 / (8760 + 19.2));
}

TEST(EdgeTableTest, KeepsTheDigitsOfATinyFailureProbability) {
  EXPECT_EQ(Read(Import("from,to,FOR\na,b,1e-15\n")).spec.edges.at(0).chance->down, 1e-15);
  EXPECT_EQ(Read(Import("from,to,MTTF (days),MTTR (h)\na,b,4,4\n")).spec.edges.at(0).chance->down,
            0.04);
}

TEST(EdgeTableTest, ColumnsCanBeNamedAndAreReported) {
  const std::string text = "here,there,summer,winter\na,b,1,2\n";
  const Imported imported =
      Read(Import({{"t.csv", text, {{"from", "here"}, {"to", "There"}, {"capacity", "winter"}}}}));
  EXPECT_EQ(Edges(imported), "e1 a>b 2");
  EXPECT_EQ(imported.report.tables.at(0).ignored, std::vector<std::string>{"summer"});
  EXPECT_TRUE(Refused(Import({{"t.csv", "from,to\na,b", {{"capacity", "x"}}}}),
                      "\"x\", which is not there"));
  EXPECT_TRUE(Refused(Import({{"t.csv", "from,to\na,b", {{"size", "x"}}}}), "the field \"size\""));
}

TEST(EdgeTableTest, DecimalMarkCanBeStated) {
  const std::string text = "from;to;capacity\na;b;1.234\n";
  EXPECT_TRUE(Refused(Import(text), "could mean 1.234 or 1234"));
  EXPECT_EQ(Edges(Read(Import(text, {.decimal_mark = '.'}))), "e1 a>b 1.234");
  EXPECT_EQ(Edges(Read(Import(text, {.decimal_mark = ','}))), "e1 a>b 1234");
}

TEST(EdgeTableTest, RefusalsNameLineValueAndCause) {
  const std::pair<const char*, const char*> cases[] = {
      {"a,b,NaN,1", "input, line 2: \"capacity\" is \"NaN\"; write a number"},
      {"a,b,1e999,1", "\"1e999\""},
      {"a,b,-1,1", "\"-1\"; use 0 or more"},
      {"a,b,1,95", "\"95\"; use a value in [0, 1], or mark percentages"},
      {"a,b,\"1,234\",1", "could mean 1234 or 1.234"},
      {"a,b,1,0,95", "\"95\" is in column 5, but the header has 4"},
      {"a,b,5 MW,1\nb,c,5 kA,1", "line 3: \"capacity\" is \"5 kA\"; the column is in \"MW\""},
      {"a,b,5k,1", "write a plain number"},
      {"\"a\nb\",c,1,1\nc,,1,1", "line 4: \"to\" is empty"},
      {"\"a,b,1,1", "line 2: a quotation mark is never closed"},
      {"", "a header but no edges"},
  };
  for (const auto& [rows, message] : cases) {
    EXPECT_TRUE(Refused(Import("from,to,capacity,probability\n"s + rows), message));
  }
  EXPECT_TRUE(
      Refused(Import("id,from,to\nx,a,b\nx,b,c"), "line 3: the id \"x\" is that of line 2"));
  EXPECT_TRUE(Refused(Import("from,to,rating,limit\na,b,1,2"), "both \"rating\" and \"limit\""));
  EXPECT_TRUE(Refused(Import("from,to,outage rate\na,b,0.1"), "needs a repair time"));
  EXPECT_TRUE(
      Refused(Import("from,to,failure rate (per km),mttr\na,b,1,1"), "\"per km\" is unknown"));
  EXPECT_TRUE(Refused(Import("from,to,probability,FOR\na,b,0.9,0.2"), "do not add up to 1"));
  EXPECT_TRUE(Refused(Import("a,b,3,0.9\nb,c,2,0.8"), "found no header row"));
}

TEST(EdgeTableTest, WarnsOfNodesThatLookAlike) {
  EXPECT_TRUE(Says(Read(Import("from,to\na,Oslo\nOSLO,b\n")),
                   "\"Oslo\" and \"OSLO\" are read as different"));
}

TEST(EdgeTableTest, SeesThroughAccentsWidthAndStops) {
  for (const char* other : {"Gene\u0300ve", "Geneve.", "Ｇｅｎｅｖｅ", "Ge nève"}) {
    EXPECT_TRUE(Says(Read(Import("from,to\nGenève,"s + other)), "different nodes")) << other;
  }
  EXPECT_FALSE(
      Says(Read(Import("from,to\n1.10,11.0\n1.1,n1_11\nn11_1,北\n南,b")), "different nodes"));
}

TEST(EdgeTableTest, FindsDirectionsUnderOtherHeadings) {
  EXPECT_EQ(Edges(Read(Import("Source,Target,Type,Weight\na,b,Undirected,４２\n"))), "e1 a-b 42");
  EXPECT_EQ(Edges(Read(Import("from,to,undirected\na,b,yes\nb,c,no"))), "e1 a-b ?; e2 b>c ?");
}

TEST(EdgeTableTest, AnEdgeDoesNotPassForAHeader) {
  EXPECT_TRUE(Refused(Import("s,a\na,b\nb,t\n", {.format = Format::kCsv}),
                      "\"b\" is both a node and a heading"));
  EXPECT_EQ(Edges(Read(Import("u,v\n1,2\n"))), "e1 1>2 ?");
}

TEST(EdgeTableTest, DamagedUtf8IsNoCodePage) {
  EXPECT_EQ(Edges(Read(Import("from,to\n\xc2\xa1\xc2\xa1\xb1\xb1,b"))), "e1 隆隆北>b ?");
  EXPECT_TRUE(
      Refused(Import("from,to\nKöln,Zürich\nNo\xeb,b"), "line 3: the text is not valid \"UTF-8\""));
}

TEST(NodeTableTest, GivesNodesTheirAttributes) {
  const std::string nodes = Fixture("nodes/nodes.csv");
  const Imported imported =
      Read(Import("from,to\n3,2\n2,1\n", {.nodes = InputFile{"n.csv", nodes}}));
  const std::vector<NodeSpec> expected = {
      {"1", "North", Chance::Failing(0.01), 90, Position{13.25, 52.5, true}},
      {.id = "2", .label = "Mid, west", .position = Position{13, 52, true}, .no_transit = true},
      {"9", "Spare"},
      {"3"}};
  EXPECT_EQ(imported.spec.nodes, expected);
  EXPECT_EQ(imported.spec.sources, std::vector<std::string>{"1"});
  EXPECT_TRUE(Says(imported, "no edge touches 1 node (\"9\")"));
}

TEST(NodeTableTest, PowersAreNotProbabilities) {
  const Imported imported =
      Read(Import("from,to\n1,2\n", {.nodes = InputFile{"n.csv", "bus,P,Q\n1,0.5,0.1\n"}}));
  EXPECT_FALSE(imported.spec.nodes.at(0).chance);
}

absl::StatusOr<Imported> WithOutages(std::string_view table) {
  return Import(
      "id,from,to,directed,label\nL1,1,2,0,\nL2,1,2,0,\nL3,2,3,0,Ridge\nG1,GEN,1,1,\nD3,3,LOAD,1,"
      "\n",
      {.outages = InputFile{"o.csv", table}});
}

std::vector<double> Downs(const Imported& imported) {
  std::vector<double> downs;
  for (const EdgeSpec& edge : imported.spec.edges)
    downs.push_back(edge.chance ? edge.chance->down : -1);
  return downs;
}

TEST(OutageTableTest, MatchesByLabelCircuitEndsBusAndNode) {
  const Imported imported = Read(WithOutages(Fixture("outages/outages.csv")));
  EXPECT_EQ(Downs(imported), (std::vector<double>{0.02, 0.01, 5.0 / 8765, 0.04, -1}));
  EXPECT_EQ(imported.spec.nodes.at(2).chance, Chance::Failing(0.001));
  EXPECT_TRUE(Says(imported, "outage data for 5 elements from o.csv"));
}

TEST(OutageTableTest, ParallelEdgesTakeOneRowOrOneEach) {
  EXPECT_EQ(Downs(Read(WithOutages("from,to,FOR\n2,1,0.1"))),
            (std::vector<double>{0.1, 0.1, -1, -1, -1}));
  EXPECT_EQ(Downs(Read(WithOutages("from,to,FOR\n2,1,0.1\n1,2,0.2"))),
            (std::vector<double>{0.1, 0.2, -1, -1, -1}));
  EXPECT_TRUE(Refused(WithOutages("from,to,FOR\n2,1,0.1\n1,2,0.2\n1,2,0.3"),
                      "3 rows with these ends for 2 edges"));
}

TEST(OutageTableTest, AColumnCalledIdMayHoldTheCircuit) {
  const InputFile table{"o.csv", "From Bus,To Bus,Id,FOR\n1,2,2,0.1\nSource: a report\n"};
  const Imported imported = Read(Import(Fixture("psse/valley33.raw"), {.outages = table}));
  EXPECT_EQ(Downs(imported).at(0), -1);
  EXPECT_EQ(Downs(imported).at(1), 0.1);
}

TEST(OutageTableTest, SaysWhatDoesNotMatch) {
  EXPECT_TRUE(
      Says(Read(WithOutages("id,FOR\nL1,0.1\nL9,0.1")), "matches 1 row (\"L9 at line 3\")"));
  EXPECT_TRUE(Refused(WithOutages("id,FOR\n1,0.1"), "nothing matches 1 row"));
  EXPECT_TRUE(Refused(WithOutages("id,FOR\nL1,0.1\nL1,0.2"), "the same element as line 2"));
  EXPECT_TRUE(
      Refused(WithOutages("id,from,to,FOR\nL1,2,3,0.1"), "that edge joins \"1\" and \"2\""));
}

}  // namespace
}  // namespace sureflow
