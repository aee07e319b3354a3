#include "server/pool/pool.h"

#include <pthread.h>

#include <algorithm>

#include "absl/strings/str_format.h"

namespace sureflow::server {
namespace {

constexpr int kPatienceDivisor = 4;  // A job waits this part of its time before it makes room,
constexpr int kVictimFactor = 4;     // at the cost of one that has this many times as much.

absl::Status Stopping() { return absl::UnavailableError("the server is stopping; call again"); }

}  // namespace

Pool::Pool(const PoolOptions& options)
    : options_(options), free_workers_(options.workers), free_reserve_(options.reserve) {
  try {
    for (int i = 0; i < options.workers + options.reserve; ++i)
      threads_.emplace_back(&Pool::Work, this);
    threads_.emplace_back(&Pool::WatchQueue, this);
  } catch (...) {
    Join();
    throw;
  }
}

Pool::~Pool() { Join(); }

void Pool::Join() {
  Shutdown();
  for (std::thread& thread : threads_) thread.join();
}

absl::Status Pool::Submit(std::shared_ptr<Task> task, const Claim& claim) {
  Entry entry{std::move(task), claim, claim.stop_at - Clock::now()};
  entry.urgent = entry.span <= std::chrono::duration<double>(options_.urgent_seconds);

  std::unique_lock lock(mutex_);
  if (stopping_) return Stopping();
  if (HasRoomFor(entry)) {
    Start(std::move(entry));
    lock.unlock();
    work_ready_.notify_one();
    return absl::OkStatus();
  }
  Backlog& backlog = backlog_[entry.urgent];
  if (backlog.jobs >= options_.max_queued_jobs) {
    return absl::ResourceExhaustedError(absl::StrFormat(
        "the queue is full, with %d jobs waiting; call again later, or call another replica",
        backlog.jobs));
  }
  if (backlog.bytes + claim.bytes > options_.max_queued_bytes) {
    return absl::ResourceExhaustedError(absl::StrFormat(
        "the queue is full: it holds %d of at most %d bytes, and this request has %d; call again "
        "later, or call another replica",
        backlog.bytes, options_.max_queued_bytes, claim.bytes));
  }
  ++backlog.jobs;
  backlog.bytes += claim.bytes;
  queue_.emplace(claim.stop_at, std::move(entry));
  queue_changed_.notify_one();
  return absl::OkStatus();
}

void Pool::Cancel(const Task& task) {
  CancelFirst([&](const Entry& entry) { return entry.task.get() == &task; });
}

bool Pool::CancelByKey(const std::string& key) {
  return !key.empty() && CancelFirst([&](const Entry& entry) { return entry.claim.key == key; });
}

bool Pool::CancelFirst(const std::function<bool(const Entry&)>& matches) {
  std::unique_lock lock(mutex_);
  for (Running& job : running_) {
    if (!matches(job.entry)) continue;
    job.signal.Stop(Termination::kCancelled);
    return true;
  }
  const auto waiting = std::ranges::find_if(queue_, matches, &Queue::value_type::second);
  if (waiting == queue_.end()) return false;
  const Entry entry = Dequeue(waiting);
  lock.unlock();
  entry.task->Done(absl::CancelledError("the call was cancelled"));
  return true;
}

void Pool::Shutdown() {
  std::vector<Entry> dropped;
  {
    const std::lock_guard lock(mutex_);
    stopping_ = true;
    for (Running& job : running_) job.signal.Stop(Termination::kShutdown);
    while (!queue_.empty()) dropped.push_back(Dequeue(queue_.begin()));
  }
  work_ready_.notify_all();
  queue_changed_.notify_all();
  for (const Entry& entry : dropped) entry.task->Done(Stopping());
}

PoolLoad Pool::load() const {
  const std::lock_guard lock(mutex_);
  return {static_cast<int>(running_.size()), static_cast<int>(queue_.size()),
          backlog_[0].bytes + backlog_[1].bytes};
}

bool Pool::HasRoomFor(const Entry& entry) const {
  return free_workers_ > 0 || (entry.urgent && free_reserve_ > 0);
}

void Pool::Start(Entry entry) {
  const int workers = std::min(entry.claim.threads, free_workers_);
  free_workers_ -= workers;
  if (workers == 0) --free_reserve_;
  Running& job = running_.emplace_back();
  job.entry = std::move(entry);
  job.workers = workers;
  unclaimed_.push_back(std::prev(running_.end()));
}

void Pool::StartWaiting() {
  // Jobs whose time has passed are left for WatchQueue to drop.
  for (auto next = queue_.upper_bound(Clock::now()); next != queue_.end();) {
    const auto position = next++;
    if (!HasRoomFor(position->second)) continue;
    Start(Dequeue(position));
    work_ready_.notify_one();
  }
}

Pool::Entry Pool::Dequeue(Queue::iterator position) {
  Entry entry = std::move(position->second);
  queue_.erase(position);
  --backlog_[entry.urgent].jobs;
  backlog_[entry.urgent].bytes -= entry.claim.bytes;
  return entry;
}

// The victim is the shortest job that qualifies, since ending it loses the least.
void Pool::MakeRoomFor(Entry& entry) {
  Running* victim = nullptr;
  for (Running& job : running_) {
    if (job.signal.stopped() || (job.workers == 0 && !entry.urgent)) continue;
    if (job.entry.span < kVictimFactor * entry.span) continue;
    if (job.entry.claim.stop_at < entry.claim.stop_at - entry.span / 2) continue;  // Ends soon.
    if (victim == nullptr || job.entry.span < victim->entry.span) victim = &job;
  }
  if (victim == nullptr) return;
  victim->signal.Stop(Termination::kPreempted);
  entry.made_room = true;
}

void Pool::Work() {
  pthread_setname_np(pthread_self(), kWorkerThreadName);
  while (true) {
    std::unique_lock lock(mutex_);
    work_ready_.wait(lock, [&] { return stopping_ || !unclaimed_.empty(); });
    if (unclaimed_.empty()) return;
    const auto job = unclaimed_.front();
    unclaimed_.pop_front();
    lock.unlock();

    const std::shared_ptr<Task> task = job->entry.task;
    task->Run(Budget()
                  .WithDeadline(job->entry.claim.stop_at)
                  .WithThreads(job->workers)
                  .WithSignal(&job->signal));

    lock.lock();
    free_workers_ += job->workers;
    if (job->workers == 0) ++free_reserve_;
    running_.erase(job);
    StartWaiting();
    lock.unlock();
    task->Done(absl::OkStatus());
  }
}

void Pool::WatchQueue() {
  std::unique_lock lock(mutex_);
  while (!stopping_) {
    const Clock::time_point now = Clock::now();
    if (!queue_.empty() && queue_.begin()->first <= now) {
      std::shared_ptr<Task> task = Dequeue(queue_.begin()).task;
      lock.unlock();
      task->Done(absl::DeadlineExceededError(
          "time ran out while the job waited for a worker; allow more time, or add replicas"));
      task.reset();
      lock.lock();
      continue;
    }
    Clock::time_point wake = now + std::chrono::hours(1);
    for (auto& [stop_at, entry] : queue_) {
      const Clock::time_point impatient_at = stop_at - entry.span + entry.span / kPatienceDivisor;
      if (impatient_at <= now && !entry.made_room) MakeRoomFor(entry);
      wake = std::min(wake, impatient_at > now ? impatient_at : stop_at);
    }
    queue_changed_.wait_until(lock, wake);
  }
}

}  // namespace sureflow::server
