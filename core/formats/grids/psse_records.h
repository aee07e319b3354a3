// The lines of a PSS/E RAW file, split into fields.
#pragma once

#include <string>
#include <string_view>
#include <vector>

#include "core/formats/reading.h"
#include "core/formats/text.h"

namespace sureflow {

// Fields count from 1. Those that are empty or left out take a default.
class RawRecord {
 public:
  RawRecord(std::string_view text, int line, const Reading& reading);

  int line() const { return line_; }
  // What follows the slash that ends the fields.
  std::string_view comment() const { return comment_; }
  size_t size() const { return fields_.size(); }
  std::string_view Text(size_t field) const {
    return field <= size() ? fields_[field - 1].text : "";
  }
  bool IsQuoted(size_t field) const { return field <= size() && fields_[field - 1].quoted; }
  bool IsWholeNumber(size_t field) const;

  double Number(size_t field, const char* what, double otherwise) const;
  double Required(size_t field, const char* what) const;
  // A whole number from 0 to `most`.
  int Code(size_t field, const char* what, int otherwise, int most) const;
  // Without the minus sign that marks a metered end.
  std::string Bus(size_t field) const;
  // A circuit's or a unit's identifier.
  std::string Id(size_t field) const {
    return Text(field).empty() ? "1" : std::string(Text(field));
  }

 private:
  struct Item {
    std::string_view text;
    bool quoted = false;
  };
  std::vector<Item> fields_;
  int line_;
  const Reading* reading_;
  std::string_view comment_;
};

class RawRecords {
 public:
  RawRecords(std::string_view text, Reading& reading) : lines_(text), reading_(&reading) {}

  RawRecord FirstLine();
  // Skips a line of free text.
  void SkipTitle();
  // The next record of the section; none at its closing 0, and none ever again after Q.
  std::optional<RawRecord> InSection();
  // The next line of a record that has several.
  RawRecord Continuation(const RawRecord& first);
  // Whether the text ran out with no Q.
  bool ran_out() const { return ran_out_; }

 private:
  bool NextLine(std::string_view& line);

  Lines lines_;
  Reading* reading_;
  bool quit_ = false;
  bool ran_out_ = false;
};

namespace internal {

// 29 to 35. Up to 30 the header has no field for it, so it comes from the header's comment, or else
// from the layout of `rest`, which starts after the titles.
int RawVersion(const RawRecord& header, RawRecords rest, Reading& reading);

}  // namespace internal
}  // namespace sureflow
