#include "core/adequacy/ledger.h"

#include <algorithm>
#include <functional>
#include <tuple>
#include <utility>

namespace sureflow::internal {
namespace {

// A chain with fewer samples than this has little to say of its own periods.
constexpr int64_t kFewSamplesPerChain = 1000;

void AddScaled(Estimate& sum, const Estimate& term, double factor) {
  sum = {sum.value + factor * term.value, sum.lower + factor * term.lower,
         sum.upper + factor * term.upper};
}

void AddStratum(RareSum& total, const RareSum& part) {
  total = {total.sum + part.sum, total.variance + part.variance,
           std::max(total.largest, part.largest), std::max(total.most, part.most),
           total.seen + part.seen};
}

Estimate ProvedRange(double lower, double gap, double most) {
  lower = std::min(lower, most);
  return Estimate::Between(lower, std::min(lower + gap, most));
}

}  // namespace

void SampleMoments::Add(double sample) {
  if (sample > 0) Add({sample, sample * sample, sample, 1});
}

void SampleMoments::Add(const SampleMoments& other) {
  sum += other.sum;
  squares += other.squares;
  largest = std::max(largest, other.largest);
  seen += other.seen;
}

// The variance of a sum of n samples is the mean of squares - (sum^2 - squares) / (n - 1). Dividing
// by a little more keeps it above 0 when all samples agree, and defined for a single one.
RareSum SampleMoments::Weighted(int64_t samples, double mass, double most) const {
  const auto n = static_cast<double>(samples);
  const double weight = mass / n;
  const double variance = std::max(0.0, squares - (sum * sum - squares) / (n - 1 + kZ95 * kZ95));
  return {weight * sum, weight * weight * variance, weight * largest, weight * most, seen};
}

std::vector<PeriodRisk> Ledger::Proved() const {
  std::vector<PeriodRisk> risks;
  risks.reserve(steps.size());
  for (size_t chain = 0; chain < chains.size(); ++chain) {
    const double unlisted = chains[chain].unlisted;
    for (const ScheduleStep& step : schedule_.StepsOf(schedule_.chains[chain])) {
      const StepAccount& account = steps[risks.size()];
      PeriodRisk& risk = risks.emplace_back(
          PeriodRisk{step.position, step.load, Method::kBounds,
                     ProvedRange(account.floor_chance + account.found.listed_chance, unlisted,
                                 std::min(1.0, account.most_chance)),
                     ProvedRange(account.floor_deficit + account.found.listed_excess,
                                 unlisted * step.load, std::min(step.load, account.most_deficit))});
      if (HalfWidth(risk.unreliability) + HalfWidth(risk.expected_shortfall) == 0) {
        risk.method = Method::kExact;
      }
    }
  }
  return risks;
}

// Among thousands of periods some get a few failures by chance. Those do not raise a lower end.
std::vector<PeriodRisk> Ledger::Sampled(std::vector<PeriodRisk> proved) const {
  const NoiseScreen screen(chains.size());
  for (size_t index = 0; index < chains.size(); ++index) {
    const ChainAccount& chain = chains[index];
    const auto [first, size] = schedule_.chains[index];
    for (int step = first; chain.samples > 0 && step < first + size; ++step) {
      PeriodRisk& risk = proved[step];
      if (risk.method == Method::kExact) continue;
      const StepFindings& found = steps[step].found;
      Estimate chance =
          Scaled(Proportion(found.failures, chain.samples, screen.DeviateFor(found.failures)),
                 chain.unlisted);
      Estimate excess = found.excess.Weighted(chain.samples, chain.unlisted, risk.load).Interval();
      if (!screen.StandsOut(found.failures)) chance.lower = 0;
      if (!screen.StandsOut(found.excess.seen)) excess.lower = 0;
      risk.method = Method::kSampled;
      risk.unreliability = Within(Scaled(chance, 1, risk.unreliability.lower), risk.unreliability);
      risk.expected_shortfall =
          Within(Scaled(excess, 1, risk.expected_shortfall.lower), risk.expected_shortfall);
    }
  }
  return proved;
}

// The chains are visited in a random order. So until all are, those visited are a sample of them,
// each with all that it adds to its floors.
std::array<RareSum, 3> Ledger::SampledSums(bool all_visited) const {
  std::array<RareSum, 3> sums;
  ChainMoments by_chain;
  std::array<double, 3> most_by_chain = {};
  int64_t visited = 0;
  for (size_t index = 0; index < chains.size(); ++index) {
    const ChainAccount& chain = chains[index];
    const auto [first, size] = schedule_.chains[index];
    std::array<double, 3> most = {};
    std::array<double, 3> listed = {};
    for (int i = first; i < first + size; ++i) {
      const ScheduleStep& step = schedule_.steps[i];
      const StepFindings& found = steps[i].found;
      most = {most[0] + step.hours, most[1] + step.hours * step.load, most[2] + step.days};
      listed = {listed[0] + step.hours * found.listed_chance,
                listed[1] + step.hours * found.listed_excess,
                listed[2] + step.days * found.listed_chance};
    }
    visited += chain.visited ? 1 : 0;
    for (const ChainSum sum : {kHoursSum, kEnergySum, kDaysSum}) {
      most_by_chain[sum] = std::max(most_by_chain[sum], most[sum]);
      if (chain.samples == 0) {
        by_chain[sum].Add(listed[sum]);
        continue;
      }
      const RareSum part = chain.moments[sum].Weighted(chain.samples, chain.unlisted, most[sum]);
      AddStratum(sums[sum], part);
      by_chain[sum].Add(listed[sum] + part.sum);
    }
  }
  for (size_t sum = 0; !all_visited && sum < sums.size(); ++sum) {
    sums[sum] =
        by_chain[sum].Weighted(visited, static_cast<double>(chains.size()), most_by_chain[sum]);
  }
  return sums;
}

void Ledger::SumUp(AdequacyResult& result) const {
  const std::vector<PeriodRisk> proved = Proved();
  Estimate& hours = result.loss_of_load_hours = {};
  Estimate& days = result.loss_of_load_days = {};
  Estimate& energy = result.unserved_energy = {};
  result.generation_hours = {};
  result.method = Method::kExact;
  double floor_hours = 0;
  double floor_energy = 0;
  for (size_t step = 0; step < steps.size(); ++step) {
    const double length = schedule_.steps[step].hours;
    AddScaled(hours, proved[step].unreliability, length);
    AddScaled(energy, proved[step].expected_shortfall, length);
    AddScaled(result.generation_hours, steps[step].generation, length);
    floor_hours += length * steps[step].floor_chance;
    floor_energy += length * steps[step].floor_deficit;
    result.method = std::max(result.method, proved[step].method);
  }
  const auto sum_of_peaks = [&](const auto& figure) {
    double sum = 0;
    for (const ScheduleDay& day : schedule_.days) {
      sum += day.count * figure(*std::ranges::max_element(day.steps, {}, figure));
    }
    return sum;
  };
  days =
      Estimate::Between(sum_of_peaks([&](int step) { return proved[step].unreliability.lower; }),
                        sum_of_peaks([&](int step) { return proved[step].unreliability.upper; }));
  result.samples = 0;
  for (const ChainAccount& chain : chains) result.samples += chain.samples;
  const bool must_sample = options_.method == ReliabilityMethod::kSample ||
                           options_.method == ReliabilityMethod::kPlainSample;
  if (result.samples == 0 || result.method == Method::kExact) return;
  if (!must_sample && Distance(result) <= 1) return;

  result.method = Method::kSampled;
  const bool all_visited = std::ranges::all_of(chains, &ChainAccount::visited);
  std::array<RareSum, 3> sums = SampledSums(all_visited);
  hours =
      Within(Scaled(sums[kHoursSum].Interval(), 1, all_visited ? hours.lower : floor_hours), hours);
  energy = Within(Scaled(sums[kEnergySum].Interval(), 1, all_visited ? energy.lower : floor_energy),
                  energy);

  // A day's greatest estimate is too high on average, and that of the period known to be riskiest
  // too low. The upper end comes from the first, and the lower end from the second.
  std::vector<PeriodRisk> sampled = Sampled(proved);
  const auto estimate = [&](int step) {
    const Estimate& figure = sampled[step].unreliability;
    return sampled[step].method == Method::kSampled ? figure.value : figure.lower;
  };
  const auto known = [&](int step) {
    return std::pair(sampled[step].unreliability.lower, sampled[step].load);
  };
  const auto added_by_known = [&] {
    double sum = -days.lower;
    for (const ScheduleDay& day : schedule_.days) {
      sum += day.count * estimate(*std::ranges::max_element(day.steps, {}, known));
    }
    return std::max(sum, 0.0);
  };
  RareSum low = sums[kDaysSum];
  low.sum = added_by_known();
  RareSum high = sums[kDaysSum];
  high.sum = std::max(low.sum, all_visited ? sum_of_peaks(estimate) - days.lower : high.sum);
  PoolNoise(proved, sampled);
  const double value = added_by_known();
  days = Within(
      Scaled({value, std::min(value, low.Interval().lower), std::max(value, high.Interval().upper)},
             1, days.lower),
      days);
}

// One failure in a period's few samples would read as a risk of one in a few. So the periods whose
// samples do not stand out share what those found, which keeps the sum.
void Ledger::PoolNoise(const std::vector<PeriodRisk>& proved,
                       std::vector<PeriodRisk>& sampled) const {
  if (chains.size() == 1) return;
  for (const auto figure : {&PeriodRisk::unreliability, &PeriodRisk::expected_shortfall}) {
    std::vector<int> pooled;
    double found = 0;
    double hours = 0;
    for (size_t index = 0; index < chains.size(); ++index) {
      const auto [first, size] = schedule_.chains[index];
      for (int step = first; step < first + size; ++step) {
        const Estimate& own = sampled[step].*figure;
        const double lower = (proved[step].*figure).lower;
        if (chains[index].samples >= kFewSamplesPerChain || own.lower > lower) continue;
        pooled.push_back(step);
        if (chains[index].samples == 0) continue;
        found += schedule_.steps[step].hours * (own.value - lower);
        hours += schedule_.steps[step].hours;
      }
    }
    for (const int step : pooled) {
      Estimate& own = sampled[step].*figure;
      if (hours > 0) own.value = std::min(own.upper, own.lower + found / hours);
    }
  }
}

void Ledger::Conclude(AdequacyResult& result) const {
  SumUp(result);
  std::vector<PeriodRisk> risks = Proved();
  if (result.method == Method::kSampled) {
    const std::vector<PeriodRisk> proved = risks;
    risks = Sampled(proved);
    PoolNoise(proved, risks);
  }
  for (size_t i = 0; i < schedule_.positions.size(); ++i) {
    const int step = schedule_.step_of[i];
    result.periods.emplace_back(risks[step]).position = schedule_.positions[i];
    if (steps[step].intact_shortfall <= result.unserved_intact) continue;
    result.unserved_intact = steps[step].intact_shortfall;
    result.unserved_position = schedule_.positions[i];
  }
  RankPeriods(options_.top, result);
}

double Ledger::Distance(const AdequacyResult& result) const {
  const auto ratio = [&](const Estimate& figure, double looser) {
    const double half = HalfWidth(figure);
    return half == 0 ? 0 : half / (looser * options_.relative_error * figure.value);
  };
  return std::max(ratio(result.loss_of_load_hours, 1), ratio(result.unserved_energy, 5));
}

void RankPeriods(int top, AdequacyResult& result) {
  std::vector<int>& ranking = result.riskiest = {};
  for (int i = 0; i < result.periods.size(); ++i) {
    if (result.periods[i].unreliability.lower > 0) ranking.push_back(i);
  }
  const auto end = ranking.begin() + std::min<ptrdiff_t>(top, std::ssize(ranking));
  std::ranges::partial_sort(ranking, end, std::greater(), [&](int i) {
    const PeriodRisk& risk = result.periods[i];
    return std::tuple(risk.unreliability.lower, risk.expected_shortfall.lower, -i);
  });
  ranking.erase(end, ranking.end());
}

}  // namespace sureflow::internal
