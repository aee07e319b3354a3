#include "core/formats/grids/pypsa_asset.h"

#include <algorithm>

#include "core/formats/tables/fields.h"
#include "core/formats/text.h"

namespace sureflow::internal {
namespace {

// Infinity times 0 is 0 here: an unlimited component that is not available.
double ShareOfSize(double size, double share) { return share == 0 ? 0 : size * share; }

}  // namespace

Grid::Element& PypsaAsset::In(Grid& grid) const {
  if (list == List::kBranches) return grid.branches[index];
  if (list == List::kLinks) return grid.dc_links[index];
  return (list == List::kLoads ? grid.loads : grid.generators)[index];
}

double PypsaAsset::SupplyNow() const {
  if (sized_by_set_point) return SetPointNow();
  const double upper = ShareOfSize(size, sign * (sign < 0 ? least : most).Now());
  const double lower = ShareOfSize(size, sign * (sign < 0 ? most : least).Now());
  return upper > 0 ? upper : std::min(upper, lower);
}

PypsaAsset::Limits PypsaAsset::LimitsNow() const {
  if (list == List::kBranches) return {ShareOfSize(size, most.Now())};
  if (list == List::kLinks && !sized_by_set_point) {
    return {ShareOfSize(size, std::max(0.0, most.Now())),
            ShareOfSize(size, std::max(0.0, -least.Now()))};
  }
  const double ahead = list == List::kLoads ? -SupplyNow() : SupplyNow();
  return {std::max(0.0, ahead), std::max(0.0, -ahead)};
}

bool IsStandIn(const PypsaSheet& row, const PypsaAsset& generator) {
  const std::string carrier = KeyOf(row.Text("carrier"));
  if (generator.SupplyNow() < 0) {
    return IsOneOf(carrier, "curtailment dump spill") || generator.size == kNoLimit;
  }
  const std::string words = carrier + " " + KeyOf(row.Name());
  return IsOneOf(carrier, "load shed shedding voll ens") || Contains(words, "loadshed") ||
         Contains(words, "lostload") || Contains(words, "unserved");
}

}  // namespace sureflow::internal
