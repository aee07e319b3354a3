#include "client/cli/network_index.h"

#include <google/protobuf/text_format.h>
#include <gtest/gtest.h>

namespace sureflow::cli {
namespace {

TEST(NetworkIndexTest, EdgesAreNamedWithTheirEnds) {
  v1::Network network;
  ASSERT_TRUE(google::protobuf::TextFormat::ParseFromString(
      R"(nodes { id: "1" label: "Abel" } nodes { id: "2" label: "3" }
         edges { id: "L" from: "1" to: "2" undirected: true } edges { from: "GEN" to: "1" })",
      &network));
  const NetworkIndex index(network);
  EXPECT_EQ(index.EdgeName("L"), R"(L (1 Abel - 2 "3"))");
  EXPECT_EQ(index.EdgeName("L", -5), R"(L (2 "3" to 1 Abel))");
  EXPECT_EQ(index.EdgeName("unknown"), "unknown");
  NetworkIndex::Ids edges;
  for (const char* id : {"e2", "L", "L"}) edges.Add(id);
  EXPECT_EQ(index.OutageName(edges, {}, {}, 1), "e2 (at 1 Abel) + 2 more");
}

}  // namespace
}  // namespace sureflow::cli
