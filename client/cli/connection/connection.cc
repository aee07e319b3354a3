#include "client/cli/connection/connection.h"

#include <algorithm>
#include <atomic>
#include <random>
#include <thread>

#include "absl/strings/ascii.h"
#include "client/cli/connection/finisher.h"
#include "client/cli/connection/waiter.h"
#include "core/base/status.h"
#include "google/protobuf/descriptor.h"
#include "google/protobuf/wrappers.pb.h"
#include "grpc/grpc.h"
#include "grpcpp/create_channel.h"
#include "grpcpp/generic/generic_stub.h"
#include "grpcpp/security/credentials.h"
#include "server/embedded.h"

namespace sureflow::cli {
namespace {

using Clock = std::chrono::system_clock;
using namespace std::chrono_literals;

grpc::ChannelArguments CommonArguments() {
  grpc::ChannelArguments arguments;
  arguments.SetMaxReceiveMessageSize(-1);
  return arguments;
}

std::shared_ptr<grpc::Channel> Open(const std::string& address, const ConnectionOptions& options) {
  grpc::ChannelArguments arguments = CommonArguments();
  arguments.SetLoadBalancingPolicyName("round_robin");
  arguments.SetInt(GRPC_ARG_ENABLE_HTTP_PROXY, 0);  // http_proxy would divert even loopback.
  arguments.SetInt(GRPC_ARG_USE_LOCAL_SUBCHANNEL_POOL, 1);
  arguments.SetInt(GRPC_ARG_INITIAL_RECONNECT_BACKOFF_MS, 100);
  arguments.SetInt(GRPC_ARG_MAX_RECONNECT_BACKOFF_MS, 1000);
  arguments.SetInt(GRPC_ARG_MIN_RECONNECT_BACKOFF_MS, 3000);  // In fact the time to connect.
  // Notices a server that vanishes in the middle of a long call.
  arguments.SetInt(GRPC_ARG_KEEPALIVE_TIME_MS, 30'000);
  arguments.SetInt(GRPC_ARG_HTTP2_MAX_PINGS_WITHOUT_DATA, 0);
  if (!options.server_name.empty()) arguments.SetSslTargetNameOverride(options.server_name);
  return grpc::CreateCustomChannel(
      address,
      options.tls ? grpc::SslCredentials({options.authority, options.key, options.certificate})
                  : grpc::InsecureChannelCredentials(),
      arguments);
}

constexpr char kGaveUp[] = "the caller cancelled the call";

bool WorthRepeating(const grpc::Status& status, const grpc::ClientContext& context) {
  // gRPC itself cancels a call that reaches a server in the instant of its shutdown.
  if (status.error_code() == grpc::CANCELLED) return status.error_message() != kGaveUp;
  // A proxy that loses its server in the middle of a reply can only reset the stream.
  if (status.error_code() == grpc::UNAVAILABLE ||
      status.error_message().starts_with("Received RST_STREAM")) {
    return true;
  }
  const auto pause = context.GetServerTrailingMetadata().find(kRetryAfterKey);
  return pause != context.GetServerTrailingMetadata().end() && !pause->second.starts_with("-");
}

absl::Status Parse(std::string_view bytes, google::protobuf::Message& response) {
  if (response.ParseFromArray(bytes.data(), bytes.size())) return absl::OkStatus();
  return absl::InternalError("the server's reply is not a " + response.GetTypeName());
}

}  // namespace

class Connection::Replicas {
 public:
  using Attempt = std::function<grpc::Status(grpc::GenericStub&, grpc::ClientContext&, Waiter&)>;

  Replicas(std::vector<std::shared_ptr<grpc::Channel>> channels, int retries, std::string token)
      : channels_(std::move(channels)), retries_(retries), token_(std::move(token)) {}

  absl::Status Try(const CallOptions& options, const Attempt& attempt) {
    if (!std::ranges::all_of(options.request_id, absl::ascii_isgraph)) {
      return BadInput("the request id is %s; use ASCII without spaces", Quoted(options.request_id));
    }
    const server::Refusable in_grpc(false);
    Clock::time_point deadline = Clock::time_point::max();
    if (options.deadline_seconds) {
      deadline = Clock::now() + std::chrono::duration_cast<Clock::duration>(
                                    std::chrono::duration<double>(*options.deadline_seconds));
    }
    size_t turn = next_turn_++;
    std::chrono::milliseconds pause = 25ms;
    for (int failures = 0;; ++failures, ++turn) {
      turn = FirstReachable(turn, deadline);
      Waiter waiter;
      grpc::ClientContext context;
      context.set_deadline(deadline);
      if (!token_.empty()) context.AddMetadata(kAuthorizationKey, "Bearer " + token_);
      if (!options.request_id.empty()) context.AddMetadata(kRequestIdKey, options.request_id);
      grpc::GenericStub stub(channels_[turn % channels_.size()]);
      std::optional<Finisher> finisher;
      if (options.finish_early != nullptr) {
        finisher.emplace(stub, context, token_);
        waiter.Meanwhile([&] {
          if (*options.finish_early) finisher->Press();
        });
      }
      const grpc::Status status = attempt(stub, context, waiter);
      const bool last = failures >= retries_ || (finisher && *options.finish_early);

      // Another address is tried at once; the same one only after a pause.
      const bool all_tried = failures + 1 >= channels_.size();
      if (status.ok() || last || !WorthRepeating(status, context) ||
          Clock::now() + (all_tried ? pause : 0ms) >= deadline) {
        return {static_cast<absl::StatusCode>(status.error_code()), status.error_message()};
      }
      if (all_tried) {
        std::this_thread::sleep_for(pause);
        pause = std::min(2 * pause, 1000ms);
      }
    }
  }

