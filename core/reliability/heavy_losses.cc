#include "core/reliability/heavy_losses.h"

#include <algorithm>
#include <cmath>
#include <cstdlib>
#include <utility>

#include "core/flow/residual.h"
#include "core/network/scale.h"

namespace sureflow {
namespace {

constexpr int64_t kMostLevels = 40'000;  // Beyond this the search takes too long to be worth it.

int64_t CountLevels(const LevelProblem& problem) {
  int64_t levels = 0;
  for (const LevelTable& table : problem.tables) levels += table.top() + 1;
  return levels;
}

// The most that a link may carry if no loss is to be likelier than exp(-loss / scale).
Amount Ration(const LevelTable& table, double scale) {
  auto most = static_cast<double>(table.capacity(table.top()));
  for (int level = 0; level < table.top(); ++level) {
    const double rarity = std::max(0.05, -std::log(table.Mass(0, level)));
    most = std::min(most, static_cast<double>(table.capacity(level)) + scale * rarity);
  }
  return static_cast<Amount>(most);
}

}  // namespace

// Raising the rations step by step gives flows that spread the risk evenly. The one with the best
// Chernoff bound is kept.
std::optional<HeavyLosses> HeavyLosses::Find(const LevelProblem& problem, const Budget& budget) {
  if (CountLevels(problem) > kMostLevels) return std::nullopt;
  const FlowProblem& top = problem.top;
  Residual residual(top.graph);
  Amount value = 0;
  std::optional<HeavyLosses> best;
  double best_log_bound = 0;
  for (int step = -28; step <= 0; ++step) {
    const double scale = static_cast<double>(top.demand) * std::exp2(step / 2.0);
    for (int link = 0; link < problem.tables.size(); ++link) {
      residual.SetLink(link, Ration(problem.tables[link], scale), residual.flow(link));
    }
    const std::optional<Amount> more = residual.Push(top.source, top.sink, kLargestTotal, budget);
    if (!more || budget.Expired()) return std::nullopt;
    value += *more;
    if (*more == 0 || value <= top.demand) continue;
    HeavyLosses candidate;
    candidate.SetFlow(problem, residual.Flow(), value - top.demand);
    const double log_bound = candidate.ChooseTilt(problem);
    if (log_bound >= best_log_bound) continue;
    best_log_bound = log_bound;
    best = std::move(candidate);
  }
  if (!best) return std::nullopt;
  best->WorkOutTables(problem);
  best->share_kept_ = std::exp(std::log(best->chance_.down) - best_log_bound);
  if (!(best->share_kept_ >= 0.01)) return std::nullopt;
  return best;
}

Amount HeavyLosses::Loss(int link, Amount capacity) const {
  return (std::max<Amount>(0, amounts_[link] - capacity) + unit_ - 1) / unit_;
}

void HeavyLosses::SetFlow(const LevelProblem& problem, LinkFlow flow, Amount surplus) {
  amounts_ = std::move(flow);
  for (Amount& amount : amounts_) amount = std::abs(amount);
  for (const auto& [group, members] : problem.groups) {
    for (const int member : members) {
      amounts_[group] = std::min(kLargestTotal, amounts_[group] + amounts_[member]);
    }
  }
  unit_ = surplus / std::min<int64_t>(16'384, 16'000'000 / CountLevels(problem)) + 1;
  surplus_ = surplus / unit_;
}

HeavyLosses::Moments HeavyLosses::MomentsAt(const LevelProblem& problem, double tilt) const {
  Moments moments{.log_scale = -tilt * static_cast<double>(surplus_ + 1)};
  for (int link = 0; link < amounts_.size(); ++link) {
    const LevelTable& table = problem.tables[link];
    if (amounts_[link] <= table.capacity(0)) continue;
    double sum = 0;
    double weighted = 0;
    for (int level = 0; level <= table.top(); ++level) {
      const auto loss =
          static_cast<double>(std::min(surplus_ + 1, Loss(link, table.capacity(level))));
      const double weight = table.probability(level) * std::exp(tilt * loss);
      sum += weight;
      weighted += weight * loss;
    }
    moments.log_scale += std::log(sum);
    moments.mean_loss += weighted / sum;
  }
  return moments;
}

// Makes the mean loss just heavy, and returns the log of the Chernoff bound that goes with that.
double HeavyLosses::ChooseTilt(const LevelProblem& problem) {
  const auto heavy = static_cast<double>(surplus_ + 1);
  double too_steep = 200 / heavy;
  for (int halving = 0; halving < 10; ++halving) {
    const double middle = (tilt_ + too_steep) / 2;
    (MomentsAt(problem, middle).mean_loss < heavy ? tilt_ : too_steep) = middle;
  }
  return tilt_ == 0 ? 0 : MomentsAt(problem, tilt_).log_scale;
}

void HeavyLosses::WorkOutTables(const LevelProblem& problem) {
  std::vector<LevelTable> carried;  // What each link still carries of its amount, in units.
  WeakCut cut{.slack = surplus_};
  for (int link = 0; link < amounts_.size(); ++link) {
    const LevelTable& table = problem.tables[link];
    std::vector<Level> units;
    std::vector<Level> tilted;
    double sum = 0;
    for (int level = 0; level <= table.top(); ++level) {
      const Amount loss = Loss(link, table.capacity(level));
      const double factor = std::exp(tilt_ * static_cast<double>(std::min(surplus_ + 1, loss)));
      units.push_back({Loss(link, 0) - loss, table.probability(level)});
      tilted.push_back({table.capacity(level), table.probability(level) * factor});
      sum += tilted.back().probability;
    }
    for (Level& level : tilted) level.probability /= sum;
    carried.emplace_back(units);
    tilted_tables_.emplace_back(tilted);
    if (amounts_[link] > table.capacity(0)) cut.links.push_back(link);
  }
  ConvolveLosses(carried, cut);
  chance_ = cut.holds;
  most_shortfall_ = cut.mean_deficit * static_cast<double>(unit_);
}

bool HeavyLosses::Keeps(std::span<const Outage> outages, Random& random) const {
  const Amount heavy = surplus_ + 1;
  Amount loss = 0;
  for (const Outage& outage : outages) loss += std::min(heavy, Loss(outage.link, outage.capacity));
  return loss >= heavy && random.Bernoulli(std::exp(tilt_ * static_cast<double>(heavy - loss)));
}

}  // namespace sureflow
