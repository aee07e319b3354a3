#include "server/server.h"

#include <pthread.h>

#include <algorithm>
#include <climits>
#include <system_error>
#include <thread>

#include "absl/synchronization/mutex.h"
#include "core/base/parallel.h"
#include "core/base/status.h"
#include "google/protobuf/descriptor.h"
#include "grpcpp/ext/proto_server_reflection_plugin.h"
#include "grpcpp/health_check_service_interface.h"
#include "grpcpp/impl/service_type.h"
#include "grpcpp/resource_quota.h"
#include "grpcpp/security/server_credentials.h"
#include "grpcpp/server.h"
#include "grpcpp/server_builder.h"
#include "server/convert/wire.h"
#include "server/memory/guard.h"
#include "server/reflection_guard.h"
#include "server/service.h"

namespace sureflow::server {
namespace {

// For replies to reach their callers once the jobs have been told to stop.
constexpr std::chrono::seconds kGrace(3);

std::shared_ptr<grpc::ServerCredentials> Credentials(const TlsOptions& tls) {
  if (tls.certificate.empty()) return grpc::InsecureServerCredentials();
  grpc::SslServerCredentialsOptions options(
      tls.client_authority.empty() ? GRPC_SSL_DONT_REQUEST_CLIENT_CERTIFICATE
                                   : GRPC_SSL_REQUEST_AND_REQUIRE_CLIENT_CERTIFICATE_AND_VERIFY);
  options.pem_root_certs = tls.client_authority;
  options.pem_key_cert_pairs.push_back({tls.key, tls.certificate});
  return grpc::SslServerCredentials(options);
}

// Under a limit on address space, the threads that start within its scope get small stacks. gRPC
// starts more threads the more CPUs the machine has, and none of them goes deep.
class SmallStacks {
 public:
  SmallStacks() {
    if (!Allowance::OfThisProcess().address_space) return;
    usual_ = Exchange(size_t{1} << 20);
  }
  ~SmallStacks() {
    if (usual_ > 0) Exchange(usual_);
  }

 private:
  static size_t Exchange(size_t bytes) {
    pthread_attr_t defaults;
    if (pthread_getattr_default_np(&defaults) != 0) return 0;
    size_t before = 0;
    pthread_attr_getstacksize(&defaults, &before);
    pthread_attr_setstacksize(&defaults, bytes);
    pthread_setattr_default_np(&defaults);
    pthread_attr_destroy(&defaults);
    return before;
  }

