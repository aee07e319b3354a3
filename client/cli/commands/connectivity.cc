#include "client/cli/question.h"
#include "sureflow/v1/connectivity.pb.h"

namespace sureflow::cli {
namespace {

class ConnectivityCommand final
    : public Question<v1::ConnectivityRequest, v1::ConnectivityResponse> {
  void DeclareOwn(Flags&) override {}
  void Print(const v1::ConnectivityResponse&, std::ostream&) const override {}
};

}  // namespace

std::unique_ptr<Command> MakeConnectivity() { return std::make_unique<ConnectivityCommand>(); }

}  // namespace sureflow::cli
