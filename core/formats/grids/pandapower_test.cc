#include "core/formats/grids/test_support.h"

namespace sureflow {
namespace {

// A table with one row, whose index is 0, from such as: "bus": 0, "p_mw": 5.
std::string OneRow(const std::string& table, const std::string& cells) {
  std::string columns;
  for (size_t at = 0; at < cells.size();) {
    const size_t colon = cells.find(':', at);
    const size_t end = std::min(cells.find(',', colon), cells.size());
    columns += (at == 0 ? "" : ",") + cells.substr(at, colon - at) +
               ": {\"0\":" + cells.substr(colon + 1, end - colon - 1) + "}";
    at = end + 1;
  }
  return ",\"" + table + "\": {" + columns + "}";
}

Imported NetWith(const std::string& tables) {
  return Read(Import(R"({"bus": {"vn_kv": {"0": 100, "1": 20}})" + tables + "}"));
}

TEST(PandapowerTest, EachColumnThatChangesSupplyOrLoadCounts) {
  const struct {
    const char* table;
    const char* cells;
    const char* edge;
    const char* notice;
  } cases[] = {
      {"sgen", R"("p_mw": 10, "scaling": 0.5, "max_p_mw": 60, "controllable": false)", "GEN>0 5",
       "uncontrollable"},
      {"sgen", R"("p_mw": 10, "max_p_mw": 60, "controllable": null)", "GEN>0 10", "uncontrollable"},
      {"gen", R"("p_mw": 10, "max_p_mw": 60, "controllable": false)", "GEN>0 10", "uncontrollable"},
      {"gen", R"("p_mw": 10, "max_p_mw": 60, "controllable": null)", "GEN>0 60", ""},
      {"gen", R"("p_mw": 0, "slack": true)", "GEN>0 inf", "slack generator"},
      {"gen", R"("p_mw": 0, "slack": true, "max_p_mw": 9, "controllable": false)", "GEN>0 9", ""},
      {"gen", R"("p_mw": -5, "max_p_mw": 0, "min_p_mw": -50)", "0>LOAD 50", "dispatchable"},
      {"sgen", R"("p_mw": -5, "max_p_mw": -2, "min_p_mw": -50)", "0>LOAD 50", "dispatchable"},
      {"load", R"("p_mw": 5, "max_p_mw": 8, "controllable": true)", "0>LOAD 8", "dispatchable"},
      {"load", R"("p_mw": 5, "max_p_mw": 8, "controllable": false)", "0>LOAD 5", ""},
      {"motor", R"("pn_mech_mw": 9, "loading_percent": 50, "efficiency_percent": 90, "scaling": 2)",
       "0>LOAD 10", ""},
      {"asymmetric_load", R"("p_a_mw": 1, "p_b_mw": 2, "p_c_mw": 4)", "0>LOAD 7", ""},
      {"asymmetric_sgen", R"("p_a_mw": 1, "p_b_mw": 2, "scaling": 2)", "GEN>0 6", "no max_p_mw"},
  };
  for (const auto& [table, cells, edge, notice] : cases) {
    SCOPED_TRACE(cells);
    const Imported imported = NetWith(OneRow(table, std::string(R"("bus": 0, )") + cells));
    EXPECT_EQ(Edges(imported), absl::StrFormat("%s0 %s", table, edge));
    EXPECT_TRUE(Says(imported, notice));
  }
}

TEST(PandapowerTest, TheSlackComesFirstAtItsBusAndBalancesItsIsland) {
  const Imported imported = NetWith(
      R"(,"gen": {"bus": {"0": 1, "1": 1}, "p_mw": {"0": 3, "1": 0}, "slack": {"0": false, "1": true}})" +
      OneRow("ext_grid", R"("bus": 0)") + OneRow("load", R"("bus": 1, "p_mw": 20)") +
      OneRow("shunt", R"("bus": 1, "p_mw": 1, "vn_kv": 10, "step": 2)") +
      OneRow("storage", R"("bus": 0, "p_mw": -1)") +
      OneRow("dcline",
             R"("from_bus": 0, "to_bus": 1, "p_mw": 10, "loss_percent": 5, "loss_mw": 1)"));
  EXPECT_EQ(Schedules(imported), "dcline0 10, ext_grid0 9, gen1 16.5, gen0 3");
  EXPECT_EQ(BusData(imported), "0 reference, 0 -1, 1 reference, 1 9.5");
}

TEST(PandapowerTest, SeveralSlacksInAnIslandShareAsInTheSavedResults) {
  const std::string net = R"(,"ext_grid": {"bus": {"0": 0, "1": 1}})" +
                          OneRow("switch", R"("bus": 0, "element": 1, "et": "b")") +
                          OneRow("load", R"("bus": 1, "p_mw": 20)");
  EXPECT_EQ(Schedules(NetWith(net)), "ext_grid0 20, ext_grid1 0");
  EXPECT_TRUE(Says(NetWith(net), "save the net after a power flow"));
  EXPECT_EQ(Schedules(NetWith(net + R"(,"res_ext_grid": {"p_mw": {"0": 13, "1": 8}})")),
            "ext_grid0 12, ext_grid1 8");
}

TEST(PandapowerTest, SaysWhenAnImpedancesBaseIsItsRating) {
  const Imported imported =
      NetWith(OneRow("impedance", R"("from_bus": 0, "to_bus": 1, "xft_pu": 0.01, "sn_mva": 2)"));
  EXPECT_EQ(ReactanceOf(imported, "impedance0"), 0.5);
  EXPECT_TRUE(Says(imported, "serves as the rating of 1 impedance"));
}

TEST(PandapowerTest, ReadsTheTapChangersOfOlderVersions) {
  const std::string ends = R"("hv_bus": 0, "lv_bus": 1, "vn_hv_kv": 100, "vn_lv_kv": 20, )";
  const Imported first = NetWith(OneRow(
      "trafo",
      ends +
          R"("sn_kva": 50000, "vsc_percent": 5, "vscr_percent": 3, "tp_side": "hv", "tp_mid": 1, "tp_pos": 3, "tp_st_percent": 5)"));
  EXPECT_EQ(ReactanceOf(first, "trafo0"), 0.088);
  const Imported second = NetWith(OneRow(
      "trafo",
      ends +
          R"("sn_mva": 50, "vk_percent": 4, "tap_side": "lv", "tap_neutral": 0, "tap_pos": 3, "tap_step_degree": 2, "tap_phase_shifter": true)"));
  EXPECT_EQ(ReactanceOf(second, "trafo0"), 0.08);
  EXPECT_EQ(EdgeCalled(second, "trafo0").phase_shift, -6);
}

TEST(PandapowerTest, ReadsPositionsFromAGeoDataFrame) {
  const Imported imported = NetWith(
      R"(,"bus_geodata": {"_class": "GeoDataFrame", "_object": {"features": [)"
      R"({"id": "0", "geometry": null}, {"id": "1", "geometry": {"coordinates": [8, 50]}}]}})");
  ASSERT_EQ(imported.spec.nodes.size(), 4);
  EXPECT_FALSE(imported.spec.nodes[0].position);
  EXPECT_EQ(imported.spec.nodes[1].position, (Position{8, 50}));
}

TEST(PandapowerTest, BadElectricalDataDoesNotStopTheReading) {
  const Imported imported =
      NetWith(OneRow("line", R"("from_bus": 0, "to_bus": 1, "x_ohm_per_km": "?")"));
  EXPECT_EQ(Edges(imported), "line0 0-1 inf");
  EXPECT_TRUE(Has(Faults(imported), "in the table line, index \"0\", "));
}

}  // namespace
}  // namespace sureflow
