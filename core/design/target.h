// A connectivity reliability to reach. A design meets it only if that is proved.
#pragma once

#include <optional>
#include <vector>

#include "core/connectivity/assessment.h"
#include "core/connectivity/criterion.h"
#include "core/design/local_bound.h"
#include "core/design/requirement.h"

namespace sureflow::design {

class Target : public Requirement {
 public:
  // Without terminals, the reliability is all-terminal.
  Target(const Site& site, std::vector<int> terminals, Chance target);

  // The target's unreliability, with room for rounding.
  double limit() const { return limit_; }

  // A border fails the network if all its links fail and there is something to join on each side.
  int Need(const Border& border) const override;
  std::vector<Border> Suspects(const Choice& choice) const override;
  Verdict Test(const Choice& choice, const Budget& budget) const override;
  // Grows `choice` while it stays unmet; one of the candidates left over must then be built.
  Row RuleOut(const Choice& choice, const Budget& budget) const override;
  // Always the candidate that gains most reliability for its price.
  bool Complete(Choice& choice, const Prices& prices, const Budget& budget) const override;
  // On a large site, a design that a LocalBound proves. It is quick, and seldom the cheapest.
  std::optional<Choice> Construct(const Budget& budget) const override;

 private:
  bool AddBest(Choice& choice, const Prices& prices, const Budget& budget) const;

  connectivity::Criterion criterion_;
  double limit_;
  std::vector<char> required_;  // By node.
  int required_count_ = 0;
  std::vector<int> sturdiest_;  // All nodes, least likely to fail first.
  double nodes_spared_ = 1;     // The chance that no group with a node strikes.
  std::optional<internal::LocalBound> local_;
};

}  // namespace sureflow::design

namespace sureflow::internal {

// Holds a second assessment of a design against the `limit` on its unreliability that the search
// proved. Returns false if they disagree; otherwise `found` takes the proof in, where that helps.
bool ConfirmTarget(double limit, connectivity::Assessment& found);

}  // namespace sureflow::internal