 private:
  // Waits while none is connected and some are trying, so that a silent address costs no time.
  size_t FirstReachable(size_t turn, Clock::time_point deadline) {
    const size_t count = channels_.size();
    for (bool trying = count > 1; trying && Clock::now() < deadline;) {
      trying = false;
      for (size_t next = turn; next < turn + count; ++next) {
        grpc::Channel& channel = *channels_[next % count];
        const grpc_connectivity_state state = channel.GetState(/*try_to_connect=*/true);
        if (state == GRPC_CHANNEL_READY) return next;
        // Waiting on a channel is also what drives its connection forward.
        channel.WaitForStateChange(state, Clock::now() + 1ms);
        trying = trying || state == GRPC_CHANNEL_IDLE || state == GRPC_CHANNEL_CONNECTING;
        if (channel.GetState(false) == GRPC_CHANNEL_READY) return next;
      }
    }
    return turn;
  }

  const std::vector<std::shared_ptr<grpc::Channel>> channels_;
  const int retries_;
  const std::string token_;
  std::atomic<size_t> next_turn_ = std::random_device()();
};

Connection::Connection(const ConnectionOptions& options) {
  const server::Refusable in_grpc(false);
  // This is never undone. After a large request, gRPC's shutdown would wait 10 s for a poller.
  grpc_init();
  std::vector<std::shared_ptr<grpc::Channel>> channels;
  for (const std::string& address : options.addresses) channels.push_back(Open(address, options));
  replicas_ = std::make_unique<Replicas>(std::move(channels), options.retries, options.token);
}

Connection::Connection(server::Server& in_process) {
  const server::Refusable in_grpc(false);
  replicas_ = std::make_unique<Replicas>(
      std::vector{in_process.InProcessChannel(CommonArguments())}, 0, "");
}

Connection::~Connection() {
  const server::Refusable in_grpc(false);
  replicas_.reset();
}

absl::StatusOr<std::string> Connection::CallBytes(const std::string& path, std::string request,
                                                  const CallOptions& options) {
  const grpc::ByteBuffer question = ToBuffer(std::move(request));
  grpc::ByteBuffer reply;
  SUREFLOW_RETURN_IF_ERROR(replicas_->Try(
      options, [&](grpc::GenericStub& stub, grpc::ClientContext& context, Waiter& waiter) {
        const auto call = stub.PrepareUnaryCall(&context, path, question, waiter.queue());
        grpc::Status status;
        call->StartCall();
        call->Finish(&reply, &status, &waiter);
        waiter.Wait();
        return status;
      }));
  return ToString(reply);
}

absl::Status Connection::Call(const Message& request, Message& response,
                              const CallOptions& options) {
  SUREFLOW_ASSIGN_OR_RETURN(const std::string reply,
                            CallBytes(PathOf(MethodTaking(*request.GetDescriptor())),
                                      request.SerializeAsString(), options));
  return Parse(reply, response);
}

absl::Status Connection::Stream(const Message& request, Message& response, const Watcher& watch,
                                const CallOptions& options) {
  const int field = StreamFieldOf(*request.GetDescriptor());
  const std::string path = PathOf(*ServiceSchema().FindMethodByName(kStreamRpc));
  const grpc::ByteBuffer question = ToBuffer(Nest(field, request.SerializeAsString()));
  std::optional<std::string> answer;
  SUREFLOW_RETURN_IF_ERROR(replicas_->Try(
      options, [&](grpc::GenericStub& stub, grpc::ClientContext& context, Waiter& waiter) {
        const auto call = stub.PrepareCall(&context, path, waiter.queue());
        call->StartCall(&waiter);
        bool open = waiter.Wait();
        if (open) {
          call->WriteLast(question, {}, &waiter);
          waiter.Wait();
        }
        bool gave_up = false;
        while (open) {
          grpc::ByteBuffer event;
          call->Read(&event, &waiter);
          open = waiter.Wait();
          ForEachNested(ToString(event), [&](int number, std::string_view bytes) {
            if (number == field) answer = bytes;
            v1::Progress progress;
            if (number == kStreamProgressField && Parse(bytes, progress).ok() && !watch(progress)) {
              gave_up = true;
              context.TryCancel();
            }
          });
        }
        grpc::Status status;
        call->Finish(&status, &waiter);
        waiter.Wait();
        return gave_up ? grpc::Status(grpc::CANCELLED, kGaveUp) : status;
      }));
  if (!answer) return absl::InternalError("the stream ended without an answer");
  return Parse(*answer, response);
}

absl::Status Connection::CheckHealth(const CallOptions& options) {
  SUREFLOW_ASSIGN_OR_RETURN(const std::string reply,
                            CallBytes("/grpc.health.v1.Health/Check", "", options));
  // gRPC installs no header for HealthCheckResponse, which on the wire is one number, like this.
  constexpr int kServing = 1;
  google::protobuf::Int32Value status;
  if (status.ParseFromString(reply) && status.value() == kServing) return absl::OkStatus();
  return absl::UnavailableError("the server answers, but is not serving");
}

}  // namespace sureflow::cli
