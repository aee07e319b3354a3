#include "core/reliability/precision.h"

#include <algorithm>

#include "core/reliability/confidence.h"

namespace sureflow {
namespace {

// Shortfalls and single links take many more samples for the same precision.
constexpr double kLooser = 5;

double Ratio(double half_width, double wanted) { return half_width == 0 ? 0 : half_width / wanted; }

}  // namespace

bool AtFullPrecision(const Figures& figures) {
  const auto precise = [](const Estimate& figure) {
    return HalfWidth(figure) <= 1e-13 * figure.value;
  };
  return precise(figures.reliability) && precise(figures.unreliability);
}

// A fixed number of samples must give the same answer whatever relative error comes with it.
Precision::Precision(const ReliabilityOptions& options)
    : relative_error_(options.samples > 0 ? ReliabilityOptions().relative_error
                                          : options.relative_error),
      shortfall_(options.shortfall),
      unmet_demand_(static_cast<double>(options.unmet_demand)) {}

double Precision::OfUnreliability(const Figures& figures) const {
  if (unmet_demand_ > 0) return 0;
  return Ratio(HalfWidth(figures.unreliability), relative_error_ * figures.unreliability.value);
}

double Precision::OfShortfall(const Figures& figures) const {
  if (!shortfall_) return 0;
  return Ratio(HalfWidth(figures.shortfall),
               kLooser * relative_error_ * (unmet_demand_ + figures.shortfall.value));
}

double Precision::OfFigures(const Figures& figures) const {
  return std::max(OfUnreliability(figures), OfShortfall(figures));
}

double Precision::OfLinks(std::span<const LinkFigures> links, const Figures& figures) const {
  double widest = 0;
  double greatest = 0;
  for (const LinkFigures& link : links) {
    widest = std::max(widest, HalfWidth(link.gain));
    greatest = std::max(greatest, link.gain.value);
  }
  return Ratio(widest, relative_error_ * std::min(figures.unreliability.value, kLooser * greatest));
}

}  // namespace sureflow
