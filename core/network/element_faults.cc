#include "core/network/element_faults.h"

#include <cmath>

#include "core/base/status.h"

namespace sureflow::internal {
namespace {

template <typename Spec>
std::string FaultInFigures(const Spec& element) {
  if (element.capacity && !(*element.capacity >= 0)) {
    return "capacity is " + Decimal(*element.capacity) + "; use 0 or more, or inf for unlimited";
  }
  if (element.chance && !element.chance->valid()) {
    const std::string up = Decimal(element.chance->up);
    const std::string down = Decimal(element.chance->down);
    return "probability is " + up + " (failure probability " + down + "); use a value in [0, 1]";
  }
  return "";
}

std::string FaultInStates(const EdgeSpec& edge) {
  double total = 0;
  for (const StateSpec& state : edge.states) {
    if (!(state.capacity > 0 && state.capacity < edge.capacity.value_or(HUGE_VAL))) {
      return "a partial state's capacity is " + Decimal(state.capacity) +
             "; use more than 0 and less than the edge's own";
    }
    if (!(state.probability >= 0 && state.probability <= 1)) {
      return "a partial state's probability is " + Decimal(state.probability) +
             "; use a value in [0, 1]";
    }
    total += state.probability;
  }
  const double works = edge.chance.value_or(Chance()).up;
  if (total <= works * (1 + 1e-12)) return "";
  return "its partial states add up to " + Decimal(total) + ", more than its probability of " +
         "working, " + Decimal(works) + "; lower them";
}

}  // namespace

std::string FaultIn(const NodeSpec& node) {
  if (node.position && !(std::isfinite(node.position->x) && std::isfinite(node.position->y))) {
    return absl::StrFormat("position is (%s, %s); use finite numbers or leave it out",
                           Decimal(node.position->x), Decimal(node.position->y));
  }
  return FaultInFigures(node);
}

std::string FaultIn(const EdgeSpec& edge) {
  if (std::string fault = FaultInFigures(edge); !fault.empty()) return fault;
  for (const auto& [name, value] : {std::pair("cost", edge.cost), {"delay", edge.delay}}) {
    if (!value || (*value >= 0 && std::isfinite(*value))) continue;
    return absl::StrFormat("%s is %s; use a finite number, 0 or more", name, Decimal(*value));
  }
  return FaultInStates(edge);
}

}  // namespace sureflow::internal
