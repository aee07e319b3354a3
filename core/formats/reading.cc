#include "core/formats/reading.h"

#include <algorithm>
#include <cmath>

#include "core/formats/text.h"

namespace sureflow {

void Reading::Refuse(absl::StatusCode code, int line, const std::string& message) const {
  std::string place = file_.name + (sheet_ ? ", sheet " + Quoted(*sheet_) : "");
  if (line > 0) place += absl::StrFormat(", %s %d", sheet_ ? "row" : "line", line);
  throw Refusal{absl::Status(code, place + ": " + message)};
}

std::string Reading::TakeSheetName() {
  if (!file_.sheet.empty() || state_.network_is_workbook) return file_.sheet;
  state_.sheet_used = true;
  return state_.options.sheet;
}

void Reading::Add(std::vector<std::string>& list, std::string message) {
  constexpr size_t kLongest = 100;
  if (list.size() > kLongest || std::ranges::find(list, message) != list.end()) return;
  list.push_back(list.size() < kLongest ? std::move(message) : "further remarks are left out");
}

void Reading::Hold(size_t bytes) {
  Poll();
  state_.bytes_held += bytes;
  if (state_.bytes_held > state_.budget.memory_bytes()) {
    Refuse(absl::StatusCode::kResourceExhausted, 0,
           absl::StrFormat("reading it takes more than the %d MiB that a job may use; allow more "
                           "memory, or send a smaller network",
                           state_.budget.memory_bytes() >> 20));
  }
}

void Reading::Limit(int line, size_t count, size_t most, const char* what) const {
  if (count <= most) return;
  Refuse(absl::StatusCode::kResourceExhausted, line,
         absl::StrFormat("%d %s are more than the limit of %d", count, what, most));
}

NodeSpec& Reading::AddNode(NetworkSpec& spec, int line, NodeSpec node) {
  Limit(line, spec.nodes.size() + 1, kMaxFileNodes, "nodes");
  Hold(sizeof node + node.id.size() + node.label.size());
  return spec.nodes.emplace_back(std::move(node));
}

EdgeSpec& Reading::AddEdge(NetworkSpec& spec, int line, EdgeSpec edge) {
  Limit(line, spec.edges.size() + 1, kMaxFileEdges, "edges");
  Hold(sizeof edge + edge.id.size() + edge.from.size() + edge.to.size() + edge.label.size());
  return spec.edges.emplace_back(std::move(edge));
}

double Reading::Number(int line, std::string_view text, std::string_view what) const {
  const std::optional<double> value = ParseNumber(text);
  if (!value) Fail(line, "%s is %s; write a number", std::string(what), Quoted(text));
  return *value;
}

double Reading::NonNegative(int line, std::string_view text, std::string_view what) const {
  const double value = Number(line, text, what);
  if (value < 0) Fail(line, "%s is %s; use 0 or more", std::string(what), Quoted(text));
  return value;
}

int64_t Reading::Integer(int line, std::string_view text, std::string_view what) const {
  const std::optional<double> value = ParseNumber(text);
  if (!value || !IsWhole(*value)) {
    Fail(line, "%s is %s; write a whole number of at most 15 digits", std::string(what),
         Quoted(text));
  }
  return static_cast<int64_t>(*value);
}

std::string Tally::Of(std::string_view one, std::string_view many) const {
  return Counted(count_, one, many) + (count_ == 1 ? " (" : " (the first is ") + first_ + ")";
}

std::string Counted(size_t count, std::string_view one, std::string_view many) {
  const std::string plural = many.empty() ? std::string(one) + "s" : std::string(many);
  return std::to_string(count) + " " + (count == 1 ? std::string(one) : plural);
}

}  // namespace sureflow
