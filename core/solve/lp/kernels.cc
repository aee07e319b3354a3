#include "core/solve/lp/kernels.h"

#include <algorithm>

#include "core/base/vectors.h"

namespace sureflow::lp {
namespace {

// The first index that passes a test. `test(at)` compares what `at` reads from each array, which is
// one number or four.
template <typename Test>
int FirstPassing(int index, int end, Test test) {
  for (; index + 8 <= end; index += 8) {
    const auto passed = test([=](const double* all) { return LoadFour(all + index); }) |
                        test([=](const double* all) { return LoadFour(all + index + 4); });
    if (((passed[0] | passed[2]) | (passed[1] | passed[3])) != 0) break;
  }
  while (index < end && !test([=](const double* all) { return all[index]; })) ++index;
  return index;
}

}  // namespace

SUREFLOW_VECTORISED int NextToBlock(int from, int end, const double* way, const double* slope,
                                    const double* reduced, double sign, double least_slope,
                                    double limit) {
  return FirstPassing(from, end, [=](auto at) {
    const auto room = at(way) * at(reduced);
    return (room > 0 ? room : 0) < limit * (sign * at(way) * at(slope) - least_slope);
  });
}

SUREFLOW_VECTORISED int NextViolated(int from, int end, const double* value, const double* lower,
                                     const double* upper, const double* weight, double tolerance,
                                     double score) {
  return FirstPassing(from, end, [=](auto at) {
    const auto below = at(lower) - at(value);
    const auto above = at(value) - at(upper);
    const auto violation = below > above ? below : above;
    return (violation > tolerance ? violation * violation : 0) > score * at(weight);
  });
}

SUREFLOW_VECTORISED void AddScaled(double* __restrict target, double factor,
                                   const double* __restrict source, size_t size) {
  for (size_t i = 0; i < size; ++i) target[i] += factor * source[i];
}

SUREFLOW_VECTORISED void MultiplyThree(const double* matrix, size_t stride, const double* vectors,
                                       size_t width, std::span<Lanes> products) {
  for (size_t i = 0; i < products.size(); i += 2) {
    const size_t pair[2] = {i, std::min(i + 1, products.size() - 1)};
    Four sums[2][3] = {};
    size_t j = 0;
    for (; j + 4 <= width; j += 4) {
      for (int r = 0; r < 2; ++r) {
        for (int v = 0; v < 3; ++v) {
          sums[r][v] += LoadFour(matrix + pair[r] * stride + j) * LoadFour(vectors + v * width + j);
        }
      }
    }
    for (int r = 0; r < 2; ++r) {
      for (int v = 0; v < 3; ++v) {
        double sum = (sums[r][v][0] + sums[r][v][1]) + (sums[r][v][2] + sums[r][v][3]);
        for (size_t k = j; k < width; ++k) {
          sum += matrix[pair[r] * stride + k] * vectors[v * width + k];
        }
        products[pair[r]].lane[v] = sum;
      }
    }
  }
}

SUREFLOW_VECTORISED void internal::CombineThree(const double* matrix, size_t width,
                                                std::span<const Lanes> factors, double* vectors) {
  for (size_t j = 0; j < width; j += 8) {
    Four sums[3][2] = {};
    for (size_t i = 0; i < factors.size(); ++i) {
      for (int half = 0; half < 2; ++half) {
        const Four cells = LoadFour(matrix + i * width + j + 4 * half);
        for (int v = 0; v < 3; ++v) sums[v][half] += factors[i].lane[v] * cells;
      }
    }
    for (int v = 0; v < 3; ++v) {
      for (int half = 0; half < 2; ++half) {
        StoreFour(sums[v][half], vectors + v * width + j + 4 * half);
      }
    }
  }
}

SUREFLOW_VECTORISED void internal::ScatterLists(const std::vector<Entry>* lists,
                                                std::span<const Entry> picks, double* target) {
  for (const auto [list, factor] : picks) {
    for (const auto [index, value] : lists[list]) target[index] += value * factor;
  }
}

SUREFLOW_VECTORISED void internal::ScatterLists(const std::vector<Entry>* lists,
                                                std::span<const int> picks, Lanes* all) {
  for (const int list : picks) {
    const Four factors = LoadFour(all[list].lane);
    for (const auto [index, value] : lists[list]) {
      StoreFour(LoadFour(all[index].lane) + value * factors, all[index].lane);
    }
  }
}

SUREFLOW_VECTORISED void internal::ApplyLanes(Lanes* __restrict changes, size_t count, double move,
                                              double square, double overlap,
                                              double* __restrict values,
                                              double* __restrict weights) {
  for (size_t i = 0; i < count; ++i) {
    const double* lane = changes[i].lane;
    values[i] += move * lane[0] + lane[1];
    const double weight = weights[i] + lane[0] * (square * lane[0] + overlap * lane[2]);
    weights[i] = weight > 1 ? weight : 1;
  }
  std::fill_n(changes, count, Lanes());
}

SUREFLOW_VECTORISED void Scatter(std::span<const Entry> entries, double factor, double* target) {
  for (const auto [index, value] : entries) target[index] += value * factor;
}

SUREFLOW_VECTORISED void Scatter(std::span<const Entry> entries, const Lanes& factor,
                                 Lanes* target) {
  const Four factors = LoadFour(factor.lane);
  for (const auto [index, value] : entries) {
    StoreFour(LoadFour(target[index].lane) + value * factors, target[index].lane);
  }
}

SUREFLOW_VECTORISED void Gather(std::span<const Entry> entries, const double* source, double& sum) {
  double sums[2] = {};
  size_t i = 0;
  for (; i + 2 <= entries.size(); i += 2) {
    for (int k = 0; k < 2; ++k) sums[k] += entries[i + k].value * source[entries[i + k].index];
  }
  if (i < entries.size()) sums[0] += entries[i].value * source[entries[i].index];
  sum = sums[0] + sums[1];
}

SUREFLOW_VECTORISED void Gather(std::span<const Entry> entries, const Lanes* source, Lanes& sum) {
  Four sums[2] = {};
  size_t i = 0;
  for (; i + 2 <= entries.size(); i += 2) {
    for (int k = 0; k < 2; ++k) {
      sums[k] += entries[i + k].value * LoadFour(source[entries[i + k].index].lane);
    }
  }
  if (i < entries.size()) sums[0] += entries[i].value * LoadFour(source[entries[i].index].lane);
  StoreFour(sums[0] + sums[1], sum.lane);
}

SUREFLOW_VECTORISED void Apply(std::span<const Operation> operations, double* z) {
  for (const auto [target, source, factor] : operations) z[target] += factor * z[source];
}

SUREFLOW_VECTORISED void Apply(std::span<const Operation> operations, Lanes* z) {
  for (const auto [target, source, factor] : operations) {
    StoreFour(LoadFour(z[target].lane) + factor * LoadFour(z[source].lane), z[target].lane);
  }
}

}  // namespace sureflow::lp
