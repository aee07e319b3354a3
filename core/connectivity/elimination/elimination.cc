#include "core/connectivity/elimination/elimination.h"

#include <cstdint>
#include <utility>

#include "core/connectivity/elimination/eliminator.h"
#include "core/connectivity/elimination/partitions.h"
#include "core/connectivity/elimination/reachability.h"
#include "core/connectivity/memberships.h"

namespace sureflow::connectivity {
namespace {

// Runs the first of the models that has enough slots.
template <typename Model, typename... Wider>
std::optional<Pass> RunNarrowest(const Core& core, const Plan& plan, PassLimits limits,
                                 const Budget& budget, Circuit* circuit) {
  if constexpr (sizeof...(Wider) > 0) {
    if (plan.slots > Model::kSlots) {
      return RunNarrowest<Wider...>(core, plan, limits, budget, circuit);
    }
  }
  return Eliminator<Model>(core, plan, limits, budget, circuit).Run();
}

}  // namespace

Core Core::AllTerminal(Topology topology) {
  const int nodes = topology.num_nodes();
  const internal::Memberships groups(topology);
  int sure = 0;
  for (int node = 0; node < nodes; ++node) {
    sure += topology.nodes[node].down == 0 && groups.OfNode(node).empty();
  }
  return {.topology = std::move(topology),
          .required = std::vector<char>(nodes, true),
          .lone_survivor_fails = sure < 2};
}

std::optional<Plan> PlanElimination(const Core& core, const Budget& budget) {
  PlanOptions options{.most_slots = kMostSlots};
  if (core.root != Core::kNoRoot) {
    options = {.most_slots = Reachability<uint32_t>::kSlots, .growth = 2.5};
  } else {
    if (!core.everyone_required()) options.growth *= 1.3;
    if (std::ranges::any_of(core.topology.nodes, &Chance::uncertain)) options.growth *= 1.25;
  }
  return ChoosePlan(core.topology, options, budget);
}

std::optional<Pass> Eliminate(const Core& core, const Plan& plan, PassLimits limits,
                              const Budget& budget, Circuit* circuit) {
  if (core.root != Core::kNoRoot) {
    return RunNarrowest<Reachability<uint16_t>, Reachability<uint32_t>>(core, plan, limits, budget,
                                                                        circuit);
  }
  return RunNarrowest<Partitions<16>, Partitions<48>, Partitions<128>>(core, plan, limits, budget,
                                                                       circuit);
}

}  // namespace sureflow::connectivity
