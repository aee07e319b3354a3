#include "client/cli/question.h"
#include "sureflow/v1/adequacy.pb.h"

namespace sureflow::cli {
namespace {

class AdequacyCommand final : public Question<v1::AdequacyRequest, v1::AdequacyResponse> {
  void Print(const v1::AdequacyResponse& /*response*/, std::ostream& /*out*/) const override {}
};

}  // namespace

std::unique_ptr<Command> MakeAdequacy() { return std::make_unique<AdequacyCommand>(); }

}  // namespace sureflow::cli
