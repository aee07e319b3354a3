// Passes over the chains, each with more listed states or more samples than the one before.
#include <algorithm>
#include <cmath>
#include <memory>
#include <numeric>
#include <vector>

#include "core/adequacy/chain_visitor.h"
#include "core/adequacy/study.h"
#include "core/base/parallel.h"
#include "core/base/status.h"

namespace sureflow::internal {
namespace {

// Entering a chain costs as much as dozens of samples, so the first pass draws a few at least.
constexpr double kFirstSamplesPerChain = 8;
constexpr double kFirstSamples = 1024;
// The automatic method tries every state if that takes about this many evaluations or fewer.
constexpr double kFewStudyEvaluations = 1e6;
// A few chains are each split into this many tasks, whatever the number of threads.
constexpr int kLanes = 8;

class StateSurvey {
 public:
  StateSurvey(const AdequacyStudy& study, const StudyPlate& plate, const Budget& budget,
              Ledger& ledger)
      : study_(study),
        plate_(plate),
        budget_(budget),
        ledger_(ledger),
        method_(study.options.method),
        list_(study.elements),
        urn_(list_.All()),
        order_(ledger.chains.size()),
        visitors_(budget.threads()),
        most_states_(static_cast<double>(std::min<size_t>(
            budget.memory_bytes() / 4 / LikelyStates::kBytesEach, 1'000'000'000))) {
    std::iota(order_.begin(), order_.end(), 0);
    Random(study.options.seed, ~uint64_t{0}).Shuffle(order_);
  }

  absl::StatusOr<bool> Run() {
    const bool proves =
        method_ == ReliabilityMethod::kExact || method_ == ReliabilityMethod::kBounds;
    const bool to_the_end =
        (method_ == ReliabilityMethod::kAuto || method_ == ReliabilityMethod::kExact) &&
        study_.elements.CountStates() * CostOfAState() <= kFewStudyEvaluations;
    double effort =
        std::max(kFirstSamplesPerChain, kFirstSamples / static_cast<double>(order_.size()));
    for (bool first = true; !budget_.Expired(); first = false) {
      if (to_the_end && !first) {
        List(HUGE_VAL, 0);
      } else if (proves) {
        List(effort, 0);
      } else if (method_ != ReliabilityMethod::kPlainSample) {
        // A state is worth trying if the samples would draw it about once anyway.
        List(method_ == ReliabilityMethod::kSample ? study_.elements.CountStates() / 2 : HUGE_VAL,
             0.5 / effort);
      }
      SUREFLOW_RETURN_IF_ERROR(Pass(proves || unlisted_ == 0 ? 0 : effort));
      const AdequacyResult sums = Report(std::ssize(order_));
      const double distance = ledger_.Distance(sums);
      if (sums.method == Method::kExact || unlisted_ == 0) break;
      const bool wants_all =
          to_the_end || (method_ == ReliabilityMethod::kExact && unlisted_ > 1e-15);
      if (distance <= 1 && !wants_all) break;
      if ((proves || to_the_end) && listed_ >= most_states_) return true;
      effort =
          std::min(1e12, effort * (proves ? 2 : std::clamp(1.1 * distance * distance, 1.5, 4.0)));
    }
    return false;
  }

 private:
  AdequacyResult Report(int64_t done) const {
    return study_.Report(ledger_, "periods", done, std::ssize(order_));
  }

  // Roughly, in evaluations.
  double CostOfAState() const {
    double cost = 0;
    for (const ScheduleChain& chain : study_.schedule.chains) {
      cost += 1 + std::log2(chain.size) + chain.size / 64.0;
    }
    return cost;
  }

  // Lists up to `most` states, while the next has more than `share` of what is left. Samples drawn
  // so far do not fit a longer list, so with a share that is taken up only if it leaves much less.
  void List(double most, double share) {
    double left = list_.Remainder();
    BudgetPoll poll(budget_);
    while (!list_.complete() && list_.size() < std::min(most, most_states_) && !poll.Expired() &&
           (share == 0 || list_.next_probability() > share * left)) {
      left -= list_.next_probability();
      list_.Grow();
    }
    left = list_.Remainder();
    if (listed_ > 0 && share > 0 && left > 0.6 * unlisted_) return;
    listed_ = list_.size();
    unlisted_ = left;
    urn_ = list_.Unlisted();
  }

  // Each chain's share of the samples, with a mean of 1. It rests on proofs alone, so it biases
  // nothing, and the mean risk that is added to each keeps every chain in play.
  std::vector<double> Shares() const {
    const auto risk = [&](size_t step) {
      const StepAccount& account = ledger_.steps[step];
      if (method_ == ReliabilityMethod::kPlainSample) return 1.0;
      return std::min(0.25, account.generation.lower + account.found.listed_chance);
    };
    double mean = 1e-9;
    for (size_t step = 0; step < ledger_.steps.size(); ++step) {
      mean += risk(step) / static_cast<double>(ledger_.steps.size());
    }
    std::vector<double> shares;
    for (const auto [first, size] : study_.schedule.chains) {
      double& share = shares.emplace_back(1e-100);
      for (int step = first; step < first + size; ++step) {
        share += study_.schedule.steps[step].hours * std::sqrt(risk(step) + mean);
      }
    }
    const double sum = std::accumulate(shares.begin(), shares.end(), 0.0);
    for (double& share : shares) share *= static_cast<double>(shares.size()) / sum;
    return shares;
  }

  void AddTasks(int chain, double samples, int lanes, std::vector<ChainTask>& tasks) const {
    const ChainAccount& account = ledger_.chains[chain];
    const int64_t first = account.listed == listed_ ? account.samples : 0;
    const int64_t count = std::max<int64_t>(0, std::llround(std::ceil(samples)) - first);
    if (account.visited && account.listed == listed_ && count == 0) return;
    const int64_t states = listed_ - account.listed;
    for (int lane = 0; lane < lanes; ++lane) {
      tasks.push_back({chain, lane == 0 && !account.visited,
                       account.listed + static_cast<int>(states * lane / lanes),
                       account.listed + static_cast<int>(states * (lane + 1) / lanes),
                       first + count * lane / lanes, first + count * (lane + 1) / lanes});
    }
  }

  // A chain's tasks count only together, and a longer list only with all its samples.
  void Book(std::span<const ChainTask> tasks, std::span<const ChainFindings> findings) {
    ChainAccount& account = ledger_.chains[tasks[0].chain];
    const bool afresh = account.listed != listed_ || !account.visited;
    for (size_t i = 0; i < tasks.size(); ++i) {
      const bool all = findings[i].samples == tasks[i].end_sample - tasks[i].first_sample;
      if (afresh && !(findings[i].listed && all)) return;
    }
    const auto [first, size] = study_.schedule.chains[tasks[0].chain];
    if (afresh) account = {true, listed_, unlisted_};
    for (int i = 0; afresh && i < size; ++i) {
      ledger_.steps[first + i].found.failures = 0;
      ledger_.steps[first + i].found.excess = {};
    }
    for (const ChainFindings& found : findings) {
      account.samples += found.samples;
      for (size_t sum = 0; sum < found.moments.size(); ++sum) {
        account.moments[sum].Add(found.moments[sum]);
      }
      for (size_t i = 0; i < found.steps.size(); ++i) {
        StepAccount& step = ledger_.steps[first + i];
        step.found.listed_chance += found.steps[i].listed_chance;
        step.found.listed_excess += found.steps[i].listed_excess;
        step.found.failures += found.steps[i].failures;
        step.found.excess.Add(found.steps[i].excess);
        if (found.intact_shortfalls.empty()) continue;
        step.intact_shortfall = step.stranded + found.intact_shortfalls[i];
      }
    }
  }

  absl::Status Pass(double samples_per_chain) {
    const std::vector<double> shares = Shares();
    const int lanes = order_.size() < kLanes && ledger_.steps.size() <= 100'000 ? kLanes : 1;
    const size_t batch = std::max<size_t>(64, order_.size() / 32);
    for (size_t begin = 0; begin < order_.size() && !budget_.Expired(); begin += batch) {
      if (begin > 0 && study_.options.progress) Report(static_cast<int64_t>(begin));
      std::vector<ChainTask> tasks;
      for (size_t i = begin; i < std::min(order_.size(), begin + batch); ++i) {
        AddTasks(order_[i], samples_per_chain * shares[order_[i]], lanes, tasks);
      }
      std::vector<ChainFindings> findings(tasks.size());
      ParallelFor(static_cast<int>(tasks.size()), budget_.threads(), [&](int task, int worker) {
        std::unique_ptr<ChainVisitor>& visitor = visitors_[worker];
        if (!visitor) visitor = std::make_unique<ChainVisitor>(study_, plate_, list_, budget_);
        findings[task] = visitor->Visit(tasks[task], urn_, listed_);
      });
      for (const std::unique_ptr<ChainVisitor>& visitor : visitors_) {
        if (visitor) SUREFLOW_RETURN_IF_ERROR(visitor->status());
      }
      for (size_t i = 0; i < tasks.size(); i += lanes) {
        Book(std::span(tasks).subspan(i, lanes), std::span(findings).subspan(i, lanes));
      }
    }
    return absl::OkStatus();
  }

  const AdequacyStudy& study_;
  const StudyPlate& plate_;
  const Budget& budget_;
  Ledger& ledger_;
  ReliabilityMethod method_;
  LikelyStates list_;
  int listed_ = 0;  // How much of the list is in use,
  double unlisted_ = 1;
  LikelyStates::Urn urn_;  // and what that leaves.
  std::vector<int> order_;
  std::vector<std::unique_ptr<ChainVisitor>> visitors_;
  double most_states_;
};

}  // namespace

absl::StatusOr<bool> SurveyStates(const AdequacyStudy& study, const StudyPlate& plate,
                                  const Budget& budget, Ledger& ledger) {
  return StateSurvey(study, plate, budget, ledger).Run();
}

}  // namespace sureflow::internal
