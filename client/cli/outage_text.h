// What the commands of KeyEdges and of Contingencies have in common.
#pragma once

#include <algorithm>
#include <charconv>
#include <cmath>
#include <string>
#include <string_view>

#include "client/cli/network_index.h"
#include "client/cli/output.h"
#include "core/base/status.h"
#include "sureflow/v1/key_edges.pb.h"

namespace sureflow::cli {

// "310 MW at Larkhill, Skerry and 4 more", or nothing if no load is cut off.
inline std::string CutOffText(const v1::CutOffLoads& cut_off, const std::string& unit,
                              const NetworkIndex& index) {
  if (cut_off.count() == 0) return "";
  const int named = std::min(cut_off.loads_size(), 2);
  std::string text = AmountText(cut_off.total(), unit.empty() ? "MW" : unit);
  for (int i = 0; i < named; ++i) text += (i == 0 ? " at " : ", ") + index.From(cut_off.loads(i));
  if (cut_off.count() > named) text += " and " + std::to_string(cut_off.count() - named) + " more";
  return text;
}

// "L3 (2 - 4) and 2 more", or nothing if no branch binds.
inline std::string BindingText(const NetworkIndex::Ids& binding, const NetworkIndex& index) {
  if (binding.empty()) return "";
  const std::string first = index.EdgeName(binding[0]);
  return binding.size() == 1 ? first
                             : first + " and " + std::to_string(binding.size() - 1) + " more";
}

// Under DC a flow has digits that no one needs, but a small one must not read as none.
inline std::string FlowText(double flow, v1::Physics physics, std::string_view unit = {}) {
  const double steps = std::abs(flow) < 1 ? 10'000 : 10;
  return AmountText(physics == v1::PHYSICS_DC ? std::round(flow * steps) / steps : flow, unit);
}

template <typename Rows>
bool AnyBinds(const Rows& rows) {
  return std::ranges::any_of(rows, [](const auto& row) { return !row.binding().empty(); });
}

// Reads "0/4" into a request's shard.
template <typename Shard>
absl::Status ParseShard(std::string_view text, Shard& shard) {
  const auto parse = [](std::string_view digits, int& value) {
    const auto [end, error] = std::from_chars(digits.begin(), digits.end(), value);
    return error == std::errc() && end == digits.end();
  };
  const size_t slash = text.find('/');
  int index = 0;
  int count = 0;
  if (slash == std::string_view::npos || !parse(text.substr(0, slash), index) ||
      !parse(text.substr(slash + 1), count)) {
    return BadInput("--shard is %s; use INDEX/COUNT, such as 0/4", Quoted(text));
  }
  shard.set_index(index);
  shard.set_count(count);
  return absl::OkStatus();
}

// The first row of a summary.
template <typename Response>
Table FlowSummary(const Response& response, const std::string& unit) {
  Table summary;
  const bool transport = response.physics() <= v1::PHYSICS_TRANSPORT;
  const std::string flow = FlowText(response.flow_value(), response.physics(), unit);
  summary.Add({transport ? "Flow" : "Load served",
               transport ? flow : flow + " (" + PhysicsText(response.physics()) + ")"});
  return summary;
}

}  // namespace sureflow::cli
