// The service names an option by its field, in backticks. Here, people know it by its flag.
#pragma once

#include <string>
#include <string_view>

#include "flags/flags.h"

namespace google::protobuf {
class Message;
}

namespace sureflow::cli {

// "set `limits.memory_bytes`" becomes "set --memory". A name that has no flag among `flags` is left
// as it is, and so is anything in double quotes, which is the user's own text.
std::string WithFlagNames(std::string_view text, const Flags& flags);

// The same for a response's warnings, assumptions and notes.
void UseFlagNames(google::protobuf::Message& response, const Flags& flags);

}  // namespace sureflow::cli
