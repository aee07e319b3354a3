#include "core/formats/packed/unpack.h"

#include <algorithm>

#include "core/formats/foreign.h"
#include "core/formats/grids/grid.h"
#include "core/formats/packed/archive.h"
#include "core/formats/packed/workbook.h"
#include "core/formats/tables/fields.h"
#include "core/formats/text.h"

namespace sureflow::internal {
namespace {

constexpr size_t kMostPackings = 4;
constexpr size_t kRowsToFindHeader = 60;

std::string QuotedList(const std::vector<std::string>& names) {
  constexpr size_t kMostShown = 12;
  std::vector<std::string> shown;
  for (const std::string& name : names) {
    if (shown.size() <= kMostShown)
      shown.push_back(shown.size() < kMostShown ? Quoted(name) : "...");
  }
  return Join(shown);
}

size_t SheetNamed(const std::string& name, const Workbook& book, const Reading& reading) {
  std::vector<std::string> names;
  for (const Workbook::Sheet& sheet : book.sheets()) names.push_back(sheet.name);
  auto match = std::ranges::find(names, name);
  if (match == names.end()) match = std::ranges::find(names, KeyOf(name), KeyOf);
  if (match != names.end()) return match - names.begin();
  const double position = ParseNumber(name).value_or(0);
  if (!IsWhole(position) || position < 1 || position > names.size()) {
    reading.Fail(0, "`sheet` names %s, but the sheets are %s", Quoted(name), QuotedList(names));
  }
  return static_cast<size_t>(position) - 1;
}

size_t SheetThatFits(const SheetWanted& wanted, Workbook& book, Reading& reading) {
  const std::vector<Workbook::Sheet>& sheets = book.sheets();
  if (sheets.size() == 1) return 0;
  std::vector<size_t> fitting;
  std::vector<std::string> names;
  for (size_t i = 0; i < sheets.size(); ++i) {
    names.push_back(sheets[i].name);
    if (sheets[i].hidden) continue;
    const std::string start = book.Text(i, kRowsToFindHeader);
    if (wanted.fits ? wanted.fits(start) : !start.empty()) fitting.push_back(i);
  }
  if (fitting.empty()) {
    reading.Fail(0,
                 "none of the sheets %s has the headings needed; name one with `sheet` to see why",
                 QuotedList(names));
  }
  const auto usual = std::ranges::find_if(
      fitting, [&](size_t i) { return IsOneOf(KeyOf(sheets[i].name), wanted.names); });
  const size_t chosen = usual == fitting.end() ? fitting[0] : *usual;
  std::vector<std::string> others;
  for (const size_t i : fitting) {
    if (i != chosen) others.push_back(sheets[i].name);
  }
  if (others.empty()) {
    reading.Note("%s: read the sheet %s", reading.file().name, Quoted(sheets[chosen].name));
  } else {
    reading.Warn("%s: read only the sheet %s, though %s could be meant too; choose with `sheet`",
                 reading.file().name, Quoted(sheets[chosen].name), QuotedList(others));
  }
  return chosen;
}

std::string SheetText(const SheetWanted& wanted, Archive& archive, Reading& reading) {
  Workbook book(archive, reading);
  const std::string name = reading.TakeSheetName();
  const size_t sheet =
      name.empty() ? SheetThatFits(wanted, book, reading) : SheetNamed(name, book, reading);
  std::string text = book.Text(sheet);
  reading.SetSheet(book.sheets()[sheet].name);
  return text;
}

// The tables beside the archive's buses.csv, if it has one.
bool TakePypsaFolder(Archive& archive, Reading& reading, Unpacked& unpacked) {
  const std::vector<std::string>& names = archive.names();
  const auto is_buses = [](const std::string& name) {
    return ("/" + name).ends_with("/buses.csv");
  };
  const auto buses = std::ranges::find_if(names, is_buses);
  if (buses == names.end() || names.size() == 1) return false;
  if (std::ranges::count_if(names, is_buses) > 1) {
    reading.Fail(0, "the archive holds several PyPSA folders; pack one alone");
  }
  const std::string folder = buses->substr(0, buses->rfind('/') + 1);
  for (size_t i = 0; i < names.size(); ++i) {
    if (!names[i].starts_with(folder) || !names[i].ends_with(".csv")) continue;
    const std::string name = names[i].substr(folder.size());
    if (Contains(name, "/")) continue;
    unpacked.storage.push_back(IsUnreadPypsaSeries(name) ? "" : archive.Read(i));
    unpacked.folder.push_back(
        {.name = reading.file().name + "/" + name, .bytes = unpacked.storage.back()});
  }
  std::ranges::sort(unpacked.folder, {}, &InputFile::name);
  return true;
}

// The one file of an archive, beside any notes that came with it.
size_t OnlyMember(Archive& archive, Reading& reading) {
  if (archive.Find("xl/workbook.bin") || archive.Find("content.xml")) {
    reading.Fail(0, "this kind of workbook is not read; save it as .xlsx or as CSV");
  }
  const std::vector<std::string>& names = archive.names();
  if (names.empty()) reading.Fail(0, "the archive is empty");
  std::vector<size_t> members;
  for (size_t i = 0; i < names.size(); ++i) {
    const std::string base = Lower(names[i].substr(names[i].rfind('/') + 1));
    const bool note = IsOneOf(base.substr(0, base.find('.')), "readme license licence copying");
    if (!note || names.size() == 1) members.push_back(i);
  }
  if (members.size() == 1) return members[0];
  const auto xml = std::ranges::find_if(names, [](const std::string& name) {
    return Lower(name).ends_with(".xml") || Contains(name, "_EQ");
  });
  if (xml != names.end()) {
    const std::string bytes = archive.Read(xml - names.begin());
    RefuseForeign(bytes, reading);
    if (Archive::Is(bytes)) {
      Archive inner(bytes, reading);
      if (!inner.names().empty()) RefuseForeign(inner.Read(0), reading);
    }
  }
  reading.Fail(0, "the archive holds %s (%s); pack one file alone, or a folder that PyPSA wrote",
               Counted(names.size(), "file"), QuotedList(names));
}

}  // namespace

Unpacked Unpack(Reading& reading, const SheetWanted& wanted, bool folder_allowed) {
  Unpacked unpacked{.bytes = reading.file().bytes};
  reading.Limit(0, unpacked.bytes.size(), kMaxFileBytes, "bytes");
  for (size_t packings = 1; IsGzip(unpacked.bytes) || Archive::Is(unpacked.bytes); ++packings) {
    reading.Limit(0, packings, kMostPackings, "archives inside each other");
    if (IsGzip(unpacked.bytes)) {
      unpacked.bytes = unpacked.storage.emplace_back(Gunzip(unpacked.bytes, reading));
      continue;
    }
    Archive archive(unpacked.bytes, reading);
    if (Workbook::Is(archive)) {
      unpacked.bytes = unpacked.storage.emplace_back(SheetText(wanted, archive, reading));
      return unpacked;
    }
    if (folder_allowed && TakePypsaFolder(archive, reading, unpacked)) break;
    unpacked.bytes = unpacked.storage.emplace_back(archive.Read(OnlyMember(archive, reading)));
  }
  if (!reading.file().sheet.empty()) {
    reading.Fail(0, "`sheet` names %s, but this is no workbook; leave it out",
                 Quoted(reading.file().sheet));
  }
  return unpacked;
}

}  // namespace sureflow::internal
