#include "server/daemon/settings.h"

#include <arpa/inet.h>

#include <algorithm>
#include <limits>

#include "absl/strings/numbers.h"
#include "core/base/status.h"
#include "server/pool/cpus.h"
#include "server/tokens.h"

namespace sureflow::server {
namespace {

constexpr int kMostThreads = 4096;

std::string HostOf(const std::string& address) { return address.substr(0, address.rfind(':')); }

absl::Status CheckAddress(const char* flag, const std::string& address) {
  const std::string host = HostOf(address);
  const bool bracketed = host.starts_with('[') && host.ends_with(']');
  uint32_t port = 0;
  if (host.empty() || host == address || (!bracketed && host.find(':') != std::string::npos) ||
      !absl::SimpleAtoi(address.substr(host.size() + 1), &port) || port > 65535) {
    return BadInput("%s is %s; use HOST:PORT, such as 127.0.0.1:50051 or [::1]:50051", flag,
                    Quoted(address));
  }
  return absl::OkStatus();
}

absl::Status CheckSecurity(const Settings& settings) {
  const TlsOptions& tls = settings.server.tls;
  if (tls.certificate.empty() != tls.key.empty()) {
    return BadInput("--tls-cert and --tls-key go together; pass both");
  }
  if (!tls.client_authority.empty() && tls.certificate.empty()) {
    return BadInput("--tls-client-ca needs TLS; pass --tls-cert and --tls-key too");
  }
  const bool authenticates = !settings.server.tokens.empty() || !tls.client_authority.empty();
  if (!authenticates && !settings.allow_unauthenticated && !IsLoopback(settings.server.listen)) {
    return BadInput(
        "--listen %s would let anyone who can reach it use this server; pass --token-file or "
        "--tls-client-ca, or accept that with --allow-unauthenticated",
        settings.server.listen);
  }
  return absl::OkStatus();
}

// Of a limit, the jobs share three quarters, each of the two queues has a sixteenth, and the last
// eighth is the reserve, in which requests arrive.
void ShareOutMemory(const Allowance& allowance, Settings& settings) {
  ServerOptions& server = settings.server;
  const size_t limit = allowance.Imposed().value_or(std::numeric_limits<size_t>::max());
  const size_t for_each_job = limit / 4 * 3 / (server.pool.workers + server.pool.reserve);
  const auto choose = [](size_t& cap, std::optional<size_t> given, size_t share) {
    cap = given.value_or(std::min(cap, share));
  };
  choose(server.jobs.max_memory_bytes, settings.job_memory, for_each_job);
  choose(server.pool.max_queued_bytes, settings.queue_bytes, limit / 16);
  choose(server.max_request_bytes, settings.request_bytes, limit / 16);
  if (allowance.Imposed()) {
    server.max_transport_bytes = std::max(allowance.Reserve(), 2 * server.max_request_bytes);
  }
}

}  // namespace

bool IsLoopback(const std::string& address) {
  const std::string host = HostOf(address);
  in_addr parsed{};
  if (inet_pton(AF_INET, host.c_str(), &parsed) == 1) return ntohl(parsed.s_addr) >> 24 == 127;
  return host == "localhost" || host == "[::1]";
}

Settings::Settings() {
  server.listen = "127.0.0.1:50051";
  server.pool.workers = UsableCpus();
}

void Settings::Declare(Flags& flags) {
  flags.Footer(
      "Under a memory limit, the default sizes shrink to fit it.\n\nExample:\n  sureflow-server "
      "--listen 127.0.0.1:50051 --workers 2");
  flags.Group("Addresses");
  flags.Text("--listen", "HOST:PORT to serve on (default 127.0.0.1:50051)", Into(server.listen));
  flags.Text("--health-listen", "Also serve health checks here, without TLS",
             Into(server.health_listen));
  flags.Text("--metrics-listen", "Serve Prometheus metrics at http://HOST:PORT/metrics",
             Into(metrics_listen));

  flags.Group("Security");
  flags.FileContents("--tls-cert", "The server's certificate chain (PEM)",
                     Into(server.tls.certificate));
  flags.FileContents("--tls-key", "Its private key (PEM)", Into(server.tls.key));
  flags.FileContents("--tls-client-ca",
                     "Require client certificates signed by this authority (PEM)",
                     Into(server.tls.client_authority));
  flags.FileContents("--token-file", "Require one of these bearer tokens, one a line",
                     Into(token_file));
  flags.Switch("--allow-unauthenticated",
               "Listen beyond loopback with no tokens and no client certificates",
               Into(allow_unauthenticated));

  flags.Group("Capacity");
  flags.Integer("--workers", "Threads for jobs (default: the CPUs that this process may use)", 1,
                Into(server.pool.workers));
  flags.Integer("--reserve",
                "Further threads for urgent jobs (default: a quarter of the workers, rounded up)",
                0, Into(reserve));
  flags.Seconds("--urgent-within", "A job with at most this much time is urgent (default 1s)",
                Into(server.pool.urgent_seconds));
  flags.Integer("--max-queue", "Waiting jobs, urgent ones and others each (default 64)", 0,
                Into(server.pool.max_queued_jobs));
  flags.Bytes("--max-queue-bytes", "The size of their requests, likewise (default 256MiB)",
              Into(queue_bytes));
  flags.Bytes("--max-request-bytes", "The size of one request (default 64MiB)",
              Into(request_bytes));

  flags.Group("Jobs");
  flags.Seconds("--max-job-time", "The cap on a job's time (default 5m)",
                Into(server.jobs.max_seconds));
  flags.Bytes("--max-job-memory", "The cap on a job's tables (default 1GiB)", Into(job_memory));
  flags.Integer("--default-threads", "For a job that names no number (default 1)", 1,
                Into(server.jobs.default_threads));
  flags.Seconds("--deadline-margin",
                "Kept back from a deadline for the reply's journey (default 20ms)",
                Into(server.jobs.margin_seconds), true);
  flags.Seconds("--stalled-reader-time",
                "How long a finished stream waits to be read (default 30s)",
                Into(server.stalled_reader_seconds));

  flags.Group("Operation");
  flags.Seconds("--drain-time",
                "After SIGTERM, fail health checks but go on serving this long (default 0s)",
                Into(drain_seconds), true);
  flags.Seconds(
      "--max-connection-age",
      "Then clients reconnect and find new replicas, and no call is cut; 0s is never (default 5m)",
      Into(server.max_connection_seconds), true);
  flags.Choice("--log-format", "Default: json", {"json", "text"}, Into(log_format));
  flags.Choice("--log-level", "Default: info, which has a line for each call",
               {"info", "warning", "error", "off"}, Into(log_level));
}

absl::Status Settings::Complete(const Allowance& allowance) {
  SUREFLOW_RETURN_IF_ERROR(CheckAddress("--listen", server.listen));
  if (!server.health_listen.empty()) {
    SUREFLOW_RETURN_IF_ERROR(CheckAddress("--health-listen", server.health_listen));
  }
  if (!metrics_listen.empty())
    SUREFLOW_RETURN_IF_ERROR(CheckAddress("--metrics-listen", metrics_listen));
  if (request_bytes > std::numeric_limits<int>::max()) {
    return BadInput("--max-request-bytes is %d; use less than 2GiB, which is Protobuf's limit",
                    *request_bytes);
  }
  if (const int most = std::max(server.pool.workers, reserve.value_or(0)); most > kMostThreads) {
    return BadInput("--workers or --reserve is %d; use at most %d", most, kMostThreads);
  }
  server.pool.reserve = reserve.value_or((server.pool.workers + 3) / 4);
  ShareOutMemory(allowance, *this);
  if (token_file) {
    auto tokens = ParseTokens(*token_file);
    if (!tokens.ok()) return BadInput("--token-file: %s", tokens.status().message());
    server.tokens = *std::move(tokens);
  }
  return CheckSecurity(*this);
}

}  // namespace sureflow::server
