// A strong bound on a part that is too large for the simplex method to be quick: rounds of cuts on
// a SoftRelaxation.
#pragma once

#include <cstdint>
#include <optional>
#include <vector>

#include "core/base/budget.h"
#include "core/solve/arc_model.h"
#include "core/solve/dual_ascent.h"
#include "core/solve/exact/separator.h"
#include "core/solve/heuristic/cheapest_flow.h"
#include "core/solve/search.h"
#include "core/solve/soft/soft_relaxation.h"

namespace sureflow::internal {

class SoftRoot {
 public:
  // `cheapest` has just solved the linear bound on what `ascent` left unpaid. `count` may be a cut
  // on the number of heavy arcs. `model` must outlive this.
  SoftRoot(const ArcModel& model, CheapestFlow cheapest, Ascent ascent, std::optional<Cut> count,
           const Budget& budget);

  // Whether half of the memory holds one, with room for cuts. It stalls when that half is full.
  static bool Fits(const ArcModel& model, const Budget& budget);

  // Rounds for about `work` units, and then a bound. A flow of weight `known` tells it how much
  // there is left to gain.
  void Run(int64_t work, double known);

  double bound() const { return best_.bound; }
  // The best bound, with the cuts that have a price now.
  Ascent Result() const;
  // For the `num_links` links that the model was made from.
  LinkPrices Prices(int num_links) const;
  const CheapestFlow& cheapest() const { return cheapest_; }
  const Point& point() const { return relaxation_.point(); }
  // Whether further rounds would gain little.
  bool stalled() const { return stalled_; }
  int64_t work() const { return work_ + relaxation_.work() + separator_.work() + cheapest_.work(); }
  int64_t cuts_found() const { return cuts_found_; }

 private:
  void AddTollRows();
  void AddCuts();
  void Keep(double bound, const std::vector<double>& fixed, const std::vector<double>& filled);
  // The bound, and how it changes with the price of the count.
  struct Tangent {
    double price, bound, slope;
  };
  std::optional<Tangent> Prove();
  void PriceCount(Tangent low, double known);

  const ArcModel& model_;
  Budget budget_;
  CheapestFlow cheapest_;
  SoftRelaxation relaxation_;
  Separator separator_;
  std::vector<PricedCut> cuts_;
  std::shared_ptr<const Cut> count_;
  std::vector<Cut> rules_;
  Ascent best_;
  // By arc, for that bound: its reduced cost, and the prices of the rules that name it.
  std::vector<double> reduced_;
  std::vector<double> ruled_;
  int rounds_ = 0;
  std::vector<std::pair<int, double>> bounds_;  // After so many rounds.
  // What the last of each took, to have a bound before the deadline.
  double search_seconds_ = 0;
  double proof_seconds_ = 0;
  bool stalled_ = false;
  int64_t cuts_found_ = 0;
  int64_t work_ = 0;
};

}  // namespace sureflow::internal
