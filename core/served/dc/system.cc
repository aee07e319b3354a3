#include "core/served/dc/system.h"

#include <algorithm>
#include <numeric>
#include <utility>

#include "core/base/status.h"

namespace sureflow::internal {
namespace {

// No supply can give more than all the load. A link can carry more, round a loop that relieves a
// branch, so an unlimited one gets this many times the sum of the load and 100 MW.
constexpr double kUnlimitedLinkFactor = 100;

}  // namespace

DcSystem::DcSystem(DcGrid grid) : grid_(std::move(grid)), topology_(grid_) {}

absl::StatusOr<std::unique_ptr<const DcSystem>> DcSystem::Create(const Network& network,
                                                                 const Budget& budget) {
  SUREFLOW_ASSIGN_OR_RETURN(DcGrid grid, DcGrid::Create(network));
  std::unique_ptr<DcSystem> system(new DcSystem(std::move(grid)));
  absl::StatusOr<DcFactors> factors = DcFactors::Create(system->grid_, budget);
  if (budget.Expired()) return OutOfBudget(budget, "factoring the grid's equations");
  if (!factors.ok()) return DcFactors::Explain(factors.status(), network);
  system->factors_ = *std::move(factors);
  system->AddInjectors(network);
  return system;
}

void DcSystem::AddInjectors(const Network& network) {
  for (const DcGrid::Unit& unit : grid_.units) injectors_.push_back({unit.edge, -1, unit.bus});
  const EdgeSizes sizes(network);
  for (const DcGrid::Load& load : grid_.loads) {
    if (!sizes.IsLoad(load.edge)) injectors_.push_back({load.edge, -1, load.bus});
  }
  first_load_ = num_injectors();
  for (const DcGrid::Load& load : grid_.loads) {
    if (sizes.IsLoad(load.edge)) injectors_.push_back({load.edge, load.bus, -1});
  }
  first_link_ = num_injectors();
  for (const DcGrid::Link& link : grid_.links) {
    injectors_.push_back({link.edge, link.from, link.to, !network.edge(link.edge).directed});
  }
  injector_of_edge_.assign(network.num_edges(), -1);
  for (int i = 0; i < num_injectors(); ++i) {
    injector_of_edge_[Index(injectors_[i].edge)] = i;
    stated_.push_back(sizes.Capacity(injectors_[i].edge));
  }
  for (const DcGrid::Branch& branch : grid_.branches) {
    intact_.ratings.push_back(sizes.Capacity(branch.edge));
    shifts_phase_ = shifts_phase_ || branch.shift != 0;
  }
  DcLimits limits;
  SetLimits(sizes, limits);
  intact_ = std::move(limits);
}

bool DcSystem::IsChangedBy(const GridState& state) const {
  const auto matters = [&](EdgeId edge) {
    return grid_.place(edge).part == DcGrid::Part::kBranch ||
           (InjectorOf(edge) >= 0 && stated_[InjectorOf(edge)] > 0);
  };
  return !state.nodes_out.empty() || std::ranges::any_of(state.edges_out, matters);
}

void DcSystem::SetLimits(const EdgeSizes& sizes, DcLimits& limits) const {
  std::vector<double>& most = limits.most;
  most = stated_;
  limits.ratings = intact_.ratings;
  limits.lost.clear();
  for (const EdgeId edge : sizes.changed()) {
    const DcGrid::Place place = grid_.place(edge);
    if (place.part == DcGrid::Part::kAbsent) continue;
    if (place.part != DcGrid::Part::kBranch) {
      most[injector_of_edge_[Index(edge)]] = std::max(sizes.size(edge), 0.0);
    } else if (sizes.size(edge) == EdgeSizes::kOut) {
      limits.lost.push_back(place.index);
    } else {
      limits.ratings[place.index] = sizes.size(edge);
    }
  }
  std::ranges::sort(limits.lost);
  const double load = sizes.all_load();
  const double factor = sizes.load_factor();
  // Twice the load, so that a supply that is cut to this never looks full.
  for (int i = 0; i < first_load_; ++i) most[i] = std::min(most[i], 2 * load);
  for (int i = first_load_; factor != 1 && i < first_link_; ++i) most[i] *= factor;
  for (size_t i = first_link_; i < most.size(); ++i) {
    most[i] = std::min(most[i], kUnlimitedLinkFactor * (load + 100));
  }
}

void DcSystem::Inject(std::span<const double> power, std::vector<double>& by_bus) const {
  by_bus.assign(grid_.num_buses(), 0);
  for (int i = 0; i < first_load_; ++i) by_bus[injectors_[i].into] += power[i];
  for (int i = first_load_; i < num_injectors(); ++i) by_bus[injectors_[i].from] -= power[i];
  for (int i = first_link_; i < num_injectors(); ++i) by_bus[injectors_[i].into] += power[i];
}

double DcSystem::Served(std::span<const double> power) const {
  return std::reduce(power.begin() + first_load_, power.begin() + first_link_);
}

}  // namespace sureflow::internal
