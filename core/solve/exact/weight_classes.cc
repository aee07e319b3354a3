#include "core/solve/exact/weight_classes.h"

#include <algorithm>
#include <cmath>
#include <map>
#include <span>

namespace sureflow::internal {
namespace {

constexpr size_t kMostDistinctWeights = 64;
constexpr int kMostInOneWeight = 8;  // Of a counted class; the lightest has no limit.
using Mix = std::array<int, kMostCountedClasses + 1>;

// Writes `rest` as a sum of `bases`, to within `error`.
bool Decompose(double rest, std::span<const double> bases, double error, Mix& mix) {
  if (bases.empty()) return false;
  if (bases.size() == 1) return rest > -error && std::abs(std::remainder(rest, bases[0])) <= error;
  int& count = mix[bases.size() - 1];
  for (count = 0; count <= kMostInOneWeight; ++count) {
    const double left = rest - count * bases.back();
    if (left <= -error) break;
    if (Decompose(left, bases.first(bases.size() - 1), error, mix)) return true;
  }
  return false;
}

}  // namespace

WeightClasses::WeightClasses(const ArcModel& model) {
  std::map<double, Mix> mixes;
  for (const double weight : model.own_weight) {
    if (weight > 0) mixes[weight] = {};
    if (mixes.size() > kMostDistinctWeights) return;
  }
  std::vector<double> bases;
  for (auto& [weight, mix] : mixes) {
    if (Decompose(weight, bases, 1e-13 * weight, mix)) continue;
    if (bases.size() == mix.size()) return;
    mix = {};
    mix[bases.size()] = 1;
    bases.push_back(weight);
  }
  if (!bases.empty()) step_ = bases[0];
  for (size_t base = 1; base < bases.size(); ++base) {
    Class& counted = counted_.emplace_back(Class{bases[base]});
    for (const double weight : model.own_weight) {
      counted.members.push_back(weight > 0 ? mixes[weight][base] : 0);
    }
  }
}

// A flow's weight is off its step by at most 1e-13 of itself.
double WeightClasses::Cutoff(const CountRanges& ranges, double cutoff) const {
  if (counted_.empty()) return cutoff;
  double known = 0;
  for (int index = 0; index < size(); ++index) {
    if (ranges[index].least != ranges[index].most) return cutoff;
    known += ranges[index].least * counted_[index].weight;
  }
  const double heaviest = known + step_ * std::floor((cutoff * (1 + 1e-11) - known) / step_);
  return std::min(cutoff, heaviest + 1e-7 * cutoff);
}

}  // namespace sureflow::internal
