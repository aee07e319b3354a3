#include "core/solve/lp/dense_kernels.h"

// The choice among clones is made before a sanitizer has started, which it does not survive.
#if defined(__x86_64__) && !defined(__clang__) && !defined(__SANITIZE_THREAD__)
#define SUREFLOW_VECTORISED __attribute__((target_clones("avx2", "default")))
#else
#define SUREFLOW_VECTORISED
#endif

namespace sureflow {

SUREFLOW_VECTORISED void AddScaled(double* __restrict target, double factor,
                                   const double* __restrict source, int size) {
  for (int i = 0; i < size; ++i) target[i] += factor * source[i];
}

SUREFLOW_VECTORISED double Dot(const double* a, const double* b, int size) {
  using Four = double __attribute__((vector_size(32), aligned(8), may_alias));
  Four even = {};
  Four odd = {};
  int i = 0;
  for (; i + 8 <= size; i += 8) {
    even += *reinterpret_cast<const Four*>(a + i) * *reinterpret_cast<const Four*>(b + i);
    odd += *reinterpret_cast<const Four*>(a + i + 4) * *reinterpret_cast<const Four*>(b + i + 4);
  }
  even += odd;
  double sum = (even[0] + even[1]) + (even[2] + even[3]);
  for (; i < size; ++i) sum += a[i] * b[i];
  return sum;
}

}  // namespace sureflow
