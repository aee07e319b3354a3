#include "core/served/copper_plate.h"

#include <algorithm>
#include <vector>

#include "core/served/edge_sizes.h"

namespace sureflow::internal {
namespace {

class CopperPlateLoad final : public ServedLoad {
 public:
  explicit CopperPlateLoad(const Network& network) : sizes_(network) {
    for (int i = 0; i < network.num_edges(); ++i) {
      const EdgeId edge{i};
      if (sizes_.IsSupply(edge)) {
        (sizes_.IsLoad(edge) ? direct_ : supplies_).push_back(edge);
      } else if (sizes_.IsLoad(edge)) {
        loads_.push_back(edge);
      }
    }
  }

  double Shortfall(const GridState& state, double demand) override {
    sizes_.Set(state);
    return ShortOf(sizes_.Demand(demand), Sum(direct_) + std::min(Sum(supplies_), Sum(loads_)));
  }

  std::vector<EdgeId> Binding() override { return {}; }

 private:
  double Sum(const std::vector<EdgeId>& edges) const {
    double sum = 0;
    for (const EdgeId edge : edges) sum += sizes_.Capacity(edge);
    return sum;
  }

  EdgeSizes sizes_;
  std::vector<EdgeId> supplies_;
  std::vector<EdgeId> loads_;
  std::vector<EdgeId> direct_;  // From GEN straight to LOAD.
};

}  // namespace

std::unique_ptr<ServedLoad> NewCopperPlateLoad(const Network& network) {
  return std::make_unique<CopperPlateLoad>(network);
}

}  // namespace sureflow::internal
