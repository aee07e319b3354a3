// The multi-path network: every node reaches its required degree, and the whole is connected.
#pragma once

#include <optional>
#include <vector>

#include "core/design/requirement.h"

namespace sureflow::design {

class MultiPath : public Requirement {
 public:
  // `degrees` is by node, and counts links.
  MultiPath(const Site& site, std::vector<int> degrees);

  int Need(const Border& border) const override;
  std::vector<Border> Suspects(const Choice& choice) const override;

  // Joins the neediest node to its nearest until none is needy, connects the parts, and swaps pairs
  // of links while that saves cost. Several starts break the ties differently.
  //
  // Source: Wu, Communication Network Theory, lecture notes, section 5.3.3.
  std::optional<Choice> Construct(const Budget& budget) const override;

 private:
  // By node: its required degree less its degree with `choice` built.
  std::vector<int> Shortfalls(const Choice& choice) const;
  Choice JoinNeediest(int start, BudgetPoll& poll) const;

  std::vector<int> degrees_;
  std::vector<Border> stars_;  // By node, with its candidates cheapest first.
};

}  // namespace sureflow::design
