#include "core/adequacy/shortfall_curve.h"

#include <algorithm>
#include <cmath>

namespace sureflow::internal {

ShortfallCurve::Point ShortfallCurve::At(int step, const Visit& visit) const {
  const double shortfall = levels_[step].demand > 0 ? evaluate_(levels_[step]) : 0;
  if (shortfall > 0) visit(step, shortfall);
  return {step, shortfall};
}

void ShortfallCurve::Trace(const std::function<int()>& kink, const Visit& visit) const {
  Point high = At(static_cast<int>(levels_.size()) - 1, visit);
  if (high.step == 0 || (high.shortfall == 0 && !shifts_phase_)) return;
  const int bend = high.shortfall > 0 ? kink() : 0;
  for (const int step : {bend, bend - 1, 0}) {
    if (step < 0 || step >= high.step) continue;
    const Point low = At(step, visit);
    Between(low, high, visit);
    if (low.shortfall == 0 && !shifts_phase_) return;
    high = low;
  }
}

void ShortfallCurve::Between(Point low, Point high, const Visit& visit) const {
  if (high.step - low.step < 2) return;
  const double first = levels_[low.step].factor;
  const double width = levels_[high.step].factor - first;
  // Without any load, even an island that has no dispatch falls short of nothing.
  const bool trusted = !shifts_phase_ || levels_[low.step].demand > 0;
  if (trusted && low.shortfall == 0 && high.shortfall == 0) return;

  const auto inner = levels_.subspan(low.step + 1, high.step - low.step - 2);
  const auto halfway = std::ranges::lower_bound(inner, first + width / 2, {}, &LoadLevel::factor);
  const Point middle = At(low.step + 1 + static_cast<int>(halfway - inner.begin()), visit);
  const auto share = [&](int step) { return (levels_[step].factor - first) / width; };
  const auto chord = [&](int step) {
    return std::lerp(low.shortfall, high.shortfall, share(step));
  };
  // A convex curve that is within d of its chord at the share s is within d / min(s, 1 - s) of it
  // everywhere. The tolerance is about that of the linear programs.
  const double allowed = (1e-7 + 1e-11 * levels_[high.step].demand) *
                         std::min(share(middle.step), 1 - share(middle.step));
  if (!trusted || std::abs(chord(middle.step) - middle.shortfall) > allowed) {
    Between(low, middle, visit);
    Between(middle, high, visit);
    return;
  }
  for (int step = low.step + 1; step < high.step; ++step) {
    if (step != middle.step && chord(step) > kShortMargin) visit(step, chord(step));
  }
}

}  // namespace sureflow::internal
