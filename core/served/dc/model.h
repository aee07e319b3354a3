// What the DC evaluators of one grid share: its factors, and a dispatch to start from.
#pragma once

#include <memory>

#include "absl/status/statusor.h"
#include "core/served/dc/evaluator.h"
#include "core/served/dc/system.h"
#include "core/served/served_load.h"

namespace sureflow::internal {

class DcServedModel final : public ServedModel {
 public:
  static absl::StatusOr<std::unique_ptr<const DcServedModel>> Create(const Network& network,
                                                                     const Budget& budget);

  std::unique_ptr<ServedLoad> NewEvaluator(const Budget& budget) const override {
    return NewDcEvaluator(budget);
  }
  std::unique_ptr<DcEvaluator> NewDcEvaluator(const Budget& budget) const {
    return std::make_unique<DcEvaluator>(network(), *system_, home_, budget);
  }
  const DcSystem& system() const { return *system_; }
  const DcBase& home() const { return home_; }

 private:
  DcServedModel(const Network& network, std::unique_ptr<const DcSystem> system);
  absl::Status SolveIntact(const Budget& budget);

  std::unique_ptr<const DcSystem> system_;
  DcBase home_;
};

}  // namespace sureflow::internal
