#include "core/formats/grids/test_support.h"

namespace sureflow {
namespace {

struct RawCase {
  std::string header = "0, 100.0, 33";
  std::string buses = "1,'A',200.0,3\n2,'B',100.0,1\n3,'C',20.0,1\n";
  std::string loads = "2,'1',1,1,1,80.0\n";
  std::string shunts;
  std::string machines = "1,'1',70,0,9,-9,1,0,100,0,1,0,0,1,1,100,90,10\n";
  std::string branches;
  std::string transformers;
  std::string dc_lines;
  std::string vsc_lines;
  std::string corrections;

  Imported Read() const {
    std::string text = header + "\n\n\n";
    for (const std::string& section : {buses, loads, shunts, machines, branches, transformers,
                                       std::string(), dc_lines, vsc_lines, corrections}) {
      text += section + "0\n";
    }
    return sureflow::Read(Import(text + "Q\n"));
  }
};

TEST(PsseTest, NamesMayHoldApostrophes) {
  const std::pair<const char*, const char*> cases[] = {
      {"3,'MILLS' END',20.0,4", "MILLS' END"},
      {"3,'MILLS' END  ', 20.0,4 / it's dark", "MILLS' END"},
      {"3 'MILLS' END  ' 20.0 4", "MILLS' END"},
      {"3,'MILLS'',20.0,4", "MILLS'"},
      {"3,'MILLS'  ',20.0,4", "MILLS'"},
      {"3,''T ZAND',20.0,4", "'T ZAND"},
      {"3,'A' B' C',20.0,4", "A' B' C"},
      {"3,'JONES', N',20.0,4", "JONES', N"},
      {"3,'JONES'/N',20.0,4", "JONES'/N"},
      {"3 'PLAIN' 20.0 4 / Mills' end", "PLAIN"},
      {"3,'PLAIN',20.0,4 / the Mills', or 'End'", "PLAIN"},
  };
  for (const auto& [record, label] : cases) {
    SCOPED_TRACE(record);
    const Imported imported =
        RawCase{.buses = "1,'A',200.0,3\n2,'B',100.0,1\n" + std::string(record) + "\n"}.Read();
    ASSERT_GT(imported.spec.nodes.size(), 2);
    EXPECT_EQ(imported.spec.nodes[2].label, label);
    EXPECT_TRUE(imported.spec.nodes[2].out_of_service);
  }
}

TEST(PsseTest, ReadsVersions29To31) {
  const std::string old =
      "\n\n\n1,'A',200.0,3,0,0\n2,'B',100.0,1,1.5,9\n0\n2,'1',1,1,1,80.0\n0\n"
      "1,'1',70,0,9,-9,1,0,100,0,1,0,0,1,1,100,90,10\n0\n1,2,'1',0,0.1,0,55,60,0,0,0,0,0,"
      "1\n0\n0\n0\n"
      "1,1,0,20,400\n1,2\n2,2\n0\n0\n2,1,1.05,0.95,0\n0\n0\n0\n0\n0\n0\n0\n0\n";
  for (const char* header :
       {"0, 100.0 / PSS/E-29.5", "0 100.0 / PSS(tm)E-30 RAW", "0, 100.0, 30", "0, 100.0"}) {
    SCOPED_TRACE(header);
    const Imported imported = Read(Import(header + old));
    EXPECT_EQ(Edges(imported), "L1-2-1 1-2 55; DC1 1>2 20; G1-1 GEN>1 90; D2-1 2>LOAD 80");
    EXPECT_EQ(BusData(imported), "1 reference, 2 1.5");
    EXPECT_TRUE(imported.report.warnings.empty());
  }
  EXPECT_TRUE(Says(Read(Import("0, 100.0" + old)), "by its layout it is read as 30"));
  EXPECT_TRUE(Refused(Import("0, 100.0 / PSS/E-26" + old), "version is 26"));
  EXPECT_TRUE(Refused(Import("0, 100.0" + Replaced(old, "0,0,0,0,0,1", "0,0.0,0.0,0,0,0.0,0,1")),
                      "version is not stated"));
  for (const char* header : {"0, 100.0, 31", "0, 100.0"}) {
    EXPECT_EQ(BusData(RawCase{.header = header, .shunts = "2,'1',1,2.5,9\n2,'2',0,7,0\n"}.Read()),
              "1 reference, 2 2.5");
  }
}

TEST(PsseTest, LeavesOutAMachineOnALoadBus) {
  RawCase raw;
  raw.machines += "2,'W',5,0,9,-9,1,0,100,0,1,0,0,1,1,100,30,0\n";
  EXPECT_EQ(Edges(raw.Read()), "G1-1 GEN>1 90; D2-1 2>LOAD 80");
  EXPECT_TRUE(Says(raw.Read(), "(\"G2-W\") on a bus of type 1"));
}

TEST(PsseTest, DcLinesHaveLimitsSchedulesAndLosses) {
  const Imported imported =
      RawCase{.dc_lines = "'AT RECTIFIER',1,4.0,50,100\n1\n2\n'AT INVERTER',1,8.0,-50,100\n1\n3\n",
              .vsc_lines = "'V',1,0\n1,1,1,150,1,100,0,0,400,900\n2,2,1,-30,1,0,0,200,400,200\n"}
          .Read();
  EXPECT_TRUE(Has(Edges(imported), "DC3 1-2 34.6410161514"));
  EXPECT_EQ(Schedules(imported), "DC1 50, DC2 50, DC3 -30, G1-1 70");
  EXPECT_EQ(BusData(imported), "1 reference, 1 2.3, 2 1");
}

TEST(PsseTest, ReactancesAreOn100MvaWhateverTheCodes) {
  const Imported imported =
      RawCase{.header = "0, 50.0, 33",
              .branches = "1,2,'1',0,0.1,0,55,60,0,0.01,0,0,0,1\n",
              .transformers =
                  "1,2,0,'A',1,1,1\n0,0.1\n1.1,0,-5,40,44\n0.9\n"
                  "1,2,0,'B',2,2,1\n0,0.05,25\n220,0,-5\n90\n"
                  "1,2,0,'C',3,3,2\n3e6,0.13,25\n1,220,-5\n1.8,50\n"
                  "1,2,3,'D',1,2,1\n0,0.1,100,0,0.2,50,0,0.04,20\n1\n1.1,0,30\n1\n"}
          .Read();
  EXPECT_EQ(Faults(imported), "");
  EXPECT_EQ(ReactanceOf(imported, "L1-2-1"), 0.2);
  EXPECT_EQ(EdgeCalled(imported, "L1-2-1").emergency_capacity, 60);
  EXPECT_EQ(EdgeCalled(imported, "T1-2-A").emergency_capacity, 44);
  EXPECT_EQ(EdgeCalled(imported, "G1-1").minimum, 10);
  EXPECT_EQ(BusData(imported), "1 reference, 1 0.5");
  for (const char* id : {"T1-2-A", "T1-2-B", "T1-2-C"}) {
    EXPECT_EQ(ReactanceOf(imported, id), 0.198) << id;
    EXPECT_EQ(EdgeCalled(imported, id).phase_shift, -5) << id;
  }
  EXPECT_EQ(ReactanceOf(imported, "T1-2-3-D/1"), -0.05);
  EXPECT_EQ(ReactanceOf(imported, "T1-2-3-D/2"), 0.165);
  EXPECT_EQ(ReactanceOf(imported, "T1-2-3-D/3"), 0.25);
  EXPECT_EQ(EdgeCalled(imported, "T1-2-3-D/2").phase_shift, 30);
}

TEST(PsseTest, AppliesImpedanceCorrectionTables) {
  const Imported imported = RawCase{.transformers =
                                        "1,2,0,'A'\n0,0.1\n1,0,10,0,0,0,3,0,0,0,0,0,33,1\n1\n"
                                        "1,2,0,'B'\n0,0.1\n1.2,0,0,0,0,0,1,0,0,0,0,0,33,2\n1\n"
                                        "1,2,0,'C'\n0,0.1\n1,0,0,0,0,0,1,0,0,0,0,0,33,7\n1\n",
                                    .corrections = "1,-20,2,0,1,20,2,0,0\n2,0.9,1,1.1,2\n"}
                                .Read();
  EXPECT_EQ(ReactanceOf(imported, "T1-2-A"), 0.15);
  EXPECT_EQ(ReactanceOf(imported, "T1-2-B"), 0.24);
  EXPECT_TRUE(Says(imported, "(\"T1-2-C\") is not in the file"));
}

TEST(PsseTest, BadElectricalDataDoesNotStopTheReading) {
  EXPECT_TRUE(Has(Faults(RawCase{.branches = "1,2,'1',0,,0,55\n"}.Read()),
                  "line 13: field 5 (X) is missing"));
  EXPECT_TRUE(
      Has(Faults(RawCase{.transformers = "1,2,0,'A',1,7\n0,0.1\n1\n1\n"}.Read()), "(CZ) is \"7\""));
  EXPECT_EQ(Faults(RawCase{.branches = "1,2,'1',0,,0,55,,,,,,,0\n"}.Read()), "");
}

// Bus 2 has two bars. The first holds circuit 1 and load 1, and the second circuit 2 and load 2;
// each of the circuits and loads is behind its own breaker.
Imported WithBreakers(const char* coupler, const char* circuit, const char* load) {
  std::string text =
      "0,100.0,34\n\n\n0\n1,'A',110,3\n2,'B',110,1\n0\n2,'1',1,1,1,30\n2,'2',1,1,1,20\n0\n0\n"
      "1,'1',50,0,9,-9,1,0,100,0,1,0,0,1,1,100,90\n0\n1,2,'1',0,0.1,0,'',50\n2,1,'2',0,0.1,0,'',"
      "50\n";
  for (int section = 0; section < 16; ++section) text += "0\n";
  return Read(Import(
      text + absl::StrFormat("7,'YARD',0,0\n1,'BAR',2\n2,'BAR',2\n3,'BAY',2\n4,'BAY',2\n0\n"
                             "1,2,'1','',2,%s\n2,3,'1','',2,%s\n2,4,'1','',2,%s\n0\n"
                             "2,1,'B',1,'1'\n2,1,'L','1'\n2,3,'B',1,'2'\n2,4,'L','2'\n0\n0\nQ\n",
                             coupler, circuit, load)));
}

TEST(PsseTest, OpenBreakersCutEquipmentOffOrSplitTheBus) {
  const std::string whole =
      "L1-2-1 1-2 50; L2-1-2 2-1 50; G1-1 GEN>1 90; D2-1 2>LOAD 30; D2-2 2>LOAD 20";
  EXPECT_EQ(Edges(WithBreakers("1", "1", "2")), whole);
  EXPECT_TRUE(WithBreakers("1", "1", "1").report.warnings.empty());
  EXPECT_EQ(Edges(WithBreakers("1", "0", "1")), Replaced(whole, "L2-1-2 2-1 50; ", ""));
  EXPECT_TRUE(Says(WithBreakers("1", "0", "1"), "take 1 element (\"L2-1-2\") out of service"));
  EXPECT_EQ(Edges(WithBreakers("1", "1", "0")), Replaced(whole, "D2-2 2>", "D2-2 2/4>"));
  EXPECT_EQ(Edges(WithBreakers("0", "1", "1")),
            Replaced(Replaced(whole, "D2-2 2>", "D2-2 2/3>"), " 2-1 50", " 2/3-1 50"));
  EXPECT_TRUE(Says(WithBreakers("0", "1", "1"), "split off 1 bus section (\"2/3\")"));
}

}  // namespace
}  // namespace sureflow
