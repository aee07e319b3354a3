// Powers and loadings as a control room reads them.
#pragma once

#include <cmath>
#include <string>

#include "client/cli/output.h"

namespace sureflow::cli {

// To a tenth of a MW, or to what it takes to tell a small figure from 0.
inline std::string PowerText(double power, std::string_view unit = {}) {
  const double steps = std::abs(power) < 0.1 ? 1e4 : 10;
  return AmountText(std::round(power * steps) / steps + 0.0, unit);
}

// "104.2 %".
inline std::string LoadingText(double flow, double rating) {
  if (rating == 0) return flow == 0 ? PercentText(0) : "rated 0";
  return PercentText(std::abs(flow) / rating);
}

}  // namespace sureflow::cli
