#include "core/reliability/grid/grid_reliability.h"

#include <algorithm>
#include <cmath>
#include <memory>
#include <optional>

#include "core/base/status.h"
#include "core/reliability/confidence.h"
#include "core/reliability/engine.h"
#include "core/reliability/grid/census.h"
#include "core/reliability/grid/plate_proof.h"
#include "core/reliability/precision.h"
#include "core/reliability/shards.h"

namespace sureflow::internal {
namespace {

// A finer table leaves less for the samples to find, but delays the first of them.
constexpr double kFloorWork = 5e7;
// The automatic method tries every state if that takes no more evaluations: about a second.
constexpr double kFewEvaluations = 300'000;
// Every shard tries the same states, so a run of fixed size tries no more than this.
constexpr int64_t kMostBeforeFixedSamples = 20'000;

class GridEngine final : public ReliabilityEngine {
 public:
  GridEngine(const ServedModel& model, const ServedModel* transport, const RiskElements& elements,
             double demand, double tick, const ReliabilityOptions& options)
      : model_(model),
        transport_(transport),
        elements_(elements),
        demand_(demand),
        tick_(tick),
        options_(options),
        precision_(options),
        judged_(options.importance && options.unmet_demand == 0) {}

  absl::StatusOr<Groundwork> Prove(const Budget& budget) override {
    Groundwork work = Unknown();
    islandings_ = FindIslandings(elements_, budget);
    if (model_.physics() == Physics::kCopperPlate && !elements_.LoadsCanFail() &&
        !MustSample(options_) && !budget.Expired()) {
      SUREFLOW_RETURN_IF_ERROR(
          ProveOnPlate(elements_, islandings_, demand_, tick_, options_, budget, work));
      if (Met(work) || budget.Expired()) return work;
    }
    plate_ = PlateFor(elements_, demand_, kFloorWork, budget);
    if (plate_) view_ = plate_->Under(elements_.standing(), demand_, kFloorWork, budget);
    if (!view_) return work;
    grid_.emplace(
        GridCase{model_, transport_, elements_, *view_, islandings_, options_, {demand_}, tick_});
    census_.emplace(*grid_, judged_, budget);
    SUREFLOW_RETURN_IF_ERROR(TryStates(budget, work));
    if (work.frame && options_.samples > 0) work.empty.fingerprint = FingerprintOf(*work.frame);
    return work;
  }

  SamplePool::Factory Sources(bool for_links, const Budget& budget) override {
    urn_ = for_links || census_->tried() == 0 ? census_->list().All() : census_->list().Unlisted();
    return [this, for_links, budget] {
      const Budget own = budget.WithMemory(budget.memory_bytes() / 2 / budget.threads());
      return NewGridSource(*grid_, urn_, for_links, own);
    };
  }

  void Explain(NetworkReliability& result) const {
    if (!census_ || transport_ == nullptr) return;
    const SampleTally tally = result.tally.value_or(SampleTally());
    result.causes = census_->Causes(tally);
    result.binding = census_->Binding(tally);
    result.binding_method = census_->complete() ? Method::kExact
                            : tally.samples > 0 ? Method::kSampled
                                                : Method::kBounds;
  }

 private:
  Groundwork Unknown() const {
    Groundwork work{.figures = {.shortfall = Estimate::Between(0, demand_ / tick_)}};
    const Estimate any = Estimate::Between(0, 1);
    const Estimate either = Estimate::Between(model_.failures_can_help() ? -1 : 0, 1);
    for (int i = 0; options_.importance && i < elements_.size(); ++i) {
      work.chances.push_back(elements_[i].chance);
      const Estimate importance = elements_[i].present ? either : Estimate();
      if (judged_) {
        work.links.push_back({any, any, importance, Scaled(importance, elements_[i].chance.down)});
      }
    }
    if (judged_ && model_.failures_can_help()) {
      work.empty.harmful_up.resize(elements_.size());
      work.empty.harmful_down.resize(elements_.size());
    }
    if (transport_ != nullptr) {
      work.empty.causes.resize(kRiskCauses);
      work.empty.binding.resize(elements_.network().num_edges());
    }
    work.bytes_per_source = 4096 + 1024 * static_cast<size_t>(elements_.size());
    return work;
  }

  bool Met(const Groundwork& work) const {
    if (options_.method == ReliabilityMethod::kExact) {
      const auto exact = [](const LinkFigures& link) { return HalfWidth(link.importance) == 0; };
      return AtFullPrecision(work.figures) && precision_.OfShortfall(work.figures) <= 1 &&
             std::ranges::all_of(work.links, exact);
    }
    return precision_.OfFigures(work.figures) <= 1 &&
           precision_.OfLinks(work.links, work.figures) <= 1;
  }

  // A state is worth trying if the samples to come would draw it about once anyway.
  bool WorthGoingOn() const {
    const SampleFrame& frame = census_->frame();
    const auto cost = static_cast<double>(census_->evaluations_per_state());
    auto samples = static_cast<double>(options_.samples);
    if (options_.samples == 0) {
      const double added = census_->failing_share() * frame.masses.open;
      const double wanted = precision_.relative_error() * (frame.masses.failing + added);
      samples = frame.probability * (4 * added / wanted + 4) / wanted;
    } else if (census_->evaluations() >= kMostBeforeFixedSamples) {
      return false;
    }
    return census_->list().next_probability() * samples > 0.5 * cost * frame.probability;
  }

