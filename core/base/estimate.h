// A figure together with what is known about it.
#pragma once

namespace sureflow {

enum class Method {
  kExact,    // lower == value == upper.
  kBounds,   // The true figure is proved to lie in [lower, upper].
  kSampled,  // [lower, upper] is a 95 % confidence interval.
};

struct Estimate {
  double value = 0;
  double lower = 0;
  double upper = 0;

  static Estimate Exactly(double value) { return {value, value, value}; }
  static Estimate Between(double lower, double upper) {
    return {lower + (upper - lower) / 2, lower, upper};
  }
  // For a probability: the estimate of the opposite event.
  Estimate Complement() const { return {1 - value, 1 - upper, 1 - lower}; }
};

}  // namespace sureflow
