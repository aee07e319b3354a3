// Sorts a shard's periods into chains, and into days.
//
// A chain holds the periods whose columns agree, so that only the load factor tells them apart. Its
// steps are the different factors, rising.
#pragma once

#include <span>
#include <string>
#include <vector>

#include "absl/status/statusor.h"
#include "core/network/periods.h"
#include "core/reliability/grid/elements.h"

namespace sureflow::internal {

struct ScheduleStep {
  double factor = 1;
  double load = 0;
  double hours = 0;  // Of all its periods.
  double days = 0;   // In how many days one of its periods may be the riskiest.
  int position = 0;  // Of its first period.
};

struct ScheduleChain {
  int first = 0;  // Its steps.
  int size = 0;
};

// One day, or several that lie within one period.
struct ScheduleDay {
  double count = 1;
  std::vector<int> steps;  // Those that may be its riskiest.
};

struct Schedule {
  std::vector<int> positions;  // Of the shard's periods, rising,
  std::vector<int> step_of;    // and the step of each.
  std::vector<ScheduleStep> steps;
  std::vector<ScheduleChain> chains;
  std::vector<ScheduleDay> days;

  std::span<const ScheduleStep> StepsOf(const ScheduleChain& chain) const {
    return std::span(steps).subspan(chain.first, chain.size);
  }
};

// The periods' columns, as changes to a grid.
class PeriodColumns {
 public:
  // Checks the periods. Both arguments must outlive the result.
  static absl::StatusOr<PeriodColumns> Create(const Network& network, const Periods& periods);

  const Periods& periods() const { return *periods_; }
  const std::vector<EdgeId>& varying() const { return varying_; }
  const std::vector<std::string>& warnings() const { return warnings_; }

  // Before the load factor. A load counts even while its bus is out.
  double LoadAt(int position) const;
  // `conditions` must have begun as elements.standing().
  void Enter(int position, const RiskElements& elements, GridConditions& conditions) const;

 private:
  absl::Status AddNodeColumn(size_t column, NodeId node, const Network& network);

  const Periods* periods_ = nullptr;
  std::vector<Named> named_;
  std::vector<std::vector<EdgeId>>
      terminal_edges_;  // Per column of a node: its generators and loads.
  std::vector<EdgeId> varying_;
  std::vector<size_t> load_columns_;
  double other_load_ = 0;
  std::vector<std::string> warnings_;
};

// With `monotone`, a chain's periods are riskier the more load they have.
Schedule MakeSchedule(const PeriodColumns& columns, bool monotone, int shard_index,
                      int shard_count);

}  // namespace sureflow::internal
