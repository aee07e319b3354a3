// A network made ready for KeyEdges or Contingencies under one physics. Elements are numbered as in
// core/outages/failures.h under every physics.
#pragma once

#include <memory>
#include <span>
#include <string>
#include <vector>

#include "absl/status/statusor.h"
#include "core/base/budget.h"
#include "core/flow/flow_problem.h"
#include "core/network/physics.h"
#include "core/outages/failures.h"
#include "core/served/dc/model.h"

namespace sureflow::internal {

// It never changes, and any thread may use it.
class OutageStudy {
 public:
  // That `elements` leave `flow`.
  struct Claim {
    std::vector<int> elements;
    Amount flow = 0;
  };

  // `network` must outlive the result.
  static absl::StatusOr<std::unique_ptr<const OutageStudy>> Create(const Network& network,
                                                                   Physics physics,
                                                                   const Budget& budget);

  const Network& network() const { return network_; }
  // Under DC it is the transport model's, and only says what is joined to what.
  const FlowModel& flow_model() const { return flow_model_; }
  const FlowGraph& graph() const { return flow_model_.problem().graph; }
  const FailureModel& failures() const { return *failures_; }
  // Null under any other physics.
  const DcServedModel* dc() const { return dc_.get(); }
  const std::vector<std::string>& warnings() const { return warnings_; }

  // Of the flows: the network's own, or under DC a millionth of a MW.
  const Scale& scale() const { return scale_; }
  // The nearest, where Scale rounds down.
  Amount ToAmount(double value) const;
  // Under DC, the flow of a state that falls so short of the model's demand.
  Amount FlowLeftBy(double shortfall) const;
  void TakeOut(std::span<const int> elements, GridState& state) const;

  // Proves the intact flow, and then as many of the claims as there is time for, but at least the
  // first. INTERNAL if one is wrong.
  absl::Status Certify(std::span<const Claim> claims, const Budget& budget) const;

 private:
  OutageStudy(const Network& network, Physics physics, FlowModel flow_model,
              std::unique_ptr<const DcServedModel> dc);
  void SetUpDc();

  const Network& network_;
  Physics physics_;
  FlowModel flow_model_;
  std::unique_ptr<const DcServedModel> dc_;
  std::unique_ptr<FailureModel> failures_;
  Scale scale_;
  std::vector<std::string> warnings_;
};

}  // namespace sureflow::internal
