// Turns decimal capacities into exact integers, by a power of ten.
#pragma once

#include <limits>
#include <optional>
#include <span>

#include "core/base/ids.h"

namespace sureflow {

// The finite capacities of a network add up to at most this, so any sum of them is exact in a
// double, and far from overflowing an Amount.
inline constexpr Amount kLargestTotal = Amount{1} << 53;
inline constexpr Amount kUnlimited = std::numeric_limits<Amount>::max() / 4;

class Scale {
 public:
  Scale() = default;

  // The coarsest scale on which all of `values` (finite, at least 0) are whole. If there is none,
  // one that keeps six decimals and six digits of the smallest, as far as their sum allows.
  // Returns nullopt if the sum leaves under six decimals, and a value would change by 0.1 %.
  static std::optional<Scale> For(std::span<const double> values);

  // Rounds down, so that a flow never exceeds a stated capacity. Infinity gives kUnlimited.
  Amount ToAmount(double value) const;
  double ToValue(Amount amount) const;

  double resolution() const { return ToValue(1); }
  bool rounded() const { return rounded_; }

 private:
  explicit Scale(int decimals);
  double Scaled(double value) const { return shrinks_ ? value / power_ : value * power_; }
  bool IsWhole(double value) const;

  double power_ = 1;  // A whole power of ten, since those are exact and 0.1 is not.
  bool shrinks_ = false;
  bool rounded_ = false;
};

}  // namespace sureflow
