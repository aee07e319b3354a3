// The capacity of two independent links together: the lesser in series, the sum in parallel.
#pragma once

#include <span>
#include <vector>

#include "core/states/level_problem.h"
#include "core/states/level_walk.h"

namespace sureflow {

// Capacities above `most` count as `most`. Cost: about the product of the two sizes.
std::vector<Level> Convolve(std::span<const Level> a, std::span<const Level> b, bool series,
                            Amount most);

// The reverse step: from the masses given each of the `joint` levels, those given each of `own`.
std::vector<Masses> MassesGivenOne(std::span<const Level> own, std::span<const Level> other,
                                   bool series, std::span<const Level> joint,
                                   std::span<const Masses> given_joint);

}  // namespace sureflow
