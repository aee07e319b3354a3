#include "core/solve/published/sdba.h"

#include "core/solve/published/best_flow.h"
#include "core/states/depth_first.h"

namespace sureflow {
namespace {

class Sdba : public PartVisitor {
 public:
  Sdba(const FlowProblem& problem, const Budget& budget, const ProgressSink& progress)
      : budget_(budget), best_(problem, budget, progress), splitter_(problem) {}

  SearchResult Run() && {
    const Termination termination = DecomposeDepthFirst(splitter_, *this, budget_);
    return std::move(best_).Finish(termination, {{"intervals", carrying_ + failing_},
                                                 {"carrying intervals", carrying_},
                                                 {"pruned by probability", pruned_}});
  }

  bool Wants(const Part& part) override {
    if (part.lower_weight < best_.weight()) return true;
    ++pruned_;
    return false;
  }

  bool OnSplit(const Part& /*part*/, std::span<const int> /*pivots*/) override {
    ++carrying_;
    best_.Offer(splitter_.flow());
    best_.Report("splitting intervals", carrying_ + failing_);
    return true;
  }

  void OnFailing(const Part& /*part*/) override { ++failing_; }

 private:
  const Budget& budget_;
  BestFlow best_;
  Splitter splitter_;
  int64_t carrying_ = 0;
  int64_t failing_ = 0;
  int64_t pruned_ = 0;
};

}  // namespace

SearchResult SolveSdba(const FlowProblem& problem, const Budget& budget,
                       const ProgressSink& progress) {
  return Sdba(problem, budget, progress).Run();
}

}  // namespace sureflow
