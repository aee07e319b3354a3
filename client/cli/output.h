// Figures and tables for people, and JSON for programs.
#pragma once

#include <iosfwd>
#include <string>
#include <string_view>
#include <vector>

#include "sureflow/v1/common.pb.h"

namespace sureflow::v1 {
class Network;
}

namespace sureflow::cli {

// With the proto's own field names, and default values shown.
std::string ToJson(const google::protobuf::Message& message);

// A user's text without the control characters that would command a terminal.
std::string Printable(std::string_view text);

// "8,550 MW", "0.25" or "unlimited".
std::string AmountText(double amount, std::string_view unit = {});
// Six digits, and more where they are all nines: only certainty reads "1".
std::string ProbabilityText(double probability);
// The same from a natural logarithm, which may be far below the smallest double: "3.2e-4107".
std::string LogProbabilityText(double log_probability);
// "0.0123 (exact)", "0.0123 (proved between A and B)" or "0.0123 (sampled; 95 % interval A to B)".
// Ends that print alike are one figure.
std::string EstimateText(const v1::Estimate& estimate, v1::Method method);
// "12.5 %" for 0.125.
std::string PercentText(double share, int decimals = 1);
// "0.42 ms" or "1.30 s".
std::string SecondsText(double seconds);
// "Finished", "Stopped at the time limit" and so on.
std::string TerminationText(v1::Termination termination);
// "transport model", "DC power flow" or "copper plate".
std::string PhysicsText(v1::Physics physics);

// How many rows a table shows without --all.
inline constexpr size_t kShortTableRows = 12;

// Columns as wide as their contents.
class Table {
 public:
  // A heading that starts with '>' aligns its column to the right. Without headings, the table is
  // a list of names and values.
  explicit Table(std::vector<std::string> headings = {});

  void Add(std::vector<std::string> row);
  size_t size() const { return rows_.size(); }

  // Prints at most `most` rows, and says how many it left out and that `remedy` shows them.
  void Print(std::ostream& out, size_t most = SIZE_MAX, std::string_view remedy = "--all") const;

 private:
  std::vector<std::string> headings_;
  std::vector<bool> right_;
  std::vector<std::vector<std::string>> rows_;
};

// Adds "Unserved load  120 MW of 2,300 MW, even with everything working: D7 (at Saltmarsh) and 1
// more" to a table of names and values, unless all is served.
void AddUnservedRow(Table& summary, const v1::Network& network, const v1::UnservedLoad& figure);

}  // namespace sureflow::cli
