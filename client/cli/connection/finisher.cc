#include "client/cli/connection/finisher.h"

#include <array>
#include <chrono>
#include <memory>
#include <random>
#include <utility>

#include "absl/strings/str_format.h"
#include "client/cli/connection/waiter.h"
#include "google/protobuf/descriptor.h"
#include "server/embedded.h"
#include "sureflow/v1/control.pb.h"

namespace sureflow::cli {

Finisher::Finisher(grpc::GenericStub& stub, grpc::ClientContext& call, std::string token)
    : stub_(stub), call_(call), token_(std::move(token)) {
  std::random_device random;
  for (int word = 0; word < 4; ++word) absl::StrAppendFormat(&key_, "%08x", random());
  call.AddMetadata(kFinishKey, key_);
}

void Finisher::Press() {
  if (tries_left_ == 0) return;
  if (AskReplicas()) {
    tries_left_ = 0;
  } else if (--tries_left_ == 0) {
    call_.TryCancel();
  }
}

// Many at once: a balancer would send every single one to the least busy replica.
bool Finisher::AskReplicas() const {
  struct Inquiry {
    grpc::ClientContext context;
    std::unique_ptr<grpc::GenericClientAsyncResponseReader> call;
    grpc::ByteBuffer reply;
    grpc::Status status;
  };
  v1::FinishEarlyRequest request;
  request.set_key(key_);
  const grpc::ByteBuffer bytes = ToBuffer(request.SerializeAsString());
  const std::string path =
      PathOf(*request.GetDescriptor()->file()->service(0)->FindMethodByName("FinishEarly"));

  Waiter waiter;
  std::array<Inquiry, 16> inquiries;
  for (Inquiry& inquiry : inquiries) {
    inquiry.context.set_deadline(std::chrono::system_clock::now() + std::chrono::milliseconds(500));
    if (!token_.empty()) inquiry.context.AddMetadata(kAuthorizationKey, "Bearer " + token_);
    inquiry.call = stub_.PrepareUnaryCall(&inquiry.context, path, bytes, waiter.queue());
    inquiry.call->StartCall();
    inquiry.call->Finish(&inquiry.reply, &inquiry.status, &inquiry);
  }
  for (size_t i = 0; i < inquiries.size(); ++i) waiter.Wait();
  for (const Inquiry& inquiry : inquiries) {
    v1::FinishEarlyResponse response;
    if (inquiry.status.ok() && response.ParseFromString(ToString(inquiry.reply)) &&
        response.found()) {
      return true;
    }
  }
  return false;
}

}  // namespace sureflow::cli
