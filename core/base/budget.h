// What a job may spend: time, memory and threads. Every long loop polls one Budget.
#pragma once

#include <atomic>
#include <chrono>
#include <cstddef>

namespace sureflow {

// Why a computation ended.
enum class Termination {
  kOptimal,        // It finished: the answer is exact or proved best.
  kTargetReached,  // It reached the precision or quality that was asked for.
  kUnproved,       // The method ran to its end, and proves nothing further.
  kTimeLimit,
  kMemoryLimit,
  kCancelled,  // Nobody waits for the answer any more.
  kShutdown,   // The server is stopping.
  kPreempted,  // A more urgent job needed the worker.
};

// Lets another thread end a job early. The first reason given stands.
class StopSignal {
 public:
  void Stop(Termination reason) {
    Termination running = Termination::kOptimal;
    reason_.compare_exchange_strong(running, reason);
  }
  bool stopped() const { return reason() != Termination::kOptimal; }
  Termination reason() const { return reason_.load(std::memory_order_relaxed); }

 private:
  std::atomic<Termination> reason_ = Termination::kOptimal;
};

// A cheap value that any number of threads may read. By default: no deadline, one thread, 1 GiB.
class Budget {
 public:
  using Clock = std::chrono::steady_clock;

  static Budget Unlimited() { return {}; }
  static Budget Seconds(double seconds) { return Budget().WithinSeconds(seconds); }

  // Copies with one limit changed. A deadline only ever moves closer.
  Budget WithDeadline(Clock::time_point deadline) const;
  Budget WithinSeconds(double seconds) const;
  Budget WithShareOfTime(double share) const { return WithinSeconds(share * SecondsLeft()); }
  Budget WithMemory(size_t bytes) const;
  Budget WithThreads(int threads) const;
  Budget WithSignal(const StopSignal* signal) const;  // `signal` must outlive the copy.

  // Whether the job must return now. Reads the clock, which takes about 30 ns.
  bool Expired() const {
    if (signal_ != nullptr && signal_->stopped()) return true;
    return deadline_ != Clock::time_point::max() && Clock::now() >= deadline_;
  }
  // Why Expired() is true.
  Termination reason() const {
    return signal_ != nullptr && signal_->stopped() ? signal_->reason() : Termination::kTimeLimit;
  }
  // Infinite without a deadline, and zero once expired.
  double SecondsLeft() const;

  // Algorithms whose tables can outgrow the network compare their size with this.
  size_t memory_bytes() const { return memory_bytes_; }
  int threads() const { return threads_; }

 private:
  Clock::time_point deadline_ = Clock::time_point::max();
  size_t memory_bytes_ = size_t{1} << 30;
  int threads_ = 1;
  const StopSignal* signal_ = nullptr;
};

// Polls a budget from a tight loop: reads the clock once in `period` calls, and stays expired.
class BudgetPoll {
 public:
  explicit BudgetPoll(const Budget& budget, int period = 256) : budget_(budget), period_(period) {}
  bool Expired() {
    if (!expired_ && --countdown_ <= 0) {
      countdown_ = period_;
      expired_ = budget_.Expired();
    }
    return expired_;
  }

 private:
  Budget budget_;
  int period_;
  int countdown_ = 0;
  bool expired_ = false;
};

class Stopwatch {
 public:
  double Seconds() const {
    return std::chrono::duration<double>(Budget::Clock::now() - start_).count();
  }

 private:
  Budget::Clock::time_point start_ = Budget::Clock::now();
};

}  // namespace sureflow
