#include "server/daemon/log.h"

#include <spdlog/async.h>
#include <spdlog/sinks/stdout_sinks.h>
#include <spdlog/spdlog.h>

#include <cmath>

#include "core/base/status.h"

namespace sureflow::server {
namespace {

constexpr char kJsonLogger[] = "json";

std::string Rendered(const LogField& field) {
  if (const auto* text = std::get_if<std::string_view>(&field.value)) return JsonString(*text);
  if (const auto* number = std::get_if<double>(&field.value)) {
    return Decimal(std::round(*number * 1e6) / 1e6);
  }
  return std::get<bool>(field.value) ? "true" : "false";
}

Level LevelOf(absl::StatusCode code) {
  switch (code) {
    case absl::StatusCode::kOk:
    case absl::StatusCode::kCancelled:
    case absl::StatusCode::kInvalidArgument:
      return Level::kInfo;
    case absl::StatusCode::kInternal:
      return Level::kError;
    default:
      return Level::kWarning;
  }
}

}  // namespace

void StartLog(const std::string& format, const std::string& level) {
  const auto logger = spdlog::create_async_nb<spdlog::sinks::stderr_sink_mt>(format);
  logger->set_pattern(format == kJsonLogger ? R"({"time":"%Y-%m-%dT%H:%M:%S.%fZ","level":"%l",%v})"
                                            : "%Y-%m-%dT%H:%M:%S.%eZ %l %v",
                      spdlog::pattern_time_type::utc);
  logger->set_level(spdlog::level::from_str(level));
  spdlog::set_default_logger(logger);
}

void StopLog() { spdlog::shutdown(); }

void Log(Level level, std::string_view event, std::initializer_list<LogField> fields) {
  constexpr spdlog::level::level_enum kLevels[] = {spdlog::level::info, spdlog::level::warn,
                                                   spdlog::level::err};
  const spdlog::level::level_enum severity = kLevels[static_cast<int>(level)];
  const std::shared_ptr<spdlog::logger> logger = spdlog::default_logger();
  if (logger == nullptr || !logger->should_log(severity)) return;
  const bool json = logger->name() == kJsonLogger;
  std::string line = json ? "\"event\":" + JsonString(event) : std::string(event);
  for (const LogField& field : fields) {
    line.append(json ? ",\"" : " ")
        .append(field.name)
        .append(json ? "\":" : "=")
        .append(Rendered(field));
  }
  logger->log(severity, spdlog::string_view_t(line));
}

void LogCall(const CallRecord& call) {
  const std::string status = absl::StatusCodeToString(call.code);
  Log(LevelOf(call.code), "call",
      {{"request_id", call.request_id},
       {"rpc", call.rpc},
       {"question", call.question},
       {"peer", call.peer},
       {"status", status},
       {"termination", call.termination},
       {"late", call.late},
       {"queue_seconds", call.queue_seconds},
       {"solve_seconds", call.solve_seconds},
       {"request_bytes", static_cast<double>(call.request_bytes)},
       {"reply_bytes", static_cast<double>(call.reply_bytes)}});
}

std::string JsonString(std::string_view text) {
  std::string quoted = "\"";
  for (const unsigned char c : text) {
    if (c < 0x20 || c > 0x7e || c == '"' || c == '\\') {
      absl::StrAppendFormat(&quoted, "\\u%04x", c);
    } else {
      quoted += c;
    }
  }
  return quoted + '"';
}

}  // namespace sureflow::server
