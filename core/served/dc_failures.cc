#include "core/served/dc_failures.h"

#include <algorithm>
#include <atomic>
#include <utility>
#include <vector>

#include "core/base/parallel.h"
#include "core/served/dc/failure_effects.h"
#include "core/served/outage_study.h"

namespace sureflow::internal {
namespace {

constexpr int kProgramsPerThread = 16;  // With fewer, a thread costs more than it saves.

class DcProbe final : public FailureProbe {
 public:
  DcProbe(const OutageStudy& study, const Budget& budget)
      : study_(study), evaluator_(study.dc()->NewDcEvaluator(budget)) {}

  Amount FlowWithout(std::span<const int> elements) override {
    study_.TakeOut(elements, state_);
    shortfall_ = evaluator_->Shortfall(state_, study_.dc()->demand());
    return study_.FlowLeftBy(shortfall_);
  }
  std::vector<EdgeId> Binding() override {
    return shortfall_ > 0 ? evaluator_->Binding() : std::vector<EdgeId>();
  }
  absl::Status status() const override { return evaluator_->status(); }

 private:
  const OutageStudy& study_;
  std::unique_ptr<DcEvaluator> evaluator_;
  GridState state_;
  double shortfall_ = 0;
};

class DcFailures final : public FailureModel {
 public:
  explicit DcFailures(const OutageStudy& study)
      : FailureModel(study.flow_model().problem()), study_(study), model_(*study.dc()) {}

  Amount flow() const override { return study_.ToAmount(model_.intact()); }
  Amount MostLeft() const override { return study_.FlowLeftBy(0); }
  std::unique_ptr<FailureProbe> NewProbe(const Budget& budget) const override {
    return std::make_unique<DcProbe>(study_, budget);
  }

  // What an element carries bounds nothing, since the rest may have depended on it. A bound takes a
  // dispatch that survives the failure, and is 0 where the model's own does not.
  std::vector<Amount> LeastLeft(std::span<const int> elements,
                                const Budget& budget) const override {
    const FailureEffects grid(model_, {}, model_.home(), budget);
    std::vector<FailureEffect> effects;
    GridState state;
    for (const int element : elements) {
      study_.TakeOut({&element, 1}, state);
      effects.push_back(grid.Classify(state));
    }
    std::vector<Amount> flows;
    for (const double served : ServedAfterEach(grid, std::move(effects), budget)) {
      const bool meets = served >= 0 && ShortOf(model_.demand(), served) == 0;
      flows.push_back(meets ? MostLeft() : SafelyUnder(served));
    }
    return flows;
  }

  // To show that a failure leaves more than the last of the top is far quicker than to find how
  // much. The other bounds are nearly all exact, and so tell where that last one lies.
  void LiftOverTheTop(std::span<const int> elements, int top, const Budget& budget,
                      std::span<Amount> least) const override {
    std::vector<Amount> bounded;
    std::vector<int> open;
    for (int i = 0; i < std::ssize(least); ++i) {
      if (least[i] == 0) open.push_back(i);
      if (least[i] > 0 && least[i] < flow()) bounded.push_back(least[i]);
    }
    if (bounded.empty()) return;
    const auto last = bounded.begin() + std::min<ptrdiff_t>(top, std::ssize(bounded)) - 1;
    std::ranges::nth_element(bounded, last);
    const double demand = study_.scale().ToValue(*last) + kWorseMargin;
    if (demand >= model_.demand()) return;
    const int threads =
        std::clamp(static_cast<int>(open.size()) / kProgramsPerThread, 1, budget.threads());
    std::atomic<size_t> next = 0;
    RunOnThreads(threads, [&](int /*worker*/) {
      const auto evaluator =
          model_.NewDcEvaluator(budget.WithMemory(budget.memory_bytes() / threads));
      GridState state;
      for (size_t i = next++; i < open.size() && !budget.Expired(); i = next++) {
        study_.TakeOut(elements.subspan(open[i], 1), state);
        if (evaluator->Meets(state, demand) && evaluator->status().ok()) {
          least[open[i]] = SafelyUnder(demand - kShortMargin);
        }
      }
    });
  }

 private:
  // The evaluator's figure for a state may be a margin less than what a dispatch serves in it.
  Amount SafelyUnder(double served) const {
    return std::max<Amount>(study_.ToAmount(served - 2 * kShortMargin), 0);
  }

  const OutageStudy& study_;
  const DcServedModel& model_;
};

}  // namespace

std::unique_ptr<FailureModel> MakeDcFailures(const OutageStudy& study) {
  return std::make_unique<DcFailures>(study);
}

}  // namespace sureflow::internal
