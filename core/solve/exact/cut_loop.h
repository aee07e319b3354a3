// One thread's relaxation, with what tightens it: a pool of cuts and a separator.
#pragma once

#include <cstdint>
#include <optional>
#include <utility>
#include <vector>

#include "core/base/budget.h"
#include "core/solve/arc_model.h"
#include "core/solve/exact/relaxation.h"
#include "core/solve/exact/separator.h"

namespace sureflow {

class CutLoop {
 public:
  // What another loop can start from.
  struct Cuts {
    std::vector<SharedCut> tight;
    std::vector<SharedCut> pool;
  };

  CutLoop(ArcModel model, bool has_flows, const Cuts& cuts, uint64_t seed, const Budget& budget);
  CutLoop(const CutLoop&) = delete;
  CutLoop& operator=(const CutLoop&) = delete;

  const ArcModel& model() const { return model_; }
  Relaxation& relaxation() { return relaxation_; }
  int64_t work() { return work_ + relaxation_.lp().work() + separator_.work(); }
  int64_t search_work() const { return separator_.work(); }
  int64_t cuts_found() const { return cuts_found_; }
  Cuts Export();
  // The cuts that this loop has found and used since the last call, for other loops' pools.
  std::vector<SharedCut> TakeNews() { return std::exchange(news_, {}); }
  void AddToPool(const std::vector<SharedCut>& cuts);

  // Adds cuts that the relaxation's point violates, from the pool and from `search_work` units of
  // search, and returns how many.
  //
  // Given `centre`, a point that obeys every cut, it first searches part of the way there, which
  // finds cuts that last (Ben-Ameur and Neto, Networks 49, 2007).
  int AddCuts(int64_t search_work, bool thorough = false, const Point* centre = nullptr);

  // Routes the balances over the arcs with y > 0 and returns the amount on each arc. If they cannot
  // carry them, adds a cut that says so.
  std::optional<LinkFlow> RouteOrCut();

 private:
  int AddBest(std::vector<SharedCut> candidates, size_t first_new, int most);

  ArcModel model_;
  Budget budget_;
  Relaxation relaxation_;
  Separator separator_;
  struct Pooled {
    SharedCut cut;
    int age = 0;
  };
  std::vector<Pooled> pool_;
  std::vector<SharedCut> news_;
  std::vector<double> scratch_;
  double pull_;  // Towards the centre.
  int64_t work_ = 0;
  int64_t cuts_found_ = 0;
};

}  // namespace sureflow
