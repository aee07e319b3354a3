// --html FILE and --csv FILE: the files that are made of a question and its answer.
#pragma once

#include <iosfwd>
#include <optional>
#include <string>

#include "absl/status/status.h"
#include "flags/flags.h"

namespace google::protobuf {
class Message;
}

namespace sureflow::cli {

class AnswerFiles {
 public:
  void Declare(Flags& flags);

  bool any() const { return html_path_ || csv_path_; }
  bool has_report() const { return html_path_.has_value(); }
  // With "--csv -" the table takes the place of the printed answer.
  bool takes_standard_output() const { return csv_path_ == "-"; }

  // The messages' types tell which question was asked. Says on standard error if the report's
  // nodes could not be laid out.
  absl::Status Write(const google::protobuf::Message& request,
                     const google::protobuf::Message& response, std::ostream& out) const;

 private:
  std::optional<std::string> html_path_;
  std::optional<std::string> csv_path_;
};

}  // namespace sureflow::cli
