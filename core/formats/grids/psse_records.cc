#include "core/formats/grids/psse_records.h"

#include <algorithm>
#include <cmath>

namespace sureflow {
namespace {

// Whether the quotation mark at text[at], though a separator follows it, is an apostrophe within
// the name that starts `text`, as in 'MILLS' END'. It is if the next mark can only close a name.
bool IsApostrophe(std::string_view text, size_t at) {
  constexpr size_t kLongestName = 40;
  const size_t next = text.find(text[0], at + 1);
  if (next > kLongestName + 1) return false;
  const std::string_view between = text.substr(at + 1, next - at - 1);
  const std::string_view after = Trim(text.substr(next + 1));
  if (Contains(between, "/")) {  // Most likely a comment.
    return after.starts_with(',') && !Contains(between, ",") && !Trim(between).starts_with("/ ");
  }
  if (Trim(between).empty() ? !after.starts_with(',') : Trim(between).ends_with(',')) return false;
  return !IsBlank(between.back()) || after.empty() || after.starts_with(',') ||
         !Contains(after, text.substr(0, 1));
}

size_t ClosingMark(std::string_view text) {
  size_t at = text.find(text[0], 1);
  while (at != std::string_view::npos && at + 1 < text.size() &&
         (!Contains(", \t/", text.substr(at + 1, 1)) || IsApostrophe(text, at))) {
    at = text.find(text[0], at + 1);
  }
  return at;
}

// As in "PSS/E-30.3" or "PSS(tm)E-29". 0 if there is none.
int VersionIn(std::string_view comment) {
  const std::string text = Lower(comment);
  for (const std::string_view name : {"pss/e", "pss(tm)e", "pss(r)e", "psse"}) {
    const size_t at = text.find(name);
    if (at == std::string::npos) continue;
    const size_t digits = text.find_first_not_of(" -v", at + name.size());
    if (digits != std::string::npos && IsDigit(text[digits]) && IsDigit(text[digits + 1])) {
      return 10 * (text[digits] - '0') + (text[digits + 1] - '0');
    }
  }
  return 0;
}

// In versions 29 and 30 the generators follow the loads; in 31 to 33, which are read alike, the
// fixed shunts do. Older ones put the bus's name last or ratios into the branches. 0: none of
// these.
int VersionByLayout(RawRecords& in) {
  const auto first_of_section = [&] {
    std::optional<RawRecord> first = in.InSection();
    while (first && in.InSection()) continue;
    return first;
  };
  const std::optional<RawRecord> bus = first_of_section();
  if (!bus || !bus->IsWholeNumber(1) || !bus->IsQuoted(2)) return 0;
  first_of_section();
  const std::optional<RawRecord> third = first_of_section();
  const bool has_shunts = !third || third->size() <= 6;
  if (has_shunts) first_of_section();
  const std::optional<RawRecord> branch = first_of_section();
  if (branch && (branch->IsQuoted(7) || (branch->size() >= 14 && !branch->IsWholeNumber(14))))
    return 0;
  return has_shunts ? 33 : 30;
}

}  // namespace

RawRecord::RawRecord(std::string_view text, int line, const Reading& reading)
    : line_(line), reading_(&reading) {
  constexpr size_t kMostFields = 100;
  for (text = Trim(text); !text.empty() && text[0] != '/' && size() < kMostFields;
       text = Trim(text)) {
    const bool quoted = text[0] == '\'' || text[0] == '"';
    const size_t end = quoted ? ClosingMark(text) : text.find_first_of(", \t/");
    if (quoted && end == std::string_view::npos) {
      reading.Fail(line, "the quotation mark before %s is never closed", Quoted(text.substr(1)));
    }
    fields_.push_back({quoted ? Trim(text.substr(1, end - 1)) : text.substr(0, end), quoted});
    text = Trim(text.substr(std::min(end, text.size()) + quoted));
    if (text.starts_with(',')) text.remove_prefix(1);
  }
  comment_ = text;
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

double RawRecord::Required(size_t field, const char* what) const {
  if (Text(field).empty()) reading_->Fail(line_, "field %d (%s) is missing; add it", field, what);
  return Number(field, what, 0);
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

int internal::RawVersion(const RawRecord& header, RawRecords rest, Reading& reading) {
  int version = header.Code(3, "the version", 0, 1000);
  if (version == 0) version = VersionIn(header.comment());
  if (version == 0) {
    version = VersionByLayout(rest);
    reading.Assume("the RAW version is not stated; by its layout it is read as %d", version);
  }
  if (version < 29 || version > 35) {
    reading.Fail(header.line(), "the RAW version is %s; save the case as version 29 to 35",
                 version == 0 ? "not stated" : std::to_string(version));
  }
  return version;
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
