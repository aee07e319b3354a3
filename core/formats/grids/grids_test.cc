#include <filesystem>
#include <list>

#include "core/formats/test_support.h"

namespace sureflow {
namespace {

TEST(MatpowerTest, FollowsTheStatementsAfterTheMatrices) {
  const Imported imported = Read(Import(Fixture("matpower/valley.m")));
  ASSERT_EQ(Edges(imported),
            "L1 7-3 inf; L2 3-12 1.5; L3 12-15 1; DC1/1 7-DC1 2; DC1/2 DC1>15 2; DC1/3 15>DC1 1; "
            "G1 GEN>7 6; D3 3>LOAD 1.6; D12 12>LOAD 0.4; D15 GEN>15 0.2; G4 12>LOAD 0.5");
  EXPECT_EQ(imported.spec.nodes[2].label, "Miller's");
  EXPECT_EQ(imported.spec.edges[0].kind, EdgeKind::kTransformer);
  EXPECT_TRUE(Says(imported, "no rating, so no limit, on 1 branch (\"L1\") of 3"));
  EXPECT_TRUE(Says(imported, "\"mpc.storage\" is ignored"));
}

// Its statements start at line 5.
absl::StatusOr<Imported> CaseWith(const std::string& statements) {
  return Import(
      "function mpc = c\nmpc.bus = [1 3 0 0; 2 1 8 2];\nmpc.gen = [1 0 0 0 0 1 1 1 9 0];\n"
      "mpc.branch = [1 2 0 0 0 5 0 0 0 0 1]; define_constants\n" +
      statements);
}

TEST(MatpowerTest, ComputesAsMatlabDoes) {
  const std::pair<const char*, double> cases[] = {
      {"mpc.bus(2, 3) = -2^2 + 10;", 6},
      {"mpc.bus(2, 3) = 2^-1^2;", 0.25},
      {"x = [1 -2, 3 - 1]; mpc.bus(2, 3) = sum(x) + length(x);", 4},
      {"mpc.bus(end, PD) = 1d1;", 10},
      {"mpc.bus(mpc.bus(:, 1) == 2, PD) = 7;", 7},
      {"b = mpc.bus; b(:, 3:4) = 2.*b(:, 3:4); mpc.bus = b;", 16},
      {"mpc.bus(:, PD) = [0 3]';", 3},
      {"mpc.bus = [mpc.bus; 3 1 11 0];", 11},
      {"mpc.bus(3, :) = [3 1 11 0]; mpc.bus(3, :) = [];", 8},
      {"mpc.gen(end, 9) = 4; mpc.bus(2, 3) = mpc.gen(1, end - 1);", 4},
      {"if 0, mpc.bus(2, 3) = 1; elseif 1, mpc.bus(2, 3) = 2; else mpc.bus(2, 3) = 3; end", 2},
      {"if false\n if 1\n x = y(end);\n else\n mpc.bus(2, 3) = 1;\n end\nelse\n mpc.bus(2, 3) = "
       "5;\nend",
       5},
      {"return\nmpc.bus(2, 3) = 1;", 8},
      {"mpc.bus(:, QD) = mystery(1); mpc.gencost = mystery('a;b'); mpc = toggle_dcline(mpc, 'on');",
       8},
      {"mpc.bus(mystery(1), QD) = 0; disp('done')", 8},
  };
  for (const auto& [statements, load] : cases) {
    SCOPED_TRACE(statements);
    const Imported imported = Read(CaseWith(statements));
    ASSERT_FALSE(imported.spec.edges.empty());
    EXPECT_EQ(imported.spec.edges.back().capacity, load);
  }
}

TEST(MatpowerTest, RefusesWhatItCannotFollowAndNamesTheLine) {
  for (const char* statements : {
           "mpc = scale_load(2, mpc);",
           "f = mystery(1);\nmpc.bus(:, PD) = mpc.bus(:, PD) * f;",
           "mpc.bus(:, QD) = mystery(1);\nmpc.bus(:, PD) = mpc.bus(:, QD);",
           "for i = 1:2, mpc.bus(i, PD) = 1; end",
           "if nargin > 0, mpc.branch(1, RATE_A) = 1; end",
           "mpc.bus(:, 2) = [];",
           "mpc.bus(:, mystery) = 0;",
           "mpc.bus(6) = 0;",
           "mpc.bus(:, PD) *= 2;",
           "mpc.('bus') = [1 3 0];",
           "[mpc, ok] = fix(mpc);",
           "rescale_loads",
           "eval('mpc.bus(2, 3) = 1');",
           "mpc.bus = [1 3 0; 2 1];",
           "mpc.bus = [1 3 0; 2 1 NaN];",
           "mpc.branch = [1 7 0 0 0 5 0 0 0 0 1];",
           "mpc.gen = [1 0 0",
       }) {
    EXPECT_TRUE(Refused(CaseWith(statements), "input, line 5: ")) << statements;
  }
}

TEST(MatpowerTest, ReadsElectricalData) {
  const NetworkSpec spec =
      Read(
          CaseWith("mpc.baseMVA = 50; mpc.bus(:, GS) = [0; 3]; mpc.gen(1, [PG PMIN]) = [7 -2];"
                   "mpc.gen(2, :) = [2 -1 0 0 0 1 1 1 0 -4]; mpc.gen(3, :) = [2 0 0 0 0 1 1 1 5 2];"
                   "mpc.branch(1, [BR_X RATE_B TAP SHIFT]) = [0.1 6 1.1 -3];"
                   "mpc.dcline = [1 2 1 -2 0 0 0 1 1 -3 4 0 0 0 0 0.5 0];"))
          .spec;
  ASSERT_EQ(spec.edges.size(), 8);
  EXPECT_TRUE(spec.electrical_faults.empty());
  EXPECT_TRUE(spec.nodes[0].reference && !spec.nodes[1].reference);
  EXPECT_EQ(spec.nodes[1].shunt, 3.5);
  EXPECT_EQ(spec.edges[0].reactance, 0.22);
  EXPECT_EQ(spec.edges[0].phase_shift, -3);
  EXPECT_EQ(spec.edges[0].emergency_capacity, 6);
  std::vector<std::string> schedules;
  for (const EdgeSpec& edge : spec.edges) {
    if (!edge.scheduled) continue;
    schedules.push_back(edge.id + " " + Decimal(*edge.scheduled) + " " + Decimal(edge.minimum));
  }
  EXPECT_EQ(Join(schedules), "DC1/1 -2 0, DC1/2 0 0, DC1/3 2 0, G1 7 0, G3 0 2, G2 1 0");
}

TEST(MatpowerTest, BadElectricalDataDoesNotStopTheReading) {
  const std::pair<const char*, const char*> cases[] = {
      {"", "mpc.baseMVA is missing"},
      {"mpc.baseMVA = 0;", "use more than 0"},
      {"mpc.baseMVA = 1; mpc.branch(:, BR_X) = mystery(1);", "line 5: mpc.branch depends"},
      {"mpc.baseMVA = 1; mpc.gen(1, PG) = Inf;", "Pg in row 1 of mpc.gen is inf"},
  };
  for (const auto& [statements, fault] : cases) {
    EXPECT_TRUE(Has(Join(Read(CaseWith(statements)).spec.electrical_faults), fault));
  }
}

TEST(MatpowerTest, ReadsVersionOne) {
  EXPECT_EQ(Edges(Read(Import("function [baseMVA, bus, gen, branch] = old\nbus = [1 3 4];\n"
                              "gen = [1 0 0 0 0 1 1 1 9 0];\nbranch = [];\nreturn;"))),
            "G1 GEN>1 9; D1 1>LOAD 4");
}

TEST(PsseTest, ReadsVersion33) {
  const Imported imported = Read(Import(Fixture("psse/valley33.raw")));
  ASSERT_EQ(Edges(imported),
            "L1-2-1 1-2 55; L1-2-2 1-2 inf; T2-3-1 2-3 35; T2-3-4-1/1 2-T2-3-4-1 30; "
            "T2-3-4-1/2 3-T2-3-4-1 20; DC1 1>4 20; G1-1 GEN>1 90; D2-1 2>LOAD 40; D3-A 3>LOAD 20");
  EXPECT_EQ(imported.spec.nodes[0].label + imported.spec.nodes[1].label, "QUARRY, N/SD'ARCY");
}

TEST(PsseTest, ReadsVersion35WithOrWithoutItsSwitches) {
  const std::string text = Fixture("psse/valley35.raw");
  const Imported imported = Read(Import(text));
  const std::string edges =
      "L1-2-1 1-2 55; S2-3-@1 2-3 inf; T1-3-1 1-3 35; DC1 1-3 20; G1-1 GEN>1 90; D3-1 3>LOAD 40";
  ASSERT_EQ(Edges(imported), edges);
  EXPECT_EQ(imported.spec.nodes[0].position, (Position{8.25, 47.5, true}));
  for (const char* ignored :
       {"\"RING\" is ignored", "\"UPFC\" is ignored", "distributed generation"}) {
    EXPECT_TRUE(Says(imported, ignored));
  }
  const std::string without =
      text.substr(0, text.find("2,3,'@1'")) + text.substr(text.find("1,3,0,'1'"));
  EXPECT_EQ(Edges(Read(Import(without))), Replaced(edges, "S2-3-@1 2-3 inf; ", ""));
}

TEST(PsseTest, RefusesWrongVersionsAndCutFiles) {
  const std::string text = Fixture("psse/valley33.raw");
  EXPECT_TRUE(Refused(Import(Replaced(text, " 33,", " 28,")), "line 1: the RAW version is 28"));
  EXPECT_TRUE(
      Refused(Import(Replaced(text, " 33,", " 34,")), "line 20: this is not a branch record"));
  EXPECT_TRUE(Refused(Import(text.substr(0, text.find("1 2 '2'"))), "cut short"));
  EXPECT_TRUE(
      Refused(Import(Replaced(text, "1,-2", "1,-8")), "line 20: \"L1-8-1\" is on bus \"8\""));
}

TEST(OutageProfileTest, AThreeWindingTransformerFailsOnce) {
  const Imported imported =
      Read(Import(Fixture("psse/valley33.raw"), {.outage_profile = "ieee-rts"}));
  std::vector<std::string> chances;
  for (const EdgeSpec& edge : imported.spec.edges) {
    if (!edge.out_of_service) chances.push_back(Decimal(edge.chance->up));
  }
  ASSERT_EQ(Join(chances, " "), "0.9995 0.9995 0.99825 1 1 0.9995 0.96 1 1");
  EXPECT_EQ(imported.spec.nodes[5].chance, Chance::Working(0.99825));
  EXPECT_TRUE(Says(imported, "outage profile ieee-rts for 6 elements"));
}

TEST(PandapowerTest, ReadsSwitchesScalingAndRatings) {
  const Imported imported = Read(Import(Fixture("pandapower/valley.json")));
  ASSERT_EQ(
      Edges(imported),
      "switch2 5-6 inf; line0 4-5 27.7128129211; line2 4-5 inf; trafo0 0-4 20; "
      "trafo3w_1/1 0-trafo3w_1 30; trafo3w_1/2 4-trafo3w_1 20; dcline0 0>5 3; ext_grid0 GEN>0 inf; "
      "gen0 GEN>4 8; sgen0 GEN>5 2; load0 5>LOAD 6; ward0 4>LOAD 1.5");
  EXPECT_EQ(imported.spec.nodes[0].position, (Position{8.25, 47.5, true}));
  EXPECT_TRUE(Says(imported, "storage is ignored"));
}

TEST(PandapowerTest, VersionOneHasKilowattsAndNegativeGeneration) {
  EXPECT_EQ(
      Edges(Read(Import(Fixture("pandapower/version1.json")))),
      "trafo0 0-2 0.63; impedance0 2-10 0.1; gen0 GEN>0 0.9; sgen0 GEN>2 0.05; load0 10>LOAD 0.4");
}

TEST(PandapowerTest, RefusalsNameTableIndexAndValue) {
  const std::string text = Fixture("pandapower/valley.json");
  EXPECT_TRUE(Refused(Import(Replaced(text, "[5,10,0.6]", "[5,true,0.6]")),
                      "line 13: in the table load, index \"0\", p_mw is \"true\""));
  EXPECT_TRUE(Refused(Import(text.substr(0, text.find("\"trafo\""))), "is not valid JSON"));
}

absl::StatusOr<Imported> Folder(const ImportOptions& options) {
  std::list<std::string> texts;
  std::vector<InputFile> files;
  for (const auto& entry :
       std::filesystem::directory_iterator("core/formats/testdata/pypsa/valley")) {
    const std::string name = "valley/" + entry.path().filename().string();
    files.push_back({name, texts.emplace_back(Fixture("pypsa/" + name))});
  }
  return Import(files, options);
}

TEST(PypsaTest, ReadsOneSnapshotAndSaysWhich) {
  const std::string edges =
      "line:1 01-Weir, lower 70; transformer:1 Weir, lower-bus:LOAD 25; link:both 01-bus:LOAD 10; "
      "link:one 01>bus:LOAD 5; generator:wind GEN>01 20; generator:gas GEN>01 20; "
      "load:town bus:LOAD>LOAD 20; load:mill Weir, lower>LOAD 3";
  const Imported first = Read(Folder({}));
  EXPECT_EQ(Edges(first), edges);
  EXPECT_TRUE(Says(first, "snapshot \"2030-01-01 00:00:00\", one of 2"));
  EXPECT_TRUE(Says(first, "extendable"));
  for (const char* second : {"1", "2030-01-01 01:00:00"}) {
    EXPECT_EQ(
        Edges(Read(Folder({.snapshot = second}))),
        Replaced(Replaced(edges, "wind GEN>01 20", "wind GEN>01 40"), ">LOAD 20", ">LOAD 30"));
  }
  EXPECT_TRUE(Refused(Folder({.snapshot = "2"}), "valley: `snapshot` is \"2\""));
}

}  // namespace
}  // namespace sureflow
