#include "client/cli/flag_names.h"

#include <gtest/gtest.h>

namespace sureflow::cli {
namespace {

TEST(FlagNamesTest, OnlyTheFieldsThatTheCommandHasFlagsForAreRewritten) {
  Flags flags("program", "");
  for (const char* name : {"--outages", "--memory", "--relative-error", "--demand", "--to"}) {
    flags.Text(name, "", [](const std::string&) {});
  }
  EXPECT_EQ(WithFlagNames("set `outages` or `outage_profile`", flags),
            "set --outages or --outages");
  EXPECT_EQ(WithFlagNames("`limits.memory_bytes`, `relative_error`, `demand_is_load`.", flags),
            "--memory, --relative-error, --demand load.");
  for (const char* text : {"`physics` and `to`", "the edge \"`outages`\"", "a ` alone", ""}) {
    EXPECT_EQ(WithFlagNames(text, flags), text);
  }
  EXPECT_EQ(WithFlagNames("a 6\" pipe needs `outages`", flags), "a 6\" pipe needs --outages");
}

}  // namespace
}  // namespace sureflow::cli
