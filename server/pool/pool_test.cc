#include "server/pool/pool.h"

#include <gtest/gtest.h>

#include <future>

#include "core/base/random.h"

namespace sureflow::server {
namespace {

using namespace std::chrono_literals;

// Holds its worker until it is released or its budget ends.
class Holder final : public Task {
 public:
  void Run(const Budget& budget) override {
    threads = budget.threads();
    started_.set_value();
    while (!released && !budget.Expired()) std::this_thread::sleep_for(200us);
    ending = released ? Termination::kOptimal : budget.reason();
  }
  void Done(absl::Status status) override { done_.set_value(std::move(status)); }

  bool Starts() const { return starting_.wait_for(20s) == std::future_status::ready; }
  bool started() const { return starting_.wait_for(0s) == std::future_status::ready; }
  absl::StatusCode Outcome() const { return outcome_.get().code(); }

  std::atomic<bool> released = false;
  int threads = 0;
  Termination ending = Termination::kUnproved;

 private:
  std::promise<void> started_;
  std::promise<absl::Status> done_;
  std::shared_future<void> starting_ = started_.get_future();
  std::shared_future<absl::Status> outcome_ = done_.get_future();
};

Claim For(std::chrono::milliseconds time, int threads = 1, size_t bytes = 0) {
  return {Budget::Clock::now() + time, threads, bytes};
}

std::shared_ptr<Holder> Hold(Pool& pool, const Claim& claim) {
  auto task = std::make_shared<Holder>();
  EXPECT_TRUE(pool.Submit(task, claim).ok());
  return task;
}

bool Refuses(Pool& pool, const Claim& claim) {
  return absl::IsResourceExhausted(pool.Submit(std::make_shared<Holder>(), claim));
}

TEST(PoolTest, WaitingJobsStartInTheOrderOfTheirStopTimes) {
  Pool pool({.workers = 1, .reserve = 0});
  const auto first = Hold(pool, For(100s));
  const auto relaxed = Hold(pool, For(200s));
  const auto pressing = Hold(pool, For(150s));
  first->released = true;
  EXPECT_TRUE(pressing->Starts());
  EXPECT_FALSE(relaxed->started());
}

TEST(PoolTest, AJobGetsOnlyTheThreadsThatAreFree) {
  Pool pool({.workers = 4, .reserve = 0});
  const auto three = Hold(pool, For(100s, 3));
  const auto rest = Hold(pool, For(100s, 3));
  Hold(pool, For(100s));
  ASSERT_TRUE(three->Starts() && rest->Starts());
  EXPECT_EQ(three->threads, 3);
  EXPECT_EQ(rest->threads, 1);
  EXPECT_EQ(pool.load().queued, 1);
}

TEST(PoolTest, TheQueueIsBoundedByCountAndByBytes) {
  Pool pool({.workers = 1,
             .reserve = 0,
             .urgent_seconds = 60,
             .max_queued_jobs = 2,
             .max_queued_bytes = 100});
  Hold(pool, For(100s, 1, 5000));  // It never waits, so its size does not count.
  const auto waiting = Hold(pool, For(100s, 1, 60));
  EXPECT_TRUE(Refuses(pool, For(100s, 1, 41)));
  Hold(pool, For(100s, 1, 40));
  EXPECT_TRUE(Refuses(pool, For(100s)));
  EXPECT_FALSE(Refuses(pool, For(50s))) << "long jobs crowded out an urgent one";

  pool.Cancel(*waiting);
  EXPECT_EQ(waiting->Outcome(), absl::StatusCode::kCancelled);
  EXPECT_FALSE(waiting->started());
  EXPECT_FALSE(Refuses(pool, For(100s, 1, 60)));
}

TEST(PoolTest, OnlyAnUrgentJobMayUseTheReserve) {
  Pool pool({.workers = 1, .reserve = 1, .urgent_seconds = 60});
  Hold(pool, For(100s));
  const auto ordinary = Hold(pool, For(100s));
  EXPECT_TRUE(Hold(pool, For(50s))->Starts());
  EXPECT_FALSE(ordinary->started());
  EXPECT_EQ(pool.load().running, 2);
}

TEST(PoolTest, AShortJobEndsTheShortestOfTheFarLongerOnes) {
  Pool pool({.workers = 2, .reserve = 0});
  const auto longest = Hold(pool, For(200s));
  const auto longer = Hold(pool, For(100s));
  const auto short_job = Hold(pool, For(2s));
  EXPECT_TRUE(short_job->Starts());
  EXPECT_EQ(longer->Outcome(), absl::StatusCode::kOk);
  EXPECT_EQ(longer->ending, Termination::kPreempted);
  pool.Shutdown();
  longest->Outcome();
  EXPECT_EQ(longest->ending, Termination::kShutdown);
}

TEST(PoolTest, AJobWhoseTimePassesInTheQueueIsDropped) {
  Pool pool({.workers = 1, .reserve = 0});
  const auto running = Hold(pool, For(900ms));
  const auto waiting = Hold(pool, For(300ms));  // Not short enough to make room.
  EXPECT_EQ(waiting->Outcome(), absl::StatusCode::kDeadlineExceeded);
  EXPECT_FALSE(waiting->started());
  running->Outcome();
  EXPECT_EQ(running->ending, Termination::kTimeLimit);
}

TEST(PoolTest, ShutdownStopsRunningJobsAndDropsWaitingOnes) {
  Pool pool({.workers = 1, .reserve = 0});
  const auto running = Hold(pool, For(100s));
  const auto waiting = Hold(pool, For(100s));
  pool.Shutdown();
  EXPECT_EQ(running->Outcome(), absl::StatusCode::kOk);
  EXPECT_EQ(running->ending, Termination::kShutdown);
  EXPECT_EQ(waiting->Outcome(), absl::StatusCode::kUnavailable);
  EXPECT_TRUE(absl::IsUnavailable(pool.Submit(std::make_shared<Holder>(), For(1s))));
}

struct Tally {
  std::atomic<int> accepted = 0;
  std::atomic<int> done = 0;
  std::atomic<int> threads_in_use = 0;
  std::atomic<bool> oversubscribed = false;
};

class Counted final : public Task {
 public:
  Counted(Tally& tally, int most_threads) : tally_(tally), most_threads_(most_threads) {}
  void Run(const Budget& budget) override {
    const int in_use = tally_.threads_in_use += budget.threads();
    if (in_use > most_threads_) tally_.oversubscribed = true;
    if (!budget.Expired()) std::this_thread::sleep_for(200us);
    tally_.threads_in_use -= budget.threads();
    ran_ = true;
  }
  void Done(absl::Status status) override {
    EXPECT_EQ(status.ok(), ran_);
    ++tally_.done;
  }

 private:
  Tally& tally_;
  int most_threads_;
  bool ran_ = false;
};

TEST(PoolTest, EveryTaskIsDoneOnceWhenSubmitsCancelsAndShutdownRace) {
  Tally tally;
  {
    Pool pool({.workers = 3, .reserve = 1, .urgent_seconds = 0.004, .max_queued_jobs = 8});
    std::vector<std::jthread> callers;
    for (int caller = 0; caller < 4; ++caller) {
      callers.emplace_back([&, caller] {
        Random random(caller);
        for (int i = 0; i < 1000; ++i) {
          const auto task = std::make_shared<Counted>(tally, 4);
          if (pool.Submit(task, For(1ms * random.Below(20), random.Between(1, 3))).ok())
            ++tally.accepted;
          std::this_thread::sleep_for(1us * random.Below(200));
          if (random.Bernoulli(0.3)) pool.Cancel(*task);
          if (caller == 0 && i == 900) pool.Shutdown();
        }
      });
    }
  }
  EXPECT_GT(tally.accepted, 50);
  EXPECT_EQ(tally.done, tally.accepted);
  EXPECT_FALSE(tally.oversubscribed);
}

}  // namespace
}  // namespace sureflow::server
