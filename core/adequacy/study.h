// What the stages of one adequacy run share.
#pragma once

#include <memory>
#include <optional>
#include <vector>

#include "absl/status/status.h"
#include "core/adequacy/adequacy.h"
#include "core/adequacy/ledger.h"
#include "core/adequacy/schedule.h"
#include "core/reliability/grid/floors.h"
#include "core/served/served_load.h"

namespace sureflow::internal {

struct AdequacyStudy {
  const ServedModel& model;
  const RiskElements& elements;
  const PeriodColumns& columns;
  const Schedule& schedule;
  const AdequacyOptions& options;
  std::vector<Islanding> islandings;

  // Tells options.progress the sums, and returns them.
  AdequacyResult Report(const Ledger& ledger, const char* phase, int64_t done, int64_t total) const;
};

// The copper plate's tables for all chains.
struct StudyPlate {
  std::unique_ptr<CopperPlate> plate;  // Null if the budget ended.
  double work_per_chain = 0;
};
StudyPlate MakeStudyPlate(const AdequacyStudy& study, double work, const Budget& budget);

// One thread's place in the schedule.
class ChainCursor {
 public:
  // All arguments must outlive this.
  ChainCursor(const AdequacyStudy& study, const StudyPlate& plate, const Budget& budget);

  // Returns false if the budget ends.
  bool Enter(int chain);

  const GridConditions& conditions() const { return conditions_; }
  // Of each step. Load at a bus that is out is left out of them.
  const std::vector<LoadLevel>& levels() const { return levels_; }
  const CopperPlate::View& view() const { return *view_; }
  Floors& floors() { return *floors_; }

 private:
  const AdequacyStudy& study_;
  const StudyPlate& plate_;
  Budget budget_;
  GridConditions conditions_;
  std::vector<LoadLevel> levels_;
  std::optional<CopperPlate::View> view_;
  std::optional<Floors> floors_;
};

// Enters each step's floors in a ledger that holds nothing else, as far as the budget allows.
void EnterFloors(const AdequacyStudy& study, const StudyPlate& plate, const Budget& budget,
                 Ledger& ledger);

// On the copper plate, if no load can fail: narrows the ledger by ever finer tables.
void SettleOnPlate(const AdequacyStudy& study, const Budget& budget, Ledger& ledger);

// Tries and samples states until the ledger is as good as the options ask. Returns whether it
// stopped for want of memory.
absl::StatusOr<bool> SurveyStates(const AdequacyStudy& study, const StudyPlate& plate,
                                  const Budget& budget, Ledger& ledger);

}  // namespace sureflow::internal
