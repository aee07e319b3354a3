#include "core/dc/lanes.h"

#include <algorithm>
#include <bit>
#include <cmath>

#if defined(__x86_64__) && !defined(__clang__)
#define SUREFLOW_WIDE_LANES
#endif
#define SUREFLOW_EACH_PART _Pragma("GCC unroll 8") for (int p = 0; p < kParts; ++p)

namespace sureflow::internal {
namespace {

struct LaneKernels {
  void (*solve)(const DcFactors&, LaneValues*, uint8_t*);
  void (*sum)(std::span<const WatchedBranch>, const LaneValues*, const LaneValues&, LaneValues&);
  void (*worst)(std::span<const WatchedBranch>, std::span<const int>, const LaneValues*,
                LaneValues&, LaneValues&);
  void (*sums)(std::span<const WatchedBranch>, const double*, const LaneValues*,
               std::span<const LaneValues>, const LaneValues*, LaneValues*);
  size_t (*next)(std::span<const WatchedBranch>, size_t, const LaneValues*, const LaneValues&,
                 unsigned&);
};

namespace plain {
using Vector = double __attribute__((vector_size(16), may_alias));
#include "core/dc/lane_kernels.inc"
}  // namespace plain

#ifdef SUREFLOW_WIDE_LANES
#pragma GCC push_options
#pragma GCC target("avx2,fma")
namespace avx2 {
using Vector = double __attribute__((vector_size(32), may_alias));
#include "core/dc/lane_kernels.inc"
}  // namespace avx2
#pragma GCC target("avx512f,avx512dq")
namespace avx512 {
using Vector = double __attribute__((vector_size(64), may_alias));
#include "core/dc/lane_kernels.inc"
}  // namespace avx512
#pragma GCC pop_options
#endif

const LaneKernels& KernelsFor([[maybe_unused]] VectorSet vectors) {
#ifdef SUREFLOW_WIDE_LANES
  if (vectors == VectorSet::kAvx512) return avx512::kKernels;
  if (vectors == VectorSet::kAvx2) return avx2::kKernels;
#endif
  return plain::kKernels;
}

}  // namespace

VectorSet WidestVectorSet() {
#ifdef SUREFLOW_WIDE_LANES
  if (__builtin_cpu_supports("avx512dq")) return VectorSet::kAvx512;
  if (__builtin_cpu_supports("avx2") && __builtin_cpu_supports("fma")) return VectorSet::kAvx2;
#endif
  return VectorSet::kPlain;
}

std::vector<WatchedBranch> WatchedBranches(const DcFactors& factors, std::span<const double> flows,
                                           std::span<const double> limits) {
  std::vector<WatchedBranch> watched;
  for (int b = 0; b < std::ssize(limits); ++b) {
    if (std::isfinite(limits[b])) watched.push_back({factors.probe(b), flows[b], limits[b], b});
  }
  return watched;
}

FlowLanes::FlowLanes(const DcFactors& factors, VectorSet vectors)
    : factors_(factors), vectors_(vectors), x_(factors.size() + 1), touched_(factors.size(), 0) {}

void FlowLanes::Solve() { KernelsFor(vectors_).solve(factors_, x_.data(), touched_.data()); }

void FlowLanes::Combine(int first, std::span<const double> weights) {
  for (LaneValues& row : x_) {
    double sum = 0;
    for (size_t k = 0; k < weights.size(); ++k) sum += weights[k] * row[first + k];
    row[first] = sum;
  }
}

LaneValues FlowLanes::SumOfExcess(std::span<const WatchedBranch> watched,
                                  const LaneValues& scale) const {
  LaneValues sum;
  KernelsFor(vectors_).sum(watched, x_.data(), scale, sum);
  return sum;
}

void FlowLanes::WorstExcess(std::span<const WatchedBranch> watched, std::span<const int> skipped,
                            LaneValues& excess, LaneValues& place) const {
  KernelsFor(vectors_).worst(watched, skipped, x_.data(), excess, place);
}

void FlowLanes::SumsOfExcess(std::span<const WatchedBranch> watched, std::span<const double> spread,
                             std::span<const LaneValues> scales, std::span<const LaneValues> doubts,
                             std::span<LaneValues> sums) const {
  std::ranges::fill(sums, LaneValues{});
  KernelsFor(vectors_).sums(watched, spread.data(), x_.data(), scales, doubts.data(), sums.data());
}

void FlowLanes::ForEachBeyond(std::span<const WatchedBranch> watched, const LaneValues& bars,
                              absl::FunctionRef<void(const WatchedBranch&, int lane)> visit) const {
  const auto next = KernelsFor(vectors_).next;
  unsigned lanes = 0;
  for (size_t w = 0; (w = next(watched, w, x_.data(), bars, lanes)) < watched.size(); ++w) {
    for (; lanes != 0; lanes &= lanes - 1) visit(watched[w], std::countr_zero(lanes));
  }
}

}  // namespace sureflow::internal
