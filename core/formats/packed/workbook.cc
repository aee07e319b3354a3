#include "core/formats/packed/workbook.h"

#include <algorithm>
#include <charconv>
#include <map>
#include <utility>

#include "absl/strings/str_replace.h"
#include "core/formats/packed/xml_stream.h"
#include "core/formats/tables/csv.h"
#include "core/formats/text.h"

namespace sureflow::internal {
namespace {

constexpr char kWorkbookPart[] = "xl/workbook.xml";
constexpr size_t kMostSheetColumns = 16'384;

size_t IndexIn(std::string_view digits, size_t otherwise) {
  std::from_chars(digits.data(), digits.data() + digits.size(), otherwise);
  return otherwise;
}

struct CellPlace {
  size_t column = 0;  // Each from 1; 0 if it is not stated.
  size_t row = 0;
};

// Such as AB12.
CellPlace PlaceOfCell(std::string_view reference) {
  CellPlace place;
  size_t i = 0;
  for (; i < std::min<size_t>(reference.size(), 4) && IsLetter(reference[i]); ++i) {
    place.column = 26 * place.column + (reference[i] & 0x1f);
  }
  place.row = IndexIn(reference.substr(i), 0);
  return place;
}

// Gathers the runs of a string, without the pronunciation that East Asian ones carry.
struct RichText {
  void Open(std::string_view name) { phonetic |= name == "rPh"; }
  void Close(std::string_view name, const std::string& run) {
    if (name == "rPh") phonetic = false;
    if (name == "t" && !phonetic) text += run;
  }
  // On one line, so that lines stay rows.
  std::string Take() {
    return absl::StrReplaceAll(std::exchange(text, ""), {{"_x005F_", "_"},
                                                         {"_x000D_", ""},
                                                         {"_x000A_", " "},
                                                         {"_x0009_", " "},
                                                         {"\r", ""},
                                                         {"\n", " "}});
  }

  std::string text;
  bool phonetic = false;
};

}  // namespace

class Workbook::SheetReader {
 public:
  SheetReader(const Workbook& book, size_t most_rows)
      : book_(book), reading_(book.reading_), most_rows_(most_rows) {}

  std::string Run(const Sheet& sheet) && {
    StreamXml(sheet.xml, sheet.part,
              {.open = [&](const XmlTag& tag) { Open(tag); },
               .close = [&](std::string_view name,
                            const std::string& text) { return Close(name, text); }},
              reading_);
    std::string text;
    for (const auto& [number, cells] : rows_) {
      const size_t before = text.size();
      text.append(number - std::exchange(row_written_, number), '\n');
      for (size_t i = 0; i < cells.size(); ++i) {
        if (i > 0) text += ',';
        text += QuotedCell(cells[i], ",;\t|\"");
      }
      reading_.Limit(0, text.size(), kMaxFileBytes, "bytes of cells");
      reading_.Hold(text.size() - before);
    }
    return text;
  }

 private:
  void Open(const XmlTag& tag) {
    if (tag.name == "c") {
      const CellPlace place = PlaceOfCell(tag["r"]);
      column_ = place.column > 0 ? place.column : column_ + 1;
      type_ = tag["t"];
      style_ = IndexIn(tag["s"], 0);
      value_.clear();
      formula_.clear();
    } else if (tag.name == "row") {
      row_ = std::max<size_t>(IndexIn(tag["r"], row_ + 1), 1);
      column_ = 0;
      reading_.Limit(0, row_, kMaxFileEdges, "rows");
    } else if (tag.name == "mergeCell") {
      FillDown(tag["ref"]);
    } else {
      rich_.Open(tag.name);
    }
  }

  bool Close(std::string_view name, const std::string& text) {
    if (name == "v") {
      value_ = text;
    } else if (name == "f") {
      formula_ = "=" + text;
    } else if (name == "c") {
      Set({column_, row_}, CellText());
    } else {
      rich_.Close(name, text);
    }
    return name != "row" || rows_.size() < most_rows_;
  }

  std::string CellText() {
    if (type_ == "inlineStr") return rich_.Take();
    if (type_ == "s" && !value_.empty()) {
      const size_t index = IndexIn(value_, book_.strings_.size());
      if (index >= book_.strings_.size()) {
        reading_.Fail(0, "the workbook is damaged: row %d has a text that is missing", row_);
      }
      return book_.strings_[index];
    }
    // A program that writes formulas does not work them out. As text, they are no number.
    if (value_.empty() && type_ != "str") value_ = formula_;
    if (type_ == "b" && IsOneOf(value_, "0 1")) return value_ == "1" ? "true" : "false";
    const std::optional<double> number =
        type_.empty() || type_ == "n" ? ParseNumber(value_) : std::nullopt;
    if (!number) {
      rich_.text = value_;
      return rich_.Take();
    }
    return (style_ < book_.formats_.size() ? book_.formats_[style_] : CellFormat())
        .Text(*number, book_.from_1904_);
  }

