#include "core/reliability/grid/likely_states.h"

#include <algorithm>
#include <cmath>
#include <functional>

namespace sureflow::internal {

LikelyStates::LikelyStates(const RiskElements& elements) : elements_(&elements) {
  for (int i = 0; i < elements.size(); ++i) {
    if (elements[i].whole.down > 0) order_.push_back(i);
  }
  std::ranges::stable_sort(order_, std::greater(), [&](int i) { return elements[i].whole.down; });
  hazards_.resize(order_.size() + 1);
  for (size_t place = order_.size(); place-- > 0;) {
    hazards_[place] = hazards_[place + 1] + elements[order_[place]].whole.weight();
  }
  states_.push_back({-1, {}, std::exp(-hazards_[0])});
  Queue(0, 0, 1);
}

void LikelyStates::FaultsOf(int state, std::vector<ElementFault>& faults) const {
  faults.clear();
  for (; state > 0; state = states_[state].parent) faults.push_back(states_[state].fault);
}

void LikelyStates::Queue(int state, int place, double prefix) {
  if (place == order_.size()) return;
  const double next =
      prefix * (*elements_)[order_[place]].whole.down * std::exp(-hazards_[place + 1]);
  rests_.push_back({next, prefix, state, place});
  std::push_heap(rests_.begin(), rests_.end());
}

void LikelyStates::Grow() {
  std::pop_heap(rests_.begin(), rests_.end());
  const Rest rest = rests_.back();
  rests_.pop_back();
  const int index = order_[rest.place];
  const RiskElement& element = (*elements_)[index];
  const double no_later = std::exp(-hazards_[rest.place + 1]);
  for (int level = ElementFault::kOut; level < std::ssize(element.partial); ++level) {
    const double chance = level < 0 ? element.chance.down : element.partial[level].probability;
    if (chance == 0) continue;
    states_.push_back({rest.state, {index, level}, rest.prefix * chance * no_later});
    Queue(size() - 1, rest.place + 1, rest.prefix * chance);
  }
  Queue(rest.state, rest.place + 1, rest.prefix * element.whole.up);
}

double LikelyStates::MassOf(const Rest& rest) const {
  return rest.prefix * -std::expm1(-hazards_[rest.place]);
}

double LikelyStates::Remainder() const {
  double sum = 0;
  for (const Rest& rest : rests_) sum += MassOf(rest);
  return sum;
}

LikelyStates::Urn LikelyStates::All() const {
  Urn urn;
  urn.list_ = this;
  return urn;
}

LikelyStates::Urn LikelyStates::Unlisted() const {
  Urn urn = All();
  double sum = 0;
  for (const Rest& rest : rests_)
    urn.strata_.push_back({sum += MassOf(rest), rest.state, rest.place});
  return urn;
}

int LikelyStates::Strike(int place, double hazard, Random& random,
                         std::vector<ElementFault>& faults) const {
  const auto after = std::upper_bound(hazards_.begin() + place + 1, hazards_.end() - 1,
                                      hazards_[place] - hazard, std::greater());
  const int next = static_cast<int>(after - hazards_.begin());
  ElementFault& fault = faults.emplace_back(ElementFault{order_[next - 1]});
  const RiskElement& element = (*elements_)[fault.element];
  if (element.partial.empty()) return next;
  double left = random.Uniform() * element.whole.down - element.chance.down;
  while (left >= 0 && fault.level + 1 < std::ssize(element.partial)) {
    left -= element.partial[++fault.level].probability;
  }
  return next;
}

void LikelyStates::Urn::Draw(Random& random, std::vector<ElementFault>& faults) const {
  const std::vector<double>& hazards = list_->hazards_;
  faults.clear();
  int place = 0;
  if (!strata_.empty()) {
    const Stratum& stratum =
        *std::ranges::upper_bound(strata_.begin(), strata_.end() - 1,
                                  random.Uniform() * strata_.back().sum, {}, &Stratum::sum);
    list_->FaultsOf(stratum.state, faults);
    // An exponential deviate, given that it is below the hazards that are left.
    const double hazard = -std::log1p(random.Uniform() * std::expm1(-hazards[stratum.place]));
    place = list_->Strike(stratum.place, hazard, random, faults);
  }
  for (;;) {
    const double hazard = -std::log(1 - random.Uniform());
    if (hazard >= hazards[place]) return;
    place = list_->Strike(place, hazard, random, faults);
  }
}

}  // namespace sureflow::internal