  size_t usual_ = 0;
};

// gRPC aborts or hangs if it cannot start its threads, so as many are tried first. It has a pool of
// one for each of the machine's CPUs, half as many for callbacks, and about seven more.
bool GrpcCanStart() {
  const int cpus = std::clamp<int>(std::thread::hardware_concurrency(), 2, 32);
  const int threads = cpus + std::max(cpus / 2, 2) + 7;
  bool has_room = false;
  RunOnThreads(1 + threads, [&](int worker) {
    if (worker == 0) has_room = HasRoomFor(0);
  });
  return has_room;
}

absl::Status CannotStart() {
  return absl::ResourceExhaustedError(
      "cannot get the threads and the memory to start; allow the program more processes and "
      "memory");
}

absl::StatusOr<std::unique_ptr<grpc::Server>> Build(grpc::ServerBuilder& builder,
                                                    const std::string& address, bool tls) {
  // Otherwise a second server on the same port would silently take half of the connections.
  builder.AddChannelArgument(GRPC_ARG_ALLOW_REUSEPORT, 0);
  std::unique_ptr<grpc::Server> server = builder.BuildAndStart();
  if (server == nullptr) {
    return absl::UnavailableError(absl::StrFormat(
        "cannot listen on %s; check that the address is this machine's and the port is free%s",
        Quoted(address),
        tls ? ", and that the key and the certificates are PEM and belong together" : ""));
  }
  server->GetHealthCheckService()->SetServingStatus(ServiceSchema().full_name(), true);
  return server;
}

}  // namespace

Server::Server(ServerOptions options)
    : options_(std::move(options)),
      pool_(options_.pool),
      services_(MakeServices(options_, pool_)) {}

Server::~Server() { Stop(); }

absl::StatusOr<std::unique_ptr<Server>> Server::Start(ServerOptions options) {
  // Debian builds Abseil with a lock-order check, which slows every call and can abort in gRPC.
  absl::SetMutexDeadlockDetectionMode(absl::OnDeadlockCycle::kIgnore);
  grpc::EnableDefaultHealthCheckService(true);
  grpc::reflection::InitProtoReflectionServerBuilderPlugin();
  const Refusable in_grpc(false);
  try {
    std::unique_ptr<Server> server(new Server(std::move(options)));
    const SmallStacks small_stacks;
    if (!GrpcCanStart()) return CannotStart();
    SUREFLOW_RETURN_IF_ERROR(server->Listen());
    SUREFLOW_RETURN_IF_ERROR(server->ListenForHealthChecks());
    return server;
  } catch (const std::system_error&) {
    return CannotStart();
  }
}

absl::Status Server::Listen() {
  grpc::ServerBuilder builder;
  if (!options_.listen.empty()) {
    builder.AddListeningPort(options_.listen, Credentials(options_.tls), &port_);
  }
  for (const auto& service : services_) builder.RegisterService(service.get());
  builder.SetMaxReceiveMessageSize(options_.max_request_bytes);
  if (options_.max_transport_bytes > 0) {
    builder.SetResourceQuota(grpc::ResourceQuota().Resize(options_.max_transport_bytes));
  }
  // The grace that follows is left unlimited, so that no call is cut.
  if (const double age = 1000 * options_.max_connection_seconds; age > 0) {
    builder.AddChannelArgument(GRPC_ARG_MAX_CONNECTION_AGE_MS,
                               static_cast<int>(std::clamp<double>(age, 1, INT_MAX)));
  }
  // Clients may ping through a long silent solve, and a vanished client frees its worker.
  builder.AddChannelArgument(GRPC_ARG_HTTP2_MIN_RECV_PING_INTERVAL_WITHOUT_DATA_MS, 500);
  builder.AddChannelArgument(GRPC_ARG_KEEPALIVE_PERMIT_WITHOUT_CALLS, 1);
  builder.AddChannelArgument(GRPC_ARG_KEEPALIVE_TIME_MS, 60'000);
  builder.AddChannelArgument(GRPC_ARG_HTTP2_MAX_PINGS_WITHOUT_DATA, 0);
  if (!options_.tokens.empty()) GuardReflection(options_.tokens, builder);
  SUREFLOW_ASSIGN_OR_RETURN(server_,
                            Build(builder, options_.listen, !options_.tls.certificate.empty()));
  if (!options_.listen.empty()) {
    heartbeat_ = std::make_unique<Heartbeat>(InProcessChannel(grpc::ChannelArguments()));
  }
  return absl::OkStatus();
}

absl::Status Server::ListenForHealthChecks() {
  if (options_.health_listen.empty()) return absl::OkStatus();
  grpc::ServerBuilder builder;
  builder.AddListeningPort(options_.health_listen, grpc::InsecureServerCredentials(),
                           &health_port_);
  GuardReflection({}, builder);
  SUREFLOW_ASSIGN_OR_RETURN(health_server_, Build(builder, options_.health_listen, false));
  return absl::OkStatus();
}

std::shared_ptr<grpc::Channel> Server::InProcessChannel(const grpc::ChannelArguments& arguments) {
  return server_->InProcessChannel(arguments);
}

void Server::Drain() {
  for (grpc::Server* server : {server_.get(), health_server_.get()}) {
    if (server != nullptr) server->GetHealthCheckService()->Shutdown();
  }
}

void Server::Stop() {
  const Refusable in_grpc(false);
  Drain();
  pool_.Shutdown();
  heartbeat_.reset();
  const auto now = std::chrono::system_clock::now();
  if (server_ != nullptr) server_->Shutdown(now + kGrace);
  if (health_server_ != nullptr) health_server_->Shutdown(now);
}

}  // namespace sureflow::server
