// Turns gRPC's asynchronous operations into blocking ones.
#pragma once

#include <chrono>
#include <functional>
#include <utility>

#include "grpcpp/completion_queue.h"

namespace sureflow::cli {

class Waiter {
 public:
  ~Waiter() {
    meanwhile_ = nullptr;
    queue_.Shutdown();
    Wait();
  }
  grpc::CompletionQueue* queue() { return &queue_; }

  // From now on, Wait calls this at least 20 times a second.
  void Meanwhile(std::function<void()> poll) { meanwhile_ = std::move(poll); }

  // Waits for one operation, and returns whether it succeeded.
  bool Wait() {
    void* tag = nullptr;
    bool ok = false;
    if (!meanwhile_) return queue_.Next(&tag, &ok) && ok;
    while (true) {
      meanwhile_();
      const auto next = queue_.AsyncNext(
          &tag, &ok, std::chrono::system_clock::now() + std::chrono::milliseconds(50));
      if (next != grpc::CompletionQueue::TIMEOUT) {
        return next == grpc::CompletionQueue::GOT_EVENT && ok;
      }
    }
  }

 private:
  grpc::CompletionQueue queue_;
  std::function<void()> meanwhile_;
};

}  // namespace sureflow::cli
