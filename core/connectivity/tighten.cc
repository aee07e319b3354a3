#include "core/connectivity/tighten.h"

#include <algorithm>
#include <cmath>
#include <limits>
#include <utility>

#include "absl/strings/str_format.h"

namespace sureflow::connectivity {
namespace {

constexpr double kInfinity = std::numeric_limits<double>::infinity();
constexpr double kFirstDecades = 4;   // The first threshold is 10 to the minus this.
constexpr double kLastDecades = 300;  // Past this, a threshold is as good as none.
constexpr double kGrowth = 8;         // The aim for each pass's work, against the one before.
constexpr double kTrivialWork = 2e5;  // An exact pass this small is not worth a trial first.
constexpr double kCheapWork = 1e7;    // One this small is run even when the bounds would do.
constexpr double kSecondsPerWork = 2e-8;
// Bounds that outgrow this memory while still this far apart will not catch up with sampling.
constexpr double kHopelessGap = 0.05;
constexpr size_t kTrialBytes = 16 << 20;
constexpr size_t kTrialBytesPerElement = 256;
constexpr double kMostExactWork = 1e10;

double Smaller(const Assessment& known) {
  return std::min(known.reliability.lower, known.unreliability.lower);
}

class Tightening {
 public:
  Tightening(const Prover& prover, const Precision& precision, const Budget& budget,
             const ProgressSink& progress)
      : prover_(prover),
        precision_(precision),
        whole_budget_(budget),
        first_half_(budget.WithShareOfTime(0.5)),
        progress_(progress) {
    const bool to_the_end = precision.approach == Approach::kExact;
    tolerance_ = precision.relative_error.value_or(to_the_end ? 0 : Precision::kDefaultForBounds);
    if (precision.importance) {
      // An importance is only known to within the dropped mass over the failure probability.
      double rarest = 1;
      for (int cause = 0; cause < prover.topology.num_causes(); ++cause) {
        known_.importance.push_back(Estimate::Between(prover.topology.LeastImportance(cause), 1));
        const Chance chance = ChanceOf(cause);
        if (chance.uncertain()) rarest = std::min({rarest, chance.up, chance.down});
      }
      tolerance_ *= std::min(1.0, 1e3 * rarest);
    }
    Learn({.dropped = 1});
  }

  Assessment Run() && {
    known_.termination = Descend();
    if (known_.method == Method::kExact) known_.termination = Termination::kOptimal;
    return std::move(known_);
  }

 private:
  // What a finished pass cost.
  struct Effort {
    double decades = 0;
    double work = 0;
    double seconds = 0;
  };

  Chance ChanceOf(int cause) const {
    return prover_.topology.ChanceOf(prover_.topology.ElementOfCause(cause));
  }
  const Budget& budget() const {
    const bool may_sample = precision_.approach == Approach::kAuto && WorthSampling(known_);
    return may_sample ? first_half_ : whole_budget_;
  }
  double WantedGap() const { return 2 * tolerance_ * Smaller(known_); }
  bool Satisfied() const {
    if (!known_.fault.empty()) return true;
    const std::optional<double> line = precision_.dividing_line;
    if (line && (known_.unreliability.upper <= *line || known_.unreliability.lower > *line)) {
      return true;
    }
    return known_.method == Method::kExact || (Smaller(known_) > 0 && gap_ <= WantedGap());
  }

  Termination Descend() {
    double step = kFirstDecades;
    while (!Satisfied()) {
      if (TryExact(std::max(kTrivialWork, 2 * kGrowth * last_.work))) break;
      const double decades = last_.decades + step;
      const double work_limit = last_.work > 0 ? 1e6 + 5 * kGrowth * last_.work : kInfinity;
      const std::optional<Budget> trial = TrialBudget();
      const Stopwatch watch;
      const std::optional<Pass> pass =
          prover_.run({decades < kLastDecades ? std::pow(10, -decades) : 0,
                       step > 0.1 ? work_limit : kInfinity},
                      trial.value_or(budget()));
      if (!pass) {
        if (budget().Expired()) return budget().reason();
        step /= 2;
        continue;
      }
      Learn(*pass);
      if (pass->out_of_memory && !Satisfied()) {
        if (!trial) return Termination::kMemoryLimit;
        if (gap_ > kHopelessGap) return Termination::kUnproved;
        continue;
      }
      const Effort effort{decades, static_cast<double>(pass->work + 1), watch.Seconds()};
      step = NextStep(std::exchange(last_, effort));
      if (step <= 0 && !Satisfied()) return budget().reason();
    }
    if (!precision_.relative_error && !precision_.dividing_line) TryExact(kCheapWork);
    return Termination::kTargetReached;
  }

  // Little memory while the gap is wide, where sampling can take over and no exact pass is in
  // reach.
  std::optional<Budget> TrialBudget() const {
    const size_t bytes = kTrialBytes + kTrialBytesPerElement * prover_.topology.num_elements();
    const double reach = std::min(kMostExactWork, budget().SecondsLeft() / kSecondsPerWork);
    if (gap_ <= kHopelessGap || precision_.approach != Approach::kAuto || precision_.importance ||
        prover_.exact_work <= reach || bytes >= budget().memory_bytes()) {
      return std::nullopt;
    }
    return budget().WithMemory(bytes);
  }

