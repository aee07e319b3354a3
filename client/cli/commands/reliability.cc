#include "client/cli/question.h"
#include "sureflow/v1/reliability.pb.h"

namespace sureflow::cli {
namespace {

class ReliabilityCommand final : public Question<v1::ReliabilityRequest, v1::ReliabilityResponse> {
  void DeclareOwn(Flags&) override {}
  void Print(const v1::ReliabilityResponse&, std::ostream&) const override {}
};

}  // namespace

std::unique_ptr<Command> MakeReliability() { return std::make_unique<ReliabilityCommand>(); }

}  // namespace sureflow::cli
