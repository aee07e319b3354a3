// Ends a call's job early through ControlService, so that the call still gets its best answer.
#pragma once

#include <string>

#include "grpcpp/generic/generic_stub.h"

namespace sureflow::cli {

class Finisher {
 public:
  // Gives `call`, which must not have started, a key. Both references must outlive this.
  Finisher(grpc::GenericStub& stub, grpc::ClientContext& call, std::string token);

  // Call it again and again while the reply is awaited, since the job may be yet to arrive. If
  // no server knows the job after some tries, it cancels the call.
  void Press();

 private:
  bool AskReplicas() const;

  grpc::GenericStub& stub_;
  grpc::ClientContext& call_;
  const std::string token_;
  std::string key_;
  int tries_left_ = 20;
};

}  // namespace sureflow::cli
