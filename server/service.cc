#include "server/service.h"

#include <algorithm>
#include <atomic>
#include <deque>
#include <mutex>
#include <random>

#include "absl/strings/ascii.h"
#include "core/base/utf8.h"
#include "google/protobuf/descriptor.h"
#include "grpcpp/alarm.h"
#include "grpcpp/impl/codegen/server_callback_handlers.h"
#include "grpcpp/server_context.h"
#include "server/call.h"
#include "server/convert/wire.h"
#include "server/grpc_bytes.h"
#include "server/tokens.h"

namespace sureflow::server {
namespace {

using grpc::ByteBuffer;
using Context = grpc::CallbackServerContext;

constexpr char kNeedsToken[] =
    "the token is missing or wrong; send the metadata \"authorization: Bearer TOKEN\"";

std::string_view Metadata(const grpc::ServerContextBase& context, const char* key) {
  const auto found = context.client_metadata().find(key);
  if (found == context.client_metadata().end()) return {};
  return {found->second.data(), found->second.size()};
}

// A status travels in the trailers, which are lost if they pass 8 KiB. Each byte may take three.
grpc::Status ToGrpc(const absl::Status& status) {
  constexpr size_t kLongest = 2000;
  std::string_view rest(status.message().data(), status.message().size());
  std::string message;
  while (!rest.empty() && message.size() < kLongest) {
    const size_t length = Utf8CharacterLength(rest);
    message += length == 0 ? "?" : rest.substr(0, length);
    rest.remove_prefix(std::max<size_t>(length, 1));
  }
  return {static_cast<grpc::StatusCode>(status.code()), rest.empty() ? message : message + "..."};
}

std::optional<double> SecondsToDeadline(const Context& context) {
  using Clock = std::chrono::system_clock;
  if (context.deadline() == Clock::time_point::max()) return std::nullopt;
  return std::chrono::duration<double>(context.deadline() - Clock::now()).count();
}

// What all calls share.
struct Backend {
  const ServerOptions& options;
  Pool& pool;
  const std::vector<Handler> handlers = AllHandlers();
  const uint32_t instance = std::random_device()();
  std::atomic<uint64_t> calls = 0;

  // The caller's own id if it is fit for a log, and else a new one.
  std::string RequestId(std::string_view given) {
    const auto plain = [](char c) {
      return absl::ascii_isalnum(c) || std::string_view("-_.:").find(c) != std::string_view::npos;
    };
    if (!given.empty() && given.size() <= 64 && std::ranges::all_of(given, plain)) {
      return std::string(given);
    }
    return absl::StrFormat("%08x-%d", instance, ++calls);
  }
};

// The part of a reactor that unary calls and streams have in common. It deletes itself.
template <typename Base>
class Reactor : public Base, public Outlet {
 public:
  // Without a handler, the request names its question.
  Base* Begin(const std::string& rpc, const Handler* handler, const ByteBuffer& request) {
    const ServerOptions& options = backend_.options;
    call_ = std::make_shared<Call>(ToString(request), SecondsToDeadline(context_), *this);
    call_->record().rpc = rpc;
    call_->record().request_id = backend_.RequestId(Metadata(context_, kRequestIdKey));
    context_.AddTrailingMetadata(kRequestIdKey, call_->record().request_id);
    if (!options.tokens.empty() &&
        !BearsToken(Metadata(context_, kAuthorizationKey), options.tokens)) {
      call_->Refuse(absl::UnauthenticatedError(kNeedsToken));
    } else if (handler != nullptr) {
      call_->StartUnary(*handler, options.jobs, backend_.pool);
    } else {
      call_->StartStream(backend_.handlers, options.jobs, backend_.pool);
    }
    return this;
  }

 protected:
  Reactor(Backend& backend, Context& context) : backend_(backend), context_(context) {}

  grpc::Status Failure(const absl::Status& status) {
    if (call_->queue_was_full()) context_.AddTrailingMetadata(kRetryAfterKey, "50");
    return ToGrpc(status);
  }

  void OnCancel() override { backend_.pool.Cancel(*call_); }

  void OnDone() override {
    if (backend_.options.on_call) {
      CallRecord& record = call_->record();
      record.peer = context_.peer();
      if (context_.IsCancelled()) call_->NoteCallerLeft();
      backend_.options.on_call(record);
    }
    delete this;
  }

  Backend& backend_;
  Context& context_;

 private:
  std::shared_ptr<Call> call_;
};

class UnaryReactor final : public Reactor<grpc::ServerUnaryReactor> {
 public:
  UnaryReactor(Backend& backend, Context& context, ByteBuffer& response)
      : Reactor(backend, context), response_(response) {}

 private:
  void Update(std::string) override {}
  void Conclude(absl::StatusOr<std::string> reply) override {
    if (!reply.ok()) return Finish(Failure(reply.status()));
    response_ = ToBuffer(*reply);
    Finish(grpc::Status::OK);
  }

  ByteBuffer& response_;
};

// Keeps one write in flight and only the newest update behind it, so a job never waits for its
// reader. Whoever sets `writing_` owns the stream until that write is done.
class StreamReactor final : public Reactor<grpc::ServerWriteReactor<ByteBuffer>> {
 public:
  StreamReactor(Backend& backend, Context& context) : Reactor(backend, context) {}

 private:
  // Lets the alarm cancel the call, unless the call is over.
  struct Leash {
    std::mutex mutex;
    Context* context = nullptr;
  };

  void Update(std::string message) override {
    std::unique_lock lock(mutex_);
    update_ = std::move(message);
    Proceed(std::move(lock));
  }

