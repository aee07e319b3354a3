#include "server/reactors.h"

#include <algorithm>
#include <cassert>
#include <chrono>
#include <mutex>
#include <new>
#include <optional>
#include <random>
#include <utility>

#include "absl/strings/ascii.h"
#include "core/base/utf8.h"
#include "google/protobuf/descriptor.h"
#include "grpcpp/alarm.h"
#include "server/call.h"
#include "server/convert/wire.h"
#include "server/grpc_bytes.h"
#include "server/tokens.h"

namespace sureflow::server {
namespace {

using grpc::ByteBuffer;
using Context = grpc::CallbackServerContext;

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

// The part of a reactor that unary calls and streams have in common. It deletes itself.
template <typename Base>
class Reactor : public Base, public Outlet {
 public:
  // Without a handler, the request names its question.
  Base* Begin(const std::string& rpc, const Handler* handler, const ByteBuffer& request) {
    const ServerOptions& options = backend_.options;
    call_ = std::make_shared<Call>(SecondsToDeadline(context_),
                                   std::string(Metadata(context_, kFinishKey)), *this);
    call_->record().rpc = rpc;
    call_->record().request_id = backend_.RequestId(Metadata(context_, kRequestIdKey));
    call_->record().request_bytes = request.Length();
    context_.AddTrailingMetadata(kRequestIdKey, call_->record().request_id);
    if (!options.tokens.empty() && !CallBearsToken(context_, options.tokens)) {
      call_->Refuse(absl::UnauthenticatedError(kNeedsToken));
      return this;
    }
    try {
      std::string bytes = ToString(request);
      // gRPC would keep its own copy until the call is over, all through the wait in the queue.
      const_cast<ByteBuffer&>(request).Clear();
      if (handler != nullptr) {
        call_->StartUnary(std::move(bytes), *handler, options.jobs, backend_.pool);
      } else {
        call_->StartStream(std::move(bytes), backend_.handlers, options.jobs, backend_.pool);
      }
    } catch (const std::bad_alloc&) {
      call_->Refuse(OutOfMemory());
    }
    return this;
  }

 protected:
  Reactor(Backend& backend, Context& context) : backend_(backend), context_(context) {}

  grpc::Status Failure(const absl::Status& status) {
    // A negative pause tells a client that retries this status that it would be in vain.
    if (absl::IsResourceExhausted(status)) {
      context_.AddTrailingMetadata(kRetryAfterKey, call_->queue_was_full() ? "50" : "-1");
    }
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
    response_ = ToBuffer(*std::move(reply));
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
      absl::StatusOr<std::string> reply = *std::exchange(reply_, std::nullopt);
      writing_ = true;
      lock.unlock();
      if (!reply.ok()) return Finish(Failure(reply.status()));
      if (broken_) return Finish(grpc::Status::CANCELLED);
      buffer_ = ToBuffer(*std::move(reply));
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

}  // namespace

Backend::Backend(const ServerOptions& options, Pool& pool)
    : options(options), pool(pool), instance_(std::random_device()()) {}

grpc::ServerUnaryReactor* Backend::Unary(const google::protobuf::Descriptor& request_type,
                                         Context& context, const ByteBuffer& request,
                                         ByteBuffer& response) {
  const auto handler = std::ranges::find(handlers, &request_type,
                                         [](const Handler& each) { return &each.request_type(); });
  assert(handler != handlers.end());
  return (new UnaryReactor(*this, context, response))
      ->Begin(MethodTaking(request_type).name(), &*handler, request);
}

grpc::ServerWriteReactor<ByteBuffer>* Backend::Stream(Context& context, const ByteBuffer& request) {
  return (new StreamReactor(*this, context))->Begin(kStreamRpc, nullptr, request);
}

std::string Backend::RequestId(std::string_view given) {
  const auto plain = [](char c) {
    return absl::ascii_isalnum(c) || std::string_view("-_.:").find(c) != std::string_view::npos;
  };
  if (!given.empty() && given.size() <= 64 && std::ranges::all_of(given, plain)) {
    return std::string(given);
  }
  return absl::StrFormat("%08x-%d", instance_, ++calls_);
}

bool CallBearsToken(const grpc::ServerContextBase& context,
                    const std::vector<std::string>& tokens) {
  return BearsToken(Metadata(context, kAuthorizationKey), tokens);
}

}  // namespace sureflow::server
