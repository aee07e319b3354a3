#include "core/network/scale.h"

#include <algorithm>
#include <cmath>

namespace sureflow {

Scale::Scale(int decimals) : power_(std::pow(10.0, std::abs(decimals))), shrinks_(decimals < 0) {}

std::optional<Scale> Scale::For(std::span<const double> values) {
  double total = 0;
  double smallest = std::numeric_limits<double>::infinity();
  for (const double value : values) {
    total += value;
    if (value > 0) smallest = std::min(smallest, value);
  }
  if (total == 0) return Scale();
  if (std::isinf(total)) return std::nullopt;

  constexpr double kMostDecimals = 300;
  const int most = static_cast<int>(
      std::min(kMostDecimals, std::floor(std::log10(kLargestTotal * 0.999) - std::log10(total))));
  const int enough = std::max(6, 5 - static_cast<int>(std::floor(std::log10(smallest))));
  for (int decimals = std::min(0, most); decimals <= std::min(most, enough + 3); ++decimals) {
    const Scale scale(decimals);
    if (std::ranges::all_of(values, [&](double value) { return scale.IsWhole(value); })) {
      return scale;
    }
  }
  Scale scale(std::min(most, enough));
  scale.rounded_ = true;
  // With six decimals, only dust such as a wind farm's 1e-9 MW can lose its digits.
  if (most >= 6) return scale;
  const auto survives = [&](double value) {
    return scale.IsWhole(value) || scale.Scaled(value) >= 1000;
  };
  if (!std::ranges::all_of(values, survives)) return std::nullopt;
  return scale;
}

// Forgives the last bits, so that 0.1 + 0.2 counts as three tenths.
bool Scale::IsWhole(double value) const {
  const double scaled = Scaled(value);
  if (scaled == 0) return value == 0;
  return std::abs(scaled - std::round(scaled)) <= std::min(1e-15 * scaled, 1e-3);
}

Amount Scale::ToAmount(double value) const {
  if (std::isinf(value)) return kUnlimited;
  return static_cast<Amount>(IsWhole(value) ? std::round(Scaled(value)) : Scaled(value));
}

double Scale::ToValue(Amount amount) const {
  if (amount >= kUnlimited) return std::numeric_limits<double>::infinity();
  const auto value = static_cast<double>(amount);
  return shrinks_ ? value * power_ : value / power_;
}

}  // namespace sureflow