  // How many decades lower the next threshold lies; zero if no useful pass fits the time left.
  double NextStep(const Effort& before) const {
    const double growth = std::min(kGrowth, 0.7 * budget().SecondsLeft() / last_.seconds);
    if (!(growth > 1.2)) return 0;
    const double last_step = last_.decades - before.decades;
    const double rate = before.work > 0 ? std::log10(last_.work / before.work) / last_step : 0.2;
    double step = std::min(std::log10(growth) / std::max(rate, 0.01), 2 * last_step);
    // The gap falls a little more slowly than the threshold.
    if (WantedGap() > 0) step = std::min(step, std::log10(gap_ / WantedGap()) / 0.8 + 0.3);
    return step;
  }

  // Makes one attempt at most, and only if it is expected to take no more than `affordable` work.
  bool TryExact(double affordable) {
    if (tried_exact_ || known_.method == Method::kExact || prover_.exact_work > affordable ||
        prover_.exact_work * kSecondsPerWork > budget().SecondsLeft()) {
      return false;
    }
    tried_exact_ = true;
    const double work_limit = kTrivialWork + 4 * prover_.exact_work;
    if (const std::optional<Pass> pass = prover_.run({0, work_limit}, budget())) Learn(*pass);
    return known_.method == Method::kExact;
  }

  // Every state works, fails or was dropped, and each pass must agree with the bounds before it.
  void Check(const Pass& pass) {
    constexpr double kRounding = 1e-7;  // Sums have up to a billion terms.
    const Chance factor = prover_.factor;
    const double least = factor.down + factor.up * pass.fails;
    const double most = least + factor.up * pass.dropped;
    const double shown = pass.works + pass.fails;
    if (shown <= 1 + kRounding && shown + pass.dropped >= 1 - kRounding &&
        least <= known_.unreliability.upper * (1 + kRounding) + 1e-300 &&
        most >= known_.unreliability.lower * (1 - kRounding) - 1e-300) {
      return;
    }
    known_.fault = absl::StrFormat(
        "states of probability %g work, %g fail and %g are left, with the unreliability proved to "
        "lie from %g to %g",
        pass.works, pass.fails, pass.dropped, known_.unreliability.lower,
        known_.unreliability.upper);
  }

  // With works and fails the masses shown, and gap that dropped:
  //   fails <= unreliability <= min(fails + gap, 1 - works), and the mirror image;
  //   slope - gap / up <= importance <= slope + gap / down.
  void Learn(const Pass& pass) {
    Check(pass);
    const Chance factor = prover_.factor;
    const double gap = factor.up * std::min(pass.dropped, 1.0);
    if (gap > gap_) return;
    gap_ = gap;
    const double works = std::min(1.0, factor.up * pass.works);
    const double fails = std::min(1.0, factor.down + factor.up * pass.fails);
    const double slack = gap > 0 ? prover_.roundings * std::numeric_limits<double>::epsilon() : 0;
    const auto bounds = [&](double own, double opposite) {
      if (gap == 0) return Estimate::Exactly(opposite == 0 ? 1 : own);
      const double lower = own * (1 - slack);
      const double upper = std::min((own + gap) * (1 + slack), 1 - opposite * (1 - slack));
      return Estimate::Between(lower, std::max(lower, upper));
    };
    known_.reliability = bounds(works, fails);
    known_.unreliability = bounds(fails, works);
    known_.method = gap == 0 ? Method::kExact : Method::kBounds;
    for (size_t i = 0; i < std::min(known_.importance.size(), pass.slopes.size()); ++i) {
      const Chance chance = ChanceOf(static_cast<int>(i));
      const double least = prover_.topology.LeastImportance(static_cast<int>(i));
      if (!chance.uncertain()) continue;
      const double slope = factor.up * pass.slopes[i];
      const double doubt = gap + slack * fails;
      const double lower = std::clamp(slope - doubt / chance.up, least, 1.0);
      const double upper = std::clamp(slope + doubt / chance.down, least, 1.0);
      known_.importance[i] = {std::clamp(slope, lower, upper), lower, upper};
    }
    if (progress_ && pass.work > 0) {
      work_ += pass.work;
      progress_({.phase = "bounding", .figure = known_.unreliability, .done = work_});
    }
  }

  const Prover& prover_;
  const Precision& precision_;
  Budget whole_budget_;
  Budget first_half_;
  const ProgressSink& progress_;
  double tolerance_;
  Assessment known_;
  double gap_ = 1;
  Effort last_;
  int64_t work_ = 0;
  bool tried_exact_ = false;
};

}  // namespace

bool WorthSampling(const Assessment& bounds) {
  constexpr double kFinestSampledGap = 1e-6;
  const double gap = bounds.unreliability.upper - bounds.unreliability.lower;
  return gap > std::max(kFinestSampledGap, 2 * Precision::kDefaultForSamples * Smaller(bounds));
}

Assessment Tighten(const Prover& prover, const Precision& precision, const Budget& budget,
                   const ProgressSink& progress) {
  return Tightening(prover, precision, budget, progress).Run();
}

}  // namespace sureflow::connectivity
