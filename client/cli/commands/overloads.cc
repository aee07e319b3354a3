#include "client/cli/question.h"
#include "sureflow/v1/overloads.pb.h"

namespace sureflow::cli {
namespace {

class OverloadsCommand final : public Question<v1::OverloadsRequest, v1::OverloadsResponse> {
  void Print(const v1::OverloadsResponse& /*response*/, std::ostream& /*out*/) const override {}
};

}  // namespace

std::unique_ptr<Command> MakeOverloads() { return std::make_unique<OverloadsCommand>(); }

}  // namespace sureflow::cli
