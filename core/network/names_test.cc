#include "core/network/names.h"

#include <gtest/gtest.h>

namespace sureflow::internal {
namespace {

constexpr int kAnyKind = Named::kEdge | Named::kNode | Named::kGroup;

NetworkSpec NamedNetwork() {
  return {.nodes = {{.id = "101", .label = "Abel"},
                    {.id = "102", .label = "Saint-Jean"},
                    {.id = "103", .label = "101"},
                    {.id = "104", .label = "Twin"},
                    {.id = "105", .label = "Twin"},
                    {.id = "T1", .label = "Bank", .kind = NodeKind::kStar}},
          .edges = {{.id = "L1", .from = "101", .to = "102", .directed = false, .label = "North"},
                    {.id = "L2", .from = "102", .to = "103", .directed = false},
                    {.id = "L3", .from = "103", .to = "102", .directed = false},
                    {.id = "A1", .from = "103", .to = "104"},
                    {.id = "A2", .from = "104", .to = "103"},
                    {.id = "105", .from = "102", .to = "105"},
                    {.id = "T1/1", .from = "104", .to = "T1", .label = "Bank"},
                    {.id = "T1/2", .from = "105", .to = "T1", .label = "Bank"}},
          .groups = {{.id = "tower", .edges = {"L2", "L3"}}}};
}

std::string Meaning(Names& names, std::string_view name) {
  const absl::StatusOr<Named> found = names.One(name, kAnyKind, "`without`");
  return found.ok() ? names.Describe(*found) : std::string(found.status().message());
}

TEST(NamesTest, FindsIdsThenLabelsThenEnds) {
  const NetworkSpec spec = NamedNetwork();
  const Network network = *Network::Create(spec, {.flow = false, .probabilities = false});
  for (Names names : {Names(spec), Names(network)}) {
    for (int round = 0; round < 3; ++round) {  // Later rounds use the index.
      EXPECT_EQ(Meaning(names, "L2"), "the edge \"L2\"");
      EXPECT_EQ(Meaning(names, "tower"), "the group \"tower\"");
      EXPECT_EQ(Meaning(names, "North"), "the edge \"L1\"");
      EXPECT_EQ(Meaning(names, "Saint-Jean"), "the node \"102\"");
      EXPECT_EQ(Meaning(names, "Saint-Jean - Abel"), "the edge \"L1\"");
      EXPECT_EQ(Meaning(names, "103-104"), "the edge \"A1\"");
      EXPECT_EQ(Meaning(names, "104->103"), "the edge \"A2\"");
      EXPECT_EQ(Meaning(names, "Twin to 102"), "the edge \"105\"");
      EXPECT_EQ(Meaning(names, "node:105"), "the node \"105\"");
      EXPECT_EQ(Meaning(names, "Bank"), "the node \"T1\"");
    }
    EXPECT_TRUE(names.warnings().empty());
  }
}

TEST(NamesTest, AnIdWinsWithAWarning) {
  const NetworkSpec spec = NamedNetwork();
  Names names(spec);
  EXPECT_EQ(Meaning(names, "101"), "the node \"101\"");
  EXPECT_EQ(Meaning(names, "105"), "the edge \"105\"");
  ASSERT_EQ(names.warnings().size(), 2);
  EXPECT_NE(names.warnings()[0].find("also the label of the node \"103\""), std::string::npos);
  EXPECT_NE(names.warnings()[1].find("write node: before it"), std::string::npos);
}

TEST(NamesTest, RefusesWhatIsAmbiguousOrUnknown) {
  const NetworkSpec spec = NamedNetwork();
  Names names(spec);
  const std::pair<const char*, const char*> cases[] = {
      {"Twin", "could be the node \"104\" or the node \"105\""},
      {"102-103", "could be the edge \"L2\" or the edge \"L3\""},
      {"abel", "did you mean \"Abel\"?"},
      {"101-104", "which is no edge or node or group of the network"},
      {"", "which is no edge"}};
  for (const auto& [name, message] : cases) {
    EXPECT_NE(Meaning(names, name).find(message), std::string::npos) << Meaning(names, name);
  }
}

TEST(NamesTest, TerminalsMayBeLabels) {
  NetworkSpec spec = NamedNetwork();
  for (EdgeSpec& edge : spec.edges) edge.capacity = 1;
  spec.sources = {"Abel"};
  spec.sinks = {"Saint-Jean"};
  const auto network = Network::Create(spec, {.probabilities = false});
  ASSERT_TRUE(network.ok()) << network.status();
  EXPECT_EQ(network->spec().sources[0], "101");
  EXPECT_EQ(network->name(network->sinks()[0]), "102");
}

}  // namespace
}  // namespace sureflow::internal
