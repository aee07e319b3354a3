// What a handler works with: its budget, where its progress goes, and what it has to say.
#pragma once

#include <functional>
#include <optional>
#include <string>
#include <unordered_set>
#include <vector>

#include "core/base/budget.h"
#include "core/base/progress.h"
#include "core/base/status.h"
#include "core/network/network.h"
#include "core/outages/unserved.h"
#include "server/convert/common.h"
#include "server/convert/network.h"

namespace sureflow::server {

class Job {
 public:
  // Hears a job's progress, at most about 50 times a second. It must return quickly.
  using Listener = std::function<void(const v1::Progress&)>;

  explicit Job(const Budget& budget, Listener listener = {});
  Job(const Job&) = delete;
  Job& operator=(const Job&) = delete;

  const Budget& budget() const { return budget_; }
  // Feeds the caller's stream, if there is one, and the response's history.
  const ProgressSink& progress() const { return sink_; }

  // Checks the request's network, and notes its warnings and assumptions for the response, and the
  // load that it cannot serve under `physics`. Under DC that is a lower bound until SetUnserved.
  absl::StatusOr<Network> LoadNetwork(const v1::Network& message, Needs needs = {},
                                      Physics physics = Physics::kTransport);
  absl::StatusOr<Network> LoadNetwork(NetworkSpec spec, Needs needs = {},
                                      Physics physics = Physics::kTransport);

  // Spares LoadNetwork the search for unserved load, for a handler that has a figure of its own.
  void SkipUnserved() { seeks_unserved_ = false; }
  // Replaces the response's `unserved_load` and its warning; a figure of 0 removes them. `when`
  // says what it holds for, if not for the best dispatch with everything working.
  void SetUnserved(const Network& network, internal::Unserved figure, const std::string& when = "");

  // Adds to the response's warnings. Repeats are left out.
  void Warn(const std::string& warning);
  void Warn(const std::vector<std::string>& warnings);
  // Adds to the response's assumptions. Call it after LoadNetwork.
  void Assume(std::string assumption) { assumptions_.push_back(std::move(assumption)); }

  double seconds() const { return stopwatch_.Seconds(); }
  std::vector<std::string> warnings() const;
  const std::optional<v1::UnservedLoad>& unserved() const { return unserved_; }
  const std::vector<std::string>& assumptions() const { return assumptions_; }
  // At most 64 reports, the first and the last among them.
  std::vector<v1::Progress> History() const;

 private:
  struct Moment {
    double seconds;
    Progress progress;
  };

  void SeekUnserved(const Network& network, Physics physics);
  void Remember(const Moment& moment);
  void Forward(const Moment& moment);

  Budget budget_;
  Listener listener_;
  ProgressSink sink_;
  Stopwatch stopwatch_;
  std::vector<std::string> warnings_;
  std::unordered_set<std::string> warned_;
  std::vector<std::string> assumptions_;
  bool seeks_unserved_ = true;
  std::optional<v1::UnservedLoad> unserved_;
  std::string unserved_warning_;
  std::vector<Moment> history_;
  double next_forward_ = -1;  // In the past by as much as may be sent in a burst.
};

}  // namespace sureflow::server
