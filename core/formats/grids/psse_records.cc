#include "core/formats/grids/psse_records.h"

#include <algorithm>
#include <cmath>

namespace sureflow {

RawRecord::RawRecord(std::string_view text, int line, const Reading& reading)
    : line_(line), reading_(&reading) {
  constexpr size_t kMostFields = 100;
  for (text = Trim(text); !text.empty() && text[0] != '/' && size() < kMostFields;
       text = Trim(text)) {
    const bool quoted = text[0] == '\'' || text[0] == '"';
    size_t end = quoted ? text.find(text[0], 1) : text.find_first_of(", \t/");
    if (quoted) {
      // An apostrophe inside a name is followed by more of the name, not by a separator.
      while (end != std::string_view::npos && end + 1 < text.size() &&
             !Contains(", \t/", text.substr(end + 1, 1))) {
        end = text.find(text[0], end + 1);
      }
      if (end == std::string_view::npos) {
        reading.Fail(line, "the quotation mark before %s is never closed", Quoted(text.substr(1)));
      }
    }
    fields_.push_back({quoted ? Trim(text.substr(1, end - 1)) : text.substr(0, end), quoted});
    text = Trim(text.substr(std::min(end, text.size()) + quoted));
    if (text.starts_with(',')) text.remove_prefix(1);
  }
}

bool RawRecord::IsWholeNumber(size_t field) const {
  const std::string_view text = Text(field);
  return !IsQuoted(field) && !text.empty() &&
         text.find_first_not_of("+-0123456789") == std::string_view::npos;
}

double RawRecord::Number(size_t field, const char* what, double otherwise) const {
  if (Text(field).empty() && !IsQuoted(field)) return otherwise;
  const std::optional<double> value = ParseNumber(Text(field));
  if (!value || IsQuoted(field) || std::isinf(*value)) {
    reading_->Fail(line_,
                   "field %d (%s) is %s, not a number; check the record, and that the first "
                   "line states the right version",
                   field, what, Quoted(Text(field)));
  }
  return *value;
}

int RawRecord::Code(size_t field, const char* what, int otherwise, int most) const {
  const double value = Number(field, what, otherwise);
  if (!IsWhole(value) || value < 0 || value > most) {
    reading_->Fail(line_,
                   "field %d (%s) is %s; use 0 to %d, and check that the first line states "
                   "the right version",
                   field, what, Quoted(Text(field)), most);
  }
  return static_cast<int>(value);
}

std::string RawRecord::Bus(size_t field) const {
  return std::to_string(std::abs(reading_->Integer(line_, Text(field), "the bus number")));
}

bool RawRecords::NextLine(std::string_view& line) {
  while (lines_.Next(line)) {
    reading_->Poll();
    if (!Trim(line).starts_with("@!")) return true;
  }
  ran_out_ = true;
  return false;
}

RawRecord RawRecords::FirstLine() {
  for (std::string_view line; NextLine(line);) {
    if (!Trim(line).empty()) return {line, lines_.number(), *reading_};
  }
  reading_->Fail(0, "the file is empty");
}

void RawRecords::SkipTitle() {
  std::string_view line;
  NextLine(line);
}

std::optional<RawRecord> RawRecords::InSection() {
  for (std::string_view line; !quit_ && NextLine(line);) {
    RawRecord record(line, lines_.number(), *reading_);
    if (record.size() == 0) continue;
    const std::string_view first = record.IsQuoted(1) ? "" : record.Text(1);
    quit_ = first == "Q" || first == "q";
    // A line of numbers may start with 0 too; a closing 0 has at most words after it.
    if (quit_ || (first == "0" && !ParseNumber(record.Text(2)))) break;
    return record;
  }
  return std::nullopt;
}

RawRecord RawRecords::Continuation(const RawRecord& first) {
  std::string_view line;
  if (!NextLine(line)) reading_->Fail(first.line(), "the file ends inside this record");
  return {line, lines_.number(), *reading_};
}

}  // namespace sureflow
