#include "core/key_edges/grid_capacity.h"

#include <utility>

#include "core/base/status.h"
#include "core/key_edges/capacity_method.h"
#include "core/reliability/grid/grid_reliability.h"

namespace sureflow::internal {
namespace {

class GridCapacity final : public CapacityMethod {
 public:
  // `plate` is null under DC.
  GridCapacity(const OutageStudy& study, std::unique_ptr<const ServedModel> plate,
               std::span<const EdgeLoss> losses, uint64_t seed, double tolerance)
      : CapacityMethod(study.failures().flow(), losses, seed, tolerance),
        study_(study),
        plate_(std::move(plate)) {}

 private:
  absl::StatusOr<ReliabilityResult> Compute(const EdgeLoss* loss, ReliabilityOptions options,
                                            const Budget& budget) const override {
    const Amount flow = loss == nullptr ? study_.failures().flow() : loss->flow_after;
    GridQuestion question{.demand = study_.scale().ToValue(flow)};
    if (loss == nullptr) {
      options.importance = judged_edges() > 0 || judges_groups();
    } else {
      const int element = Index(loss->edge);
      study_.TakeOut({&element, 1}, question.base);
    }
    return ComputeGridReliability(plate_ ? *plate_ : *study_.dc(), question, std::move(options),
                                  budget);
  }
  int num_groups() const override { return study_.network().num_groups(); }

  const OutageStudy& study_;
  std::unique_ptr<const ServedModel> plate_;
};

}  // namespace

absl::StatusOr<std::unique_ptr<Evaluator>> MakeGridCapacity(const OutageStudy& study,
                                                            std::span<const EdgeLoss> losses,
                                                            uint64_t seed, double tolerance,
                                                            const Budget& budget) {
  std::unique_ptr<const ServedModel> plate;
  if (study.dc() == nullptr) {
    SUREFLOW_ASSIGN_OR_RETURN(plate,
                              ServedModel::Create(study.network(), Physics::kCopperPlate, budget));
  }
  return std::make_unique<GridCapacity>(study, std::move(plate), losses, seed, tolerance);
}

}  // namespace sureflow::internal
