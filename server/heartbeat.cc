#include "server/heartbeat.h"

#include <chrono>

#include "grpcpp/channel.h"
#include "grpcpp/generic/generic_stub.h"
#include "server/grpc_bytes.h"

namespace sureflow::server {
namespace {

void Beat(grpc::GenericStub& stub) {
  grpc::ClientContext context;
  context.set_deadline(std::chrono::system_clock::now() + std::chrono::seconds(1));
  const grpc::ByteBuffer request = ToBuffer("");
  grpc::ByteBuffer reply;
  absl::Notification done;
  stub.UnaryCall(&context, "/grpc.health.v1.Health/Check", {}, &request, &reply,
                 [&](const grpc::Status& /*status*/) { done.Notify(); });
  done.WaitForNotification();
}

}  // namespace

Heartbeat::Heartbeat(const std::shared_ptr<grpc::Channel>& channel)
    : thread_([this, channel] {
        grpc::GenericStub stub(channel);
        while (!stop_.WaitForNotificationWithTimeout(absl::Milliseconds(300))) Beat(stub);
      }) {}

}  // namespace sureflow::server
