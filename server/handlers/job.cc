#include "server/handlers/job.h"

#include <algorithm>
#include <cmath>

namespace sureflow::server {
namespace {

constexpr size_t kLongestHistory = 64;
constexpr double kSecondsPerUpdate = 0.02;
constexpr double kBurstSeconds = 32 * kSecondsPerUpdate;
// The question itself needs a maximum flow too, and must be left the time for it.
constexpr double kShareForUnserved = 0.3;

}  // namespace

Job::Job(const Budget& budget, Listener listener)
    : budget_(budget), listener_(std::move(listener)), sink_([this](const Progress& progress) {
        const Moment moment{seconds(), progress};
        Remember(moment);
        if (listener_) Forward(moment);
      }) {}

absl::StatusOr<Network> Job::LoadNetwork(const v1::Network& message, Needs needs, Physics physics) {
  SUREFLOW_ASSIGN_OR_RETURN(NetworkSpec spec, FromProto(message));
  return LoadNetwork(std::move(spec), needs, physics);
}

absl::StatusOr<Network> Job::LoadNetwork(NetworkSpec spec, Needs needs, Physics physics) {
  SUREFLOW_ASSIGN_OR_RETURN(Network network, Network::Create(std::move(spec), needs));
  Warn(network.warnings());
  assumptions_ = network.spec().assumptions;
  if (seeks_unserved_) SeekUnserved(network, physics);
  return network;
}

void Job::SeekUnserved(const Network& network, Physics physics) {
  std::optional<internal::Unserved> figure =
      internal::FindUnserved(network, physics, budget_.WithShareOfTime(kShareForUnserved));
  if (figure) return SetUnserved(network, *std::move(figure));
  unserved_warning_ =
      "there was no time to check that all the load can be served; raise `limits.time_limit`";
}

void Job::SetUnserved(const Network& network, internal::Unserved figure, const std::string& when) {
  unserved_.reset();
  unserved_warning_.clear();
  if (!(figure.unserved > 0)) return;
  std::ranges::stable_sort(figure.loads, std::greater(), &internal::ShortLoad::unserved);
  unserved_ = ToProto(network, figure);
  unserved_->set_when(when);
  unserved_warning_ = internal::UnservedWarning(
      network, figure, when.empty() ? "even with everything working" : when);
  if (when.empty() && !network.sinks().empty() && !network.demand()) {
    unserved_warning_ += "; without a `demand`, the figures concern only the rest of the load";
  }
}

std::vector<std::string> Job::warnings() const {
  std::vector<std::string> all = warnings_;
  if (!unserved_warning_.empty()) all.insert(all.begin(), unserved_warning_);
  return all;
}

void Job::Warn(const std::string& warning) {
  if (warned_.insert(warning).second) warnings_.push_back(warning);
}

void Job::Warn(const std::vector<std::string>& warnings) {
  for (const std::string& warning : warnings) Warn(warning);
}

// When the history is full, the point whose neighbours are closest goes. Closeness is measured in
// the square root of time, because most improvement comes early.
void Job::Remember(const Moment& moment) {
  history_.push_back(moment);
  if (history_.size() <= kLongestHistory) return;
  const auto hole = [&](size_t i) {
    return std::sqrt(history_[i + 1].seconds) - std::sqrt(history_[i - 1].seconds);
  };
  size_t least = 1;
  for (size_t i = 2; i + 1 < history_.size(); ++i) {
    if (hole(i) < hole(least)) least = i;
  }
  history_.erase(history_.begin() + least);
}

void Job::Forward(const Moment& moment) {
  if (moment.seconds < next_forward_) return;
  next_forward_ = std::max(next_forward_, moment.seconds - kBurstSeconds) + kSecondsPerUpdate;
  listener_(ToProto(moment.progress, moment.seconds));
}

std::vector<v1::Progress> Job::History() const {
  std::vector<v1::Progress> history;
  for (const Moment& moment : history_) history.push_back(ToProto(moment.progress, moment.seconds));
  return history;
}

}  // namespace sureflow::server
