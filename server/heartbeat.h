// Keeps gRPC's callback threads awake.
//
// In gRPC 1.51 each of them sleeps for 100 ms whenever it has had nothing to do for a second
// (src/cpp/common/completion_queue_cc.cc), and a call that arrives then waits. A health check
// within the process, a few times a second, keeps at least one of them from ever getting that far.
#pragma once

#include <memory>
#include <thread>

#include "absl/synchronization/notification.h"

namespace grpc {
class Channel;
}

namespace sureflow::server {

class Heartbeat {
 public:
  explicit Heartbeat(const std::shared_ptr<grpc::Channel>& channel);
  ~Heartbeat() { stop_.Notify(); }

 private:
  absl::Notification stop_;
  std::jthread thread_;
};

}  // namespace sureflow::server
