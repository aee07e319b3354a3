#include "core/reliability/confidence.h"

#include <algorithm>
#include <cmath>

namespace sureflow {
namespace {

constexpr double kZ = 1.959963984540054;

double WilsonEnd(double count, double trials, double z) {
  const double spread = std::sqrt(count * (1 - count / trials) + z * z / 4);
  return (count + z * z / 2 + z * spread) / (trials + z * z);
}

// The quantile at normal deviate `z` of a gamma distribution, after Wilson and Hilferty.
double GammaQuantile(double mean, double variance, double z) {
  if (mean == 0) return 0;
  const double ninth = variance / (9 * mean * mean);
  const double root = std::max(0.0, 1 - ninth + z * std::sqrt(ninth));
  return mean * root * root * root;
}

}  // namespace

Estimate Proportion(int64_t count, int64_t trials) {
  if (trials == 0) return Estimate::Between(0, 1);
  const auto k = static_cast<double>(count);
  const auto n = static_cast<double>(trials);
  return {k / n, count == 0 ? 0 : WilsonEnd(k - 0.5, n, -kZ),
          count == trials ? 1 : WilsonEnd(k + 0.5, n, kZ)};
}

Estimate MeanExcess(const SampleTally& tally, Amount demand) {
  const auto most = static_cast<double>(demand);
  if (tally.samples == 0) return Estimate::Between(0, most);
  const auto n = static_cast<double>(tally.samples);
  const auto sum = static_cast<double>(tally.excess_sum);
  const auto unit = static_cast<double>(SquareUnit(demand));
  // Dividing by a little more than n keeps the variance above 0 when all samples agree.
  const double variance = std::max(
      0.0, static_cast<double>(tally.excess_squares) * unit * unit - sum * sum / (n + kZ * kZ));
  const auto largest = static_cast<double>(tally.largest_excess);
  const auto seen = static_cast<double>(tally.excess_samples + 1);
  const double unseen = largest + (most - largest) / (seen * seen);
  return {sum / n, GammaQuantile(sum, variance, -kZ) / n,
          std::max(sum, GammaQuantile(sum + unseen, variance + unseen * unseen, kZ)) / n};
}

Estimate Within(const Estimate& sampled, const Estimate& proved) {
  const double value = std::clamp(sampled.value, proved.lower, proved.upper);
  const double shift = value - sampled.value;
  return {value, std::clamp(sampled.lower + shift, proved.lower, value),
          std::clamp(sampled.upper + shift, value, proved.upper)};
}

}  // namespace sureflow
