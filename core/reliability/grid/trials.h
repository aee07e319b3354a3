// Judges the states of a grid: how far each falls short, why, and which elements decide that.
#pragma once

#include <array>
#include <cstdint>
#include <memory>
#include <optional>
#include <span>
#include <vector>

#include "core/reliability/grid/floors.h"
#include "core/reliability/grid/likely_states.h"
#include "core/reliability/grid/probe.h"
#include "core/reliability/reliability.h"
#include "core/reliability/sample_pool.h"

namespace sureflow::internal {

inline constexpr int kRiskCauses = 3;

// What all threads of one run share. All that it refers to must outlive its users.
struct GridCase {
  const ServedModel& model;
  const ServedModel* transport;  // Set if the causes are wanted.
  const RiskElements& elements;
  const CopperPlate::View& plate;
  std::span<const Islanding> islandings;
  const ReliabilityOptions& options;
  LoadLevel level;
  double tick;  // The unit of a tally's amounts.

  Floors NewFloors() const {
    return {elements, elements.standing(), plate, islandings,
            options.method != ReliabilityMethod::kPlainSample};
  }
};

// What a state adds to its floor.
struct StateOutcome {
  bool has_floor = false;
  bool fails = false;
  double excess = 0;
  // The rest is set only if the causes are wanted.
  RiskCause cause = RiskCause::kGeneration;  // If it fails without a floor.
  std::array<double, kRiskCauses> excess_by = {};
  std::vector<EdgeId> binding;
};

// For one thread.
class StateJudge {
 public:
  StateJudge(const GridCase& grid, const Budget& budget);

  StateOutcome Judge(std::span<const ElementFault> faults);
  bool Meets(std::span<const ElementFault> faults);
  // The same with `element` out, whatever `faults` says of it.
  bool MeetsWithout(std::span<const ElementFault> faults, int element);
  bool HasFloor(std::span<const ElementFault> faults);
  bool IsVital(int element) const { return floors_.IsVital(element, grid_.level); }
  // Whether losing `element` may raise the load served.
  bool MayHarm(int element) const;

  bool Stopped() { return probe_.Stopped() || (transport_ && transport_->Stopped()); }
  absl::Status status() const;

 private:
  void Explain(std::span<const ElementFault> faults, double shortfall, const StateFloor& floor,
               StateOutcome& outcome);

  const GridCase& grid_;
  Floors floors_;
  GridProbe probe_;
  std::optional<GridProbe> transport_;
  std::vector<ElementFault> changed_;
};

// Samples from `urn`, for the grid's own figures or for importance. Both must outlive the source.
std::unique_ptr<SampleSource> NewGridSource(const GridCase& grid, const LikelyStates::Urn& urn,
                                            bool for_links, const Budget& budget);

}  // namespace sureflow::internal
