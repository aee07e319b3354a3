#include "core/reliability/confidence.h"

#include <algorithm>
#include <cmath>
#include <numbers>

namespace sureflow {
namespace {

constexpr double kZ = internal::kZ95;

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

namespace internal {

Estimate Proportion(int64_t count, int64_t trials, double z) {
  const auto k = static_cast<double>(count);
  const auto n = static_cast<double>(trials);
  return {k / n, count == 0 ? 0 : WilsonEnd(k - 0.5, n, -z),
          count == trials ? 1 : WilsonEnd(k + 0.5, n, z)};
}

NoiseScreen::NoiseScreen(size_t candidates) {
  const double miss = 0.05 / static_cast<double>(std::max<size_t>(candidates, 1));
  for (double low = 0; for_all_ - low > 1e-9;) {
    const double middle = (low + for_all_) / 2;
    (std::erfc(middle / std::numbers::sqrt2) > miss ? low : for_all_) = middle;
  }
  // The lower end L of a rare count k has k - L = z sqrt(L), so L >= k / 3 once k >= 0.75 z^2.
  enough_ = static_cast<int64_t>(std::ceil(0.75 * for_all_ * for_all_));
}

Estimate RareSum::Interval() const {
  const auto next = static_cast<double>(seen + 1);
  const double unseen = largest + std::max(0.0, most - largest) / (next * next);
  return {sum, GammaQuantile(sum, variance, -kZ),
          std::max(sum, GammaQuantile(sum + unseen, variance + unseen * unseen, kZ))};
}

}  // namespace internal

Estimate Proportion(int64_t count, int64_t trials) {
  return trials == 0 ? Estimate::Between(0, 1) : internal::Proportion(count, trials, kZ);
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
  const internal::RareSum total{sum, variance, static_cast<double>(tally.largest_excess), most,
                                tally.excess_samples};
  return Scaled(total.Interval(), 1 / n);
}

Estimate Within(const Estimate& sampled, const Estimate& proved) {
  const double value = std::clamp(sampled.value, proved.lower, proved.upper);
  const double shift = value - sampled.value;
  return {value, std::clamp(sampled.lower + shift, proved.lower, value),
          std::clamp(sampled.upper + shift, value, proved.upper)};
}

}  // namespace sureflow
