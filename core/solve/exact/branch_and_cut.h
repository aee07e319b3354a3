// Proves that no flow is lighter than the incumbent, or finds one that is. It runs in slices, so
// that heuristics can take turns with it and the caller can stop at any time.
//
// It starts in y alone, unless told otherwise. If that tree does not end soon, it or a fork of it
// tightens the root again with flows, and starts a new tree. Later restarts, ever further apart,
// search harder for cuts. Arcs that the root's bound rules out leave the model, which is
// rebuilt whenever it has shrunk.
#pragma once

#include <atomic>
#include <cstdint>
#include <memory>
#include <mutex>
#include <vector>

#include "core/base/budget.h"
#include "core/solve/dual_ascent.h"
#include "core/solve/exact/brancher.h"
#include "core/solve/exact/cut_loop.h"
#include "core/solve/exact/open_nodes.h"
#include "core/solve/incumbent.h"

namespace sureflow {

class BranchAndCut {
 public:
  enum class Root { kFirst, kWithFlows, kThorough };
  struct Counts {
    int64_t nodes = 0;
    int64_t cuts = 0;
    int64_t simplex_steps = 0;
    int64_t work = 0;

    Counts& operator+=(const Counts& more);
  };

  // `model` and `incumbent` must outlive this. `ascent` is a first bound on the model, and
  // `potentials` are those of its linear bound.
  BranchAndCut(const ArcModel& model, int num_links, const Ascent& ascent,
               std::span<const double> potentials, Incumbent& incumbent, const Budget& budget);

  // Before the first Run: an inequality that every flow without cycles obeys.
  void Require(Cut cut);
  // Before the first Run: skips the root in y alone, where capacities are known to bind.
  // `tree` is that of the linear bound, which is the relaxation's optimum before any cut.
  void StartWithFlows(const std::vector<int>& tree);

  // Searches for about `work` units, or until `stop` is set. Workers 0 to budget.threads() - 1 may
  // run at once; until branching starts only worker 0 has anything to do. Returns the work done.
  int64_t Run(int worker, int64_t work, const std::atomic<bool>* stop = nullptr);

  // All for use between slices, while no worker runs. Restart and Fork require branching().
  void ShareCuts();
  bool ShouldRestart() const;
  void Restart();
  // If a restart would add flows: a copy that makes that restart, while this one goes on without.
  std::unique_ptr<BranchAndCut> Fork();
  // Takes what the root of another search on the same model has proved of each arc.
  void LearnFixings(const BranchAndCut& other);

  // No flow is lighter than the least of this and the incumbent.
  double bound() const;
  bool branching() const { return branching_; }
  Root root() const { return root_; }
  // Whether it cannot go on within the memory budget.
  bool out_of_memory() const { return out_of_memory_; }
  // Not while it runs.
  Counts counts() const;

  // Per link, its y in a recent relaxation; empty before the first.
  std::vector<double> hint() const;

 private:
  struct Milestone {
    double bound;
    int64_t work;
  };
  struct Worker {
    std::unique_ptr<CutLoop> loop;
    std::vector<Fixing> wanted;
    int64_t retired_work = 0;
    int64_t work() const { return retired_work + (loop ? loop->work() : 0); }
  };

  BranchAndCut(const BranchAndCut& parent, CutLoop::Cuts cuts);
  bool WantsFlows() const;
  Fixing RootFixing(int arc, double cutoff) const;
  void Begin(const std::vector<int>& tree);
  void Retire(Worker& worker);
  void Rebuild(Worker& worker, bool has_flows, const CutLoop::Cuts& cuts);
  void ShrinkIfWorthwhile(Worker& worker);
  void Publish(const Point& point);
  bool Route(CutLoop& loop);

  void RootRound(Worker& worker);
  void EndRoot(Worker& worker);
  double GapLeft() const;

  void Load(Worker& worker, const TreeNode& node);
  std::optional<TreeNode> Explore(Worker& worker, TreeNode node);
  TreeNode Child(const Relaxation& relaxation, const TreeNode& node,
                 std::vector<Decision> decisions) const;
  TreeNode SplitByCount(const Relaxation& relaxation, const TreeNode& node,
                        std::vector<Decision> decisions, int index);
  std::optional<TreeNode> Split(const Relaxation& relaxation, const TreeNode& node,
                                std::vector<Decision> decisions, int arc, double y);

  const ArcModel& model_;
  int num_links_;
  Incumbent& incumbent_;
  Budget budget_;
  std::vector<Worker> workers_;

  // Written by worker 0 at the root, and only read while branching.
  Root root_ = Root::kFirst;  // The one being solved, or else the last.
  bool tried_flows_ = false;
  bool worth_restarting_ = true;
  std::vector<Milestone> rounds_;
  int unfinished_calls_ = 0;
  int64_t round_start_work_ = 0;
  Milestone last_root_{};
  CutLoop::Cuts root_cuts_;
  std::vector<int> paid_by_;  // As the first ascent has it.
  bool has_flows_ = false;
  std::vector<double> bound_if_open_;
  std::vector<double> bound_if_closed_;

  std::atomic<double> root_bound_;
  std::atomic<bool> planted_ = false;  // Whether there is a tree.
  std::atomic<bool> branching_ = false;
  std::atomic<bool> out_of_memory_ = false;
  OpenNodes open_;
  Brancher brancher_;
  mutable std::mutex mutex_;  // For hint_, and for the root's bounds while they are written.
  std::vector<double> hint_;
  std::atomic<int64_t> nodes_ = 0;
  std::atomic<int64_t> cuts_ = 0;
  std::atomic<int64_t> simplex_steps_ = 0;
};

}  // namespace sureflow
