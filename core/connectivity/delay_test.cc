// Connectivity within a limit on delay.
#include <gtest/gtest.h>

#include <optional>

#include "core/connectivity/test_support.h"

namespace sureflow::connectivity {
namespace {

using test_support::Ask;
using test_support::Make;
using test_support::RandomMesh;
using test_support::RandomQuestion;
using testing::ChanceOfSplitting;

TEST(ConnectivityTest, ADelayLimitAgreesWithBruteForce) {
  int binding = 0;
  for (int seed = 0; seed < 500; ++seed) {
    SCOPED_TRACE(seed);
    NetworkSpec spec = seed % 3 == 0 ? testing::RandomSmallSpec(seed, 8) : RandomMesh(seed, 9);
    Random random(seed, 3);
    for (EdgeSpec& edge : spec.edges) edge.delay = 0.1 * random.Below(5);
    auto [question, options] = RandomQuestion(spec, seed);
    if (question.survivors) continue;
    options.max_delay = question.max_delay = random.Between(2, 9) / 10.0;
    const Assessment found = Ask(spec, options).assessment;
    const double truth = ChanceOfSplitting(Make(spec), question);
    ASSERT_EQ(found.method, Method::kExact);
    ASSERT_NEAR(found.unreliability.value, truth, 1e-12);
    options.max_delay = 100;
    binding += truth < 0.999 && Ask(spec, options).assessment.unreliability.value < truth - 1e-9;
  }
  EXPECT_GT(binding, 100);
}

//   0 --- 1 --- 2 --- 3     The way by 1 is quick, and the one below it short.
//    \_________/
TEST(ConnectivityTest, OnePathMustKeepToBothLimits) {
  NetworkSpec spec = testing::SpecOfLinks(4, {{0, 1}, {1, 2}, {0, 2}, {2, 3}}, 0.1);
  for (EdgeSpec& edge : spec.edges) edge.delay = 1;
  spec.edges[2].delay = 5;
  const auto reliability = [&](std::optional<int> hops, double delay) {
    return Ask(spec, {.terminals = {"0", "3"}, .max_hops = hops, .max_delay = delay})
        .assessment.reliability.value;
  };
  EXPECT_NEAR(reliability({}, 3), 0.729, 1e-15);
  EXPECT_EQ(reliability(2, 3), 0);
  EXPECT_NEAR(reliability(2, 6), 0.81, 1e-15);
}

}  // namespace
}  // namespace sureflow::connectivity
