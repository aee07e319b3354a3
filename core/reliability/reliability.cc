// Reliability of a Network: picks the engine for the physics, and restates its answer.
#include "core/reliability/reliability.h"

#include <algorithm>
#include <memory>
#include <utility>

#include "core/base/status.h"
#include "core/reliability/confidence.h"
#include "core/reliability/engine.h"
#include "core/reliability/grid/grid_reliability.h"
#include "core/reliability/grid/plate_proof.h"
#include "core/served/served_load.h"

namespace sureflow {
namespace {

// Under transport the causes are an aside, so their table must take no time to speak of.
constexpr double kCausesWork = 4e6;

std::optional<internal::RiskBounds> LackOfGeneration(const Network& network, double demand,
                                                     const Budget& budget) {
  const internal::RiskElements elements(network, Physics::kCopperPlate);
  const auto plate = internal::PlateFor(elements, demand, kCausesWork, budget);
  if (!plate) return std::nullopt;
  const auto view = plate->Under(elements.standing(), demand, kCausesWork, budget);
  return view ? std::optional(view->RiskAt(demand)) : std::nullopt;
}

// The network's part is what is left of the whole.
void SplitCauses(const internal::RiskBounds& lack, bool shortfall, NetworkReliability& result) {
  const auto rest = [](const Estimate& whole, const Estimate& part) {
    const auto less = [](double a, double b) { return a - b > 1e-12 * a ? a - b : 0; };
    return Estimate{less(whole.value, part.value), less(whole.lower, part.upper),
                    less(whole.upper, part.lower)};
  };
  const auto between = [](double lower, double upper) {
    return Estimate::Between(lower, std::max(lower, upper));
  };
  RiskPart generation{RiskCause::kGeneration, Method::kExact,
                      between(lack.least.holds.down, lack.most.holds.down),
                      between(lack.least.deficit, lack.most.deficit)};
  if (HalfWidth(generation.unreliability) + HalfWidth(generation.expected_shortfall) > 0) {
    generation.method = Method::kBounds;
  }
  result.causes = {generation,
                   {RiskCause::kNetwork,
                    std::max({generation.method, result.method,
                              shortfall ? result.shortfall_method : Method::kExact}),
                    rest(result.unreliability, generation.unreliability),
                    rest(result.expected_shortfall, generation.expected_shortfall)}};
}

std::string NeverMetWarning(double most) {
  return absl::StrFormat("the demand is above the maximum flow of %s, so it is never met",
                         Decimal(most));
}

absl::StatusOr<NetworkReliability> ByFlows(const Network& network, Physics physics,
                                           const ReliabilityOptions& asked, const Budget& budget) {
  SUREFLOW_ASSIGN_OR_RETURN(const FlowModel model, FlowModel::Create(network, physics, budget));
  ReliabilityOptions options = asked;
  const double carried = network.scale().ToValue(model.problem().demand);
  options.unmet_demand = model.shortfall();
  options.judged_links = options.importance ? network.num_edges() : 0;
  while (options.importance && model.NodeOfLink(options.judged_links)) ++options.judged_links;
  std::optional<internal::RiskBounds> lack;
  if (physics == Physics::kTransport && model.shortfall() == 0 && internal::IsGrid(network)) {
    lack = LackOfGeneration(network, carried, budget);
  }
  SUREFLOW_ASSIGN_OR_RETURN(ReliabilityResult figures,
                            ComputeReliability(model.problem(), options, budget));

  NetworkReliability result{std::move(figures), carried};
  result.expected_shortfall = Scaled(result.expected_shortfall, network.scale().resolution());
  result.warnings = model.warnings();
  if (model.shortfall() > 0) {
    result.demand = network.spec().demand.value_or(0);
    result.warnings.push_back(NeverMetWarning(carried));
  }
  // A node has a link for its capacity or its groups too, but is judged only if it can fail.
  const std::vector<LinkFigures> links = std::exchange(result.links, {});
  for (int link = 0; link < links.size(); ++link) {
    const auto node = link < options.judged_links ? model.NodeOfLink(link) : std::nullopt;
    if (node && !network.node(*node).chance.uncertain()) continue;
    if (node) result.judged_nodes.push_back(*node);
    result.links.push_back(links[link]);
  }
  if (lack) SplitCauses(*lack, options.shortfall, result);
  return result;
}

absl::StatusOr<NetworkReliability> ByStates(const Network& network, Physics physics,
                                            const ReliabilityOptions& options,
                                            const Budget& budget) {
  using internal::ServedModel;
  SUREFLOW_ASSIGN_OR_RETURN(const auto model, ServedModel::Create(network, physics, budget));
  std::unique_ptr<const ServedModel> transport;
  if (physics == Physics::kDc) {
    SUREFLOW_ASSIGN_OR_RETURN(transport, ServedModel::Create(network, Physics::kTransport, budget));
  }
  SUREFLOW_ASSIGN_OR_RETURN(NetworkReliability result,
                            internal::ComputeGridReliability(
                                *model, {model->demand(), {}, transport.get()}, options, budget));
  result.served_intact = model->served_by_edge();
  result.warnings = network.warnings();
  if (model->demand() > model->intact() + internal::kShortMargin) {
    result.warnings.push_back(
        result.reliability.upper == 0
            ? NeverMetWarning(model->intact())
            : absl::StrFormat("the demand is above the %.9g that can be served with everything "
                              "working, so it is met only where a failure helps",
                              model->intact()));
  }
  return result;
}

}  // namespace

absl::StatusOr<NetworkReliability> ComputeReliability(const Network& network, Physics physics,
                                                      const ReliabilityOptions& options,
                                                      const Budget& budget) {
  SUREFLOW_RETURN_IF_ERROR(internal::CheckOptions(options));
  // Where loads can fail, the copper plate is no single sum, but a small flow problem.
  const bool by_flows =
      physics == Physics::kTransport ||
      (physics == Physics::kCopperPlate && internal::RiskElements(network, physics).LoadsCanFail());
  SUREFLOW_ASSIGN_OR_RETURN(NetworkReliability result,
                            (by_flows ? ByFlows : ByStates)(network, physics, options, budget));
  for (std::string& warning : internal::UnusedOnThePlate(network, physics)) {
    result.warnings.push_back(std::move(warning));
  }
  // No part is more than the whole.
  const auto cap = [](Estimate& part, const Estimate& whole) {
    part.upper = std::max(part.value, std::min(part.upper, whole.upper));
  };
  for (RiskPart& part : result.causes) {
    cap(part.unreliability, result.unreliability);
    cap(part.expected_shortfall, result.expected_shortfall);
  }
  return result;
}

}  // namespace sureflow
