// sureflow-server: serves until SIGTERM or SIGINT.
#include <cmath>
#include <csignal>
#include <iostream>

#include "core/base/status.h"
#include "server/daemon/log.h"
#include "server/daemon/metrics.h"
#include "server/daemon/settings.h"
#include "server/library_log.h"
#include "server/memory/guard.h"
#include "server/memory/janitor.h"
#include "server/program.h"
#include "server/server.h"

namespace sureflow::server {
namespace {

// Threads inherit the mask, so this must come before any is started.
sigset_t BlockStopSignals() {
  sigset_t signals;
  sigemptyset(&signals);
  sigaddset(&signals, SIGTERM);
  sigaddset(&signals, SIGINT);
  pthread_sigmask(SIG_BLOCK, &signals, nullptr);
  std::signal(SIGPIPE, SIG_IGN);  // The log's reader may go away.
  return signals;
}

absl::Status Serve(Settings settings, const sigset_t& stop_signals) {
  const bool counting = !settings.metrics_listen.empty();
  Metrics metrics(settings.server.pool);
  settings.server.on_call = [&](const CallRecord& call) {
    if (counting) metrics.Count(call);
    LogCall(call);
  };
  SUREFLOW_ASSIGN_OR_RETURN(const std::unique_ptr<Server> server, Server::Start(settings.server));
  const Janitor janitor([&] { return server->load().running == 0; });
  int metrics_port = 0;
  if (counting) {
    SUREFLOW_ASSIGN_OR_RETURN(
        metrics_port, metrics.Serve(settings.metrics_listen, [&] { return server->load(); }));
  }
  const ServerOptions& options = settings.server;
  Log(Level::kInfo, "listening",
      {{"address", options.listen},
       {"port", static_cast<double>(server->port())},
       {"health_port", static_cast<double>(server->health_port())},
       {"metrics_port", static_cast<double>(metrics_port)},
       {"workers", static_cast<double>(options.pool.workers)},
       {"reserve", static_cast<double>(options.pool.reserve)},
       {"max_job_memory", static_cast<double>(options.jobs.max_memory_bytes)},
       {"max_queue_bytes", static_cast<double>(options.pool.max_queued_bytes)},
       {"max_request_bytes", static_cast<double>(options.max_request_bytes)},
       {"tls", !options.tls.certificate.empty()},
       {"client_certificates", !options.tls.client_authority.empty()},
       {"tokens", !options.tokens.empty()}});
  if (!options.tokens.empty() && options.tls.certificate.empty() && !IsLoopback(options.listen)) {
    Log(Level::kWarning, "insecure",
        {{"message", std::string_view("tokens travel in plain text without TLS")}});
  }

  int signal = 0;
  sigwait(&stop_signals, &signal);
  Log(Level::kInfo, "stopping");
  server->Drain();
  // A second signal cuts the drain short.
  const timespec drain{static_cast<time_t>(settings.drain_seconds),
                       static_cast<long>(1e9 * std::fmod(settings.drain_seconds, 1))};
  sigtimedwait(&stop_signals, nullptr, &drain);
  server->Stop();
  metrics.StopServing();
  Log(Level::kInfo, "stopped");
  return absl::OkStatus();
}

int Fail(const absl::Status& status) {
  std::cerr << "sureflow-server: " << status.message() << '\n';
  return absl::IsInvalidArgument(status) ? kUsageExitStatus : 1;
}

int Main(int argc, const char* const* argv) {
  const Refusable no_job(false);
  Settings settings;
  Flags flags("sureflow-server", "Serves sureflow.v1.SureflowService over gRPC.", "SUREFLOW_");
  settings.Declare(flags);
  if (const std::optional<int> exit_status = flags.Parse(argc, argv)) return *exit_status;
  if (const absl::Status status = settings.Complete(Allowance::OfThisProcess()); !status.ok())
    return Fail(status);

  const sigset_t stop_signals = BlockStopSignals();
  StartLog(settings.log_format, settings.log_level);
  RedirectLibraryLogs(
      [](std::string_view message) { Log(Level::kWarning, "library", {{"message", message}}); });
  const absl::Status status = Serve(std::move(settings), stop_signals);
  StopLog();
  return status.ok() ? 0 : Fail(status);
}

}  // namespace
}  // namespace sureflow::server

int main(int argc, char** argv) {
  return sureflow::server::RunProgram("sureflow-server",
                                      [&] { return sureflow::server::Main(argc, argv); });
}
