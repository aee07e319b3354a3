// What a dispatch can change, as few numbers as possible: one for each bus that supplies power,
// each DC link and, where not all load is served, each bus that has load.
#pragma once

#include <span>
#include <vector>

#include "core/dc/factors.h"

namespace sureflow::internal {

// A change of 1 puts 1 MW more into `bus`, and takes it from `other` if there is one.
struct Control {
  enum class Kind {
    kSupply,
    kLink,
    kShed,   // Load that is not served.
    kBelow,  // Supply below the minimums; only to explain why they cannot be met.
  };
  Kind kind = Kind::kSupply;
  int bus = 0;
  int other = -1;
  double up = 0;  // How far it can move from the start, each way.
  double down = 0;
};

// In MW, by the grid's units, loads and links.
struct SetPoints {
  std::vector<double> outputs;
  std::vector<double> powers;
  std::vector<double> carried;
};

class Controls {
 public:
  // `factors` must outlive this.
  Controls(const DcFactors& factors, const GridTopology& topology, bool sheds, bool below_minimums);

  const std::vector<Control>& all() const { return controls_; }
  int size() const { return static_cast<int>(controls_.size()); }
  // The start is the schedule within each generator's limits, with all load served.
  const std::vector<double>& start_flows() const { return start_flows_; }
  double moved_to_start() const { return moved_to_start_; }
  double load() const { return load_; }
  // By island: how much more the controls must put in.
  const std::vector<double>& needs() const { return needs_; }
  int island(int bus) const { return topology_.island(bus); }

  void Flows(std::span<const double> changes, std::vector<double>& flows) const;
  // How a branch's flow follows each control, with these factors.
  std::vector<double> Slopes(const DcFactors& factors, int branch) const;
  std::vector<double> Injections(std::span<const double> changes) const;
  // Gives each bus's change to as few of its generators as can take it.
  SetPoints SetPointsOf(std::span<const double> changes) const;

 private:
  const DcFactors& factors_;
  const GridTopology& topology_;
  std::vector<Control> controls_;
  SetPoints start_;
  std::vector<double> start_injections_;
  std::vector<double> start_flows_;
  std::vector<double> needs_;
  double moved_to_start_ = 0;
  double load_ = 0;
};

}  // namespace sureflow::internal
