// The linear relaxation of a covering problem, on Clp.
#pragma once

#include <cstddef>
#include <memory>
#include <optional>
#include <vector>

#include "core/base/budget.h"
#include "core/design/site.h"

class ClpSimplex;

namespace sureflow::design {

enum class Fixing : char { kFree, kOut, kIn };

class Relaxation {
 public:
  struct Solution {
    // Computed from the duals alone, so the solver's tolerances cannot make it too high. Infinite
    // if some row cannot be met.
    double bound = 0;
    std::vector<double> shares;  // By candidate, from 0 to 1.
    Prices reduced_costs;
  };

  // `scale` is a typical cost. Both references must outlive this.
  Relaxation(const Prices& costs, double scale, const Budget& budget);
  ~Relaxation();

  void Add(std::vector<Row> rows);
  size_t bytes() const;

  // Returns nothing if the budget ends or the solver fails.
  std::optional<Solution> Solve(const std::vector<Fixing>& fixings);

 private:
  const Prices& costs_;
  double scale_;
  std::vector<Row> rows_;
  size_t entries_ = 0;
  std::unique_ptr<ClpSimplex> lp_;
};

}  // namespace sureflow::design
