#include "core/flow/guided_paths.h"

#include <gtest/gtest.h>

#include "core/flow/check_flow.h"
#include "core/flow/flow_problem.h"
#include "core/network/generate.h"
#include "core/testing/small_networks.h"

namespace sureflow::testing {
namespace {

TEST(GuidedPathsTest, LeaveAFlowThatBlockingFlowsCanFinish) {
  for (int seed = 0; seed < 500; ++seed) {
    SCOPED_TRACE(seed);
    const Network network =
        MustCreate(seed < 495 ? RandomSmallSpec(seed) : GenerateLines(2500, seed));
    const FlowModel model = FlowModel::Create(network, Budget()).value();
    const FlowProblem& problem = model.problem();
    const Amount limit = network.demand().value_or(kLargestTotal);
    ASSERT_EQ(Residual(problem.graph).Push(problem.source, problem.sink, limit), problem.demand);
    ASSERT_TRUE(CheckFlow(network, model.ToEdgeFlow(problem.flow), problem.demand).ok());

    Residual residual(problem.graph);
    const Amount sent =
        internal::PushGuidedPaths(residual, problem.source, problem.sink, problem.demand, Budget());
    ASSERT_EQ(sent > 0, problem.demand > 0);
    ASSERT_EQ(sent + residual.Push(problem.source, problem.sink, problem.demand - sent),
              problem.demand);
  }
}

}  // namespace
}  // namespace sureflow::testing
