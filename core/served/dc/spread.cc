#include "core/served/dc/spread.h"

#include <algorithm>
#include <cmath>
#include <utility>

#include "core/base/vectors.h"

namespace sureflow::internal {
namespace {

constexpr int kNormPower = 12;
constexpr int kStepsPerWeighting = 10;
constexpr double kNearlyFull = 0.95;
constexpr double kWeightGrowth = 3;

// Sets each slope to weight * loading^11, and returns the sum of weight * loading^12.
SUREFLOW_VECTORISED double SumOfPowers(const std::vector<double>& loadings,
                                       const std::vector<double>& weights,
                                       std::vector<double>& slopes) {
  Four sum = {};
  for (size_t b = 0; b < loadings.size(); b += 4) {
    const Four loading = LoadFour(&loadings[b]);
    const Four square = loading * loading;
    const Four fourth = square * square;
    const Four slope = LoadFour(&weights[b]) * fourth * fourth * square * loading;
    StoreFour(slope, &slopes[b]);
    sum += slope * loading;
  }
  return sum[0] + sum[1] + sum[2] + sum[3];
}

class FlowSpreader {
 public:
  FlowSpreader(const DcSystem& system, const DcLimits& limits, const OutageFlows& grid,
               std::vector<double>& power)
      : system_(system),
        limits_(limits),
        grid_(grid),
        power_(power),
        loadings_((limits.ratings.size() + 3) / 4 * 4),
        weights_(loadings_.size(), 1),
        slopes_(loadings_.size()),
        gradient_(power.size()) {
    const double least_rating = 1e-6 * system.Served(limits.most) + 1e-9;
    for (const double rating : limits.ratings) {
      per_rating_.push_back(1 / std::max(rating, least_rating));
    }
    ChooseKinds();
  }

  void Run(int steps, const Budget& budget) {
    if (kinds_.empty()) return;
    Load(power_, loadings_);
    double length = 0;
    for (int step = 0; step < steps && !budget.Expired(); ++step) {
      if (step % kStepsPerWeighting == 0) {
        for (size_t b = 0; step > 0 && b < loadings_.size(); ++b) {
          if (std::abs(loadings_[b]) > kNearlyFull) weights_[b] *= kWeightGrowth;
        }
        norm_ = Norm(loadings_);
        if (!(norm_ > 0) || !std::isfinite(norm_)) return;
        SetGradient();
      }
      if (length == 0) length = FirstLength();
      if (!(length > 0) || !Step(length)) return;
    }
  }

 private:
  // The supplies, or the loads, that may move.
  struct Kind {
    std::vector<int> members;
    double sum = 0;
  };

  void ChooseKinds() {
    std::vector<double> loads(grid_.num_islands());
    const auto island = [&](int i) { return grid_.island(system_.injectors()[i].bus()); };
    for (int i = system_.first_load(); i < system_.first_link(); ++i) loads[island(i)] += power_[i];
    const auto main = std::ranges::max_element(loads) - loads.begin();
    for (const auto& [begin, end] : {std::pair(0, system_.first_load()),
                                     std::pair(system_.first_load(), system_.first_link())}) {
      Kind kind;
      double most = 0;
      for (int i = begin; i < end; ++i) {
        if (island(i) != main || limits_.most[i] == 0) continue;
        kind.members.push_back(i);
        kind.sum += power_[i];
        most += limits_.most[i];
      }
      if (kind.members.size() > 1 && kind.sum > 0 && kind.sum < most * (1 - 1e-9)) {
        kinds_.push_back(std::move(kind));
      }
    }
  }

  void Load(const std::vector<double>& power, std::vector<double>& loadings) {
    system_.Inject(power, by_bus_);
    grid_.Flows(by_bus_, flows_);
    loadings.resize(weights_.size());
    for (size_t b = 0; b < flows_.size(); ++b) loadings[b] = flows_[b] * per_rating_[b];
  }

  double Norm(const std::vector<double>& loadings) {
    return std::pow(SumOfPowers(loadings, weights_, slopes_), 1.0 / kNormPower);
  }

