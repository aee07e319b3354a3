#include "core/reliability/grid/copper_plate.h"

#include <algorithm>
#include <cmath>
#include <map>
#include <numeric>
#include <utility>

namespace sureflow::internal {
namespace {

constexpr double kListWork = 12;  // A row of a list takes as long as this many cells.
constexpr double kLeastCells = 16;
// Besides the open ones: a spare, the sums of both roundings, and those that Contrasts keeps.
constexpr double kTablesBesides = 24;

// What decides how the tables of some clusters are best kept.
struct LossSurvey {
  int64_t divisor = 0;  // Of every loss.
  int64_t total = 0;    // No sum is larger.
  double sums = 1;      // Nor are there more different ones.
  double passes = 1;
  double tables = 1;
  bool loose = false;
};

LossSurvey SurveyLosses(const RiskElements& elements, const SupplyTables& tables,
                        std::span<const double> capacities) {
  LossSurvey survey;
  std::map<int64_t, int> alike;
  for (const SupplyCluster* cluster : tables.clusters) {
    survey.passes += cluster->passes;
    survey.tables = std::max<double>(survey.tables, cluster->tables);
    survey.loose = survey.loose || !cluster->loose.empty();
    for (const SupplyCluster::Step& step : cluster->steps) {
      const double capacity = capacities[step.edge];
      const auto note = [&](double left) {
        const int64_t loss = tables.measure.Loss(capacity, left);
        survey.divisor = std::gcd(survey.divisor, loss);
        if (loss > 0 && alike.size() < 64) ++alike[loss];
      };
      note(0);
      for (const StateSpec& state : elements[step.edge].partial) note(state.capacity);
      survey.total += tables.measure.Loss(capacity);
    }
  }
  for (const auto& [loss, count] : alike) survey.sums *= count + 1;
  survey.divisor = std::max<int64_t>(survey.divisor, 1);
  return survey;
}

}  // namespace

double TickFor(double total) {
  double tick = 1e-8;
  while (total > 1e15 * tick) tick *= 10;
  return tick;
}

bool CopperPlate::Fill(SupplyTables& tables, std::span<const double> capacities, int64_t reserve,
                       double work, const Budget& budget) const {
  tables.measure.unit = 1;
  const LossSurvey survey = SurveyLosses(elements_, tables, capacities);
  tables.limit = std::max<int64_t>(reserve, 0) + margin_;
  const int64_t span = std::min(tables.limit, survey.total);
  const int64_t divisions = span / survey.divisor + 1;
  const auto cells = static_cast<double>(divisions);
  const double room = static_cast<double>(budget.memory_bytes()) / 2 / sizeof(double) /
                      (survey.tables + kTablesBesides);
  tables.listed = kListWork * survey.sums < cells;
  const double size = tables.listed ? kListWork * survey.sums : cells;
  tables.exact_work = size <= room ? size * survey.passes : HUGE_VAL;
  tables.finest = tables.exact_work <= work || size <= kLeastCells;
  tables.exact = tables.finest && !survey.loose;
  if (tables.finest) {
    tables.measure.unit = survey.divisor;
  } else {
    const double afforded = work / 2 / survey.passes;
    const double kept = std::max(kLeastCells, std::min(afforded, room));
    tables.finest = afforded >= room;
    tables.listed = false;
    tables.measure.unit = survey.divisor * static_cast<int64_t>(std::ceil(cells / kept));
  }
  for (const bool up : {false, true}) {
    if (up && tables.exact) break;
    LossTable& table = tables.tables.emplace_back(tables.NoLoss());
    ClusterConvolver convolver(elements_, capacities, tables.Measure(up), budget);
    for (const SupplyCluster* cluster : tables.clusters) {
      if (!convolver.Add(*cluster, table)) return false;
    }
  }
  return true;
}

std::unique_ptr<CopperPlate> CopperPlate::Create(const RiskElements& elements, double most_demand,
                                                 double most_reserve, double work,
                                                 const Budget& budget) {
  std::unique_ptr<CopperPlate> plate(new CopperPlate(elements));
  plate->clusters_ = FindSupplyClusters(elements);
  plate->varies_.resize(elements.size());
  plate->loose_.resize(elements.size());
  for (const SupplyCluster& cluster : plate->clusters_) {
    (cluster.varies ? plate->varying_clusters_ : plate->fixed_.clusters).push_back(&cluster);
    for (const int element : cluster.elements) plate->varies_[element] = cluster.varies;
    for (const int element : cluster.loose) plate->loose_[element] = true;
  }
  // A generator that can meet any demand alone is as good as one of just that size.
  const double most = std::ceil(most_demand);
  const std::vector<double>& capacities = elements.standing().capacities;
  double total = 0;
  for (const int edge : elements.supplies()) {
    total += elements.varies(edge) ? most : std::min(most, capacities[edge]);
  }
  const double tick = TickFor(std::max(total, most));
  plate->fixed_.measure = {tick, most};
  plate->margin_ = std::llround(kShortMargin / tick);
  // Each capacity, and the demand, may have been rounded by a tick.
  const int64_t reserve = std::llround(std::clamp(most_reserve, 0.0, total) / tick) +
                          std::ssize(elements.supplies()) + 1;
  if (!plate->Fill(plate->fixed_, capacities, reserve, work, budget)) return nullptr;
  for (const LossTable& table : plate->fixed_.tables) plate->tails_.emplace_back(table);
  plate->fixed_.tables.clear();
  return plate;
}

int64_t CopperPlate::SupplyOf(std::span<const double> capacities) const {
  int64_t supply = 0;
  for (const int edge : elements_.supplies()) supply += fixed_.measure.Ticks(capacities[edge]);
  return supply;
}

std::optional<CopperPlate::View> CopperPlate::Under(const GridConditions& conditions,
                                                    double least_demand, double work,
                                                    const Budget& budget) const {
  View view;
  view.plate_ = this;
  view.capacities_ = conditions.capacities;
  view.supply_ = SupplyOf(conditions.capacities);
  view.varying_ = {varying_clusters_, fixed_.measure};
  if (!Fill(view.varying_, view.capacities_, view.Reserve(least_demand), work, budget)) {
    return std::nullopt;
  }
  return view;
}

ShortRisk CopperPlate::InUnits(ShortRisk risk) const {
  // A sum of all the masses may be off 1 by rounding.
  const double sum = risk.holds.up + risk.holds.down;
  return {{risk.holds.up / sum, risk.holds.down / sum}, risk.deficit * fixed_.measure.tick};
}

int64_t CopperPlate::View::Reserve(double demand) const {
  return supply_ - plate_->fixed_.measure.Ticks(demand);
}

RiskBounds CopperPlate::View::RiskAt(double demand) const {
  const auto risk = [&](const LossTails& fixed, const LossTable& varying) {
    return plate_->InUnits(fixed.Beyond(varying, Reserve(demand), plate_->margin_));
  };
  const ShortRisk least = risk(plate_->tails_.front(), varying_.tables.front());
  if (plate_->fixed_.exact && varying_.exact) return {least, least};
  return {least, risk(plate_->tails_.back(), varying_.tables.back())};
}

CopperPlate::View::Losses CopperPlate::View::LossesIn(std::span<const ElementFault> faults,
                                                      std::vector<int64_t>& lost) const {
  const RiskElements& elements = plate_->elements_;
  const LossMeasure ticks{varying_.measure.tick, varying_.measure.most};
  lost.resize(elements.network().num_edges());
  Losses losses;
  // Loose events come last, since they add to the exact loss but not to the least.
  for (const bool loose : {false, true}) {
    for (const auto [index, level] : faults) {
      const RiskElement& element = elements[index];
      if (plate_->loose_[index] != loose) continue;
      for (const int edge : element.supplies) {
        const SupplyTables& tables = plate_->varies_[edge] ? varying_ : plate_->fixed_;
        const int64_t loss =
            ticks.Loss(capacities_[edge], level < 0 ? 0 : element.partial[level].capacity);
        const int64_t before = lost[edge];
        lost[edge] = std::max(before, loss);
        losses.exact += lost[edge] - before;
        const auto added = [&](bool up) {
          return tables.Measure(up).Round(lost[edge]) - tables.Measure(up).Round(before);
        };
        losses.least += loose ? 0 : added(false);
        losses.most += loose ? tables.Measure(true).Round(loss) : added(true);
      }
    }
  }
  for (const ElementFault& fault : faults) {
    for (const int edge : elements[fault.element].supplies) lost[edge] = 0;
  }
  return losses;
}

double CopperPlate::View::Deficit(int64_t loss, double demand) const {
  const int64_t missing = loss - Reserve(demand);
  return missing > plate_->margin_ ? static_cast<double>(missing) * varying_.measure.tick : 0;
}

// Halves the clusters, and convolves each half into the table that the other half goes on with.
class CopperPlate::LeaveOneOut {
 public:
  LeaveOneOut(const CopperPlate& plate, double demand, bool up, const Budget& budget)
      : plate_(plate),
        convolver_(plate.elements_, plate.elements_.standing().capacities, plate.fixed_.Measure(up),
                   budget),
        reserve_(plate.SupplyOf(plate.elements_.standing().capacities) -
                 plate.fixed_.measure.Ticks(demand)) {}

