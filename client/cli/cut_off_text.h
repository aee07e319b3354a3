// The loads that a failure cuts off, as one cell of a table.
#pragma once

#include <algorithm>
#include <string>

#include "client/cli/output.h"
#include "sureflow/v1/key_edges.pb.h"

namespace sureflow::cli {

// "310 MW: D7, D8, D12 and 4 more", or nothing if no load is cut off.
inline std::string CutOffText(const v1::CutOffLoads& cut_off, const std::string& unit) {
  if (cut_off.count() == 0) return "";
  const int named = std::min(cut_off.loads_size(), 3);
  std::string text = AmountText(cut_off.total(), unit);
  for (int i = 0; i < named; ++i) text += (i == 0 ? ": " : ", ") + cut_off.loads(i);
  if (cut_off.count() > named) text += " and " + std::to_string(cut_off.count() - named) + " more";
  return text;
}

}  // namespace sureflow::cli
