// Seeded random numbers that are the same with every compiler and library.
//
// Source: SplitMix64, in Steele, Lea and Flood, OOPSLA 2014.
#pragma once

#include <cstdint>
#include <utility>
#include <vector>

namespace sureflow {

class Random {
 public:
  // Each (seed, stream) gives a sequence of its own, so that threads need not share one.
  explicit Random(uint64_t seed, uint64_t stream = 0) : state_(Mix(Mix(seed + kStep) + stream)) {}

  static uint64_t Mix(uint64_t z) {
    z = (z ^ (z >> 30)) * 0xbf58476d1ce4e5b9;
    z = (z ^ (z >> 27)) * 0x94d049bb133111eb;
    return z ^ (z >> 31);
  }

  uint64_t Next() { return Mix(state_ += kStep); }
  double Uniform() { return static_cast<double>(Next() >> 11) * 0x1p-53; }  // In [0, 1).
  double Uniform(double low, double high) { return low + (high - low) * Uniform(); }
  int Below(int count) { return static_cast<int>(((Next() >> 32) * count) >> 32); }
  int Between(int low, int high) { return low + Below(high - low + 1); }  // Both included.
  bool Bernoulli(double p) { return Uniform() < p; }

  template <typename T>
  void Shuffle(std::vector<T>& items) {
    for (int i = static_cast<int>(items.size()); i > 1; --i) {
      std::swap(items[i - 1], items[Below(i)]);
    }
  }

 private:
  static constexpr uint64_t kStep = 0x9e3779b97f4a7c15;
  uint64_t state_;
};

}  // namespace sureflow
