// Turns the bytes of a user's files into a network, and says what was read, skipped and assumed.
// Nothing here opens a path. docs/formats.md describes each format.
#pragma once

#include <functional>
#include <map>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "absl/status/statusor.h"
#include "core/base/budget.h"
#include "core/network/contingency_list.h"
#include "core/network/periods.h"
#include "core/network/spec.h"

namespace sureflow {

// Past these limits a file is refused with RESOURCE_EXHAUSTED.
inline constexpr size_t kMaxFileBytes = size_t{256} << 20;
inline constexpr size_t kMaxFileNodes = 2'000'000;
inline constexpr size_t kMaxFileEdges = 4'000'000;
inline constexpr size_t kMaxFileNesting = 64;

enum class Format {
  kDetect,
  kCsv,
  kJson,
  kMatpower,
  kPsse,
  kPandapower,
  kPypsa,
  kGraphml,
  kGml,
  kDimacs,
  kTntp,
  kSndlib,
  kNodeLink,
  kEdgeList,
  kXlsx,
};

// The name that ImportOptions::format has for users, such as "matpower".
std::string FormatName(Format format);
absl::StatusOr<Format> FormatNamed(std::string_view name);

struct InputFile {
  std::string name;        // For messages. In a PyPSA folder it also says what the file holds.
  std::string_view bytes;  // Must outlive the call.
  // Field to heading (or to attribute, in GML and GraphML), where the usual names would not find
  // it. An empty heading leaves the field unread.
  std::map<std::string, std::string> columns;
  std::string sheet;  // Of a workbook: its name, or its position from 1. Empty: the one that fits.
};

class Reading;

struct ImportOptions {
  Format format = Format::kDetect;
  std::string encoding;   // An iconv name, for text that is not Unicode. Empty: detect it.
  char decimal_mark = 0;  // '.' or ',' in tables. 0: detect it.

  std::optional<InputFile> nodes;  // A table of node attributes.
  // Like InputFile::columns, for the attributes that GML and GraphML give their nodes.
  std::map<std::string, std::string> node_attributes;
  std::optional<InputFile> outages;   // A table of outage data; it overrides the network's own.
  std::string outage_profile;         // "ieee-rts", for equipment that still has no probability.
  std::optional<double> probability;  // For edges that still have none after that.
  std::optional<double> capacity;     // For edges that have none.

  bool undirected = false;           // Every edge but a grid's generators, loads and DC links.
  std::vector<std::string> sources;  // Replace the file's own.
  std::vector<std::string> sinks;
  std::vector<std::string> without;  // Ids of edges or nodes that are out of service now.

  std::string snapshot;       // PyPSA: its name, or its position from 0. Empty: the first.
  std::optional<int> module;  // SNDlib: add each link's nth module, from 1, to its capacity.
  // The file is a table of edges that could be built: they are undirected unless it says
  // otherwise, and those without an id are called new1, new2 and so on.
  bool candidates = false;

  // The native JSON is a Protobuf message, so the service supplies its reader.
  std::function<NetworkSpec(std::string_view text, Reading& reading)> read_json;

  std::vector<InputFile> more_outages;  // Further tables like `outages`.
  std::vector<InputFile> groups;        // Tables of failure groups.
  std::vector<InputFile> states;        // Tables of partial states.
  std::optional<InputFile> periods;     // A table of periods.
  bool snapshots_as_periods = false;    // Without that table: those of a PyPSA folder.
  std::optional<InputFile> list;        // A contingency list.
  // InputFile::sheet for the network if that is a workbook, and else for the tables that are.
  std::string sheet;
  std::string unit;  // Capacities whose file names another unit are converted to this one.
};

struct TableReport {
  std::string file;
  std::vector<std::pair<std::string, std::string>> used;  // Field and heading.
  std::vector<std::string> ignored;                       // Headings.
};

struct ImportReport {
  Format format = Format::kDetect;
  std::vector<TableReport> tables;
  std::vector<std::string> notes;     // What was read and skipped, where that is routine.
  std::vector<std::string> warnings;  // What may make the network differ from the one meant.
};

struct Imported {
  NetworkSpec spec;  // What was assumed is in spec.assumptions.
  ImportReport report;
  Periods periods;  // Empty unless the options ask for them.
  std::vector<ListedContingency> list;
};

// Reads one file, or the files of a PyPSA folder. Errors name the file, the line and the value.
// What a question needs beyond that, such as terminals, is for Network::Create to check.
absl::StatusOr<Imported> Import(const std::vector<InputFile>& files,
                                const ImportOptions& options = {}, const Budget& budget = {});

// Applies the options and their tables to a network that is already loaded.
absl::StatusOr<Imported> ImportInto(NetworkSpec spec, const ImportOptions& options,
                                    const Budget& budget = {});

inline absl::StatusOr<Imported> Import(std::string_view bytes, const ImportOptions& options = {}) {
  return Import({InputFile{.name = "input", .bytes = bytes}}, options);
}

}  // namespace sureflow
