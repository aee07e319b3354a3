#include "core/adequacy/adequacy.h"

#include <algorithm>
#include <vector>

#include "core/dc/grid.h"
#include "server/convert/periods.h"
#include "server/handlers/handler.h"
#include "server/handlers/sampling_messages.h"
#include "sureflow/v1/adequacy.pb.h"

namespace sureflow::server {
namespace {

constexpr char kAdequacyAssumption[] =
    "each period stands alone, so storage, and how long a shortfall lasts, are left out";

absl::StatusOr<AdequacyOptions> AdequacyOptionsFrom(const v1::AdequacyRequest& request) {
  if (request.has_shard() && !request.merge().empty()) {
    return BadInput("shard and merge are both set; leave shard out when merging");
  }
  AdequacyOptions options{.method = MethodFrom(request.method()), .seed = request.seed()};
  if (request.has_relative_error()) options.relative_error = request.relative_error();
  if (request.top() != 0) options.top = request.top();
  if (request.has_shard()) {
    options.shard_index = request.shard().index();
    options.shard_count = request.shard().count();
  }
  return options;
}

Estimate EstimateFrom(const v1::Estimate& figure) {
  return {figure.value(), figure.lower(), figure.upper()};
}

// The value that ToProto turns into `message`, or else the `last` of its type.
template <typename Enum, typename Message>
Enum Inverse(Message message, Enum last) {
  for (int value = 0; value < static_cast<int>(last); ++value) {
    if (ToProto(static_cast<Enum>(value)) == message) return static_cast<Enum>(value);
  }
  return last;
}

AdequacyResult ShardFrom(const v1::AdequacyResponse& response) {
  AdequacyResult shard{.termination = Inverse(response.termination(), Termination::kPreempted),
                       .method = Inverse(response.method(), Method::kSampled),
                       .loss_of_load_hours = EstimateFrom(response.loss_of_load_hours()),
                       .loss_of_load_days = EstimateFrom(response.loss_of_load_days()),
                       .unserved_energy = EstimateFrom(response.unserved_energy()),
                       .generation_hours = EstimateFrom(response.generation_hours()),
                       .unserved_intact = response.unserved_load().unserved(),
                       .unserved_position = response.unserved_position(),
                       .samples = response.samples(),
                       .shard_index = response.shard().index(),
                       .shard_count = response.shard().count(),
                       .fingerprint = response.fingerprint()};
  for (const v1::PeriodRisk& period : response.periods()) {
    shard.periods.push_back(
        {period.position(), period.load(), Inverse(period.method(), Method::kSampled),
         EstimateFrom(period.unreliability()), EstimateFrom(period.expected_shortfall())});
  }
  return shard;
}

void DescribePeriod(const PeriodRisk& risk, const Periods& periods, v1::PeriodRisk& item) {
  item.set_name(periods.names[risk.position]);
  item.set_position(risk.position);
  item.set_hours(periods.HoursOf(risk.position));
  item.set_load(risk.load);
  *item.mutable_unreliability() = ToProto(risk.unreliability);
  *item.mutable_expected_shortfall() = ToProto(risk.expected_shortfall);
  item.set_method(ToProto(risk.method));
}

v1::AdequacyResponse AdequacyMessage(const AdequacyResult& result, const Periods& periods) {
  v1::AdequacyResponse response;
  response.set_termination(ToProto(result.termination));
  response.set_method(ToProto(result.method));
  *response.mutable_loss_of_load_hours() = ToProto(result.loss_of_load_hours);
  *response.mutable_loss_of_load_days() = ToProto(result.loss_of_load_days);
  *response.mutable_unserved_energy() = ToProto(result.unserved_energy);
  *response.mutable_generation_hours() = ToProto(result.generation_hours);
  for (const PeriodRisk& risk : result.periods) {
    DescribePeriod(risk, periods, *response.add_periods());
    response.set_hours(response.hours() + periods.HoursOf(risk.position));
    response.set_energy(response.energy() + periods.HoursOf(risk.position) * risk.load);
  }
  for (const int index : result.riskiest)
    *response.add_riskiest_periods() = response.periods(index);
  response.set_unserved_position(result.unserved_position);
  response.set_samples(result.samples);
  response.set_fingerprint(result.fingerprint);
  return response;
}

absl::StatusOr<AdequacyResult> Merge(const v1::AdequacyRequest& request, const Network& network,
                                     const Periods& periods, const AdequacyOptions& options) {
  std::vector<AdequacyResult> shards;
  std::vector<std::string> warnings;
  for (const v1::AdequacyResponse& response : request.merge()) {
    shards.push_back(ShardFrom(response));
    // A shard's first warning is then of its own worst period, which need not be the worst of all.
    const int skipped = response.has_unserved_load() && !response.warnings().empty() ? 1 : 0;
    warnings.insert(warnings.end(), response.warnings().begin() + skipped,
                    response.warnings().end());
  }
  SUREFLOW_ASSIGN_OR_RETURN(
      AdequacyResult result,
      MergeAdequacy(network, periods, FromProto(request.physics()), options, shards));
  result.warnings = std::move(warnings);
  return result;
}

absl::StatusOr<v1::AdequacyResponse> AnswerAdequacy(const v1::AdequacyRequest& request, Job& job) {
  SUREFLOW_ASSIGN_OR_RETURN(AdequacyOptions options, AdequacyOptionsFrom(request));
  options.progress = job.progress();
  const Physics physics = FromProto(request.physics());
  job.SkipUnserved();
  SUREFLOW_ASSIGN_OR_RETURN(const Network network, job.LoadNetwork(request.network(), {}, physics));
  const Periods periods = FromProto(request.periods());
  // Summing up, and writing out every period, take time too.
  const double reserve = 4e-7 * network.num_edges() + 3e-6 * static_cast<double>(periods.size());
  const Budget budget = job.budget().WithinSeconds(
      std::max(job.budget().SecondsLeft() / 2, job.budget().SecondsLeft() - reserve));
  SUREFLOW_ASSIGN_OR_RETURN(const AdequacyResult result,
                            request.merge().empty()
                                ? ComputeAdequacy(network, periods, physics, options, budget)
                                : Merge(request, network, periods, options));

  job.Warn(result.warnings);
  if (network.demand() && !network.spec().demand_is_load) {
    job.Warn("the `demand` plays no part: each period must serve all of its load");
  }
  if (physics == Physics::kDc) job.Assume(internal::kDcAssumption);
  job.Assume(kAdequacyAssumption);
  const auto worst =
      std::ranges::find(result.periods, result.unserved_position, &PeriodRisk::position);
  if (result.unserved_intact > 0 && worst != result.periods.end()) {
    job.SetUnserved(network, {worst->load, result.unserved_intact},
                    "in the period " + Quoted(periods.names[worst->position]) +
                        ", even with everything working");
  }
  v1::AdequacyResponse response = AdequacyMessage(result, periods);
  response.set_physics(ToProto(physics));
  if (request.has_shard()) *response.mutable_shard() = request.shard();
  return response;
}

}  // namespace

Handler AdequacyHandler() { return Handler(AnswerAdequacy); }

}  // namespace sureflow::server
