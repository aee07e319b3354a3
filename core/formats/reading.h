// What every reader needs while it works on one file: the options, the report, the limits and a
// way to refuse. A refusal unwinds to Import, which returns it as a status.
#pragma once

#include <exception>
#include <optional>
#include <string>
#include <string_view>

#include "absl/status/status.h"
#include "absl/strings/str_format.h"
#include "core/base/status.h"
#include "core/formats/import.h"

namespace sureflow {

struct Refusal : std::exception {
  explicit Refusal(absl::Status status) : status(std::move(status)) {}
  absl::Status status;
};

// What the files of one import have in common.
struct ImportState {
  ImportState(const ImportOptions& options, const Budget& budget)
      : options(options), budget(budget), poll(budget) {}

  const ImportOptions& options;
  Budget budget;
  BudgetPoll poll;
  size_t bytes_held = 0;
  ImportReport report;
  std::vector<std::string> assumptions;
  bool sheet_used = false;  // A workbook has taken the options' sheet.
  bool network_is_workbook = false;
};

class Reading {
 public:
  Reading(const InputFile& file, ImportState& state) : file_(file), state_(state) {}
  Reading Of(const InputFile& other) const { return {other, state_}; }

  const InputFile& file() const { return file_; }
  const ImportOptions& options() const { return state_.options; }
  ImportReport& report() { return state_.report; }

  // The sheet that the user chose for this file, which is a workbook. Empty if none.
  std::string TakeSheetName();
  // From now on, lines are the rows of that sheet, and its numbers have decimal points.
  void SetSheet(const std::string& name) { sheet_ = name; }
  bool in_workbook() const { return sheet_.has_value(); }

  // Lines count from 1; 0 stands for the whole file.
  template <typename... Args>
  [[noreturn]] void Fail(int line, const absl::FormatSpec<Args...>& format,
                         const Args&... args) const {
    Refuse(absl::StatusCode::kInvalidArgument, line, absl::StrFormat(format, args...));
  }
  template <typename... Args>
  void Note(const absl::FormatSpec<Args...>& format, const Args&... args) {
    Add(state_.report.notes, absl::StrFormat(format, args...));
  }
  template <typename... Args>
  void Warn(const absl::FormatSpec<Args...>& format, const Args&... args) {
    Add(state_.report.warnings, absl::StrFormat(format, args...));
  }
  template <typename... Args>
  void Assume(const absl::FormatSpec<Args...>& format, const Args&... args) {
    Add(state_.assumptions, absl::StrFormat(format, args...));
  }

  // Every loop over the input calls this; it refuses once the budget has ended.
  void Poll() {
    if (state_.poll.Expired()) throw Refusal{OutOfBudget(state_.budget, "reading the file")};
  }
  // Polls, and counts memory that is about to be taken against the budget.
  void Hold(size_t bytes);
  // Refuses a `count` of `what` that is above `most`.
  void Limit(int line, size_t count, size_t most, const char* what) const;

  // Append within the limits.
  NodeSpec& AddNode(NetworkSpec& spec, int line, NodeSpec node);
  EdgeSpec& AddEdge(NetworkSpec& spec, int line, EdgeSpec edge);

  // A number in C's notation, which may be infinite. `what` names it in the refusal.
  double Number(int line, std::string_view text, std::string_view what) const;
  double NonNegative(int line, std::string_view text, std::string_view what) const;
  int64_t Integer(int line, std::string_view text, std::string_view what) const;

 private:
  [[noreturn]] void Refuse(absl::StatusCode code, int line, const std::string& message) const;
  static void Add(std::vector<std::string>& list, std::string message);

  const InputFile& file_;
  ImportState& state_;
  std::optional<std::string> sheet_;
};

// Counts things of one kind for a single line of the report, and remembers the first.
class Tally {
 public:
  void Add(std::string_view name) {
    if (count_++ == 0) first_ = Quoted(name);
  }
  int count() const { return count_; }
  explicit operator bool() const { return count_ > 0; }
  // Such as: 3 rows (the first is "L7").
  std::string Of(std::string_view one, std::string_view many = "") const;

 private:
  int count_ = 0;
  std::string first_;
};

// Such as "1 row" or "3 rows". Without `many`, the plural adds an s.
std::string Counted(size_t count, std::string_view one, std::string_view many = "");

}  // namespace sureflow
