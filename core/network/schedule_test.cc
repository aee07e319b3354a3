#include "core/network/schedule.h"

#include <gtest/gtest.h>

namespace sureflow::internal {
namespace {

NetworkSpec ScheduledGrid() {
  return {.nodes = {{.id = "a", .shunt = 2}},
          .edges = {{.id = "G1", .from = "GEN", .to = "a", .capacity = 50, .scheduled = 9},
                    {.id = "G2", .from = "GEN", .to = "b", .capacity = 50, .scheduled = 9},
                    {.id = "N", .from = "GEN", .to = "b", .capacity = 8, .kind = EdgeKind::kLoad},
                    {.id = "DC", .from = "b", .to = "a", .kind = EdgeKind::kDcLink},
                    {.id = "L", .from = "a", .to = "b"},
                    {.id = "D1", .from = "a", .to = "LOAD", .capacity = 5},
                    {.id = "D2", .from = "b", .to = "LOAD", .capacity = 40}}};
}

TEST(ScheduleTest, SetsWhatHasNoAngleLaw) {
  const auto grid = WithSchedule(
      ScheduledGrid(), {{"G1", 30}, {"N", 3}, {"DC", -10}, {"L", 15}, {"D1", 5}, {"D2", 28}}, "p");
  ASSERT_TRUE(grid.ok()) << grid.status();
  std::vector<std::optional<double>> scheduled;
  for (const EdgeSpec& edge : grid->edges) scheduled.push_back(edge.scheduled);
  EXPECT_EQ(scheduled, (std::vector<std::optional<double>>{30, 0, 3, -10, {}, {}, 28}));
  EXPECT_EQ(grid->nodes[0].shunt, 0);
  EXPECT_TRUE(grid->assumptions.back().starts_with("the shunts at 1 of the buses (2 MW)"));
}

TEST(ScheduleTest, RefusesThePlanOfAnotherGrid) {
  const auto fault = [](const std::vector<std::pair<std::string, double>>& flows) {
    return std::string(WithSchedule(ScheduledGrid(), flows, "p").status().message());
  };
  EXPECT_TRUE(fault({{"G7", 1}}).starts_with("p has a flow on \"G7\", which is no edge"));
  EXPECT_TRUE(fault({{"G1", 1}}).starts_with("p is out of balance by 1 at the bus \"a\""));
}

}  // namespace
}  // namespace sureflow::internal
