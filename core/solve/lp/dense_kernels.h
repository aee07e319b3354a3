// The loops over whole rows of a DenseInverse, built for the widest vectors that the CPU has.
#pragma once

namespace sureflow {

// target += factor * source.
void AddScaled(double* target, double factor, const double* source, int size);
// The sum is taken in the same order on every CPU.
double Dot(const double* a, const double* b, int size);

}  // namespace sureflow
