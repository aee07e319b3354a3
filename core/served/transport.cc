#include "core/served/transport.h"

#include <algorithm>
#include <cmath>
#include <optional>
#include <utility>
#include <vector>

#include "core/base/status.h"
#include "core/flow/repair.h"
#include "core/flow/residual.h"
#include "core/served/edge_sizes.h"

namespace sureflow::internal {
namespace {

// Whole units for one state's load: about 1e15 of them, which a double still counts exactly.
class FineScale {
 public:
  FineScale() = default;
  explicit FineScale(double load)
      : load_(load),
        per_unit_(load > 1e-200 ? std::pow(10, 14 - std::ceil(std::log10(load))) : 1) {}

  // No link needs more than all the load.
  Amount ToAmount(double value) const { return std::llround(std::min(value, load_) * per_unit_); }
  double ToValue(Amount amount) const { return static_cast<double>(amount) / per_unit_; }

 private:
  double load_ = 0;
  double per_unit_ = 1;
};

class TransportLoad final : public ServedLoad {
 public:
  TransportLoad(const Network& network, const Budget& budget)
      : network_(network), budget_(budget), sizes_(network), back_link_(network.num_edges(), -1) {
    BuildGraph();
    scratch_.emplace(base_.graph);
    TransportLoad::Rebase({}, kAllLoad);
  }

  void Rebase(const GridState& base, double /*demand*/) override {
    sizes_.Set(base);
    base_changed_.assign(sizes_.changed().begin(), sizes_.changed().end());
    base_factor_ = base.load_factor;
    base_load_ = sizes_.all_load();
    base_scale_ = FineScale(base_load_);
    ForEachLink(base_scale_, [&](int link, Amount size) { base_.graph.SetCapacity(link, size); });
    base_.demand = SolveAfresh(base_scale_);
    base_.flow = scratch_->Flow();
    repair_.emplace(base_, budget_);
    start_ = repair_->mark();
  }

  double Shortfall(const GridState& state, double demand) override {
    sizes_.Set(state);
    repaired_ = Repair();
    if (repair_->interrupted()) status_ = OutOfBudget(budget_, "finding a maximum flow");
    if (repaired_) return ShortOf(sizes_.Demand(demand), base_scale_.ToValue(repair_->value()));
    const FineScale scale(sizes_.all_load());
    return ShortOf(sizes_.Demand(demand), scale.ToValue(SolveAfresh(scale)));
  }

  // The branches in the minimum cut that lies nearest to the generators.
  std::vector<EdgeId> Binding() override {
    for (int link = 0; repaired_ && link < base_.graph.num_links(); ++link) {
      scratch_->SetSpare(link, repair_->spare(2 * link), repair_->spare(2 * link + 1));
    }
    const std::vector<bool> reached = scratch_->ReachableFrom(base_.source);
    const auto leaves = [&](int index) {
      if (index < 0) return false;
      const Link& link = base_.graph.link(index);
      return reached[link.tail] != reached[link.head] && (link.undirected || reached[link.tail]);
    };
    std::vector<EdgeId> binding;
    for (int i = 0; i < network_.num_edges(); ++i) {
      const EdgeId edge{i};
      if (sizes_.IsLoad(edge) || sizes_.IsSupply(edge) || sizes_.Capacity(edge) == 0) continue;
      if (sizes_.Capacity(edge) >= sizes_.all_load()) continue;
      if (leaves(i) || leaves(back_link_[i])) binding.push_back(edge);
    }
    return binding;
  }

 private:
  // Link i is edge i. A node with a limit is a link too, and an undirected edge at one is two.
  void BuildGraph() {
    int num_nodes = network_.num_nodes();
    std::vector<Link> links(network_.num_edges());
    std::vector<int> exit(num_nodes);
    for (int i = 0; i < network_.num_nodes(); ++i) {
      const Node& node = network_.nodes()[i];
      const bool closed = node.no_transit && node.kind != NodeKind::kGridTerminal;
      exit[i] = closed || node.capacity != kUnlimited ? num_nodes++ : i;
      if (exit[i] == i) continue;
      links.push_back({.tail = i, .head = exit[i]});
      node_limits_.push_back(closed ? 0 : *network_.spec().nodes[i].capacity);
    }
    for (int i = 0; i < network_.num_edges(); ++i) {
      const int from = Index(network_.edges()[i].from);
      const int to = Index(network_.edges()[i].to);
      const bool either_way = !network_.edges()[i].directed;
      const bool plain = exit[from] == from && exit[to] == to;
      links[i] = {.tail = exit[from], .head = to, .undirected = either_way && plain};
      if (!either_way || plain) continue;
      back_link_[i] = static_cast<int>(links.size());
      links.push_back({.tail = exit[to], .head = from});
    }
    base_.graph = FlowGraph(num_nodes, std::move(links));
    base_.source = Index(network_.sources()[0]);
    base_.sink = exit[Index(network_.sinks()[0])];
  }

  // Calls visit(link, capacity) with the capacities of the state in `sizes_`.
  template <typename Visit>
  void ForEachLink(const FineScale& scale, Visit visit) const {
    for (int i = 0; i < network_.num_edges(); ++i) {
      const Amount size = scale.ToAmount(sizes_.Capacity(EdgeId(i)));
      visit(i, size);
      if (back_link_[i] >= 0) visit(back_link_[i], size);
    }
    int link = network_.num_edges();
    for (const double limit : node_limits_) visit(link++, scale.ToAmount(limit));
  }

  Amount SolveAfresh(const FineScale& scale) {
    ForEachLink(scale, [&](int link, Amount size) { scratch_->SetLink(link, size); });
    const std::optional<Amount> value =
        scratch_->Push(base_.source, base_.sink, kUnlimited, budget_);
    if (!value) status_ = OutOfBudget(budget_, "finding a maximum flow");
    return value.value_or(0);
  }

  // Returns false if the state may serve more than the base.
  bool Repair() {
    repair_->Undo(start_);
    if (sizes_.load_factor() != base_factor_ || sizes_.all_load() > base_load_) return false;
    const auto size = [&](EdgeId edge) { return base_scale_.ToAmount(sizes_.Capacity(edge)); };
    const auto grows = [&](EdgeId edge) {
      return size(edge) > base_.graph.link(Index(edge)).capacity;
    };
    const auto resize = [&](EdgeId edge) {
      for (const int link : {Index(edge), back_link_[Index(edge)]}) {
        if (link >= 0 && size(edge) < repair_->capacity(link)) {
          repair_->SetCapacity(link, size(edge));
        }
      }
    };
    if (std::ranges::any_of(sizes_.changed(), grows) || std::ranges::any_of(base_changed_, grows)) {
      return false;
    }
    std::ranges::for_each(sizes_.changed(), resize);
    std::ranges::for_each(base_changed_, resize);
    return true;
  }

  const Network& network_;
  Budget budget_;
  EdgeSizes sizes_;
  std::vector<int> back_link_;
  std::vector<double> node_limits_;  // Their links follow the edges'.

  FlowProblem base_;
  std::vector<EdgeId> base_changed_;
  double base_factor_ = 1;
  double base_load_ = 0;
  FineScale base_scale_;
  std::optional<FlowRepair> repair_;
  FlowRepair::Mark start_;
  std::optional<Residual> scratch_;
  bool repaired_ = false;  // The latest state's flow is in `repair_`, and else in `scratch_`.
};

}  // namespace

std::unique_ptr<ServedLoad> NewTransportLoad(const Network& network, const Budget& budget) {
  return std::make_unique<TransportLoad>(network, budget);
}

}  // namespace sureflow::internal
