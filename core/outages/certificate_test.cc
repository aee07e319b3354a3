#include "core/outages/certificate.h"

#include <gtest/gtest.h>

#include "core/outages/candidates.h"
#include "core/outages/failures.h"
#include "core/testing/small_networks.h"

namespace sureflow::testing {
namespace {

TEST(CertificateTest, PassesTheRightFlowAndNoOther) {
  for (int seed = 0; seed < 600 && !HasFailure(); ++seed) {
    SCOPED_TRACE(seed);
    const Network network =
        MustCreate(seed % 2 == 0 ? RandomSmallSpec(seed) : RandomDependentSpec(seed));
    const FlowModel model = FlowModel::Create(network, Budget()).value();
    const FlowGraph& graph = model.problem().graph;
    const auto probe = internal::FailureModel(model.problem()).NewProbe(Budget());
    internal::FlowCertifier certifier(network, Physics::kTransport, model, Budget());
    EXPECT_EQ(certifier.Check({}, model.problem().demand), absl::OkStatus());
    for (const int element : ElementsOf(graph, internal::FindCandidates(network, {}).value())) {
      const Amount flow = probe->FlowWithout({&element, 1});
      const std::span<const int> links = internal::LinksOf(graph, element);
      EXPECT_EQ(certifier.Check(links, flow), absl::OkStatus());
      EXPECT_TRUE(absl::IsInternal(certifier.Check(links, flow + 1)));
      EXPECT_TRUE(absl::IsInternal(certifier.Check(links, flow - 1)));
    }
  }
}

// As if the model had lost an edge: its flows are sound, but the network carries more.
TEST(CertificateTest, RefusesAFlowThatIsNotTheMost) {
  NetworkSpec spec = SpecOfArcs({{"s", "t", 2, 0.5}, {"s", "t", 3, 0.5}, {"s", "t", 4, 0.5}});
  const Network network = MustCreate(spec);
  spec.edges[2].out_of_service = true;
  const FlowModel model = FlowModel::Create(MustCreate(spec), Budget()).value();
  internal::FlowCertifier certifier(network, Physics::kTransport, model, Budget());
  EXPECT_TRUE(absl::IsInternal(certifier.Check({}, 5)));
  EXPECT_TRUE(absl::IsInternal(certifier.Check(std::vector{0}, 3)));
}

TEST(CandidatesTest, TakesIdsLabelsEndsAndGroups) {
  NetworkSpec spec = SpecOfArcs({{"s", "v", 1, 0.5}, {"v", "t", 1, 0.5}, {"s", "t", 1, 0.5}});
  spec.edges[1].label = "Ridge line";
  spec.groups = {{.id = "duct", .edges = {"e1", "e3"}, .chance = Chance::Failing(0.1)}};
  const Network network = MustCreate(spec);
  const auto found = internal::FindCandidates(network, {"s-t", "duct", "Ridge line"}).value();
  EXPECT_EQ(found.edges, (std::vector{EdgeId(1), EdgeId(2)}));
  EXPECT_EQ(found.groups, std::vector{GroupId(0)});
  EXPECT_TRUE(internal::FindCandidates(network, {"e1"})->groups.empty());
  EXPECT_FALSE(internal::FindCandidates(network, {"e9"}).ok());
  EXPECT_FALSE(CandidateEdges(network, {"duct"}).ok());
}

}  // namespace
}  // namespace sureflow::testing
