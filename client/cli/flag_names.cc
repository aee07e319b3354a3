#include "client/cli/flag_names.h"

#include <algorithm>
#include <optional>
#include <utility>

#include "google/protobuf/descriptor.h"
#include "google/protobuf/message.h"

namespace sureflow::cli {
namespace {

// The fields whose flag is not simply their name. The first that the command has is taken.
constexpr std::pair<std::string_view, std::string_view> kRenamedFields[] = {
    {"candidates.columns", "--candidate-column"},
    {"columns", "--column"},
    {"decimal_mark", "--decimal"},
    {"demand_is_load", "--demand load"},
    {"groups.columns", "--group-column"},
    {"list.columns", "--list-column"},
    {"memory_bytes", "--memory"},
    {"more_outages", "--outages"},
    {"node_attributes", "--node-column"},
    {"nodes.columns", "--node-column"},
    {"outage_profile", "--outages"},
    {"outages.columns", "--outage-column"},
    {"periods.columns", "--period-column"},
    {"severity", "--by"},
    {"sinks", "--sink"},
    {"sources", "--source"},
    {"states.columns", "--state-column"},
    {"target_log_reliability", "--log-target"},
    {"target_reliability", "--target"},
};

std::optional<std::string> FlagFor(std::string_view field, const Flags& flags) {
  for (const std::string_view parent : {"limits.", "network."}) {
    if (field.starts_with(parent)) field.remove_prefix(parent.size());
  }
  for (const auto& [name, flag] : kRenamedFields) {
    if (name == field && flags.Has(std::string(flag.substr(0, flag.find(' '))))) {
      return std::string(flag);
    }
  }
  // An edge's `to` is not the --to of convert.
  if (field == "to") return std::nullopt;
  std::string flag = "--" + std::string(field);
  std::ranges::replace(flag, '_', '-');
  std::ranges::replace(flag, '.', '-');
  return flags.Has(flag) ? std::optional(flag) : std::nullopt;
}

}  // namespace

std::string WithFlagNames(std::string_view text, const Flags& flags) {
  std::string rewritten;
  for (size_t open = 0; (open = text.find_first_of("`\"")) != std::string_view::npos;) {
    const size_t close = text.find(text[open], open + 1);
    const size_t end = close == std::string_view::npos ? open + 1 : close + 1;
    std::optional<std::string> flag;
    if (text[open] == '`' && close != std::string_view::npos) {
      flag = FlagFor(text.substr(open + 1, close - open - 1), flags);
    }
    rewritten += flag ? std::string(text.substr(0, open)) + *flag : text.substr(0, end);
    text.remove_prefix(end);
  }
  return rewritten += text;
}

void UseFlagNames(google::protobuf::Message& response, const Flags& flags) {
  const google::protobuf::Reflection& reflection = *response.GetReflection();
  for (const char* name : {"warnings", "assumptions", "notes"}) {
    const auto* field = response.GetDescriptor()->FindFieldByName(name);
    for (int i = 0; field != nullptr && i < reflection.FieldSize(response, field); ++i) {
      reflection.SetRepeatedString(
          &response, field, i,
          WithFlagNames(reflection.GetRepeatedString(response, field, i), flags));
    }
  }
}

}  // namespace sureflow::cli
