// A bounded pool of workers for jobs that have a time at which they must stop.
//
// Waiting jobs start in the order of their stop times, and are dropped when those pass. Two rules
// keep a short job from waiting behind long ones:
//   - An urgent job that finds every worker busy starts on a reserve thread, beside them.
//   - A job that has waited a quarter of its time ends one that was given at least four times as
//     much. That one then returns its best answer so far.
#pragma once

#include <condition_variable>
#include <deque>
#include <functional>
#include <list>
#include <map>
#include <memory>
#include <mutex>
#include <string>
#include <thread>
#include <vector>

#include "absl/status/status.h"
#include "core/base/budget.h"

namespace sureflow::server {

// The name that the system shows for a worker, and for the threads that a job starts.
inline constexpr char kWorkerThreadName[] = "sureflow-job";

struct PoolOptions {
  int workers = 1;            // A job takes one for each of its threads.
  int reserve = 1;            // Further threads, for urgent jobs only.
  double urgent_seconds = 1;  // A job with at most this much time is urgent.
  // Urgent jobs and the others are counted apart, so that long jobs cannot fill the whole queue.
  int max_queued_jobs = 64;
  size_t max_queued_bytes = size_t{256} << 20;
};

class Task {
 public:
  virtual ~Task() = default;
  // On a worker; at most once. It must return soon after the budget ends.
  virtual void Run(const Budget& budget) = 0;
  // Exactly once, on any thread, when the task holds no worker: with OK after Run, and else with
  // the reason why it was dropped from the queue.
  virtual void Done(absl::Status status) = 0;
};

struct Claim {
  Budget::Clock::time_point stop_at;
  int threads = 1;   // At most; a job starts with as many as are free.
  size_t bytes = 0;  // Held while it waits.
  std::string key;   // For CancelByKey.
};

struct PoolLoad {
  int running = 0;
  int queued = 0;
  size_t queued_bytes = 0;
};

class Pool {
 public:
  // Throws std::system_error if its threads cannot be started.
  explicit Pool(const PoolOptions& options);
  ~Pool();  // Shuts down, and waits for every task.

  // Never blocks. On an error (RESOURCE_EXHAUSTED: full; UNAVAILABLE: shut down) the task is
  // unused.
  absl::Status Submit(std::shared_ptr<Task> task, const Claim& claim);

  // Drops the task if it waits, and ends its budget if it runs. Does nothing if it is over.
  void Cancel(const Task& task);
  // The same for the task whose claim has this key, which is not empty. Returns whether one has.
  bool CancelByKey(const std::string& key);

  // Refuses new tasks, drops those that wait, and ends the budgets of those that run.
  void Shutdown();

  PoolLoad load() const;

 private:
  using Clock = Budget::Clock;

  struct Entry {
    std::shared_ptr<Task> task;
    Claim claim;
    Clock::duration span;  // From its arrival to its stop time.
    bool urgent = false;
    bool made_room = false;  // It has ended another job.
  };
  struct Running {
    Entry entry;
    int workers = 0;  // Zero on the reserve.
    StopSignal signal;
  };
  struct Backlog {
    int jobs = 0;
    size_t bytes = 0;
  };
  using Queue = std::multimap<Clock::time_point, Entry>;

  // These need the lock.
  bool HasRoomFor(const Entry& entry) const;
  void Start(Entry entry);
  void StartWaiting();
  Entry Dequeue(Queue::iterator position);
  void MakeRoomFor(Entry& entry);

  bool CancelFirst(const std::function<bool(const Entry&)>& matches);
  void Join();
  void Work();
  void WatchQueue();

  const PoolOptions options_;
  mutable std::mutex mutex_;
  std::condition_variable work_ready_;
  std::condition_variable queue_changed_;
  Queue queue_;
  Backlog backlog_[2];  // Indexed by `urgent`.
  std::list<Running> running_;
  std::deque<std::list<Running>::iterator> unclaimed_;  // Started, and yet to get a thread.
  int free_workers_;
  int free_reserve_;
  bool stopping_ = false;
  std::vector<std::thread> threads_;
};

}  // namespace sureflow::server
