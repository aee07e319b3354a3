// Arithmetic on four numbers at once, or on eight in single precision.
#pragma once

#include <cstring>

// Compiles a function, and all that it calls, both for any CPU and for those with AVX2 and FMA.
// The two pass vectors in different registers, so such a function takes and returns none, and needs
// inlining. The choice is made before a sanitizer has started, which TSan does not survive.
#if defined(__x86_64__) && !defined(__clang__) && !defined(__NO_INLINE__) && \
    !defined(__SANITIZE_THREAD__)
#define SUREFLOW_VECTORISED __attribute__((target_clones("arch=x86-64-v3", "default"), flatten))
#else
#define SUREFLOW_VECTORISED
#endif

namespace sureflow {

using Four = double __attribute__((vector_size(32)));

// Neither needs alignment.
inline Four LoadFour(const double* first) {
  Four four;
  std::memcpy(&four, first, sizeof(four));
  return four;
}
inline void StoreFour(const Four& four, double* first) { std::memcpy(first, &four, sizeof(four)); }

namespace internal {

using Eight = float __attribute__((vector_size(32)));

inline Eight LoadEight(const float* first) {
  Eight eight;
  std::memcpy(&eight, first, sizeof(eight));
  return eight;
}
inline void StoreEight(const Eight& eight, float* first) {
  std::memcpy(first, &eight, sizeof(eight));
}

}  // namespace internal

}  // namespace sureflow
