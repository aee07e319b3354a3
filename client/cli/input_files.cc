#include "client/cli/input_files.h"

#include <algorithm>
#include <cerrno>
#include <cstdio>
#include <cstring>
#include <filesystem>
#include <memory>

#include "client/cli/output.h"
#include "core/base/status.h"
#include "core/base/utf8.h"
#include "core/formats/grids/grid.h"

namespace sureflow::cli {
namespace {

namespace fs = std::filesystem;

std::string NameOf(const std::string& path) {
  return path == kStandardInput ? "standard input" : Printable(path);
}

}  // namespace

absl::Status ReadBytes(const std::string& path, std::string& bytes) {
  absl::Status too_large = absl::ResourceExhaustedError(
      absl::StrFormat("%s is larger than the limit of %d MiB", NameOf(path), kMaxFileBytes >> 20));
  const bool piped = path == kStandardInput;
  std::error_code unknown;
  if (const uintmax_t size = fs::file_size(path, unknown); !piped && !unknown) {
    if (size > kMaxFileBytes) return too_large;
    bytes.reserve(size);
  }
  const std::unique_ptr<FILE, int (*)(FILE*)> owned(
      piped ? nullptr : std::fopen(path.c_str(), "rb"), std::fclose);
  FILE* file = piped ? stdin : owned.get();
  while (file != nullptr && std::feof(file) == 0 && std::ferror(file) == 0) {
    char buffer[1 << 16];
    const size_t count = std::fread(buffer, 1, sizeof buffer, file);
    if (bytes.size() + count > kMaxFileBytes) return too_large;
    bytes.append(buffer, count);
  }
  if (file != nullptr && std::ferror(file) == 0) return absl::OkStatus();
  return BadInput("cannot read %s: %s", NameOf(path), std::strerror(errno));
}

absl::Status ReadFolder(const std::string& path, v1::ImportNetworkRequest& request) {
  std::error_code error;
  std::vector<fs::path> tables;
  fs::path equipment;  // Of a CGMES model, which the service knows and explains.
  for (fs::directory_iterator at(path, error); !error && at != fs::directory_iterator();
       at.increment(error)) {
    const std::string name = at->path().filename().string();
    if (name.ends_with(".csv") || name.ends_with(".csv.gz")) tables.push_back(at->path());
    if (name.find("_EQ") != std::string::npos) equipment = at->path();
  }
  if (error) return BadInput("cannot read %s: %s", path, error.message());
  std::ranges::sort(tables);
  const auto unpacked = [](const fs::path& table) {
    return table.extension() == ".gz" ? table.parent_path() / table.stem() : table;
  };
  const auto has_buses = [&](const fs::path& table) {
    return unpacked(table).filename() == "buses.csv";
  };
  if (std::ranges::none_of(tables, has_buses)) {
    if (!equipment.empty()) {
      request.set_name(NameOf(equipment));
      return ReadBytes(equipment, *request.mutable_content());
    }
    return BadInput("%s is a folder without a buses.csv; name a file, or a folder that PyPSA wrote",
                    path);
  }
  if (request.format() == v1::FILE_FORMAT_UNSPECIFIED) request.set_format(v1::FILE_FORMAT_PYPSA);
  for (const fs::path& table : tables) {
    v1::File& file = *request.add_files();
    file.set_name(NameOf(unpacked(table)));
    if (IsUnreadPypsaSeries(unpacked(table).filename().string())) continue;
    SUREFLOW_RETURN_IF_ERROR(ReadBytes(table, *file.mutable_content()));
  }
  return absl::OkStatus();
}

void TableFlags::Declare(Flags& flags, const std::string& help, bool repeated) {
  repeated_ = repeated;
  flags.InputFile(
      flag_, help, [this](const std::string& path) { paths.push_back(path); }, repeated);
}

void TableFlags::DeclareColumns(Flags& flags, const std::string& flag, const std::string& help) {
  column_flag_ = flag;
  flags.Repeated(flag, help, [this](const std::string& pair) { columns.push_back(pair); });
}

absl::Status TableFlags::SetColumns(google::protobuf::Map<std::string, std::string>& map) const {
  for (const std::string& pair : columns) {
    const size_t equals = pair.find('=');
    if (equals == std::string::npos || !IsUtf8(pair)) {
      return BadInput("%s names no column; write FIELD=HEADING, such as capacity=Rating",
                      Quoted(pair));
    }
    map[pair.substr(0, equals)] = pair.substr(equals + 1);
  }
  return absl::OkStatus();
}

absl::StatusOr<std::vector<v1::File>> TableFlags::Read() const {
  if (paths.empty() && !(columns.empty() && sheets.empty())) {
    return BadInput("%s needs %s FILE", columns.empty() ? "that --sheet" : column_flag_, flag_);
  }
  if (sheets.size() > 1 && sheets.size() != paths.size() && !(repeated_ && paths.size() == 1)) {
    return BadInput("--sheet names %d sheets for %s; name one for each file", sheets.size(), flag_);
  }
  std::vector<v1::File> files(std::max(paths.size(), sheets.size()));
  for (size_t i = 0; i < files.size(); ++i) {
    if (i < paths.size()) {
      files[i].set_name(NameOf(paths[i]));
      SUREFLOW_RETURN_IF_ERROR(SetColumns(*files[i].mutable_columns()));
      SUREFLOW_RETURN_IF_ERROR(ReadBytes(paths[i], *files[i].mutable_content()));
    } else {
      files[i] = files[0];
    }
    if (!sheets.empty()) files[i].set_sheet(sheets[std::min(i, sheets.size() - 1)]);
  }
  return files;
}

absl::Status TableFlags::ReadInto(v1::ImportNetworkRequest& request) const {
  SUREFLOW_ASSIGN_OR_RETURN(std::vector<v1::File> files, Read());
  if (files.empty()) return absl::OkStatus();
  request.set_name(files[0].name());
  request.set_content(std::move(*files[0].mutable_content()));
  *request.mutable_columns() = files[0].columns();
  if (!files[0].sheet().empty()) request.set_sheet(files[0].sheet());
  return absl::OkStatus();
}

}  // namespace sureflow::cli