  bool Visit(std::span<const SupplyCluster> clusters, const LossTable& others) {
    if (clusters.size() <= 1) return clusters.empty() || Judge(clusters[0], others);
    const auto first = clusters.first(clusters.size() / 2);
    const auto second = clusters.subspan(first.size());
    for (const auto& [kept, added] : {std::pair(first, second), std::pair(second, first)}) {
      LossTable table = others;
      for (const SupplyCluster& cluster : added) {
        if (!convolver_.Add(cluster, table)) return false;
      }
      if (!Visit(kept, table)) return false;
    }
    return true;
  }

  std::vector<Contrast> contrasts;

 private:
  bool Judge(const SupplyCluster& cluster, const LossTable& others) {
    for (const int element : cluster.elements) {
      Contrast& contrast = contrasts.emplace_back(Contrast{element});
      for (const bool failed : {true, false}) {
        LossTable table = others;
        if (!convolver_.Add(cluster, table, {element, failed})) return false;
        const ShortRisk risk = plate_.InUnits({table.Within(reserve_ + plate_.margin_)});
        (failed ? contrast.failed : contrast.working) = {risk, risk};
      }
    }
    return true;
  }

  const CopperPlate& plate_;
  ClusterConvolver convolver_;
  int64_t reserve_;
};

std::optional<std::vector<CopperPlate::Contrast>> CopperPlate::Contrasts(
    double demand, const Budget& budget) const {
  LeaveOneOut down(*this, demand, false, budget);
  if (!down.Visit(clusters_, fixed_.NoLoss())) return std::nullopt;
  if (fixed_.exact) return down.contrasts;
  LeaveOneOut up(*this, demand, true, budget);
  if (!up.Visit(clusters_, fixed_.NoLoss())) return std::nullopt;
  for (size_t i = 0; i < up.contrasts.size(); ++i) {
    down.contrasts[i].failed.most = up.contrasts[i].failed.most;
    down.contrasts[i].working.most = up.contrasts[i].working.most;
  }
  return down.contrasts;
}

}  // namespace sureflow::internal
