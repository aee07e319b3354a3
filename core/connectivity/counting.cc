#include "core/connectivity/counting.h"

#include <boost/multiprecision/cpp_int.hpp>
#include <cstdint>

namespace sureflow::connectivity {
namespace {

using Integer = boost::multiprecision::number<boost::multiprecision::cpp_int_backend<>,
                                              boost::multiprecision::et_off>;

constexpr int kBitsPerPrime = 30;

uint32_t PrimeBelow(uint32_t limit) {
  for (uint32_t candidate = limit - 1;; --candidate) {
    uint32_t divisor = 2;
    while (divisor * divisor <= candidate && candidate % divisor != 0) ++divisor;
    if (divisor * divisor > candidate) return candidate;
  }
}

// Arithmetic modulo a prime, in which all elements have the same chances.
struct Residues {
  using Value = uint32_t;
  static Value Zero() { return 0; }
  static Value One() { return 1; }
  Value MultiplyAdd(uint64_t a, uint64_t b, uint64_t c) const { return (a * b + c) % prime; }
  Value Input(int /*element*/, bool up) const { return up ? works : Minus(1, works); }

  Value Minus(Value a, Value b) const { return a >= b ? a - b : a + prime - b; }
  Value Times(Value a, Value b) const { return MultiplyAdd(a, b, 0); }
  Value Power(Value base, uint32_t exponent) const {
    Value result = 1;
    for (; exponent > 0; exponent /= 2, base = Times(base, base)) {
      if (exponent % 2 == 1) result = Times(result, base);
    }
    return result;
  }
  Value Inverse(Value a) const { return Power(a, prime - 2); }

  uint32_t prime;
  Value works = 0;
};

// Turns a polynomial's values at 0, 1, 2, ... into its coefficients, by Newton's form.
void Interpolate(const Residues& ring, std::vector<uint32_t>& terms, BudgetPoll& poll) {
  const int degree = static_cast<int>(terms.size()) - 1;
  for (int k = 1; k <= degree; ++k) {
    const uint32_t inverse = ring.Inverse(k);
    for (int i = degree; i >= k && !poll.Expired(); --i) {
      terms[i] = ring.Times(ring.Minus(terms[i], terms[i - 1]), inverse);
    }
  }
  for (int k = degree - 1; k > 0; --k) {
    for (int i = k; i < degree && !poll.Expired(); ++i) {
      terms[i] = ring.Minus(terms[i], ring.Times(k, terms[i + 1]));
    }
  }
}

}  // namespace

double CountingRuns(int elements, int most_failures) {
  const int primes = elements / kBitsPerPrime + 1;
  return primes * (most_failures + 1.0);
}

std::optional<StateCounts> CountStates(const Circuit& circuit, int elements, int most_failures,
                                       const Budget& budget) {
  BudgetPoll poll(budget, 4096);
  std::vector<Integer> working(elements + 1);
  std::vector<uint32_t> wires;
  std::vector<uint32_t> terms(most_failures + 1);
  Integer modulus = 1;
  Residues ring{.prime = 1U << 31};
  for (int bits = 0; bits <= elements; bits += kBitsPerPrime) {
    ring.prime = PrimeBelow(ring.prime);
    // At odds of failure x, the reliability times (1 + x)^elements is the sum of working[i] x^i.
    for (int x = 0; x <= most_failures; ++x) {
      ring.works = ring.Inverse(1 + x);
      if (!circuit.Run(ring, wires, poll)) return std::nullopt;
      terms[x] = ring.Times(ring.Minus(1, wires[circuit.failure()]), ring.Power(1 + x, elements));
    }
    Interpolate(ring, terms, poll);
    if (poll.Expired()) return std::nullopt;
    const auto residue = [&](const Integer& value) {
      return static_cast<uint32_t>(value % ring.prime);
    };
    const uint32_t inverse = ring.Inverse(residue(modulus));
    for (int i = 0; i <= most_failures; ++i) {
      working[i] += modulus * ring.Times(ring.Minus(terms[i], residue(working[i])), inverse);
    }
    modulus *= ring.prime;
  }
  StateCounts counts;
  Integer binomial = 1;
  for (int i = 0; i <= elements; ++i) {
    counts.working.push_back(working[i].str());
    counts.failing.push_back((binomial - working[i]).str());
    binomial = binomial * (elements - i) / (i + 1);
  }
  return counts;
}

}  // namespace sureflow::connectivity
