#include "core/formats/import.h"

#include "core/formats/adjust.h"
#include "core/formats/decode.h"
#include "core/formats/reading.h"
#include "core/formats/tables/elements.h"
#include "core/formats/text.h"

namespace sureflow {
namespace {

// In the order of Format.
constexpr const char* kFormatNames[] = {"auto", "csv",        "json",  "matpower",
                                        "psse", "pandapower", "pypsa", "graphml",
                                        "gml",  "dimacs",     "tntp",  "sndlib"};

}  // namespace

std::string FormatName(Format format) { return kFormatNames[static_cast<int>(format)]; }

absl::StatusOr<Format> FormatNamed(std::string_view name) {
  std::vector<std::string> names;
  for (const char* known : kFormatNames) {
    if (Lower(name) == known) return static_cast<Format>(names.size());
    names.emplace_back(known);
  }
  return BadInput("the format %s is unknown; use one of %s", Quoted(name), Join(names));
}

absl::StatusOr<Imported> Import(const std::vector<InputFile>& files, const ImportOptions& options,
                                const Budget& budget) {
  if (files.empty()) return BadInput("no file was given; send one");
  ImportState state(options, budget);
  Reading reading(files[0], state);
  try {
    state.report.format = Format::kCsv;
    NetworkSpec spec = ReadEdgeTable(Decode(reading), reading);
    Adjust(spec, reading);
    spec.assumptions.insert(spec.assumptions.end(), state.assumptions.begin(),
                            state.assumptions.end());
    return Imported{std::move(spec), std::move(state.report)};
  } catch (const Refusal& refusal) {
    return refusal.status;
  }
}

}  // namespace sureflow
