#include "server/daemon/metrics.h"

#include <prometheus/counter.h>
#include <prometheus/exposer.h>
#include <prometheus/gauge.h>
#include <prometheus/histogram.h>
#include <prometheus/registry.h>

#include "core/base/status.h"
#include "server/memory/allowance.h"

namespace sureflow::server {
namespace {

using prometheus::Family;

prometheus::Histogram::BucketBoundaries SecondsBuckets() {
  return {0.0001, 0.001, 0.003, 0.01, 0.03, 0.1, 0.3, 1, 3, 10, 30, 100, 300};
}

// The gauges, which are read when they are scraped.
class Gauges final : public prometheus::Collectable {
 public:
  Gauges(const PoolOptions& pool, std::function<PoolLoad()> load)
      : pool_(pool), load_(std::move(load)) {}

  std::vector<prometheus::MetricFamily> Collect() const override {
    prometheus::Registry registry;
    const auto add = [&](const char* name, const char* help, double value) {
      prometheus::BuildGauge().Name(name).Help(help).Register(registry).Add({}).Set(value);
    };
    const PoolLoad load = load_();
    add("sureflow_workers", "Threads for jobs, without the reserve.", pool_.workers);
    add("sureflow_jobs_running", "Jobs on a worker or on the reserve.", load.running);
    add("sureflow_jobs_queued", "Jobs that wait for a worker.", load.queued);
    add("sureflow_queued_bytes", "The size of the waiting requests.", load.queued_bytes);
    add("process_resident_memory_bytes", "Resident memory.", Footprint::Now().resident);
    return registry.Collect();
  }

 private:
  PoolOptions pool_;
  std::function<PoolLoad()> load_;
};

}  // namespace

struct Metrics::State {
  Family<prometheus::Counter>& Counters(const char* name, const char* help) const {
    return prometheus::BuildCounter().Name(name).Help(help).Register(*registry);
  }
  Family<prometheus::Histogram>& Histograms(const char* name, const char* help) const {
    return prometheus::BuildHistogram().Name(name).Help(help).Register(*registry);
  }

  PoolOptions pool;
  std::shared_ptr<prometheus::Registry> registry = std::make_shared<prometheus::Registry>();
  Family<prometheus::Counter>& calls =
      Counters("sureflow_calls_total", "Calls, by RPC and status.");
  Family<prometheus::Counter>& endings = Counters(
      "sureflow_jobs_ended_total", "Jobs that had an answer, by question and termination.");
  prometheus::Counter& late =
      Counters("sureflow_late_replies_total", "Jobs that ended after the caller's deadline.")
          .Add({});
  prometheus::Histogram& queue_wait =
      Histograms("sureflow_queue_wait_seconds", "From a job's arrival to its start.")
          .Add({}, SecondsBuckets());
  Family<prometheus::Histogram>& solve_time =
      Histograms("sureflow_solve_seconds", "Time on a worker, by question.");
  std::shared_ptr<Gauges> gauges;
  std::unique_ptr<prometheus::Exposer> exposer;
};

Metrics::Metrics(const PoolOptions& pool) : state_(new State{pool}) {}
Metrics::~Metrics() = default;

absl::StatusOr<int> Metrics::Serve(const std::string& address, std::function<PoolLoad()> load) {
  try {
    state_->exposer = std::make_unique<prometheus::Exposer>(address);
  } catch (const std::exception&) {
    return absl::UnavailableError(
        "cannot serve metrics on " + Quoted(address) +
        "; check that the address is this machine's and the port is free");
  }
  state_->gauges = std::make_shared<Gauges>(state_->pool, std::move(load));
  state_->exposer->RegisterCollectable(state_->registry);
  state_->exposer->RegisterCollectable(state_->gauges);
  return state_->exposer->GetListeningPorts().front();
}

void Metrics::StopServing() { state_->exposer.reset(); }

void Metrics::Count(const CallRecord& call) {
  state_->calls.Add({{"rpc", call.rpc}, {"status", absl::StatusCodeToString(call.code)}})
      .Increment();
  if (!call.ran) return;
  state_->queue_wait.Observe(call.queue_seconds);
  state_->solve_time.Add({{"question", call.question}}, SecondsBuckets())
      .Observe(call.solve_seconds);
  if (call.late) state_->late.Increment();
  if (!call.termination.empty()) {
    state_->endings.Add({{"question", call.question}, {"termination", call.termination}})
        .Increment();
  }
}

}  // namespace sureflow::server
