// What must hold for any input, beyond not crashing.
#pragma once

#include <cstdio>
#include <cstdlib>
#include <string>
#include <vector>

#include "core/base/utf8.h"
#include "core/formats/import.h"
#include "core/formats/summary.h"
#include "core/network/network.h"

namespace sureflow {

// Protobuf refuses a reply with one invalid string in it.
inline void RequireUtf8(const std::string& text) {
  if (IsUtf8(text)) return;
  std::fprintf(stderr, "not UTF-8: %s\n", text.c_str());
  std::abort();
}

inline void CheckImport(const std::vector<InputFile>& files, const ImportOptions& options) {
  const auto imported = Import(files, options, Budget().WithMemory(16 << 20));
  if (!imported.ok()) {
    RequireUtf8(std::string(imported.status().message()));
    return;
  }
  const auto& [spec, report, periods, contingencies] = *imported;
  for (const auto* list : {&report.notes, &report.warnings, &spec.assumptions, &spec.sources,
                           &spec.electrical_faults, &periods.names}) {
    for (const std::string& text : *list) RequireUtf8(text);
  }
  RequireUtf8(spec.name + ' ' + spec.unit);
  for (const NodeSpec& node : spec.nodes) RequireUtf8(node.id + ' ' + node.label);
  for (const EdgeSpec& e : spec.edges)
    RequireUtf8(e.id + ' ' + e.from + ' ' + e.to + ' ' + e.label);
  for (const GroupSpec& group : spec.groups) RequireUtf8(group.id);
  for (const ListedContingency& listed : contingencies) RequireUtf8(listed.name);
  const auto network = Network::Create(spec, {.flow = false, .probabilities = false});
  if (!network.ok()) return;
  Summarise(*network);
  // What a table of periods gave must be fit to ask about.
  if (options.periods && !internal::CheckPeriods(periods, *network).ok()) std::abort();
}

}  // namespace sureflow
