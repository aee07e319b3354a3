#include "client/cli/question.h"
#include "sureflow/v1/design.pb.h"

namespace sureflow::cli {
namespace {

class DesignCommand final : public Question<v1::DesignRequest, v1::DesignResponse> {
  void DeclareOwn(Flags&) override {}
  void Print(const v1::DesignResponse&, std::ostream&) const override {}
};

}  // namespace

std::unique_ptr<Command> MakeDesign() { return std::make_unique<DesignCommand>(); }

}  // namespace sureflow::cli
