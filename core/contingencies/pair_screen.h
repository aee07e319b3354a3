// Shows for most pairs of failures, in a few operations each, that a dispatch survives them.
//
// Method: most failures change the flows along one vector each. Parallel branches do, by a phase
//         shift. So does a generator, or all that lies beyond a bridge, if the other generators
//         take up the difference in fixed shares. Two such failures change the flows by a sum of
//         both vectors, whose sizes solve a 2 by 2 system. Each vector is kept only where it is
//         largest beside the branches' room, with a bound on the rest, and that bounds the sum.
// Cost:   one sparse solve for each failure, two for each first of a pair, and O(m) memory.
#pragma once

#include <array>
#include <span>
#include <vector>

#include "core/base/budget.h"
#include "core/dc/topology.h"
#include "core/served/dc/model.h"
#include "core/served/dc/outage_flows.h"

namespace sureflow::internal {

class PairScreen {
 public:
  // For pairs of `failures` on top of `state`, starting from `base`, which was found for that
  // state. If the budget ends first, it shows less. `model` must outlive this.
  PairScreen(const DcServedModel& model, const GridState& state, const DcBase& base,
             std::span<const GridState> failures, const Budget& budget);

  void SetFirst(int failure);
  // True only if `demand` can be served without both the first failure and this one.
  bool Serves(int failure, double demand) const;

 private:
  // More entries dismiss more pairs, and take longer for those that the first test does not.
  static constexpr int kEntries = 24;

  enum class Kind { kOther, kBranches, kPower };
  enum Way { kUp, kDown };  // Of the generators that take up a difference.

  struct Entry {
    int branch = 0;
    double change = 0;
  };
  struct Effect {
    Kind kind = Kind::kOther;
    // kBranches: each with the sign that makes it run like the first. Their flows add up to
    // `amount`, and a shift of 1 on all of them adds `own` to that.
    std::vector<Entry> members;
    double own = 0;
    // kPower: `amount` is no longer put in at `bus`, of which each way's shares hold so much.
    int bus = 0;
    GridTopology::Range ranks;
    Way way = kUp;
    std::array<double, 2> shares = {};
    double load = 0;  // That is lost.

    double amount = 0;
    std::vector<Entry> largest;  // Of its vector.
    double most = 0;             // The largest share of a branch's room that its vector takes,
    double rest = 0;             // and the same outside `largest`.
  };

  void SetShares(const DcBase& base);
  Effect Classify(const GridState& failure, const DcBase& base) const;
  void ClassifyBranches(std::span<const int> branches, const DcBase& base, Effect& effect) const;
  void Remove(int injector, const DcBase& base, Effect& effect) const;
  void FindVector(const Effect& effect, std::vector<double>& vector);
  void KeepLargest(const std::vector<double>& vector, Effect& effect);
  bool FindSizes(const Effect& second, double& a, double& b) const;

  const DcSystem& system_;
  DcLimits limits_;
  GridTopology topology_;
  OutageFlows grid_;
  double served_ = 0;
  int main_island_ = 0;
  std::vector<double> flows_;
  std::vector<double> per_room_;
  std::vector<double> idle_flows_;             // With no power anywhere.
  std::vector<std::vector<int>> at_rank_;      // The injectors at each bus.
  std::vector<int> shifters_before_;           // How many ends of phase shifters have a lower rank.
  std::array<std::vector<double>, 2> shares_;  // Of each injector.
  std::array<double, 2> reach_ = {};           // The most that can be taken up each way.
  std::array<std::vector<double>, 2> taken_up_;  // The flows of each way's shares.
  std::vector<Effect> effects_;

  const Effect* first_ = nullptr;
  std::vector<double> vector_;              // The first's.
  std::vector<double> follows_bus_;         // How the flow on its branches follows each bus,
  std::array<double, 2> follows_way_ = {};  // and each way's shares.
  std::vector<double> scratch_;
  std::vector<int> order_;
};

}  // namespace sureflow::internal