  // Keeps what the plate alone has proved, where that is better.
  void Adopt(Groundwork& work) const {
    const auto narrower = [](Estimate& known, const Estimate& found) {
      if (HalfWidth(found) <= HalfWidth(known)) known = found;
    };
    const Figures found = census_->ProvedFigures();
    narrower(work.figures.reliability, found.reliability);
    narrower(work.figures.unreliability, found.unreliability);
    narrower(work.figures.shortfall, found.shortfall);
    const std::vector<LinkFigures> links = census_->ProvedLinks();
    for (size_t i = 0; i < links.size(); ++i) {
      for (const auto figure :
           {&LinkFigures::reliability_if_failed, &LinkFigures::unreliability_if_failed,
            &LinkFigures::importance, &LinkFigures::gain}) {
        narrower(work.links[i].*figure, links[i].*figure);
      }
    }
    work.intervals = census_->tried();
  }

  absl::Status TryStates(const Budget& budget, Groundwork& work) {
    const bool must_sample = MustSample(options_);
    const bool may_sample = must_sample || options_.method == ReliabilityMethod::kAuto;
    const Budget until = may_sample && options_.samples == 0 ? budget.WithShareOfTime(0.5) : budget;
    const double all =
        elements_.CountStates() * static_cast<double>(census_->evaluations_per_state());
    const bool to_the_end =
        !must_sample && options_.method != ReliabilityMethod::kBounds && all <= kFewEvaluations;
    // A run that must sample leaves at least half of the states to the samples.
    const auto most_evaluations = static_cast<int64_t>(std::min(must_sample ? all / 2 : all, 1e15));
    const auto most_states = static_cast<int64_t>(
        std::min<size_t>(budget.memory_bytes() / 2 / LikelyStates::kBytesEach, 1'000'000'000));
    const int64_t room = most_states * census_->evaluations_per_state();
    for (int64_t goal = 64; options_.method != ReliabilityMethod::kPlainSample;
         goal = census_->evaluations() * 3 / 2 + 1) {
      SUREFLOW_ASSIGN_OR_RETURN(const bool whole,
                                census_->Extend(std::min({goal, most_evaluations, room}), until));
      Adopt(work);
      if (options_.progress && options_.unmet_demand == 0) {
        options_.progress({"bounds", work.figures.unreliability, census_->tried()});
      }
      if (!whole) return absl::OkStatus();
      work.out_of_memory = !census_->complete() && census_->evaluations() >= room;
      if (census_->complete() || work.out_of_memory || until.Expired() ||
          census_->evaluations() >= most_evaluations) {
        break;
      }
      if (!to_the_end && ((!must_sample && Met(work)) || (may_sample && !WorthGoingOn()))) break;
    }
    if (must_sample || (may_sample && precision_.OfFigures(work.figures) > 1)) {
      work.frame = census_->frame();
    }
    return absl::OkStatus();
  }

  uint64_t FingerprintOf(const SampleFrame& frame) const {
    Hasher add(options_.seed);
    add(options_.samples, options_.method == ReliabilityMethod::kPlainSample, options_.shortfall,
        options_.importance, model_.physics(), demand_, census_->tried(), frame.probability);
    HashNetwork(elements_.network(), add);
    return add.hash();
  }

  const ServedModel& model_;
  const ServedModel* transport_;
  const RiskElements& elements_;
  double demand_;
  double tick_;
  const ReliabilityOptions& options_;
  Precision precision_;
  bool judged_;
  std::vector<Islanding> islandings_;
  std::unique_ptr<CopperPlate> plate_;
  std::optional<CopperPlate::View> view_;
  std::optional<GridCase> grid_;
  std::optional<Census> census_;
  LikelyStates::Urn urn_;
};

}  // namespace

absl::StatusOr<NetworkReliability> ComputeGridReliability(const ServedModel& model,
                                                          const GridQuestion& question,
                                                          ReliabilityOptions options,
                                                          const Budget& budget) {
  SUREFLOW_RETURN_IF_ERROR(CheckOptions(options));
  const RiskElements elements(model.network(), model.physics(), question.base);
  // No state serves more than all the load, nor more than all the generators give.
  const double most =
      std::min(elements.SupplyIn(elements.standing()), elements.LoadIn(elements.standing()));
  const double demand = question.demand > most + kShortMargin ? most : question.demand;
  const double tick = TickFor(question.demand);
  options.unmet_demand =
      demand < question.demand ? std::max(1LL, std::llround((question.demand - demand) / tick)) : 0;

  GridEngine engine(model, options.unmet_demand == 0 ? question.transport : nullptr, elements,
                    demand, tick, options);
  SUREFLOW_ASSIGN_OR_RETURN(ReliabilityResult figures, RunEngine(engine, options, budget));
  NetworkReliability result{std::move(figures), question.demand};
  result.expected_shortfall = Scaled(result.expected_shortfall, tick);
  engine.Explain(result);
  for (int i = 0; options.importance && i < elements.size(); ++i) {
    const Named what = elements[i].what;
    if (what.kind == Named::kNode) result.judged_nodes.push_back(NodeId(what.index));
  }
  return result;
}

}  // namespace sureflow::internal
