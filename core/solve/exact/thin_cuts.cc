#include "core/solve/exact/thin_cuts.h"

#include <algorithm>

namespace sureflow {
namespace {

double Share(const Link& arc, const Rounder& round) {
  return std::min(1.0, Rounded(round, static_cast<double>(arc.capacity)) / round.rhs);
}

}  // namespace

ThinCuts::ThinCuts(const ArcModel& model, const Budget& budget)
    : model_(model),
      budget_(budget),
      arcs_(model.num_arcs()),
      seen_(model.num_nodes()),
      arc_onward_(model.num_nodes()) {}

// Returns a terminal of the other kind that spare capacity joins to the roots, or -1.
int ThinCuts::Search(const Point& point, std::span<const int> roots, int flip,
                     const Rounder& round) {
  ++search_;
  queue_.assign(roots.begin(), roots.end());
  blocked_.clear();
  for (const int root : roots) {
    seen_[root] = search_;
    arc_onward_[root] = -1;
  }
  for (size_t i = 0; i < queue_.size(); ++i) {
    const auto steps = model_.graph.steps(queue_[i]);
    work_ += 10 + 4 * static_cast<int64_t>(steps.size());
    for (const auto [step, from] : steps) {
      if (seen_[from] == search_) continue;
      const int way = Reverse(step) ^ flip;
      const int arc = LinkOf(way);
      ArcState& state = arcs_[arc];
      if (state.call != call_) {
        const double y = point.y[arc];
        state = {{y == 0 ? 0 : y * Share(model_.arc(arc), round), 0}, call_};
      }
      if (state.spare[way & 1] < 1e-7) {
        if (!IsBackward(way)) blocked_.push_back(way);
        continue;
      }
      seen_[from] = search_;
      arc_onward_[from] = way;
      if (flip == 0 ? model_.balance[from] > 0 : model_.balance[from] < 0) return from;
      queue_.push_back(from);
    }
  }
  return -1;
}

void ThinCuts::Find(const Point& point, std::span<const int> roots, bool outward,
                    const Rounder& round, double enough, int most, std::vector<Shore>& shores) {
  constexpr int kMostPaths = 300;
  constexpr size_t kLongSearch = 500;  // In nodes: worth a look at the clock.
  ++call_;
  const int flip = outward ? 1 : 0;
  const auto onward = [&](int node) { return model_.graph.To(arc_onward_[node] ^ flip); };
  double total = 0;
  for (int paths = 0; total < enough && paths < kMostPaths; ++paths) {
    const int start = Search(point, roots, flip, round);
    if (queue_.size() > kLongSearch && budget_.Expired()) return;
    if (start < 0) {
      shores.push_back({queue_, outward});
      if (--most == 0 || total > 1 - 1e-3 || blocked_.empty()) return;
      enough = 1 - 1e-3;
      for (const int way : blocked_) {
        if (seen_[model_.graph.From(way ^ flip)] != search_) arcs_[LinkOf(way)].spare[0] = 1;
      }
      continue;
    }
    double amount = enough;
    for (int node = start; arc_onward_[node] >= 0; node = onward(node)) {
      amount = std::min(amount, arcs_[LinkOf(arc_onward_[node])].spare[arc_onward_[node] & 1]);
    }
    for (int node = start; arc_onward_[node] >= 0; node = onward(node)) {
      ArcState& state = arcs_[LinkOf(arc_onward_[node])];
      state.spare[arc_onward_[node] & 1] -= amount;
      state.spare[Reverse(arc_onward_[node]) & 1] += amount;
    }
    total += amount;
  }
}

}  // namespace sureflow
