// BranchAndCut's work at one node of the tree.
#include <algorithm>
#include <utility>

#include "core/solve/exact/branch_and_cut.h"

namespace sureflow {
namespace {

// Raising any of these six gives fewer nodes, each of them slower; for kPayingGain, lowering it.
constexpr int kNodeRounds = 3;         // Of cuts, while each pays:
constexpr double kPayingGain = 0.055;  // gains this share of the gap left.
constexpr double kSearchShare = 0.24;  // Of all work, for finding new cuts.
constexpr int kAlwaysSearchedDepth = 7;
constexpr int kNodeSearchWork = 83'000;
constexpr double kNodeSearchShare = 0.41;  // Of the last solve, on top of that.
// The y from which the open branch goes first. Lower: dives reach flows sooner, but heavier ones.
constexpr double kOpenFirstFrom = 0.68;
// How far a dive may lead the least bound, as a share of the gap. Higher: fewer simplex steps for
// each node, and more nodes that a better incumbent would have spared.
constexpr double kDivingLead = 0.38;
// A node waits with its parent's basis, and the cuts that were slack for fewer rounds than this,
constexpr int kSlackCutsKept = 1;
// while all nodes take less memory than this.
constexpr size_t kMostStartBytes = 128'000'000;

}  // namespace

// A decision may contradict a later fixing of the root, or name an arc that has left the model.
// The node then holds nothing better than the incumbent, so any bound on it will do.
void BranchAndCut::Load(Worker& worker, const TreeNode& node) {
  Relaxation& relaxation = worker.loop->relaxation();
  const double cutoff = incumbent_.cutoff();
  worker.wanted.resize(model_.num_arcs());
  for (const int arc : relaxation.choices()) worker.wanted[arc] = RootFixing(arc, cutoff);
  for (const Trail* trail = node.trail.get(); trail != nullptr; trail = trail->parent.get()) {
    for (const auto [arc, fixing] : trail->decisions) worker.wanted[arc] = fixing;
  }
  for (const int arc : relaxation.choices()) relaxation.Fix(arc, worker.wanted[arc]);
  worker.retired_work += 10 * static_cast<int64_t>(relaxation.choices().size());
  worker.loop->Resume(node.start.get());
}

// Returns the node to go on with, whose decisions the relaxation has but for its branch.
std::optional<TreeNode> BranchAndCut::Explore(Worker& worker, TreeNode node) {
  CutLoop& loop = *worker.loop;
  Relaxation& relaxation = loop.relaxation();
  std::vector<Decision> decisions;
  const auto decide = [&](Decision decision) {
    relaxation.Fix(decision.arc, decision.fixing);
    decisions.push_back(decision);
  };
  if (node.branch) decide(*node.branch);
  relaxation.LimitCounts(node.counts);
  const auto node_cutoff = [&] {
    return relaxation.classes().Cutoff(node.counts, incumbent_.cutoff());
  };
  ++nodes_;
  worker.retired_work += 10 * static_cast<int64_t>(relaxation.choices().size());

  double last_bound = node.bound;
  for (int round = 0;; ++round) {
    const double cutoff = node_cutoff();
    const int64_t work_before = relaxation.lp().work();
    const bool cut_off =
        relaxation.Solve(cutoff, 1000 + 4 * model_.num_nodes()) == Relaxation::Outcome::kCutOff;
    const double bound = cut_off ? cutoff : relaxation.SafeBound();
    if (round == 0 && node.branch)
      brancher_.Record(*node.branch, node.branch_distance, bound - node.bound);
    if (bound >= cutoff) return std::nullopt;
    if (budget_.Expired()) return node;
    if (relaxation.lp().full()) {
      out_of_memory_ = true;
      return node;
    }
    node.bound = std::max(node.bound, bound);
    const Point& point = relaxation.ReadPoint();

    const bool paid = round == 0 || bound - last_bound > kPayingGain * (cutoff - bound);
    last_bound = bound;
    if (paid && round < kNodeRounds) {
      const auto credit = static_cast<int64_t>(kSearchShare * static_cast<double>(loop.work())) -
                          loop.search_work();
      const int64_t search =
          kNodeSearchWork +
          static_cast<int64_t>(kNodeSearchShare *
                               static_cast<double>(relaxation.lp().work() - work_before));
      if (loop.AddCuts(credit > 0 || node.depth < kAlwaysSearchedDepth ? search : 0) > 0) continue;
    }

    // With its counts known, a node has a lower cutoff. So they come first, the heaviest first.
    for (int index = relaxation.classes().size() - 1; index >= 0; --index) {
      if (node.counts[index].least == node.counts[index].most) continue;
      return SplitByCount(relaxation, node, std::move(decisions), index);
    }

    // An arc keeps its side if bound + penalty(the other side) >= cutoff.
    for (const int arc : relaxation.choices()) {
      if (relaxation.fixing(arc) != Fixing::kNone) continue;
      if (point.y[arc] == 0 && bound + relaxation.Penalty(arc, Fixing::kOpen) >= cutoff) {
        decide({arc, Fixing::kClosed});
      } else if (point.y[arc] == 1 && bound + relaxation.Penalty(arc, Fixing::kClosed) >= cutoff) {
        decide({arc, Fixing::kOpen});
      }
    }
    const Brancher::Choice choice = brancher_.Choose(relaxation, cutoff);
    for (const Decision decision : choice.forced) decide(decision);
    if (!choice.forced.empty()) continue;
    if (choice.arc >= 0)
      return Split(relaxation, node, std::move(decisions), choice.arc, point.y[choice.arc]);

    // Every y is whole, or so nearly that only exact arithmetic can tell.
    constexpr int kMostRounds = 200;
    if (!Route(loop) && round < kMostRounds) continue;
    if (bound >= node_cutoff()) return std::nullopt;
    int undecided = -1;
    for (const int arc : relaxation.choices()) {
      const auto doubt = [&](int a) { return point.y[a] == 1 ? 1e-20 : point.y[a]; };
      if (relaxation.fixing(arc) == Fixing::kNone &&
          (undecided < 0 || doubt(arc) > doubt(undecided)))
        undecided = arc;
    }
    if (undecided >= 0)
      return Split(relaxation, node, std::move(decisions), undecided, point.y[undecided]);
    // With all arcs decided, the node is one set of arcs, and routing over it settles it.
    relaxation.ReadFixings();
    Route(loop);
    if (budget_.Expired()) return node;
    return std::nullopt;
  }
}

// What the children of `node` have in common.
TreeNode BranchAndCut::Child(const Relaxation& relaxation, const TreeNode& node,
                             std::vector<Decision> decisions) const {
  TreeNode child{.bound = node.bound,
                 .trail = std::make_shared<const Trail>(Trail{node.trail, std::move(decisions)}),
                 .depth = node.depth + 1,
                 .counts = node.counts};
  if (open_.bytes() < std::min(kMostStartBytes, budget_.memory_bytes() / 8)) {
    child.start = std::make_shared<const internal::WarmStart>(relaxation.Snapshot(kSlackCutsKept));
  }
  return child;
}

// Into the nearest whole count, fewer and more.
TreeNode BranchAndCut::SplitByCount(const Relaxation& relaxation, const TreeNode& node,
                                    std::vector<Decision> decisions, int index) {
  TreeNode child = Child(relaxation, node, std::move(decisions));
  child.depth = node.depth;
  const auto [least, most] = node.counts[index];
  const int count = std::clamp(static_cast<int>(std::lround(relaxation.Count(index))), least, most);
  for (const internal::CountRange other :
       {internal::CountRange{least, count - 1}, {count + 1, most}}) {
    child.counts[index] = other;
    if (other.least <= other.most) open_.Push(child);
  }
  child.counts[index] = {count, count};
  return child;
}

std::optional<TreeNode> BranchAndCut::Split(const Relaxation& relaxation, const TreeNode& node,
                                            std::vector<Decision> decisions, int arc, double y) {
  TreeNode first = Child(relaxation, node, std::move(decisions));
  TreeNode second = first;
  first.branch = {arc, Fixing::kOpen};
  first.branch_distance = 1 - y;
  second.branch = {arc, Fixing::kClosed};
  second.branch_distance = y;
  if (y < kOpenFirstFrom) std::swap(first, second);
  const double least = std::min(open_.LeastWaiting(), node.bound);
  open_.Push(std::move(second));
  // Staying near the last basis is cheap, so dive on unless the bound has run far ahead.
  if (node.bound - least <= kDivingLead * (incumbent_.cutoff() - least)) return first;
  open_.Push(std::move(first));
  return std::nullopt;
}

}  // namespace sureflow
