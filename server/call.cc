#include "server/call.h"

#include <algorithm>
#include <new>
#include <vector>

#include "google/protobuf/descriptor.h"
#include "server/convert/wire.h"
#include "server/memory/guard.h"

namespace sureflow::server {

Call::Call(std::optional<double> seconds_to_deadline, std::string finish_key, Outlet& outlet)
    : seconds_to_deadline_(seconds_to_deadline),
      finish_key_(std::move(finish_key)),
      outlet_(outlet) {}

void Call::StartUnary(std::string request, const Handler& handler, const JobPolicy& policy,
                      Pool& pool) {
  request_ = std::move(request);
  if (absl::Status status = Submit(handler, policy, pool); !status.ok()) Refuse(std::move(status));
}

void Call::StartStream(std::string request, std::span<const Handler> handlers,
                       const JobPolicy& policy, Pool& pool) {
  // As in any oneof, the last member on the wire stands, and its repeats are merged.
  const Handler* chosen = nullptr;
  std::vector<std::string_view> parts;
  const bool parsed = ForEachNested(request, [&](int number, std::string_view bytes) {
    for (const Handler& handler : handlers) {
      if (StreamFieldOf(handler.request_type()) != number) continue;
      if (chosen != &handler) parts.clear();
      chosen = &handler;
      parts.push_back(bytes);
    }
  });
  if (!parsed) {
    return Refuse(BadInput(
        "the request is not a sureflow.v1.StreamProgressRequest; check the client's proto files"));
  }
  if (chosen == nullptr) {
    return Refuse(
        BadInput("the request holds no question that this server knows; set one, such as solve"));
  }
  // The parts move to the front, each towards it, so that a large request needs no second copy.
  char* end = request.data();
  for (const std::string_view part : parts) end = std::ranges::copy(part, end).out;
  request.resize(end - request.data());
  stream_field_ = StreamFieldOf(chosen->request_type());
  StartUnary(std::move(request), *chosen, policy, pool);
}

absl::Status Call::Submit(const Handler& handler, const JobPolicy& policy, Pool& pool) {
  handler_ = &handler;
  record_.question = MethodTaking(handler.request_type()).name();

  // Only the limits are parsed here. The rest waits for a worker.
  const auto* limits_field = handler.request_type().FindFieldByName("limits");
  std::string limits_bytes;
  const bool parsed = ForEachNested(request_, [&](int number, std::string_view bytes) {
    if (limits_field != nullptr && number == limits_field->number()) limits_bytes += bytes;
  });
  v1::Limits asked;
  if (!parsed || !asked.ParseFromString(limits_bytes)) return handler.Malformed();
  SUREFLOW_ASSIGN_OR_RETURN(limits_,
                            LimitsFor(asked, seconds_to_deadline_, request_.size(), policy));

  const std::chrono::duration<double> left(limits_.seconds - since_arrival_.Seconds());
  const Claim claim{
      Budget::Clock::now() + std::chrono::duration_cast<Budget::Clock::duration>(left),
      limits_.threads, request_.size(), finish_key_};
  absl::Status status = pool.Submit(shared_from_this(), claim);
  if (absl::IsResourceExhausted(status)) queue_was_full_ = true;
  return status;
}

void Call::Run(const Budget& budget) {
  record_.ran = true;
  record_.queue_seconds = since_arrival_.Seconds();
  Job::Listener listener;
  if (stream_field_ != 0) {
    listener = [this](const v1::Progress& progress) {
      const Refusable in_grpc(false);
      outlet_.Update(Nest(kStreamProgressField, progress.SerializeAsString()));
    };
  }
  Job job(budget.WithMemory(limits_.memory_bytes), std::move(listener));
  job.Warn(limits_.warnings);
  try {
    const Refusable refusable(true);
    reply_ = handler_->Run(std::move(request_), job);
    if (refusable.failed()) throw std::bad_alloc();
    if (reply_.ok()) {
      record_.reply_bytes = reply_->bytes.size();
      if (stream_field_ != 0) reply_->bytes = Nest(stream_field_, reply_->bytes);
    }
  } catch (const std::bad_alloc&) {
    reply_ = OutOfMemory();
  }
  record_.solve_seconds = job.seconds();
}

void Call::Done(absl::Status status) {
  const Refusable in_grpc(false);
  std::string().swap(request_);  // A slow reader can keep the call alive for long.
  done_seconds_ = since_arrival_.Seconds();
  if (!record_.ran) record_.queue_seconds = done_seconds_;
  if (status.ok()) status = reply_.status();
  record_.code = status.code();
  if (!status.ok()) return outlet_.Conclude(std::move(status));

  if (reply_->termination != v1::TERMINATION_UNSPECIFIED) {
    record_.termination = v1::Termination_Name(reply_->termination);
  }
  outlet_.Conclude(std::move(reply_->bytes));
}

void Call::NoteCallerLeft() {
  // The caller's own timer ends the call, and that may be sooner than the deadline seen here.
  const bool timed_out =
      seconds_to_deadline_ && done_seconds_ >= (1 - kDeadlineSkew) * *seconds_to_deadline_ - 0.001;
  record_.late = timed_out && record_.ran;
  if (timed_out) {
    record_.code = absl::StatusCode::kDeadlineExceeded;
  } else if (record_.code == absl::StatusCode::kOk) {
    record_.code = absl::StatusCode::kCancelled;
  }
}

}  // namespace sureflow::server
