// sureflow-server's flags and environment variables.
#pragma once

#include <optional>
#include <string>

#include "flags/flags.h"
#include "server/memory/allowance.h"
#include "server/options.h"

namespace sureflow::server {

struct Settings {
  Settings();

  void Declare(Flags& flags);
  // Checks the settings against each other, and fills in those that follow from others.
  absl::Status Complete(const Allowance& allowance);

  ServerOptions server;
  std::string metrics_listen;
  std::string log_format = "json";
  std::string log_level = "info";
  double drain_seconds = 0;
  bool allow_unauthenticated = false;
  std::optional<int> reserve;
  std::optional<size_t> job_memory;
  std::optional<size_t> queue_bytes;
  std::optional<size_t> request_bytes;
  std::optional<std::string> token_file;
};

// Whether HOST:PORT can be reached from this machine only. A name other than localhost may not be.
bool IsLoopback(const std::string& address);

}  // namespace sureflow::server
