// A probability held with its complement, since 1 - 0.999999999999 keeps only four digits.
#pragma once

#include <cmath>

namespace sureflow {

struct Chance {
  double up = 1;    // The element works.
  double down = 0;  // The element has failed.

  static Chance Working(double p) { return {p, 1 - p}; }
  static Chance Failing(double q) { return {1 - q, q}; }

  // False for NaN too.
  bool valid() const { return up >= 0 && up <= 1 && down >= 0 && down <= 1; }
  // Whether both outcomes are possible.
  bool uncertain() const { return up > 0 && down > 0; }
  // -ln(up), to full precision.
  double weight() const { return down == 0 ? 0 : down < 0.5 ? -std::log1p(-down) : -std::log(up); }

  friend bool operator==(const Chance&, const Chance&) = default;
};

// Two independent elements that must both work, or of which one is enough.
inline Chance Both(Chance a, Chance b) { return {a.up * b.up, a.down + a.up * b.down}; }
inline Chance Either(Chance a, Chance b) { return {a.up + a.down * b.up, a.down * b.down}; }

}  // namespace sureflow