  // At the loadings that Norm saw last.
  void SetGradient() {
    const double factor = std::pow(norm_, 1 - kNormPower);
    for (size_t b = 0; b < flows_.size(); ++b) flows_[b] = factor * slopes_[b] * per_rating_[b];
    grid_.Sensitivities(flows_, by_bus_);
    for (const Kind& kind : kinds_) {
      for (const int i : kind.members) {
        const Injector& injector = system_.injectors()[i];
        gradient_[i] = injector.into >= 0 ? by_bus_[injector.into] : -by_bus_[injector.from];
      }
    }
  }

  // No injector moves by more than about a fifth of its size.
  double FirstLength() const {
    const auto [low, high] = std::ranges::minmax(gradient_);
    return high > low ? 0.2 / (high - low) : 0;
  }

  // Each member gets its size times clamp(share - length * gradient + level, 0, 1), at the level
  // that keeps the sum. That sum is piecewise linear in the level, so Newton's method ends on it.
  bool Project(const Kind& kind, double length) {
    constexpr int kMostIterations = 60;
    shares_.clear();
    for (const int i : kind.members) {
      shares_.push_back(power_[i] / limits_.most[i] - length * gradient_[i]);
    }
    double low = -std::ranges::max(shares_);
    double high = 1 - std::ranges::min(shares_);
    double level = std::clamp(0.0, low, high);
    for (int iteration = 0; iteration < kMostIterations; ++iteration) {
      double missing = kind.sum;
      double slope = 0;
      for (size_t k = 0; k < shares_.size(); ++k) {
        const int i = kind.members[k];
        const double share = std::clamp(shares_[k] + level, 0.0, 1.0);
        trial_[i] = share * limits_.most[i];
        missing -= trial_[i];
        slope += share == shares_[k] + level ? limits_.most[i] : 0;
      }
      if (std::abs(missing) <= 1e-11 * kind.sum) return true;
      (missing > 0 ? low : high) = level;
      level = slope > 0 ? level + missing / slope : low;
      if (!(level > low && level < high)) level = (low + high) / 2;
    }
    return false;
  }

  bool Step(double& length) {
    constexpr int kMostHalvings = 12;
    trial_ = power_;
    for (const Kind& kind : kinds_) {
      if (!Project(kind, length)) return false;
    }
    Load(trial_, trial_loadings_);
    double norm = Norm(trial_loadings_);
    const auto halve = [](std::vector<double>& far, const std::vector<double>& near) {
      for (size_t i = 0; i < far.size(); ++i) far[i] = (far[i] + near[i]) / 2;
    };
    for (int halvings = 0; !(norm < norm_); ++halvings) {
      if (halvings == kMostHalvings) return false;
      halve(trial_, power_);
      halve(trial_loadings_, loadings_);
      norm = Norm(trial_loadings_);
    }
    norm_ = norm;
    std::swap(power_, trial_);
    std::swap(loadings_, trial_loadings_);
    shares_ = gradient_;
    SetGradient();
    // The next length is the step's square over its product with the change of the gradient.
    double square = 0;
    double product = 0;
    for (const Kind& kind : kinds_) {
      for (const int i : kind.members) {
        const double move = power_[i] - trial_[i];
        square += move * move / limits_.most[i];
        product += move * (gradient_[i] - shares_[i]);
      }
    }
    length = product > 0 ? std::min(square / product, 100 * length) : 4 * length;
    return true;
  }

  const DcSystem& system_;
  const DcLimits& limits_;
  const OutageFlows& grid_;
  std::vector<double>& power_;
  std::vector<Kind> kinds_;
  std::vector<double> per_rating_;
  std::vector<double> loadings_;  // These three are filled up to a multiple of four.
  std::vector<double> weights_;
  std::vector<double> slopes_;
  std::vector<double> gradient_;
  double norm_ = 0;

  std::vector<double> trial_;
  std::vector<double> trial_loadings_;
  std::vector<double> shares_;
  std::vector<double> by_bus_;
  std::vector<double> flows_;
};

}  // namespace

void SpreadFlows(const DcSystem& system, const DcLimits& limits, const OutageFlows& grid, int steps,
                 const Budget& budget, std::vector<double>& power) {
  FlowSpreader(system, limits, grid, power).Run(steps, budget);
}

}  // namespace sureflow::internal
