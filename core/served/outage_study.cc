#include "core/served/outage_study.h"

#include <array>
#include <cmath>
#include <optional>
#include <utility>

#include "core/base/status.h"
#include "core/outages/candidates.h"
#include "core/outages/certificate.h"
#include "core/served/dc_failures.h"

namespace sureflow::internal {
namespace {

// A millionth, unless the load is too large to count in those.
Scale FineScaleFor(double load, const Scale& coarse) {
  const std::optional<Scale> fine = Scale::For(std::array{1e-6, std::ceil(load)});
  return fine && !fine->rounded() ? *fine : coarse;
}

}  // namespace

OutageStudy::OutageStudy(const Network& network, Physics physics, FlowModel flow_model,
                         std::unique_ptr<const DcServedModel> dc)
    : network_(network),
      physics_(physics),
      flow_model_(std::move(flow_model)),
      dc_(std::move(dc)),
      scale_(network.scale()),
      warnings_(flow_model_.warnings()) {
  if (dc_) {
    SetUpDc();
    return;
  }
  failures_ = std::make_unique<FailureModel>(flow_model_.problem());
  if (flow_model_.shortfall() > 0)
    warnings_.push_back(ShortfallWarning(network, failures_->flow()));
}

void OutageStudy::SetUpDc() {
  scale_ = FineScaleFor(dc_->load(), scale_);
  failures_ = MakeDcFailures(*this);
  if (dc_->intact() < dc_->demand()) {
    warnings_.push_back(DemandOutOfReach(network_, scale_.ToValue(failures_->flow())));
  }
  if (failures_->flow() == 0 && flow_model_.problem().demand > 0) {
    warnings_.emplace_back(
        "the flow is 0 because no dispatch that serves any load keeps every branch within its "
        "rating");
  }
}

absl::StatusOr<std::unique_ptr<const OutageStudy>> OutageStudy::Create(const Network& network,
                                                                       Physics physics,
                                                                       const Budget& budget) {
  std::unique_ptr<const DcServedModel> dc;
  if (physics == Physics::kDc) {
    SUREFLOW_ASSIGN_OR_RETURN(dc, DcServedModel::Create(network, budget));
  }
  SUREFLOW_ASSIGN_OR_RETURN(FlowModel flow_model,
                            FlowModel::Create(network, dc ? Physics::kTransport : physics, budget));
  return std::unique_ptr<const OutageStudy>(
      new OutageStudy(network, physics, std::move(flow_model), std::move(dc)));
}

Amount OutageStudy::ToAmount(double value) const {
  return std::llround(value / scale_.resolution());
}

Amount OutageStudy::FlowLeftBy(double shortfall) const {
  const double served = dc_->demand() - shortfall;
  return ToAmount(std::abs(served - dc_->intact()) <= kShortMargin ? dc_->intact() : served);
}

void OutageStudy::TakeOut(std::span<const int> elements, GridState& state) const {
  state.edges_out.clear();
  state.nodes_out.clear();
  for (const int element : elements) {
    if (const auto edge = flow_model_.EdgeOfLink(element)) state.edges_out.push_back(*edge);
    if (const auto node = flow_model_.NodeOfLink(element)) state.nodes_out.push_back(*node);
    if (const auto group = GroupOf(graph(), element)) state.TakeOut(network_.group(*group));
  }
}

absl::Status OutageStudy::Certify(std::span<const Claim> claims, const Budget& budget) const {
  std::optional<FlowCertifier> certifier;
  std::unique_ptr<DcEvaluator> evaluator;
  if (dc_) {
    evaluator = dc_->NewDcEvaluator(budget);  // Its model has proved the intact flow.
  } else {
    SUREFLOW_RETURN_IF_ERROR(
        certifier.emplace(network_, physics_, flow_model_, budget).Check({}, failures_->flow()));
  }
  GridState state;
  for (const Claim& claim : claims) {
    if (&claim != claims.data() && budget.Expired()) break;
    if (certifier) {
      SUREFLOW_RETURN_IF_ERROR(certifier->Check(LinksOfAll(graph(), claim.elements), claim.flow));
      continue;
    }
    TakeOut(claim.elements, state);
    const absl::StatusOr<double> shortfall = evaluator->CertifiedShortfall(state, dc_->demand());
    if (!shortfall.ok())
      return absl::IsInternal(shortfall.status()) ? shortfall.status() : absl::OkStatus();
    const double proved = dc_->demand() - *shortfall;
    if (std::abs(proved - scale_.ToValue(claim.flow)) > 2 * kShortMargin + scale_.resolution()) {
      return absl::InternalError(
          absl::StrFormat("the served load of %.6f failed its check, which gives %.6f; please "
                          "report this",
                          scale_.ToValue(claim.flow), proved));
    }
  }
  return absl::OkStatus();
}

}  // namespace sureflow::internal
