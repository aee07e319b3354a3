#include "client/cli/question.h"
#include "sureflow/v1/key_edges.pb.h"

namespace sureflow::cli {
namespace {

class KeyEdgesCommand final : public Question<v1::KeyEdgesRequest, v1::KeyEdgesResponse> {
  void DeclareOwn(Flags&) override {}
  void Print(const v1::KeyEdgesResponse&, std::ostream&) const override {}
};

}  // namespace

std::unique_ptr<Command> MakeKeyEdges() { return std::make_unique<KeyEdgesCommand>(); }

}  // namespace sureflow::cli
