// What is wanted of a connectivity reliability, and what became known.
#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <vector>

#include "core/base/budget.h"
#include "core/base/estimate.h"
#include "core/connectivity/reductions.h"

namespace sureflow::connectivity {

enum class Approach {
  kAuto,    // Proof, and sampling only where the bounds stay wide.
  kExact,   // Proof only. Without a stated relative error it goes on until the figure is exact.
  kSample,  // Sampling only.
};

struct Precision {
  static constexpr double kDefaultForBounds = 4e-10;
  static constexpr double kDefaultForSamples = 0.01;

  Approach approach = Approach::kAuto;
  // Half the interval's width at which to stop, as a share of the reliability or the unreliability,
  // whichever is smaller. Unset: exact where that is cheap, else one of the defaults above.
  std::optional<double> relative_error;
  // Stops as soon as the unreliability is proved to lie on one side of this.
  std::optional<double> dividing_line;
  uint64_t seed = 0;
  bool importance = false;
};

struct Assessment {
  Estimate reliability = Estimate::Between(0, 1);
  Estimate unreliability = Estimate::Between(0, 1);
  Method method = Method::kBounds;
  Termination termination = Termination::kOptimal;
  // On request, by cause: the reliability with it working minus that with it failed. It means
  // nothing for one that never fails.
  std::vector<Estimate> importance;
  int64_t samples = 0;
  int width = 0;  // The most nodes that elimination had in view at once, less one.
  std::optional<RootedClass> rooted_class;
  // What is proved of the unreliability, where that is sampled.
  Estimate proved_unreliability = Estimate::Between(0, 1);
  // Not empty if two of the computations contradict each other. The figures are then void.
  std::string fault;
};

}  // namespace sureflow::connectivity
