#include "core/formats/import.h"

#include "core/formats/adjust.h"
#include "core/formats/decode.h"
#include "core/formats/detect.h"
#include "core/formats/graphs/readers.h"
#include "core/formats/grids/grid.h"
#include "core/formats/lookalikes.h"
#include "core/formats/reading.h"
#include "core/formats/tables/elements.h"
#include "core/formats/text.h"

namespace sureflow {
namespace {

// In the order of Format.
constexpr const char* kFormatNames[] = {"auto",       "csv",    "json",      "matpower",  "psse",
                                        "pandapower", "pypsa",  "graphml",   "gml",       "dimacs",
                                        "tntp",       "sndlib", "node-link", "edge-list", "xlsx"};

NetworkSpec ReadText(Format format, std::string_view text, Reading& reading) {
  switch (format) {
    case Format::kJson:
      if (!reading.options().read_json) {
        reading.Fail(0, "the native JSON is read by the service, not by the library alone");
      }
      return reading.options().read_json(text, reading);
    case Format::kMatpower:
      return ToNetwork(ReadMatpower(text, reading), reading);
    case Format::kPsse:
      return ToNetwork(ReadPsse(text, reading), reading);
    case Format::kPandapower:
      return ToNetwork(ReadPandapower(text, reading), reading);
    case Format::kGraphml:
      return ReadGraphml(text, reading);
    case Format::kGml:
      return ReadGml(text, reading);
    case Format::kDimacs:
      return ReadDimacs(text, reading);
    case Format::kTntp:
      return ReadTntp(text, reading);
    case Format::kSndlib:
      return ReadSndlib(text, reading);
    default:
      return ReadEdgeTable(text, reading);
  }
}

void RefuseStrayOptions(Format format, const Reading& reading) {
  const ImportOptions& options = reading.options();
  const bool graph = format == Format::kGml || format == Format::kGraphml;
  const auto check = [&](bool given, bool applies, const char* flag) {
    if (given && !applies) {
      reading.Fail(0, "%s does not apply to the format %s; leave it out", flag, FormatName(format));
    }
  };
  check(!options.snapshot.empty(), format == Format::kPypsa, "--snapshot");
  check(options.module.has_value(), format == Format::kSndlib, "--module");
  check(!reading.file().columns.empty(), graph || format == Format::kCsv, "--column");
  check(!options.node_attributes.empty(), graph, "--node-column without --nodes");
}

NetworkSpec ReadFiles(const std::vector<InputFile>& files, Reading& reading) {
  Format& format = reading.report().format = reading.options().format;
  if (format == Format::kDetect && files.size() > 1) format = Format::kPypsa;
  if (format == Format::kPypsa) {
    RefuseStrayOptions(format, reading);
    return ToNetwork(ReadPypsa(files, reading), reading);
  }
  if (files.size() > 1) reading.Fail(0, "only PyPSA networks consist of several files; send one");
  const std::string text = Decode(reading);
  if (Trim(text).empty()) reading.Fail(0, "the file is empty");
  if (format == Format::kDetect) format = DetectFormat(text);
  RefuseStrayOptions(format, reading);
  NetworkSpec spec = ReadText(format, text, reading);
  if (format == Format::kCsv || format == Format::kJson) WarnOfLookalikes(spec, reading);
  return spec;
}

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
  // What concerns several files at once is said of their folder.
  const size_t slash = files[0].name.find_last_of("/\\");
  const InputFile folder{
      .name = slash == std::string::npos ? "the folder" : files[0].name.substr(0, slash),
      .columns = files[0].columns};
  Reading reading(files.size() > 1 ? folder : files[0], state);
  try {
    NetworkSpec spec = ReadFiles(files, reading);
    Adjust(spec, reading);
    spec.assumptions.insert(spec.assumptions.end(), state.assumptions.begin(),
                            state.assumptions.end());
    return Imported{std::move(spec), std::move(state.report)};
  } catch (const Refusal& refusal) {
    return refusal.status;
  }
}

}  // namespace sureflow