  void Set(CellPlace place, std::string text) {
    if (text.empty() || place.row == 0 || place.column == 0) return;
    reading_.Limit(0, place.column, kMostSheetColumns, "columns");
    std::vector<std::string>& cells = rows_.try_emplace(rows_.end(), place.row)->second;
    const size_t added = place.column - std::min(place.column, cells.size());
    reading_.Hold(added * sizeof(std::string) + text.size());
    cells.resize(cells.size() + added);
    cells[place.column - 1] = std::move(text);
  }

  // Only into rows that have something else.
  void FillDown(std::string_view range) {
    const CellPlace first = PlaceOfCell(range.substr(0, range.find(':')));
    const CellPlace last = PlaceOfCell(range.substr(range.find(':') + 1));
    auto row = rows_.find(first.row);
    if (row == rows_.end() || first.column == 0 || first.column > row->second.size()) return;
    const std::string text = row->second[first.column - 1];
    for (++row; row != rows_.end() && row->first <= last.row; ++row) {
      reading_.Poll();
      Set({first.column, row->first}, text);
    }
  }

  const Workbook& book_;
  Reading& reading_;
  size_t most_rows_;
  std::map<size_t, std::vector<std::string>> rows_;
  size_t row_written_ = 1;
  // The cell that is open.
  size_t row_ = 0;
  size_t column_ = 0;
  size_t style_ = 0;
  std::string type_;
  std::string value_;
  std::string formula_;
  RichText rich_;
};

bool Workbook::Is(const Archive& archive) { return archive.Find(kWorkbookPart).has_value(); }

Workbook::Workbook(Archive& archive, Reading& reading) : archive_(archive), reading_(reading) {
  const std::string links = "xl/_rels/workbook.xml.rels";
  std::map<std::string, std::string, std::less<>> sheet_parts;  // By the id of their link.
  std::string strings;
  std::string styles;
  const auto on_link = [&](const XmlTag& tag) {
    const std::string target(tag["Target"]);
    const std::string path = target.starts_with('/') ? target.substr(1) : "xl/" + target;
    reading.Hold(3 * sizeof(std::string) + path.size());
    if (tag["Type"].ends_with("/worksheet")) sheet_parts.emplace(tag["Id"], path);
    if (tag["Type"].ends_with("/sharedStrings")) strings = path;
    if (tag["Type"].ends_with("/styles")) styles = path;
  };
  StreamXml(Part(links), links, {.open = on_link}, reading);
  const auto on_tag = [&](const XmlTag& tag) {
    if (tag.name == "workbookPr") from_1904_ |= IsOneOf(tag["date1904"], "1 true");
    const auto part = tag.name == "sheet" ? sheet_parts.find(tag["id"]) : sheet_parts.end();
    if (part == sheet_parts.end()) return;
    sheets_.push_back({.name = std::string(tag["name"]),
                       .hidden = IsOneOf(tag["state"], "hidden veryHidden"),
                       .part = part->second});
    sheet_parts.erase(part);
  };
  StreamXml(Part(kWorkbookPart), kWorkbookPart, {.open = on_tag}, reading);
  if (sheets_.empty()) reading.Fail(0, "the workbook has no sheet with cells");
  if (archive.Find(strings)) ReadStrings(strings);
  if (archive.Find(styles)) ReadStyles(styles);
}

std::string Workbook::Part(const std::string& path) {
  const std::optional<size_t> member = archive_.Find(path);
  if (!member) reading_.Fail(0, "the workbook lacks its part %s; save it again", Quoted(path));
  return archive_.Read(*member);
}

void Workbook::ReadStrings(const std::string& path) {
  RichText rich;
  const auto on_close = [&](std::string_view name, const std::string& text) {
    rich.Close(name, text);
    if (name != "si") return true;
    reading_.Hold(sizeof(std::string) + rich.text.size());
    strings_.push_back(rich.Take());
    return true;
  };
  StreamXml(Part(path), path,
            {.open = [&](const XmlTag& tag) { rich.Open(tag.name); }, .close = on_close}, reading_);
}

void Workbook::ReadStyles(const std::string& path) {
  std::map<size_t, CellFormat> own_formats;
  bool of_cells = false;  // Named styles are listed in the same way, before these.
  const auto on_open = [&](const XmlTag& tag) {
    reading_.Hold(sizeof(CellFormat));
    const size_t id = IndexIn(tag["numFmtId"], 0);
    if (tag.name == "numFmt") own_formats[id] = CellFormat::OfCode(tag["formatCode"]);
    of_cells |= tag.name == "cellXfs";
    if (tag.name != "xf" || !of_cells) return;
    const auto own = own_formats.find(id);
    formats_.push_back(own != own_formats.end() ? own->second
                                                : CellFormat::BuiltIn(static_cast<int>(id)));
  };
  const auto on_close = [](std::string_view name, const std::string&) { return name != "cellXfs"; };
  StreamXml(Part(path), path, {.open = on_open, .close = on_close}, reading_);
}

std::string Workbook::Text(size_t sheet, size_t most_rows) {
  if (sheets_[sheet].xml.empty()) sheets_[sheet].xml = Part(sheets_[sheet].part);
  return SheetReader(*this, most_rows).Run(sheets_[sheet]);
}

}  // namespace sureflow::internal
