#include "server/reflection_guard.h"

#include <memory>
#include <string_view>
#include <utility>

#include "google/protobuf/descriptor.h"
#include "google/protobuf/message.h"
#include "grpcpp/server_builder.h"
#include "grpcpp/support/server_interceptor.h"
#include "server/grpc_bytes.h"
#include "server/reactors.h"

namespace sureflow::server {
namespace {

// gRPC's library holds this message's class, but installs no header for it.
std::string RefusalOfReflection() {
  namespace pb = google::protobuf;
  const pb::Descriptor* type = pb::DescriptorPool::generated_pool()->FindMessageTypeByName(
      "grpc.reflection.v1alpha.ServerReflectionResponse");
  if (type == nullptr) return "";
  const std::unique_ptr<pb::Message> response(
      pb::MessageFactory::generated_factory()->GetPrototype(type)->New());
  pb::Message* error = response->GetReflection()->MutableMessage(
      response.get(), type->FindFieldByName("error_response"));
  const auto field = [&](const char* name) {
    return error->GetDescriptor()->FindFieldByName(name);
  };
  error->GetReflection()->SetInt32(error, field("error_code"), grpc::UNAUTHENTICATED);
  error->GetReflection()->SetString(error, field("error_message"), kNeedsToken);
  return response->SerializeAsString();
}

// An interceptor cannot end a call, so this one turns each reply, and the status, into a refusal.
class ReflectionInterceptor final : public grpc::experimental::Interceptor {
 public:
  ReflectionInterceptor(const grpc::ServerContextBase& context,
                        const std::vector<std::string>& tokens)
      : context_(context), tokens_(tokens) {}

  void Intercept(grpc::experimental::InterceptorBatchMethods* batch) override {
    using Hook = grpc::experimental::InterceptionHookPoints;
    const auto refuse_at = [&](Hook hook) {
      return batch->QueryInterceptionHookPoint(hook) && !CallBearsToken(context_, tokens_);
    };
    if (refuse_at(Hook::PRE_SEND_MESSAGE)) {
      *batch->GetSerializedSendMessage() = ToBuffer(RefusalOfReflection());
    }
    if (refuse_at(Hook::PRE_SEND_STATUS))
      batch->ModifySendStatus({grpc::UNAUTHENTICATED, kNeedsToken});
    batch->Proceed();
  }

 private:
  const grpc::ServerContextBase& context_;
  const std::vector<std::string>& tokens_;
};

class ReflectionGuard final : public grpc::experimental::ServerInterceptorFactoryInterface {
 public:
  explicit ReflectionGuard(std::vector<std::string> tokens) : tokens_(std::move(tokens)) {}

  grpc::experimental::Interceptor* CreateServerInterceptor(
      grpc::experimental::ServerRpcInfo* call) override {
    if (call->method() == nullptr ||
        !std::string_view(call->method()).starts_with("/grpc.reflection.")) {
      return nullptr;
    }
    return new ReflectionInterceptor(*call->server_context(), tokens_);
  }

 private:
  std::vector<std::string> tokens_;
};

}  // namespace

void GuardReflection(std::vector<std::string> tokens, grpc::ServerBuilder& builder) {
  std::vector<std::unique_ptr<grpc::experimental::ServerInterceptorFactoryInterface>> guards;
  guards.push_back(std::make_unique<ReflectionGuard>(std::move(tokens)));
  builder.experimental().SetInterceptorCreators(std::move(guards));
}

}  // namespace sureflow::server
