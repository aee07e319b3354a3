#include "core/reliability/grid/plate_proof.h"

#include <algorithm>
#include <cmath>

#include "core/base/status.h"
#include "core/reliability/confidence.h"
#include "core/reliability/precision.h"
#include "core/reliability/proof.h"

namespace sureflow::internal {
namespace {

constexpr double kFirstPlateWork = 2e7;
constexpr double kExactPlateWork = 4e9;

absl::Status TightenBetween(Estimate& known, double lower, double upper, double noise = 0) {
  return Tighten(known, lower, std::max(0.0, upper - lower), noise);
}

absl::Status TightenChances(const RiskBounds& risk, Estimate& holding, Estimate& failing) {
  SUREFLOW_RETURN_IF_ERROR(TightenBetween(holding, risk.most.holds.up, risk.least.holds.up));
  return TightenBetween(failing, risk.least.holds.down, risk.most.holds.down);
}

// The shortfall is in units of `tick`.
absl::Status TightenToPlate(const RiskBounds& risk, double tick, Figures& figures) {
  SUREFLOW_RETURN_IF_ERROR(TightenChances(risk, figures.reliability, figures.unreliability));
  return TightenBetween(figures.shortfall, risk.least.deficit / tick, risk.most.deficit / tick);
}

// The chance of holding with `working`, less that with `failed`, from the smaller pair of figures.
double HoldsMoreOften(const Chance& working, const Chance& failed) {
  const bool by_failing = failed.down < working.up;
  const double larger = by_failing ? failed.down : working.up;
  const double difference = larger - (by_failing ? working.down : failed.up);
  return difference < 1e-12 * larger ? 0 : difference;
}

absl::Status TightenLinks(const RiskElements& elements, const Floors& floors, double demand,
                          const RiskBounds& whole, std::vector<CopperPlate::Contrast> contrasts,
                          std::vector<LinkFigures>& links) {
  for (int i = 0; i < elements.size(); ++i) {
    if (elements[i].supplies.empty()) contrasts.push_back({i, whole, whole});
  }
  for (auto [element, failed, working] : contrasts) {
    const bool vital = floors.IsVital(element, {demand});
    if (vital) failed.least.holds = failed.most.holds = {0, 1};
    LinkFigures& link = links[element];
    SUREFLOW_RETURN_IF_ERROR(
        TightenChances(failed, link.reliability_if_failed, link.unreliability_if_failed));
    const bool matters = vital || !elements[element].supplies.empty();
    SUREFLOW_RETURN_IF_ERROR(TightenBetween(
        link.importance, matters ? HoldsMoreOften(working.most.holds, failed.least.holds) : 0,
        matters ? HoldsMoreOften(working.least.holds, failed.most.holds) : 0, 1e-10));
    link.gain = Scaled(link.importance, elements[element].chance.down);
  }
  return absl::OkStatus();
}

}  // namespace

std::unique_ptr<CopperPlate> PlateFor(const RiskElements& elements, double demand, double work,
                                      const Budget& budget) {
  const double supply = elements.SupplyIn(elements.standing());
  return CopperPlate::Create(elements, demand, supply - demand, work, budget);
}

absl::Status ProveOnPlate(const RiskElements& elements, std::span<const Islanding> islandings,
                          double demand, double tick, const ReliabilityOptions& options,
                          const Budget& budget, Groundwork& work) {
  const Precision precision(options);
  const double passes = work.links.empty() ? 1 : CopperPlate::kContrastWork;
  for (double effort = kFirstPlateWork / passes;;) {
    const std::unique_ptr<CopperPlate> plate = PlateFor(elements, demand, effort, budget);
    if (!plate) break;
    const auto view = plate->Under(elements.standing(), demand, effort, budget);
    if (!view) break;
    const RiskBounds risk = view->RiskAt(demand);
    SUREFLOW_RETURN_IF_ERROR(TightenToPlate(risk, tick, work.figures));
    if (!work.links.empty()) {
      auto contrasts = plate->Contrasts(demand, budget);
      if (!contrasts) break;
      const Floors floors(elements, elements.standing(), *view, islandings, true);
      SUREFLOW_RETURN_IF_ERROR(
          TightenLinks(elements, floors, demand, risk, *std::move(contrasts), work.links));
    }
    if (plate->fixed().finest) break;
    const double exact = plate->fixed().exact_work;
    const double distance =
        std::max(precision.OfFigures(work.figures), precision.OfLinks(work.links, work.figures));
    const bool met = distance <= 1;
    const bool quick =
        options.method != ReliabilityMethod::kBounds && passes * exact <= kExactPlateWork;
    if (met && !quick && options.method != ReliabilityMethod::kExact) break;
    effort = met && std::isfinite(exact) ? exact : std::min(exact, FinerBy(distance) * effort);
  }
  return absl::OkStatus();
}

}  // namespace sureflow::internal
