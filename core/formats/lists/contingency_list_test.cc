#include "core/formats/test_support.h"

namespace sureflow {
namespace {

constexpr char kRawGrid[] = "psse/valley33.raw";
constexpr char kMatpowerGrid[] = "matpower/valley.m";

absl::StatusOr<Imported> ImportList(const char* grid, const std::string& text) {
  return Import(Fixture(grid), {.list = InputFile{"list", text}});
}

// Such as "a: L1 L2 node:3; b:".
std::string Listed(const Imported& imported) {
  std::vector<std::string> parts;
  for (const ListedContingency& contingency : imported.list) {
    std::string& part = parts.emplace_back(contingency.name + ":");
    for (const std::string& edge : contingency.edges) part += " " + edge;
    for (const std::string& node : contingency.nodes) part += " node:" + node;
  }
  return Join(parts, "; ");
}

TEST(ContingencyListTest, TheContentTellsTheForm) {
  EXPECT_EQ(Listed(Read(ImportList(kRawGrid, Fixture("list/valley.con")))),
            "D'ARCY TOWER: L1-2-1 L1-2-2; WEIR: D3-A node:T2-3-4-1; QUARRY: G1-1 node:1");
  EXPECT_EQ(Listed(Read(ImportList(kMatpowerGrid, Fixture("list/valley.m")))), "1: L1 L2; 2: G1");
  EXPECT_EQ(Listed(Read(ImportList(kRawGrid, Fixture("list/valley.csv")))),
            "tower: L1-2-1 L1-2-2; plant: G1-1");
}

TEST(ConFileTest, FindsEachKindOfEquipment) {
  const std::pair<const char*, const char*> cases[] = {
      {"OPEN LINE FROM BUS 1 TO BUS 2", "L1-2-1"},
      {"trip branch from bus 2 to 1 ckt '2 ' / the other end", "L1-2-2"},
      {"DISCONNECT BRANCH FROM BUS 3 TO BUS 2 CIRCUIT 1", "T2-3-1"},
      {"OPEN LINE FROM BUS 'D'ARCY     220.00' TO BUS WEIR", "T2-3-1"},
      {"OPEN BRANCH FROM BUS 4 TO BUS 2 TO BUS 3 CKT 1", "node:T2-3-4-1"},
      {"OPEN THREEWINDING AT BUS 3 TO BUS 4 TO BUS 2", "T2-3-4-1/2"},
      {"REMOVE MACHINE 1 FROM BUS 1", "G1-1"},
      {"REMOVE UNIT '1' FROM BUS 1\nREMOVE UNIT 1 FROM BUS 1", "G1-1"},
      {"REMOVE LOAD a FROM BUS 3", "D3-A"},
      {"REMOVE LOAD FROM BUS 2", "D2-1"},
      {"SET BUS 2 LOAD TO 0 MW", "D2-1"},
      {"BLOCK TWOTERMDC 'STRAIT'", "DC1"},
      {"DISCONNECT BUS 3", "node:3"},
  };
  for (const auto& [action, member] : cases) {
    SCOPED_TRACE(action);
    const Imported imported =
        Read(ImportList(kRawGrid, std::string("CONTINGENCY x\n") + action + "\nEND\nEND"));
    EXPECT_EQ(Listed(imported), std::string("x: ") + member);
    EXPECT_EQ(Join(imported.report.warnings), "");
  }
}

TEST(ConFileTest, TakesOddNamesAndMissingEnds) {
  const Imported imported = Read(ImportList(
      kRawGrid,
      "/ written by hand\nCOM END of nothing\nCONTINGENCY 'MILLS' END/2' / it's odd\n OPEN BUS 4\n"
      "contingency L_1/2\n OPEN BUS 3\nEND\nCONTINGENCY L_1/2\n OPEN BUS 2\n OPEN LINE FROM 1 TO "
      "2"));
  EXPECT_EQ(Listed(imported), "MILLS' END/2: node:4; L_1/2: node:3; L_1/2#3: L1-2-1 node:2");
  EXPECT_TRUE(Says(imported, "repeats 1 name"));
}

TEST(ConFileTest, NamesEveryLineThatItLeavesOut) {
  const Imported imported = Read(
      ImportList(kRawGrid,
                 "CONTINGENCY a\nOPEN LINE FROM BUS 1 TO BUS 2 CKT 4\nINCREASE BUS 2 LOAD BY 5 MW\n"
                 "OPEN LINE FROM BUS 1 TO BUS 2 CKT 1 TWICE\nREMOVE SWSHUNT FROM BUS 2\nEND\n"
                 "CONTINGENCY b\nREMOVE UNIT 1 FROM BUS 1 DISPATCH\nBUS 2 100\nEND\nOPEN LINE FROM "
                 "1 TO 2 CKT 3\nEND\n"
                 "SINGLE BRANCH IN SUBSYSTEM 'ALL'\nSKIP\n1 TO 2\nEND\nOPEN BUS 1\nEND"));
  EXPECT_EQ(Listed(imported), "a:; b: G1-1 L1-2-3");
  for (const int line : {2, 3, 4, 5, 9, 13, 14, 15, 17})
    EXPECT_TRUE(Says(imported, absl::StrFormat("list, line %d: ", line)));
  EXPECT_TRUE(Says(imported, "CKT 4\" matches nothing"));
  EXPECT_TRUE(Says(imported, "nothing goes out in 1 contingency (\"a\")"));
  EXPECT_TRUE(Says(imported, "(\"L1-2-3\") already out of service"));
}

TEST(ConFileTest, GivesTheNumbersOfManyLines) {
  std::string text = "CONTINGENCY a\n";
  for (int i = 0; i < 200; ++i) text += "OPEN BUS 77\n";
  EXPECT_TRUE(Says(Read(ImportList(kRawGrid, text + "OPEN BUS 1\nOPEN BUS 78")),
                   "171 more lines (32-201, 203)"));
  EXPECT_TRUE(Refused(ImportList(kRawGrid, text), "(line 2: \"OPEN BUS 77\" matches nothing"));
}

TEST(ConFileTest, CircuitsArePositionsInOtherFormats) {
  const Imported imported =
      Read(ImportList("pandapower/valley.json",
                      "CONTINGENCY a\nOPEN LINE FROM BUS 5 TO BUS 4 CKT 2\nREMOVE UNIT 1 FROM BUS "
                      "4\nOPEN LINE FROM 4 TO 5 CKT 4"));
  EXPECT_EQ(Listed(imported), "a: line2 gen0");
  EXPECT_TRUE(Says(imported, "count as positions"));
  EXPECT_TRUE(Says(imported, "line 4: "));
}

TEST(ChangeTableTest, ReportsEveryLabel) {
  const Imported imported = Read(ImportList(kMatpowerGrid,
                                            "function t = outages\ndefine_constants;\nt = [\n"
                                            "7 0 CT_TBRCH 2 BR_STATUS CT_REP 0;\n"
                                            "3 0 CT_TGEN 1 GEN_STATUS CT_REL 0;\n"
                                            "7 0 3 1 11 1 0;\n"
                                            "4 0 CT_TBUS 3 BUS_TYPE CT_REP NONE;\n"
                                            "5 0 CT_TLOAD 3 CT_LOAD_ALL_P CT_REL 0;\n"
                                            "6 0 CT_TBUS 2 PD CT_REP 0;\n"
                                            "8 0 CT_TBRCH 2 RATE_A CT_REL 0.5;\n"
                                            "9 0 CT_TBRCH 60 BR_STATUS CT_REP 0;\n"
                                            "9 0 CT_TBRCH 4 BR_STATUS CT_REP 1;\n];"));
  EXPECT_EQ(Listed(imported), "7: L2 L1; 3: G1; 4: node:12; 5: D12 G4; 6: D3; 8:; 9:");
  for (const int line : {10, 11, 12})
    EXPECT_TRUE(Says(imported, absl::StrFormat("list, line %d: ", line)));
}

TEST(ChangeTableTest, RefusesWhatIsNone) {
  EXPECT_EQ(Listed(Read(ImportList(kMatpowerGrid, "changes = [1 0 3 1 11 1 0];"))), "1: L1");
  EXPECT_TRUE(Refused(ImportList(kMatpowerGrid, "chgtab = [1 0 3];"), "has 3 columns"));
  EXPECT_TRUE(Refused(ImportList(kMatpowerGrid, "chgtab = [1 0 MYSTERY 1 11 1 0];"), "line 1: "));
  EXPECT_TRUE(Refused(ImportList(kMatpowerGrid, Fixture(kMatpowerGrid)), "no change table"));
}

TEST(MemberTableTest, TakesIdsLabelsEndsAndBuses) {
  const Imported imported = Read(
      ImportList(kRawGrid,
                 "contingency,id,from,to,circuit,bus,kind\n"
                 "tower,L1-2-1\nyard,WEIR T2\ntower,,2,1,2\n,2-3\nplant,1,,,,1\nplant,,,,,3,load\n"
                 "bar,,,,,WEIR\nboth,,1,2\nnone,L9\n"));
  EXPECT_EQ(Listed(imported),
            "tower: L1-2-1 L1-2-2 T2-3-1; yard: node:T2-3-4-1; plant: G1-1 D3-A D3-B; bar: node:3; "
            "both:; none:");
  EXPECT_TRUE(Says(imported, "line 9: \"1-2\" could be any of 3"));
  EXPECT_TRUE(Says(imported, "line 10: \"L9\" matches nothing"));
}

TEST(MemberTableTest, IsNotTakenForAConFile) {
  EXPECT_EQ(Listed(Read(ImportList(kRawGrid, "Contingency\tElement\nopen\tL1-2-1\nend\tG1-1\n"))),
            "open: L1-2-1; end: G1-1");
  EXPECT_EQ(Listed(Read(ImportList(kRawGrid, "from,to,ckt\n1,2,1\n1,2,2\n"))),
            "1-2 1: L1-2-1; 1-2 2: L1-2-2");
}

}  // namespace
}  // namespace sureflow
