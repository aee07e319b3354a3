#include "core/solve/exact/cut_loop.h"

#include <algorithm>
#include <cmath>
#include <utility>

#include "core/flow/residual.h"
#include "core/solve/knob.h"

namespace sureflow {

CutLoop::CutLoop(ArcModel model, bool has_flows, const Cuts& cuts, uint64_t seed,
                 const Budget& budget)
    : model_(std::move(model)),
      budget_(budget),
      relaxation_(model_, has_flows, budget),
      separator_(model_, seed, budget),
      scratch_(model_.num_arcs()) {
  for (const SharedCut& cut : cuts.tight) relaxation_.Add(cut);
  for (const SharedCut& cut : cuts.pool) pool_.push_back({cut});
}

CutLoop::Cuts CutLoop::Export() {
  Cuts cuts{.tight = relaxation_.Cuts(true), .pool = relaxation_.Cuts(false)};
  for (const Pooled& pooled : pool_) cuts.pool.push_back(pooled.cut);
  return cuts;
}

// Takes the deepest cuts first, and leaves in the pool those nearly parallel to one taken.
int CutLoop::AddBest(std::vector<SharedCut> candidates, int most) {
  struct Scored {
    double depth;
    double norm;
    SharedCut cut;
  };
  const auto slope = [](const Cut::Term& term) { return term.y + 0.7 * term.fill; };
  const Point& point = relaxation_.point();
  std::vector<Scored> scored;
  for (SharedCut& cut : candidates) {
    double squares = 1e-12;
    for (const Cut::Term& term : cut->terms) squares += slope(term) * slope(term);
    const double norm = std::sqrt(squares);
    work_ += 3 * static_cast<int64_t>(cut->terms.size());
    scored.push_back({cut->Violation(point) / norm, norm, std::move(cut)});
  }
  std::ranges::stable_sort(scored, {}, [](const Scored& entry) { return -entry.depth; });
  constexpr size_t kCompared = 16;
  std::vector<const Scored*> taken;
  for (const Scored& entry : scored) {
    bool wanted = taken.size() < most;
    if (wanted) {
      for (const Cut::Term& term : entry.cut->terms) scratch_[term.arc] = slope(term);
      for (size_t i = taken.size() - std::min(taken.size(), kCompared); i < taken.size() && wanted;
           ++i) {
        double product = 0;
        for (const Cut::Term& term : taken[i]->cut->terms)
          product += scratch_[term.arc] * slope(term);
        wanted = product < KNOB(PAR, 0.97) * entry.norm * taken[i]->norm;
        work_ += static_cast<int64_t>(taken[i]->cut->terms.size());
      }
      for (const Cut::Term& term : entry.cut->terms) scratch_[term.arc] = 0;
    }
    if (wanted) {
      taken.push_back(&entry);
      relaxation_.Add(entry.cut);
    } else {
      pool_.push_back({entry.cut, entry.cut->shore.nodes.empty() ? 0 : int(KNOB(POOLAGE, 60)) - 3});
    }
  }
  return static_cast<int>(taken.size());
}

int CutLoop::AddCuts(int64_t search_work) {
  const Point& point = relaxation_.point();
  std::vector<SharedCut> candidates;
  std::erase_if(pool_, [&](Pooled& pooled) {
    const Cut& cut = *pooled.cut;
    const bool is_rule = cut.shore.nodes.empty();
    work_ += 4;
    if (is_rule && point.y[cut.terms[0].arc] == 0 && cut.terms[0].y < 0) return false;
    work_ += 10 + 3 * static_cast<int64_t>(cut.terms.size()) / 2;
    if (cut.Violation(point) < 2e-3) return !is_rule && ++pooled.age > KNOB(POOLAGE, 60);
    candidates.push_back(std::move(pooled.cut));
    return true;
  });
  const int most = KNOB(MOST, 30) + (relaxation_.lp().basis_size() + model_.num_nodes()) / 4;
  if (search_work > 0) {
    const std::vector<SharedCut> tight = relaxation_.Cuts(true);
    std::vector<const Shore*> shores;
    for (const SharedCut& cut : tight) {
      if (!cut->shore.nodes.empty()) shores.push_back(&cut->shore);
    }
    for (Cut& cut : separator_.Separate(point, std::move(shores), 2 * most, search_work)) {
      candidates.push_back(std::make_shared<const Cut>(std::move(cut)));
      ++cuts_found_;
    }
  }
  for (SharedCut& cut : relaxation_.RemoveSlackCuts(KNOB(AGE, 4)))
    pool_.push_back({std::move(cut)});
  return AddBest(std::move(candidates), most);
}

std::optional<LinkFlow> CutLoop::RouteOrCut() {
  const Point& point = relaxation_.point();
  const int source = model_.num_nodes();
  const int sink = source + 1;
  std::vector<Link> links;
  std::vector<int> arcs;
  for (int arc = 0; arc < model_.num_arcs(); ++arc) {
    if (point.y[arc] == 0) continue;
    links.push_back(model_.arc(arc));
    arcs.push_back(arc);
  }
  for (int node = 0; node < model_.num_nodes(); ++node) {
    const Amount balance = model_.balance[node];
    if (balance > 0) links.push_back({source, node, balance});
    if (balance < 0) links.push_back({node, sink, -balance});
  }
  work_ += 2 * model_.num_arcs() + 300 * static_cast<int64_t>(links.size());
  const FlowGraph graph(sink + 1, std::move(links));
  Residual residual(graph);
  const std::optional<Amount> sent = residual.Push(source, sink, model_.total_supply, budget_);
  if (!sent) return std::nullopt;
  if (*sent == model_.total_supply) {
    LinkFlow flow(model_.num_arcs());
    for (size_t i = 0; i < arcs.size(); ++i) flow[arcs[i]] = residual.flow(static_cast<int>(i));
    return flow;
  }
  // The unused arcs across a minimum cut must make up what is missing.
  const auto missing = static_cast<double>(model_.total_supply - *sent);
  for (const bool outward : {false, true}) {
    const std::vector<bool> inside =
        outward ? residual.ReachableFrom(source) : residual.Reaching(sink);
    Cut cut{.rhs = 1, .shore = {.outward = outward}};
    for (int node = 0; node < model_.num_nodes(); ++node) {
      if (!inside[node]) continue;
      cut.shore.nodes.push_back(node);
      for (const auto [step, to] : model_.graph.steps(node)) {
        if (inside[to] || IsBackward(step) == outward || point.y[LinkOf(step)] > 0) continue;
        const auto capacity = static_cast<double>(model_.arc(LinkOf(step)).capacity);
        cut.terms.push_back({LinkOf(step), std::min(1.0, capacity / missing), 0});
      }
    }
    relaxation_.Add(std::make_shared<const Cut>(std::move(cut)));
    ++cuts_found_;
  }
  return std::nullopt;
}

}  // namespace sureflow
