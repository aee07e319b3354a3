// One call's way from its bytes through the pool to its reply. It knows nothing of gRPC.
#pragma once

#include <memory>
#include <optional>
#include <span>
#include <string>

#include "server/handlers/handler.h"
#include "server/job_limits.h"
#include "server/options.h"
#include "server/pool/pool.h"

namespace sureflow::server {

// Where a call's messages go. Neither function may block, and nothing follows Conclude.
class Outlet {
 public:
  virtual void Update(std::string message) = 0;
  virtual void Conclude(absl::StatusOr<std::string> reply) = 0;

 protected:
  ~Outlet() = default;
};

class Call final : public Task, public std::enable_shared_from_this<Call> {
 public:
  Call(std::optional<double> seconds_to_deadline, std::string finish_key, Outlet& outlet);

  // Each of these is followed by one Conclude, perhaps before it returns, unless it throws.
  void StartUnary(std::string request, const Handler& handler, const JobPolicy& policy, Pool& pool);
  void StartStream(std::string request, std::span<const Handler> handlers, const JobPolicy& policy,
                   Pool& pool);
  void Refuse(absl::Status status) { Done(std::move(status)); }

  // Makes the record show what the caller saw, which is not the answer that nobody waited for.
  void NoteCallerLeft();

  // These may be read from Conclude on.
  CallRecord& record() { return record_; }
  bool queue_was_full() const { return queue_was_full_; }

 private:
  absl::Status Submit(const Handler& handler, const JobPolicy& policy, Pool& pool);
  void Run(const Budget& budget) override;
  void Done(absl::Status status) override;

  const Stopwatch since_arrival_;
  std::string request_;
  const std::optional<double> seconds_to_deadline_;
  const std::string finish_key_;
  Outlet& outlet_;
  const Handler* handler_ = nullptr;
  int stream_field_ = 0;  // Zero in a unary call.
  JobLimits limits_;
  absl::StatusOr<Reply> reply_;
  bool queue_was_full_ = false;
  double done_seconds_ = 0;
  CallRecord record_;
};

}  // namespace sureflow::server
