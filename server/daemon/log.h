// The server's log, on standard error: one line for each event, as JSON or as text.
#pragma once

#include <initializer_list>
#include <string>
#include <string_view>
#include <variant>

#include "server/options.h"

namespace sureflow::server {

enum class Level { kInfo, kWarning, kError };

struct LogField {
  std::string_view name;
  std::variant<std::string_view, double, bool> value;
};

// `format` is json or text; `level` is info, warning, error or off. A thread of its own does the
// writing, and the oldest lines are dropped if it falls behind, so logging never holds up a call.
void StartLog(const std::string& format, const std::string& level);
// Writes out what is waiting. Nothing is logged afterwards.
void StopLog();

void Log(Level level, std::string_view event, std::initializer_list<LogField> fields = {});
void LogCall(const CallRecord& call);

// In quotes, with everything but visible ASCII escaped, so that no text can forge a line or a
// field.
std::string JsonString(std::string_view text);

}  // namespace sureflow::server
