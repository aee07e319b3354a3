#include "core/network/periods.h"

#include <cmath>
#include <map>

#include "core/base/status.h"

namespace sureflow::internal {
namespace {

absl::Status CheckLength(const std::string& place, size_t length, const Periods& periods) {
  if (length == periods.size()) return absl::OkStatus();
  return BadInput("%s has %d values for %d periods; give one for each", place, length,
                  periods.size());
}

absl::Status CheckSeries(const std::string& place, const std::vector<double>& values,
                         bool may_be_unlimited, const Periods& periods) {
  SUREFLOW_RETURN_IF_ERROR(CheckLength(place, values.size(), periods));
  for (size_t i = 0; i < values.size(); ++i) {
    if (values[i] >= 0 && (may_be_unlimited || std::isfinite(values[i]))) continue;
    return BadInput("%s is %s in the period %s; use a finite number, 0 or more", place,
                    Decimal(values[i]), Quoted(periods.names[i]));
  }
  return absl::OkStatus();
}

}  // namespace

absl::StatusOr<std::vector<Named>> CheckPeriods(const Periods& periods, const Network& network) {
  if (periods.size() == 0)
    return BadInput("there are no periods; set `periods` to a table of them");
  if (periods.size() > kMaxPeriods || periods.size() * periods.columns.size() > kMaxPeriodValues) {
    return absl::ResourceExhaustedError(absl::StrFormat(
        "%d periods with %d columns are more than the limit of %d periods and %d values; ask for "
        "them in parts",
        periods.size(), periods.columns.size(), kMaxPeriods, kMaxPeriodValues));
  }
  if (!periods.hours.empty()) {
    SUREFLOW_RETURN_IF_ERROR(CheckSeries("periods.hours", periods.hours, false, periods));
  }
  if (!periods.load_factors.empty()) {
    SUREFLOW_RETURN_IF_ERROR(
        CheckSeries("periods.load_factors", periods.load_factors, false, periods));
  }
  if (!periods.clock_times.empty()) {
    SUREFLOW_RETURN_IF_ERROR(
        CheckLength("periods.clock_times", periods.clock_times.size(), periods));
  }
  Names names(network);
  std::vector<Named> elements;
  std::map<Named, size_t> column_of;
  for (const PeriodColumn& column : periods.columns) {
    const std::string place = absl::StrFormat("periods.columns[%d]", elements.size());
    if (column.edge.empty() == column.node.empty()) {
      return BadInput("%s must name either an edge or a node", place);
    }
    const std::string& name = column.edge.empty() ? column.node : column.edge;
    SUREFLOW_ASSIGN_OR_RETURN(
        const Named element,
        names.One(name, column.edge.empty() ? Named::kNode : Named::kEdge, place));
    if (const auto [first, added] = column_of.try_emplace(element, elements.size()); !added) {
      return BadInput("%s is for %s, as is periods.columns[%d]; keep one", place,
                      names.Describe(element), first->second);
    }
    const bool is_load =
        element.kind == Named::kEdge && network.spec().edges[element.index].to == kLoadNode;
    SUREFLOW_RETURN_IF_ERROR(
        CheckSeries(place + " (" + Quoted(name) + ")", column.capacities, !is_load, periods));
    elements.push_back(element);
  }
  return elements;
}

}  // namespace sureflow::internal
