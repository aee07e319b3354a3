// What the commands reliability and adequacy share.
#pragma once

#include <cmath>
#include <string>

#include "absl/strings/str_format.h"
#include "flags/flags.h"
#include "sureflow/v1/reliability.pb.h"

namespace sureflow::cli {

// "0.0123" if it is exact, and otherwise "0.0123 (0.0119 to 0.0127)".
inline std::string BriefEstimate(const v1::Estimate& figure) {
  if (figure.lower() == figure.upper()) return absl::StrFormat("%.6g", figure.value());
  // The middle of so wide an interval would pass for an estimate.
  const bool is_middle =
      std::abs(2 * figure.value() - figure.lower() - figure.upper()) <= 1e-9 * figure.upper();
  if (is_middle && figure.upper() > 2 * figure.lower()) {
    return absl::StrFormat("%.4g to %.4g", figure.lower(), figure.upper());
  }
  return absl::StrFormat("%.4g (%.4g to %.4g)", figure.value(), figure.lower(), figure.upper());
}

// What the intervals of a table mean, for its heading.
inline std::string IntervalsText(v1::Method method) {
  return method == v1::METHOD_EXACT    ? "exact"
         : method == v1::METHOD_BOUNDS ? "proved bounds"
                                       : "95 % intervals";
}

// --method, --relative-error and --seed. `request` must outlive the flags.
template <typename Request>
void DeclareSampling(Flags& flags, const std::string& figure, Request& request) {
  flags.Enum(
      "--method", "How to find the figures (default: auto)", v1::ReliabilityMethod_descriptor(),
      [&request](int value) { request.set_method(static_cast<v1::ReliabilityMethod>(value)); });
  flags.Number("--relative-error", "Stop once " + figure + " this close (default: 0.01)",
               [&request](double value) { request.set_relative_error(value); });
  flags.Unsigned("--seed", "Selects the samples (default: 0)",
                 [&request](uint64_t value) { request.set_seed(value); });
}

}  // namespace sureflow::cli
