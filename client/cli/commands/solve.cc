#include "client/cli/plan.h"
#include "client/cli/question.h"
#include "sureflow/v1/solve.pb.h"

namespace sureflow::cli {
namespace {

constexpr size_t kShortTableRows = 12;

class SolveCommand final : public Question<v1::SolveRequest, v1::SolveResponse> {
  void DeclareOwn(Flags& flags) override {
    flags.Switch("--all", "Print every row of the plan", Into(all_));
  }

  void Print(const v1::SolveResponse& response, std::ostream& out) const override {
    PrintPlan(request_.network(), response, all_ ? SIZE_MAX : kShortTableRows, out);
  }

  bool all_ = false;
};

}  // namespace

std::unique_ptr<Command> MakeSolve() { return std::make_unique<SolveCommand>(); }

}  // namespace sureflow::cli
