// One thread's relaxation, with what tightens it: a pool of cuts and a separator.
#pragma once

#include <cstdint>
#include <optional>
#include <utility>
#include <vector>

#include "absl/container/flat_hash_set.h"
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
    std::shared_ptr<const internal::WarmStart> start;  // If set, it holds the tight ones.
  };

  CutLoop(ArcModel model, bool has_flows, const Cuts& cuts, uint64_t seed, const Budget& budget);
  CutLoop(const CutLoop&) = delete;
  CutLoop& operator=(const CutLoop&) = delete;

  const ArcModel& model() const { return model_; }
  Relaxation& relaxation() { return relaxation_; }
  int64_t work() { return work_ + relaxation_.lp().work() + separator_.work(); }
  int64_t search_work() const { return separator_.work(); }
  // With flows, on a grid that is not too large.
  bool seeks_parity() const { return seeks_parity_; }
  int64_t cuts_found() const { return cuts_found_; }
  Cuts Export();
  // The cuts that this loop has found and used since the last call, for other loops' pools.
  std::vector<SharedCut> TakeNews() { return std::exchange(news_, {}); }
  void AddToPool(const std::vector<SharedCut>& cuts);
  // The relaxation's Resume, which keeps its cuts in the pool. Without a start, keeps the basis.
  void Resume(const internal::WarmStart* start);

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
  void Pool(SharedCut cut, int age = 0);
  int AddBest(std::vector<SharedCut> candidates, size_t first_new, int most);

  ArcModel model_;
  Budget budget_;
  Relaxation relaxation_;
  Separator separator_;
  Random random_;
  bool seeks_parity_;
  struct Pooled {
    SharedCut cut;
    int age = 0;
  };
  std::vector<Pooled> pool_;
  absl::flat_hash_set<const Cut*> pooled_;
  std::vector<SharedCut> news_;
  std::vector<double> scratch_;
  double pull_;  // Towards the centre.
  int64_t work_ = 0;
  int64_t cuts_found_ = 0;
};

}  // namespace sureflow