  void Conclude(absl::StatusOr<std::string> reply) override {
    std::unique_lock lock(mutex_);
    reply_ = std::move(reply);
    CancelIfReaderStalls();
    Proceed(std::move(lock));
  }

  void OnWriteDone(bool ok) override {
    std::unique_lock lock(mutex_);
    writing_ = false;
    broken_ = broken_ || !ok;
    Proceed(std::move(lock));
  }

  void OnDone() override {
    {
      const std::lock_guard lock(leash_->mutex);
      leash_->context = nullptr;
    }
    Reactor::OnDone();
  }

  void CancelIfReaderStalls() {
    leash_->context = &context_;
    const std::chrono::milliseconds patience(
        static_cast<int64_t>(1000 * backend_.options.stalled_reader_seconds));
    alarm_.Set(std::chrono::system_clock::now() + patience, [leash = leash_](bool rang) {
      if (!rang) return;
      const std::lock_guard lock(leash->mutex);
      if (leash->context != nullptr) leash->context->TryCancel();
    });
  }

  void Proceed(std::unique_lock<std::mutex> lock) {
    if (writing_) return;
    if (update_ && !broken_) {
      buffer_ = ToBuffer(*std::exchange(update_, std::nullopt));
      writing_ = true;
      lock.unlock();
      StartWrite(&buffer_);
    } else if (reply_) {
      const absl::StatusOr<std::string> reply = *std::exchange(reply_, std::nullopt);
      writing_ = true;
      lock.unlock();
      if (!reply.ok()) return Finish(Failure(reply.status()));
      if (broken_) return Finish(grpc::Status::CANCELLED);
      buffer_ = ToBuffer(*reply);
      StartWriteAndFinish(&buffer_, grpc::WriteOptions(), grpc::Status::OK);
    }
  }

  std::mutex mutex_;
  std::optional<std::string> update_;
  std::optional<absl::StatusOr<std::string>> reply_;
  bool writing_ = false;
  bool broken_ = false;
  ByteBuffer buffer_;
  std::shared_ptr<Leash> leash_ = std::make_shared<Leash>();
  grpc::Alarm alarm_;
};

// Registers its methods as generated code does for raw callbacks, but from the service's
// descriptor. Taking bytes lets a malformed request get a clear error, where gRPC's own parser
// answers UNIMPLEMENTED without a word.
class Service final : public grpc::Service {
 public:
  Service(const ServerOptions& options, Pool& pool) : backend_{options, pool} {
    using grpc::internal::RpcMethod;
    for (const Handler& handler : backend_.handlers) {
      const auto& method = MethodTaking(handler.request_type());
      Add(method, RpcMethod::NORMAL_RPC,
          new grpc::internal::CallbackUnaryHandler<ByteBuffer, ByteBuffer>(
              [this, &method, &handler](Context* context, const ByteBuffer* request,
                                        ByteBuffer* response) {
                return (new UnaryReactor(backend_, *context, *response))
                    ->Begin(method.name(), &handler, *request);
              }));
    }
    Add(*ServiceSchema().FindMethodByName(kStreamRpc), RpcMethod::SERVER_STREAMING,
        new grpc::internal::CallbackServerStreamingHandler<ByteBuffer, ByteBuffer>(
            [this](Context* context, const ByteBuffer* request) {
              return (new StreamReactor(backend_, *context))->Begin(kStreamRpc, nullptr, *request);
            }));
  }

 private:
  void Add(const google::protobuf::MethodDescriptor& method,
           grpc::internal::RpcMethod::RpcType type, grpc::internal::MethodHandler* handler) {
    paths_.push_back(PathOf(method));
    AddMethod(new grpc::internal::RpcServiceMethod(paths_.back().c_str(), type, nullptr));
    MarkMethodRawCallback(paths_.size() - 1, handler);
  }

  Backend backend_;
  std::deque<std::string> paths_;  // gRPC keeps pointers into these.
};

// An interceptor cannot end a call, so this one turns each reply, and the status, into a refusal.
class ReflectionInterceptor final : public grpc::experimental::Interceptor {
 public:
  ReflectionInterceptor(const grpc::ServerContextBase& context, std::span<const std::string> tokens)
      : context_(context), tokens_(tokens) {}

  void Intercept(grpc::experimental::InterceptorBatchMethods* batch) override {
    using Hook = grpc::experimental::InterceptionHookPoints;
    const auto refuse_at = [&](Hook hook) {
      return batch->QueryInterceptionHookPoint(hook) &&
             !BearsToken(Metadata(context_, kAuthorizationKey), tokens_);
    };
    if (refuse_at(Hook::PRE_SEND_MESSAGE)) {
      // A ServerReflectionResponse: error_response (7) { error_code (1): 16, error_message (2) }.
      *batch->GetSerializedSendMessage() = ToBuffer(Nest(7, "\x08\x10" + Nest(2, kNeedsToken)));
    }
    if (refuse_at(Hook::PRE_SEND_STATUS))
      batch->ModifySendStatus({grpc::UNAUTHENTICATED, kNeedsToken});
    batch->Proceed();
  }

 private:
  const grpc::ServerContextBase& context_;
  std::span<const std::string> tokens_;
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

std::unique_ptr<grpc::Service> MakeService(const ServerOptions& options, Pool& pool) {
  return std::make_unique<Service>(options, pool);
}

std::unique_ptr<grpc::experimental::ServerInterceptorFactoryInterface> MakeReflectionGuard(
    std::vector<std::string> tokens) {
  return std::make_unique<ReflectionGuard>(std::move(tokens));
}

}  // namespace sureflow::server
