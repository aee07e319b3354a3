#include "client/cli/question.h"
#include "sureflow/v1/contingencies.pb.h"

namespace sureflow::cli {
namespace {

class ContingenciesCommand final
    : public Question<v1::ContingenciesRequest, v1::ContingenciesResponse> {
  void DeclareOwn(Flags&) override {}
  void Print(const v1::ContingenciesResponse&, std::ostream&) const override {}
};

}  // namespace

std::unique_ptr<Command> MakeContingencies() { return std::make_unique<ContingenciesCommand>(); }

}  // namespace sureflow::cli
