// How far figures are from the precision that was asked for.
#pragma once

#include <span>

#include "core/reliability/design.h"
#include "core/reliability/reliability.h"

namespace sureflow {

// Whether the reliability's and unreliability's bounds agree as far as rounding lets them.
bool AtFullPrecision(const Figures& figures);

// Each function gives the width of an interval over the width wanted: at most 1 is good enough.
class Precision {
 public:
  explicit Precision(const ReliabilityOptions& options);

  double relative_error() const { return relative_error_; }
  double OfUnreliability(const Figures& figures) const;
  double OfShortfall(const Figures& figures) const;
  double OfFigures(const Figures& figures) const;
  double OfLinks(std::span<const LinkFigures> links, const Figures& figures) const;

 private:
  double relative_error_;
  bool shortfall_;
  double unmet_demand_;
};

}  // namespace sureflow
