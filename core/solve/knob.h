#pragma once
#include <cstdio>
#include <cstdlib>
#define KNOB(name, value)                                                  \
  ([] {                                                                    \
    static const double v = getenv(#name) ? atof(getenv(#name)) : (value); \
    return v;                                                              \
  }())
#define TRACE(...)                                     \
  do {                                                 \
    if (KNOB(V, 0) != 0) fprintf(stderr, __VA_ARGS__); \
  } while (0)
