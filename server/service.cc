#include "server/service.h"

#include "server/reactors.h"
#include "sureflow/v1/control.grpc.pb.h"
#include "sureflow/v1/service.grpc.pb.h"

namespace sureflow::server {
namespace {

using Generated = v1::SureflowService;

template <template <typename> class... Methods>
struct ServiceWith {
  using Type = Generated::Service;
};
template <template <typename> class First, template <typename> class... Rest>
struct ServiceWith<First, Rest...> {
  using Type = First<typename ServiceWith<Rest...>::Type>;
};

// Taking bytes lets a malformed request get a clear error, where gRPC's own parser answers
// UNIMPLEMENTED without a word. It also leaves the parsing of a large network to a worker.
using RawService = ServiceWith<
    Generated::WithRawCallbackMethod_Solve, Generated::WithRawCallbackMethod_KeyEdges,
    Generated::WithRawCallbackMethod_Contingencies, Generated::WithRawCallbackMethod_Reliability,
    Generated::WithRawCallbackMethod_Connectivity, Generated::WithRawCallbackMethod_Design,
    Generated::WithRawCallbackMethod_Overloads, Generated::WithRawCallbackMethod_Adequacy,
    Generated::WithRawCallbackMethod_ImportNetwork,
    Generated::WithRawCallbackMethod_StreamProgress>::Type;

class Questions final : public RawService {
 public:
  Questions(const ServerOptions& options, Pool& pool) : backend_(options, pool) {}

 private:
  using Bytes = grpc::ByteBuffer;
  using Call = grpc::CallbackServerContext;
  using Unary = grpc::ServerUnaryReactor;

  Unary* Solve(Call* call, const Bytes* in, Bytes* out) override {
    return backend_.Unary(*v1::SolveRequest::descriptor(), *call, *in, *out);
  }
  Unary* KeyEdges(Call* call, const Bytes* in, Bytes* out) override {
    return backend_.Unary(*v1::KeyEdgesRequest::descriptor(), *call, *in, *out);
  }
  Unary* Contingencies(Call* call, const Bytes* in, Bytes* out) override {
    return backend_.Unary(*v1::ContingenciesRequest::descriptor(), *call, *in, *out);
  }
  Unary* Reliability(Call* call, const Bytes* in, Bytes* out) override {
    return backend_.Unary(*v1::ReliabilityRequest::descriptor(), *call, *in, *out);
  }
  Unary* Connectivity(Call* call, const Bytes* in, Bytes* out) override {
    return backend_.Unary(*v1::ConnectivityRequest::descriptor(), *call, *in, *out);
  }
  Unary* Design(Call* call, const Bytes* in, Bytes* out) override {
    return backend_.Unary(*v1::DesignRequest::descriptor(), *call, *in, *out);
  }
  Unary* Overloads(Call* call, const Bytes* in, Bytes* out) override {
    return backend_.Unary(*v1::OverloadsRequest::descriptor(), *call, *in, *out);
  }
  Unary* Adequacy(Call* call, const Bytes* in, Bytes* out) override {
    return backend_.Unary(*v1::AdequacyRequest::descriptor(), *call, *in, *out);
  }
  Unary* ImportNetwork(Call* call, const Bytes* in, Bytes* out) override {
    return backend_.Unary(*v1::ImportNetworkRequest::descriptor(), *call, *in, *out);
  }
  grpc::ServerWriteReactor<Bytes>* StreamProgress(Call* call, const Bytes* in) override {
    return backend_.Stream(*call, *in);
  }

  Backend backend_;
};

class Control final : public v1::ControlService::CallbackService {
 public:
  Control(const ServerOptions& options, Pool& pool) : options_(options), pool_(pool) {}

 private:
  grpc::ServerUnaryReactor* FinishEarly(grpc::CallbackServerContext* call,
                                        const v1::FinishEarlyRequest* request,
                                        v1::FinishEarlyResponse* response) override {
    grpc::ServerUnaryReactor* reactor = call->DefaultReactor();
    if (!options_.tokens.empty() && !CallBearsToken(*call, options_.tokens)) {
      reactor->Finish({grpc::UNAUTHENTICATED, kNeedsToken});
    } else {
      response->set_found(pool_.CancelByKey(request->key()));
      reactor->Finish(grpc::Status::OK);
    }
    return reactor;
  }

  const ServerOptions& options_;
  Pool& pool_;
};

}  // namespace

std::vector<std::unique_ptr<grpc::Service>> MakeServices(const ServerOptions& options, Pool& pool) {
  std::vector<std::unique_ptr<grpc::Service>> services;
  services.push_back(std::make_unique<Questions>(options, pool));
  services.push_back(std::make_unique<Control>(options, pool));
  return services;
}

}  // namespace sureflow::server
