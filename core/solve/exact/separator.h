// Looks for sets of nodes whose rounded cut inequality a point violates.
//
// Method: start from single nodes, from clusters, from the shores of cuts that are tight, and from
//         maximum flows to terminals; then move one node at a time while the violation grows.
#pragma once

#include <array>
#include <cstdint>
#include <functional>
#include <span>
#include <vector>

#include "core/base/budget.h"
#include "core/base/random.h"
#include "core/solve/arc_model.h"
#include "core/solve/exact/clusters.h"
#include "core/solve/exact/cut.h"
#include "core/solve/exact/rounding.h"
#include "core/solve/exact/thin_cuts.h"

namespace sureflow {

class Separator {
 public:
  Separator(const ArcModel& model, uint64_t seed, const Budget& budget);

  // Returns at most `most` violated cuts, after about `work` units of search. A `thorough` one
  // looks further from each start, which pays only in a long proof.
  std::vector<Cut> Separate(const Point& point, std::vector<const Shore*> tight, int most,
                            int64_t work, bool thorough);

  int64_t work() const { return work_ + thin_cuts_.work() + clusters_.work(); }

 private:
  // Raising any of these but climb_chance finds more cuts, in more time.
  struct Effort {
    double thin_cut;      // Of its right-hand side: a fuller cut is not followed up.
    double climb_chance;  // From a tight shore, as against a new minimum cut.
    int moves;            // From a tight shore. Half as many from others.
    double tries_per_tight;
    int neighbours;  // Looked at for each move.
  };
  static constexpr Effort kQuick{0.18, 0.97, 1, 0.8, 4};
  static constexpr Effort kThorough{1.1, 0.6, 4, 2, 8};
  using GoOn = std::function<bool()>;

  struct Found {
    Shore shore;
    Rounding rounding;
  };

  void IndexSupport();
  std::span<const FlowGraph::Step> SupportAt(int node) const {
    return {support_.data() + first_support_[node], support_.data() + first_support_[node + 1]};
  }
  void Append(int step_from_inside, std::vector<Crossing>& crossings) const {
    crossings.push_back(by_arc_[LinkOf(step_from_inside)]);
    crossings.back().helps = IsBackward(step_from_inside) != outward_;
  }
  bool Seen(uint64_t hash);

  void Enter(const Shore& shore);
  void Flip(int node);
  void CrossingsAfterFlip(int node, std::vector<Crossing>& crossings) const;
  double DemandOf(int node) const;
  Shore CurrentShore();
  void Climb(const Shore& start, int moves);
  void TryTerminals(const std::vector<int>& roots, bool outward, bool rounded);
  void TryBottlenecks();
  void TryCluster(const internal::Cluster& cluster);
  Rounding Evaluate(const std::vector<Crossing>& crossings, double demand);
  void TryClusters(int passes, const GoOn& go_on);
  void TryEachTerminal(const GoOn& go_on);
  void TryEachNode(const GoOn& go_on);
  void TryNear(const Shore& shore);
  void Narrow();
  std::optional<Cut> Build(const Found& found);

  const ArcModel& model_;
  Random random_;
  Budget budget_;
  ThinCuts thin_cuts_;
  internal::Clusters clusters_;
  std::vector<std::array<int, 2>> ends_;  // By arc.
  std::vector<int> terminals_[2];         // Demands, and supplies.
  size_t next_terminal_ = 0;
  int next_single_ = 0;
  size_t next_order_ = 0;
  int64_t work_ = 0;

  // For one call.
  const Point* point_ = nullptr;
  Effort effort_ = kQuick;
  std::vector<Crossing> by_arc_;
  std::vector<int> first_support_;
  std::vector<FlowGraph::Step> support_;  // The steps with y > 0.
  std::vector<uint32_t> seen_;
  uint32_t salt_ = 0;
  std::vector<Found> found_;

  // The shore being looked at.
  std::vector<char> inside_;
  std::vector<int> members_;  // And perhaps nodes that have left.
  bool outward_ = false;
  double demand_ = 0;
  uint64_t hash_ = 0;
  std::vector<Crossing> crossings_;
  std::vector<Crossing> trial_;
};

}  // namespace sureflow
