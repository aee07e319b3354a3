// One thread's part in the search for the worst sets under DC.
#pragma once

#include <memory>
#include <optional>
#include <span>
#include <vector>

#include "core/contingencies/contingencies.h"
#include "core/contingencies/pair_screen.h"
#include "core/contingencies/worst_sets.h"
#include "core/served/outage_study.h"

namespace sureflow::internal {

// What the threads share.
struct DcSearch {
  struct Single {
    Amount least_lost() const { return exact ? most_lost : 0; }

    int element = 0;
    double factor = 1;  // What its failure multiplies a loss by, to give a severity.
    Amount most_lost = 0;
    bool exact = false;  // It loses just that.
    bool hard = false;   // The model's dispatch does not survive it, nor most sets with it.
  };

  bool InShard(size_t number) const { return number % options.shard_count == options.shard_index; }

  const OutageStudy& study;
  const ContingenciesOptions& options;
  Amount flow;
  Amount margin;
  WorstSets worst;
  // The hard ones first, so that a set with one starts from a dispatch that is made for it.
  std::vector<Single> singles;
};

// A set is a list of rising places in `singles`. It lies in the shard of its first place, but a
// single failure lies in that of its element.
class DcExplorer {
 public:
  DcExplorer(DcSearch& search, const Budget& budget);

  int64_t examined() const { return examined_; }
  const absl::Status& status() const {
    return quick_->status().ok() ? exact_->status() : quick_->status();
  }
  bool stopped() { return poll_.Expired() || !status().ok(); }

  // Looks at the sets of `order` that start at `first`. Order 1 must be finished before any other.
  void Take(int first, int order);
  // Looks at one pair ahead of its turn.
  void TryPair(int one, int other);

 private:
  int Count() const { return static_cast<int>(search_.singles.size()); }
  std::span<const int> Elements(std::span<const int> set);
  const GridState& StateOf(std::span<const int> set);
  Amount Lost(std::span<const int> set);
  double LeastListed(double factor, Amount subset) const;
  double DemandFor(double least) const;
  Amount GivenUp(Amount subset, double share) const;

  void TakeSingle(int place);
  void BuildScreen(std::span<const int> prefix, Amount lost);
  void Complete(std::vector<int> set, int next, Amount lost);
  void Rebase(std::span<const int> set, Amount subset);
  void Offer(std::span<const int> set);

  // The last of a set that no screen has dismissed, and the demand that would.
  struct OpenSet {
    int last;
    double demand;
  };

  DcSearch& search_;
  const OutageStudy& study_;
  Budget budget_;
  BudgetPoll poll_;
  double unit_ = study_.scale().resolution();
  std::unique_ptr<DcEvaluator> exact_;
  std::unique_ptr<DcEvaluator> quick_;
  std::optional<PairScreen> screen_;
  DcBase base_;          // The screen's,
  Amount given_up_ = 0;  // and what it does not serve of the flow.
  std::vector<int> elements_;
  GridState state_;
  std::vector<OpenSet> open_;
  int64_t examined_ = 0;
};

}  // namespace sureflow::internal
