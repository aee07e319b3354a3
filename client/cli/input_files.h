// Reads a user's files into the messages that ImportNetwork takes.
#pragma once

#include <string>
#include <vector>

#include "absl/status/statusor.h"
#include "flags/flags.h"
#include "sureflow/v1/import_network.pb.h"

namespace sureflow::cli {

inline constexpr char kStandardInput[] = "-";

absl::Status ReadBytes(const std::string& path, std::string& bytes);

// The tables of a PyPSA folder become the request's `files`.
absl::Status ReadFolder(const std::string& path, v1::ImportNetworkRequest& request);

// One kind of table: its files, and the columns and sheets that were chosen for them.
class TableFlags {
 public:
  explicit TableFlags(std::string flag) : flag_(std::move(flag)) {}

  void Declare(Flags& flags, const std::string& help, bool repeated = false);
  void DeclareColumns(Flags& flags, const std::string& flag, const std::string& help);

  const std::string& flag() const { return flag_; }
  absl::Status SetColumns(google::protobuf::Map<std::string, std::string>& map) const;
  // One message for each file, or for each of the sheets chosen in one file.
  absl::StatusOr<std::vector<v1::File>> Read() const;
  // The same, into the request's own name, content, columns and sheet.
  absl::Status ReadInto(v1::ImportNetworkRequest& request) const;

  std::vector<std::string> paths;
  std::vector<std::string> columns;  // FIELD=HEADING.
  std::vector<std::string> sheets;

 private:
  std::string flag_;
  std::string column_flag_;
  bool repeated_ = false;
};

}  // namespace sureflow::cli
