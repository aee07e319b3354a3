// Reliability under transport: the engine behind ComputeReliability for a FlowProblem.
#include <memory>
#include <optional>
#include <utility>
#include <vector>

#include "core/base/status.h"
#include "core/reliability/engine.h"
#include "core/reliability/importance.h"
#include "core/reliability/planner.h"
#include "core/reliability/reliability.h"
#include "core/reliability/sampler.h"
#include "core/reliability/shards.h"

namespace sureflow {
namespace {

// The same problem with a link for each group. Those links come in at `place`.
FlowProblem WithGroupsAsLinks(const FlowProblem& problem, int place, GroupMembers& members) {
  const FlowGraph& graph = problem.graph;
  std::vector<Link> loops;
  for (const LinkGroup& group : graph.groups()) {
    std::vector<int> links;
    for (const int link : group.links) {
      if (graph.link(link).capacity == 0) continue;
      links.push_back(link < place ? link : link + graph.num_groups());
    }
    const bool matters = !links.empty() && group.chance.up > 0;
    if (matters) members[place + static_cast<int>(loops.size())] = std::move(links);
    loops.push_back({problem.source, problem.source, matters ? kLargestTotal : 0, false,
                     matters ? group.chance : Chance()});
  }
  std::vector<Link> links = graph.links();
  links.insert(links.begin() + place, loops.begin(), loops.end());
  FlowProblem result{FlowGraph(graph.num_nodes(), std::move(links)), problem.source, problem.sink,
                     problem.demand, problem.flow};
  result.flow.insert(result.flow.begin() + place, loops.size(), 0);
  return result;
}

class TransportEngine final : public internal::ReliabilityEngine {
 public:
  TransportEngine(const FlowProblem& problem, const ReliabilityOptions& options)
      : options_(options),
        grouped_(problem.graph.num_groups() == 0
                     ? FlowProblem()
                     : WithGroupsAsLinks(problem, options.judged_links, groups_)),
        problem_(problem.graph.num_groups() == 0 ? problem : grouped_),
        asked_(options.judged_links + (options.importance ? problem.graph.num_groups() : 0)),
        judged_(options.unmet_demand > 0 ? 0 : asked_) {}

  absl::StatusOr<internal::Groundwork> Prove(const Budget& budget) override {
    internal::Groundwork work{.figures = UnknownFigures(problem_),
                              .links = UnknownLinkFigures(problem_, judged_)};
    for (int link = 0; link < asked_; ++link) {
      work.chances.push_back(problem_.graph.link(link).chance);
    }
    if (options_.method == ReliabilityMethod::kPlainSample) {
      design_.emplace(Unreduced(), CutSet());
    } else {
      SUREFLOW_RETURN_IF_ERROR(ProveAndPlan(budget, work));
      if (options_.importance) FindVitalLinks(budget, work.links);
    }
    if (design_) work.frame = design_->frame();
    if (design_ && options_.samples > 0) work.empty.fingerprint = Fingerprint(*design_, options_);
    work.bytes_per_source = internal::TrialBytes(problem_);
    return work;
  }

  internal::SamplePool::Factory Sources(bool for_links, const Budget& budget) override {
    SampleQuestions questions{options_.seed, options_.shortfall};
    if (for_links) {
      design_.emplace(Unreduced(), CutSet());
      questions = {options_.seed, true, judged_, internal::FurtherStates(options_, judged_),
                   vital_};
    }
    return
        [this, questions, budget] { return std::make_unique<Trial>(*design_, questions, budget); };
  }

 private:
  // The problem with each link as it is.
  const LevelProblem& Unreduced() {
    if (!unreduced_) {
      unreduced_ = {.top = problem_, .groups = groups_};
      for (const Link& link : problem_.graph.links()) {
        unreduced_->tables.emplace_back(LevelsOf(link));
      }
    }
    return *unreduced_;
  }

  absl::Status ProveAndPlan(const Budget& budget, internal::Groundwork& work) {
    const bool must_sample = internal::MustSample(options_);
    const bool may_sample = must_sample || options_.method == ReliabilityMethod::kAuto;
    const Reduction::Effort effort = {must_sample  ? 10'000'000
                                      : may_sample ? 100'000'000
                                                   : 10'000'000'000,
                                      options_.samples > 0 ? 1
                                      : may_sample         ? 0.3
                                                           : 0.8};
    reduction_ = Reduction::Create(problem_, groups_, judged_, effort, budget);
    if (!reduction_) return absl::OkStatus();
    Proof proof(problem_, *reduction_, judged_);
    Planner planner(reduction_->problem(), options_, proof);
    if (must_sample) {
      design_ = planner.Plan(budget);
    } else if (options_.method == ReliabilityMethod::kExact) {
      planner.ProveExactly(budget);
    } else if (options_.method == ReliabilityMethod::kBounds) {
      planner.ProveToTarget(budget);
    } else {
      design_ = planner.ProveOrPlan(budget);
    }
    work.figures = proof.figures();
    work.links = proof.links();
    work.intervals = proof.intervals();
    work.out_of_memory = planner.out_of_memory();
    return proof.status();
  }

  // A link whose loss alone lowers the flow does so in every state, since no failure helps.
  void FindVitalLinks(const Budget& budget, std::vector<LinkFigures>& links) {
    if (links.empty()) return;
    const Budget share = options_.samples > 0 ? budget : budget.WithShareOfTime(0.3);
    FlowRepair repair(problem_, share);
    BudgetPoll poll(share, 4);
    vital_.resize(judged_);
    for (int link = 0; link < judged_ && !poll.Expired(); ++link) {
      if (links[link].reliability_if_failed.lower > 0) continue;
      const Amount value = internal::ValueWithout(Unreduced(), link, repair);
      if (repair.interrupted()) return;
      vital_[link] = value < problem_.demand;
      if (vital_[link]) internal::MarkVital(links[link]);
    }
  }

  const ReliabilityOptions& options_;
  GroupMembers groups_;
  FlowProblem grouped_;
  const FlowProblem& problem_;
  int asked_;
  int judged_;  // None if some demand is never met.
  std::optional<Reduction> reduction_;
  std::optional<LevelProblem> unreduced_;
  std::optional<SamplingDesign> design_;
  std::vector<bool> vital_;
};

}  // namespace

absl::StatusOr<ReliabilityResult> ComputeReliability(const FlowProblem& problem,
                                                     const ReliabilityOptions& options,
                                                     const Budget& budget) {
  SUREFLOW_RETURN_IF_ERROR(internal::CheckOptions(options));
  TransportEngine engine(problem, options);
  return internal::RunEngine(engine, options, budget);
}

}  // namespace sureflow
