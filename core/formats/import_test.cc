#include "core/formats/import.h"

#include <gtest/gtest.h>

namespace sureflow {
namespace {

TEST(ImportTest, ReadsTheNativeTable) {
  const auto imported =
      Import("id,from,to,capacity,probability,directed\ne1,s,v,2,0.8,true\nx,v,t,1.5,0.9,false\n");
  ASSERT_TRUE(imported.ok()) << imported.status();
  const std::vector<EdgeSpec> edges = {{"e1", "s", "v", 2, Chance::Working(0.8), true},
                                       {"x", "v", "t", 1.5, Chance::Working(0.9), false}};
  EXPECT_EQ(imported->spec.edges, edges);
}

}  // namespace
}  // namespace sureflow
