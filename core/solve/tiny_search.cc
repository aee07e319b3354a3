#include "core/solve/tiny_search.h"

#include <algorithm>
#include <cassert>
#include <cstdlib>
#include <numeric>
#include <vector>

#include "core/flow/residual.h"

namespace sureflow {
namespace {

class TinySearch {
 public:
  TinySearch(const FlowGraph& graph, Incumbent& incumbent, int most_trials)
      : graph_(graph),
        incumbent_(incumbent),
        residual_(graph),
        order_(graph.num_links()),
        paid_(graph.num_links()),
        trials_left_(most_trials) {
    residual_.SetFlow(incumbent.flow());
    std::iota(order_.begin(), order_.end(), 0);
    std::ranges::sort(order_, {},
                      [&](int link) { return std::pair(-graph.link(link).weight, link); });
    std::erase_if(order_, [&](int link) { return graph.link(link).weight == 0; });
  }

  bool Run() {
    Visit(0);
    return trials_left_ > 0;
  }

 private:
  // Leaves the flow and the payments as it found them.
  void Visit(double paid) {
    const size_t base = saved_.size();
    for (int arc = 0; arc < 2 * graph_.num_links(); ++arc) saved_.push_back(residual_.spare(arc));
    const size_t first_payment = payments_.size();
    const auto hopeful = [&] { return paid < incumbent_.cutoff() && trials_left_ > 0; };
    for (const bool branch : {false, true}) {
      for (const int link : order_) {
        if (paid_[link] != 0 || residual_.flow(link) == 0 || !hopeful()) continue;
        const bool spared = Close(link);
        if (spared && branch) Visit(paid);
        for (int other = 0; other < graph_.num_links(); ++other) {
          residual_.SetSpare(other, saved_[base + 2 * other], saved_[base + 2 * other + 1]);
        }
        if (spared && !branch) continue;
        paid += graph_.link(link).weight;
        paid_[link] = 1;
        payments_.push_back(link);
      }
      if (!branch && hopeful()) OfferIfLighter();
    }
    for (; payments_.size() > first_payment; payments_.pop_back()) paid_[payments_.back()] = 0;
    saved_.resize(base);
  }

  bool Close(int link) {
    --trials_left_;
    const Amount flow = residual_.flow(link);
    const int arc = 2 * link + (flow < 0 ? 1 : 0);
    residual_.SetLink(link, 0);
    return residual_.Push(graph_.From(arc), graph_.To(arc), std::abs(flow)) == std::abs(flow);
  }

  void OfferIfLighter() {
    double weight = 0;
    for (const int link : order_)
      weight += residual_.flow(link) != 0 ? graph_.link(link).weight : 0;
    if (weight < incumbent_.weight()) incumbent_.Offer(residual_.Flow());
  }

  const FlowGraph& graph_;
  Incumbent& incumbent_;
  Residual residual_;
  std::vector<int> order_;
  std::vector<char> paid_;
  std::vector<int> payments_;
  std::vector<Amount> saved_;  // The spare capacities at each level of the search.
  int trials_left_;
};

}  // namespace

bool SearchTiny(const FlowGraph& graph, Incumbent& incumbent, int most_trials) {
  assert(graph.num_groups() == 0);
  return TinySearch(graph, incumbent, most_trials).Run();
}

}  // namespace sureflow
