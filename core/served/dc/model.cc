#include "core/served/dc/model.h"

#include <utility>

#include "core/base/status.h"

namespace sureflow::internal {
namespace {

// Each costs about as much as two states without a program. Beyond this many, the share of states
// that need one hardly falls.
constexpr int kHomeSteps = 100;

}  // namespace

DcServedModel::DcServedModel(const Network& network, std::unique_ptr<const DcSystem> system)
    : ServedModel(network, Physics::kDc), system_(std::move(system)) {
  shifts_phase_ = system_->shifts_phase();
}

absl::StatusOr<std::unique_ptr<const DcServedModel>> DcServedModel::Create(const Network& network,
                                                                           const Budget& budget) {
  SUREFLOW_ASSIGN_OR_RETURN(std::unique_ptr<const DcSystem> system,
                            DcSystem::Create(network, budget));
  std::unique_ptr<DcServedModel> model(new DcServedModel(network, std::move(system)));
  SUREFLOW_RETURN_IF_ERROR(model->SolveIntact(budget));
  return model;
}

absl::Status DcServedModel::SolveIntact(const Budget& budget) {
  // From no power at all, balancing runs every supply at the same share of its capacity.
  home_.power.resize(system_->num_injectors());
  home_.most = system_->intact().most;
  system_->factors().Flows({}, home_.flows);
  const std::unique_ptr<DcEvaluator> evaluator = NewDcEvaluator(budget);
  home_ = evaluator->FindBase({}, kAllLoad, kHomeSteps);
  SUREFLOW_ASSIGN_OR_RETURN(const double shortfall, evaluator->CertifiedShortfall({}, kAllLoad));
  SetIntact(load() - shortfall);
  served_by_edge_.resize(network().num_edges());
  for (int i = system_->first_load(); i < system_->first_link(); ++i) {
    served_by_edge_[Index(system_->injectors()[i].edge)] = home_.power[i];
  }
  if (intact() < load() - shortfall - kShortMargin) {
    home_ = evaluator->FindBase({}, intact(), kHomeSteps);
  }
  return evaluator->status();
}

}  // namespace sureflow::internal
