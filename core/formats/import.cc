#include "core/formats/import.h"

#include "core/formats/adjust.h"
#include "core/formats/decode.h"
#include "core/formats/detect.h"
#include "core/formats/graphs/networkx.h"
#include "core/formats/graphs/readers.h"
#include "core/formats/grids/grid.h"
#include "core/formats/lists/contingency_list.h"
#include "core/formats/lookalikes.h"
#include "core/formats/reading.h"
#include "core/formats/tables/clock_times.h"
#include "core/formats/tables/elements.h"
#include "core/formats/tables/period_table.h"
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
    case Format::kNodeLink:
      return internal::ReadNodeLink(text, reading);
    case Format::kEdgeList:
      return internal::ReadEdgeList(text, reading);
    default:
      return ReadEdgeTable(text, reading);
  }
}

void RefuseStrayOptions(Format format, const Reading& reading) {
  const ImportOptions& options = reading.options();
  const bool graph =
      format == Format::kGml || format == Format::kGraphml || format == Format::kNodeLink;
  const bool table =
      format == Format::kCsv || format == Format::kXlsx || format == Format::kEdgeList;
  const auto check = [&](bool given, bool applies, const char* option) {
    if (given && !applies) {
      reading.Fail(0, "%s does not apply to the format %s; leave it out", option,
                   FormatName(format));
    }
  };
  check(!options.snapshot.empty(), format == Format::kPypsa, "`snapshot`");
  check(options.module.has_value(), format == Format::kSndlib, "`module`");
  check(!reading.file().columns.empty(), graph || table, "`columns`");
  check(!options.node_attributes.empty(), graph, "`node_attributes` without `nodes`");
}

NetworkSpec ReadFolder(const std::vector<InputFile>& files, Reading& reading, Periods& periods) {
  Format& format = reading.report().format;
  if (format != Format::kDetect && format != Format::kPypsa) {
    reading.Fail(0, "only PyPSA networks consist of several files; send one");
  }
  format = Format::kPypsa;
  RefuseStrayOptions(format, reading);
  if (!reading.options().snapshots_as_periods || reading.options().periods) {
    return ToNetwork(ReadPypsa(files, reading), reading);
  }
  NetworkSpec spec;
  periods = internal::ReadPypsaPeriods(files, reading, spec);
  periods.clock_times = internal::ClockTimesOf(periods.names);
  return spec;
}

// `periods` are set only if the files have their own, and the options ask for them.
NetworkSpec ReadFiles(const std::vector<InputFile>& files, Reading& reading, Periods& periods) {
  Format& format = reading.report().format = reading.options().format;
  if (files.size() > 1) return ReadFolder(files, reading, periods);
  const internal::Unpacked unpacked =
      internal::Unpack(reading, internal::EdgeSheet(reading), /*folder_allowed=*/true);
  if (!unpacked.folder.empty()) return ReadFolder(unpacked.folder, reading, periods);
  if (format == Format::kPypsa) return ReadFolder(files, reading, periods);
  const std::string text = internal::DecodeBytes(unpacked.bytes, reading);
  if (Trim(text).empty())
    reading.Fail(0, "the %s is empty", reading.in_workbook() ? "sheet" : "file");
  if (reading.in_workbook() && (format == Format::kDetect || format == Format::kCsv)) {
    format = Format::kXlsx;
  } else if (format == Format::kDetect) {
    format = DetectFormat(text);
    if (format == Format::kCsv && internal::LooksLikeEdgeList(text, reading)) {
      format = Format::kEdgeList;
    }
  }
  if (reading.in_workbook() != (format == Format::kXlsx)) {
    reading.Fail(0, "`format` is %s, but this is %s workbook; leave it out", FormatName(format),
                 reading.in_workbook() ? "a" : "no");
  }
  RefuseStrayOptions(format, reading);
  NetworkSpec spec = ReadText(format, text, reading);
  if (format == Format::kCsv || format == Format::kJson || format == Format::kXlsx) {
    WarnOfLookalikes(spec, reading);
  }
  return spec;
}

// The tables that refer to the network, and come back beside it.
void ReadCompanions(Reading& reading, Imported& imported) {
  const ImportOptions& options = reading.options();
  if (options.periods || options.list) ListAllNodes(imported.spec, reading);
  if (options.list) {
    Reading list = reading.Of(*options.list);
    const internal::SheetWanted sheet = internal::SheetFor(
        {.wanted = {Field::kContingency, Field::kId, Field::kFrom, Field::kTo, Field::kBus},
         .suffices = [](const Columns& c) { return c.Has(Field::kContingency) && c.count() > 1; },
         .sheets = "contingencies contingency list contingencylist"},
        list);
    imported.list =
        internal::ReadContingencyList(internal::DecodeSheet(list, sheet), list, imported.spec);
  }
  if (options.periods) {
    Reading table = reading.Of(*options.periods);
    imported.periods = internal::ReadPeriodTable(table, imported.spec);
  } else if (options.snapshots_as_periods && imported.periods.size() == 0) {
    reading.Fail(0,
                 "it has no periods of its own, as a PyPSA folder has; set `periods` to a table");
  }
}

// `read` fills in the network.
template <typename Read>
absl::StatusOr<Imported> ImportWith(const InputFile& file, const ImportOptions& options,
                                    const Budget& budget, const Read& read) {
  ImportState state(options, budget);
  Reading reading(file, state);
  try {
    Imported imported;
    read(reading, imported);
    state.network_is_workbook = reading.in_workbook();
    Reading whole = reading.Of(file);
    Adjust(imported.spec, whole);
    ReadCompanions(whole, imported);
    internal::WarnOfLookalikeEvents(imported, whole);
    if (!options.sheet.empty() && !state.sheet_used) {
      whole.Fail(0, "`sheet` names %s, but no file is a workbook that needs it; leave it out",
                 Quoted(options.sheet));
    }
    std::vector<std::string>& assumptions = imported.spec.assumptions;
    assumptions.insert(assumptions.end(), state.assumptions.begin(), state.assumptions.end());
    imported.report = std::move(state.report);
    return imported;
  } catch (const Refusal& refusal) {
    return refusal.status;
  }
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
  // What concerns several files at once is said of their folder.
  const size_t slash = files[0].name.find_last_of("/\\");
  const InputFile folder{
      .name = slash == std::string::npos ? "the folder" : files[0].name.substr(0, slash),
      .columns = files[0].columns};
  return ImportWith(files.size() > 1 ? folder : files[0], options, budget,
                    [&](Reading& reading, Imported& imported) {
                      imported.spec = ReadFiles(files, reading, imported.periods);
                    });
}

absl::StatusOr<Imported> ImportInto(NetworkSpec spec, const ImportOptions& options,
                                    const Budget& budget) {
  return ImportWith({.name = "the network"}, options, budget,
                    [&](Reading& reading, Imported& imported) {
                      reading.report().format = Format::kJson;
                      RefuseStrayOptions(Format::kJson, reading);
                      imported.spec = std::move(spec);
                    });
}

}  // namespace sureflow
