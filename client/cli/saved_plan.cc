#include "client/cli/saved_plan.h"

#include <google/protobuf/util/json_util.h>

#include <algorithm>

#include "client/cli/input_files.h"
#include "client/cli/output.h"
#include "core/base/status.h"
#include "core/formats/decode.h"
#include "core/formats/text.h"
#include "core/network/schedule.h"
#include "sureflow/v1/solve.pb.h"

namespace sureflow::cli {
namespace {

// A shell on Windows saves what it redirects as UTF-16.
absl::StatusOr<std::string> TextOfPlan(const InputFile& file) {
  const ImportOptions options;
  ImportState state(options, Budget());
  Reading reading(file, state);
  try {
    return Decode(reading);
  } catch (const Refusal& refusal) {
    return refusal.status;
  }
}

}  // namespace

absl::StatusOr<NetworkSpec> WithSavedPlan(NetworkSpec spec, const std::string& path,
                                          std::vector<std::string>& warnings) {
  const std::string name = path == kStandardInput ? "standard input" : Printable(path);
  std::string bytes;
  SUREFLOW_RETURN_IF_ERROR(ReadBytes(path, bytes));
  SUREFLOW_ASSIGN_OR_RETURN(const std::string text, TextOfPlan({.name = name, .bytes = bytes}));
  google::protobuf::util::JsonParseOptions options;
  options.ignore_unknown_fields = true;
  v1::SolveResponse plan;
  const bool of_solve = Contains(text, "\"flows\"") &&
                        (Contains(text, "\"flow_value\"") || Contains(text, "\"flowValue\""));
  if (!of_solve || !google::protobuf::util::JsonStringToMessage(text, &plan, options).ok()) {
    return BadInput("%s is no answer of solve; save one with solve --physics dc --json", name);
  }
  if (!Contains(text, "\"PHYSICS_DC\"")) {
    warnings.push_back(name + " was not made with --physics dc, so it may overload the grid");
  }
  for (const std::string& assumption : plan.assumptions()) {
    if (assumption.starts_with("out of service now") &&
        std::ranges::count(spec.assumptions, assumption) == 0) {
      warnings.push_back(name + " was made with " + assumption + "; pass the same --without");
    }
  }
  std::vector<std::pair<std::string, double>> flows;
  for (const v1::EdgeFlow& flow : plan.flows()) flows.emplace_back(flow.edge(), flow.amount());
  return internal::WithSchedule(std::move(spec), flows, name);
}

}  // namespace sureflow::cli
