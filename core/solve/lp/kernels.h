// The inner loops of the simplex method, compiled for the widest vectors that the CPU has.
#pragma once

#include <cstddef>
#include <span>
#include <vector>

namespace sureflow::lp {

struct Entry {
  int index;
  double value;
};

// One entry each of several vectors that go through the same matrix, so that it is read once.
struct alignas(32) Lanes {
  double lane[4] = {};
};

// z[target] += factor * z[source]
struct Operation {
  int target;
  int source;
  double factor;
};

// Each returns the first index from `from` on that qualifies, or `end`.
// max(way * reduced, 0) < limit * (sign * way * slope - least_slope)
int NextToBlock(int from, int end, const double* way, const double* slope, const double* reduced,
                double sign, double least_slope, double limit);
// The value is out of bounds by more than `tolerance`, and the square of that is over score *
// weight.
int NextViolated(int from, int end, const double* value, const double* lower, const double* upper,
                 const double* weight, double tolerance, double score);

void AddScaled(double* target, double factor, const double* source, size_t size);
// Multiplies each row of a matrix by the three vectors of `width` that lie one after the other.
void MultiplyThree(const double* matrix, size_t stride, const double* vectors, size_t width,
                   std::span<Lanes> products);

// target[index] += value * factor, for each entry.
void Scatter(std::span<const Entry> entries, double factor, double* target);
void Scatter(std::span<const Entry> entries, const Lanes& factor, Lanes* target);
// Sets `sum` to that of value * source[index] over the entries.
void Gather(std::span<const Entry> entries, const double* source, double& sum);
void Gather(std::span<const Entry> entries, const Lanes* source, Lanes& sum);

void Apply(std::span<const Operation> operations, double* z);
void Apply(std::span<const Operation> operations, Lanes* z);

namespace internal {

// Sets three vectors of `width`, which lie one after the other, to sums of a matrix's rows: row i
// times each of the three lanes of factors[i]. `width` is a multiple of 8.
void CombineThree(const double* matrix, size_t width, std::span<const Lanes> factors,
                  double* vectors);

// Scatter for many lists: list picks[i].index times picks[i].value, or times its own lanes in
// `all`.
void ScatterLists(const std::vector<Entry>* lists, std::span<const Entry> picks, double* target);
void ScatterLists(const std::vector<Entry>* lists, std::span<const int> picks, Lanes* all);

// For each of `count` lanes (a, b, c), which it clears:
//   value += move * a + b,   weight = max(weight + a * (square * a + overlap * c), 1).
void ApplyLanes(Lanes* changes, size_t count, double move, double square, double overlap,
                double* values, double* weights);

}  // namespace internal

}  // namespace sureflow::lp
