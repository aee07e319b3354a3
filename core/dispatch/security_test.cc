#include "core/dispatch/security.h"

#include <gtest/gtest.h>

#include "core/dc/test_support.h"
#include "core/testing/small_networks.h"

namespace sureflow::testing {
namespace {

// Alone, an outage gets a solve of its own. A few branches are near or just over their ratings, so
// that most outages are mild and many of those still overload one.
TEST(SecurityTest, AScreenOfAllOutagesEqualsOneOfEach) {
  for (int seed = 0; seed < 12 && !HasFailure(); ++seed) {
    SCOPED_TRACE(seed);
    const Network network = MustCreate(
        RandomDcGridSpec(seed, {.buses = 150, .extra_branches = 150, .oddities = seed % 2 == 0}));
    internal::DcGrid grid = internal::DcGrid::Create(network).value();
    const auto factors = internal::DcFactors::Create(grid, Budget()).value();
    Random random(seed);
    std::vector<double> injections(grid.num_buses());
    for (double& injection : injections) injection = random.Uniform(-10, 10);
    std::vector<double> flows;
    factors.Flows(injections, flows);
    for (int b = 0; b < grid.num_branches(); ++b) {
      const bool tight = random.Bernoulli(0.08) && !factors.InLoopOfTies(b);
      grid.branches[b].rating = tight ? 0.01 + std::abs(flows[b]) * random.Uniform(0.999, 1.3)
                                      : 20 + 3 * std::abs(flows[b]);
    }
    std::vector<std::string> warnings;
    const auto events = ChooseOutages(network, grid, {{}, {}, true}, warnings).value();
    const internal::GridTopology topology(grid);
    internal::Security security(factors, topology, events, false, Budget());
    const auto screen = [&](std::span<const int> some) {
      return security.Screen(some, injections, flows, 0.1, Budget()).value();
    };
    std::vector<internal::Violation> each;
    for (const int event : security.open_events()) {
      for (const internal::Violation& found : screen({&event, 1})) each.push_back(found);
    }
    const std::vector<internal::Violation> all = screen(security.open_events());
    ASSERT_EQ(all.size(), each.size());
    EXPECT_GT(all.size(), 10);
    for (size_t i = 0; i < all.size(); ++i) {
      EXPECT_EQ(all[i].event, each[i].event);
      EXPECT_NEAR(all[i].excess, each[i].excess, 1e-7);
      EXPECT_NEAR(std::abs(all[i].flow) - grid.branches[all[i].branch].rating, all[i].excess, 1e-9);
    }
  }
}

}  // namespace
}  // namespace sureflow::testing
