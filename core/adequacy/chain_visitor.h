// Finds what listed and sampled states add to the floors of one chain's steps.
#pragma once

#include <cstdint>
#include <vector>

#include "core/adequacy/study.h"
#include "core/reliability/grid/likely_states.h"
#include "core/reliability/grid/probe.h"

namespace sureflow::internal {

struct ChainTask {
  int chain = 0;
  bool intact = false;  // Whether to find the shortfalls with everything working.
  int first_state = 0;
  int end_state = 0;
  int64_t first_sample = 0;
  int64_t end_sample = 0;
};

struct ChainFindings {
  bool listed = false;  // Whether the budget allowed all the listed states.
  int64_t samples = 0;  // As many as it allowed.
  std::vector<StepFindings> steps;
  std::vector<double> intact_shortfalls;
  ChainMoments moments;
};

// For one thread.
class ChainVisitor {
 public:
  // All arguments must outlive this.
  ChainVisitor(const AdequacyStudy& study, const StudyPlate& plate, const LikelyStates& list,
               const Budget& budget);

  // `urn` holds what the first `listed` states leave. A sample depends only on the seed, the chain,
  // that count and its own number.
  ChainFindings Visit(const ChainTask& task, const LikelyStates::Urn& urn, int listed);
  absl::Status status() const { return probe_.status(); }

 private:
  struct Addition {
    int step;
    bool fails;  // Without a floor.
    double excess;
    double shortfall;
  };

  // Fills additions_ for the state in faults_. Returns false if the probe has stopped.
  bool Trace(std::span<const ScheduleStep> steps);

  const AdequacyStudy& study_;
  const LikelyStates& list_;
  ChainCursor cursor_;
  GridProbe probe_;
  int entered_ = -1;
  std::vector<ElementFault> faults_;
  std::vector<Addition> additions_;
};

}  // namespace sureflow::internal
