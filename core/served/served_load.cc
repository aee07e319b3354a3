#include "core/served/served_load.h"

#include "core/base/status.h"
#include "core/served/copper_plate.h"
#include "core/served/dc/model.h"
#include "core/served/edge_sizes.h"
#include "core/served/transport.h"

namespace sureflow::internal {
namespace {

absl::Status CheckLoads(const Network& network) {
  const auto is_terminal = [&](const std::vector<NodeId>& ids) {
    return ids.size() == 1 && network.node(ids[0]).kind == NodeKind::kGridTerminal;
  };
  if (!is_terminal(network.sources()) || !is_terminal(network.sinks())) {
    return BadInput(
        "this needs a grid, whose generators are edges from the node %s and whose loads are edges "
        "into the node %s; state it so, and name no other source or sink",
        kGenerationNode, kLoadNode);
  }
  for (int i = 0; i < network.num_edges(); ++i) {
    const Edge& edge = network.edges()[i];
    if (edge.to == network.sinks()[0] && edge.chance.up > 0 && edge.capacity == kUnlimited) {
      return BadInput("load %s is unlimited; give it a size", Quoted(network.name(EdgeId(i))));
    }
  }
  return absl::OkStatus();
}

// For the physics whose evaluators share nothing.
class PlainServedModel final : public ServedModel {
 public:
  PlainServedModel(const Network& network, Physics physics) : ServedModel(network, physics) {}

  absl::Status SolveIntact(const Budget& budget) {
    const std::unique_ptr<ServedLoad> evaluator = NewEvaluator(budget);
    SetIntact(load() - evaluator->Shortfall({}, kAllLoad));
    return evaluator->status();
  }

  std::unique_ptr<ServedLoad> NewEvaluator(const Budget& budget) const override {
    if (physics() == Physics::kCopperPlate) return NewCopperPlateLoad(network());
    return NewTransportLoad(network(), budget);
  }
};

}  // namespace

ServedModel::ServedModel(const Network& network, Physics physics)
    : network_(&network), physics_(physics), load_(EdgeSizes(network).all_load()) {}

void ServedModel::SetIntact(double most) {
  const NetworkSpec& spec = network_->spec();
  demand_ = spec.demand_is_load ? load_ : spec.demand.value_or(most);
  intact_ = demand_ - ShortOf(demand_, most);
}

absl::StatusOr<std::unique_ptr<const ServedModel>> ServedModel::Create(const Network& network,
                                                                       Physics physics,
                                                                       const Budget& budget) {
  if (physics == Physics::kDc) return DcServedModel::Create(network, budget);
  SUREFLOW_RETURN_IF_ERROR(CheckLoads(network));
  auto model = std::make_unique<PlainServedModel>(network, physics);
  SUREFLOW_RETURN_IF_ERROR(model->SolveIntact(budget));
  return model;
}

}  // namespace sureflow::internal
