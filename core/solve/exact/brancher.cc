#include "core/solve/exact/brancher.h"

#include <algorithm>
#include <cmath>
#include <utility>

namespace sureflow {
namespace {

// Raising any of these gives better choices and so fewer nodes, for more simplex steps at each.
constexpr int kTrustedTrials = 5;  // Of each side, before an arc's history stands in for them.
constexpr int kStepsPerTrial = 7;
// Candidates past the best so far: 1, and this many more whenever the trials so far double.
constexpr double kLookaheadGrowth = 0.7;
constexpr double kFirstTrials = 200;

}  // namespace

void Brancher::Record(Decision decision, double distance, double gain) {
  if (distance < 1e-4) return;
  const int side = decision.fixing == Fixing::kOpen ? 1 : 0;
  const double rate = std::max(gain, 0.0) / distance;
  const std::scoped_lock lock(mutex_);
  history_[decision.arc][side].sum += rate;
  ++history_[decision.arc][side].count;
  per_weight_[side].sum += std::min(rate / model_.arc(decision.arc).weight, 4.0);
  ++per_weight_[side].count;
}

Brancher::Choice Brancher::Choose(Relaxation& relaxation, double cutoff) {
  struct Candidate {
    int arc;
    double score;
    bool known;
  };
  const Point& point = relaxation.point();
  const double objective = relaxation.objective();
  const double gap = std::max(cutoff - objective, 1e-12 * cutoff);
  const auto score = [&](double down, double up) {
    return std::clamp(down, 1e-3 * gap, gap) * std::clamp(up, 1e-3 * gap, gap);
  };
  std::vector<Candidate> candidates;
  double lookahead = 1;
  {
    const std::scoped_lock lock(mutex_);
    lookahead += kLookaheadGrowth * std::log2(1 + per_weight_[0].count / kFirstTrials);
    for (const int arc : relaxation.choices()) {
      const double y = point.y[arc];
      if (y < 1e-6 || y > 1 - 1e-6 || relaxation.fixing(arc) != Fixing::kNone) continue;
      const History& history = history_[arc];
      const auto rate = [&](int side) {
        if (history[side].count > 0) return history[side].sum / history[side].count;
        return model_.arc(arc).weight * (per_weight_[side].sum + 0.5) /
               (per_weight_[side].count + 1);
      };
      candidates.push_back({arc, score(rate(0) * y, rate(1) * (1 - y)),
                            std::min(history[0].count, history[1].count) >= kTrustedTrials});
    }
  }
  std::ranges::stable_sort(candidates, {}, [](const Candidate& c) { return -c.score; });

  Choice choice;
  double best = -1;
  int since_best = 0;
  bool saved = false;
  for (Candidate& candidate : candidates) {
    if (!candidate.known) {
      if (!std::exchange(saved, true)) relaxation.lp().Save();
      double gains[2];
      for (const int side : {0, 1}) {
        const Decision trial{candidate.arc, side == 0 ? Fixing::kClosed : Fixing::kOpen};
        relaxation.Fix(trial.arc, trial.fixing);
        const bool cut_off =
            relaxation.Solve(cutoff, kStepsPerTrial) == Relaxation::Outcome::kCutOff;
        gains[side] = cut_off ? gap : relaxation.objective() - objective;
        relaxation.Fix(trial.arc, Fixing::kNone);
        relaxation.lp().Restore();
        Record(trial, side == 0 ? point.y[trial.arc] : 1 - point.y[trial.arc], gains[side]);
        if (cut_off) return {.forced = {{trial.arc, side == 0 ? Fixing::kOpen : Fixing::kClosed}}};
      }
      candidate.score = score(gains[0], gains[1]);
    }
    if (candidate.score > best) {
      best = candidate.score;
      choice.arc = candidate.arc;
      since_best = 0;
    } else if (++since_best >= lookahead) {
      break;
    }
  }
  return choice;
}

}  // namespace sureflow
