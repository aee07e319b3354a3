#include "core/formats/grids/data_frames.h"

#include <algorithm>
#include <cmath>
#include <map>
#include <nlohmann/json.hpp>

#include "core/formats/json_input.h"
#include "core/formats/text.h"

namespace sureflow {
namespace {

using nlohmann::json;

// Python writes NaN and Infinity, which JSON lacks; both mean that no figure is given. This also
// enforces the limits before any tree is built.
std::string StrictJson(std::string_view text, int line, Reading& reading) {
  std::string strict;
  strict.reserve(text.size());
  size_t depth = 0;
  for (size_t i = 0; i < text.size(); ++i) {
    const size_t start = i;
    if (text[i] == '"') {
      for (++i; i < text.size() && text[i] != '"'; ++i) i += text[i] == '\\';
    } else if (text[i] == '[' || text[i] == '{') {
      reading.Limit(line, ++depth, kMaxFileNesting, "levels of nesting");
      reading.Hold(4 * sizeof(json));
    } else if (text[i] == ']' || text[i] == '}') {
      depth -= depth > 0;
    } else if (text[i] == ',' || text[i] == ':') {
      reading.Hold((text[i] == ',' ? 1 : 4) * sizeof(json));
    } else if (text[i] == 'N' || text[i] == 'I' || text[i] == '-') {
      for (const std::string_view word : {"NaN", "Infinity", "-Infinity"}) {
        if (text.substr(start).starts_with(word)) i += word.size() - 1;
      }
      if (i > start) {
        strict += "null";
        continue;
      }
    }
    strict += text.substr(start, i + 1 - start);
  }
  return strict;
}

// `outer_line` is where the string that holds `text` stands, or 0 if `text` is the whole file.
json Parse(std::string_view text, const std::string& what, int outer_line, Reading& reading) {
  const std::string strict = StrictJson(text, outer_line, reading);
  int line = 1;
  try {
    return json::parse(JsonCursor(strict, 0, line, reading),
                       JsonCursor(strict, strict.size(), line, reading));
  } catch (const json::exception& error) {
    reading.Fail(outer_line > 0 ? outer_line : line, "%s is not valid JSON: %s", what,
                 JsonFault(error.what()));
  }
}

// What a {"_class": ..., "_object": ...} wrapper holds, or a string of JSON, or the value itself.
json Unwrap(const json& value, const std::string& what, int line, Reading& reading) {
  const json& inner = value.contains("_object") ? value["_object"] : value;
  return inner.is_string() ? Parse(inner.get_ref<const std::string&>(), what, line, reading)
                           : inner;
}

std::string Spelling(const json& value) {
  if (value.is_string()) return value.get<std::string>();
  return value.is_number() ? Decimal(value.get<double>()) : value.dump();
}

std::optional<Position> PointIn(const json& geometry) {
  if (!geometry.contains("coordinates")) return std::nullopt;
  const json& at = geometry["coordinates"];
  if (!at.is_array() || at.size() < 2 || !at[0].is_number() || !at[1].is_number())
    return std::nullopt;
  return Position{at[0].get<double>(), at[1].get<double>(), true};
}

// The oldest files have {column: {index: value}}.
json ByRows(const json& by_columns, Reading& reading) {
  std::map<std::pair<size_t, std::string>, json> rows;  // Shorter numbers first.
  json columns = json::array();
  for (const auto& [column, cells] : by_columns.items()) {
    if (!cells.is_object()) return {};
    for (const auto& [index, cell] : cells.items()) {
      reading.Hold(sizeof(json) * (1 + columns.size() - rows[{index.size(), index}].size()));
      rows[{index.size(), index}][columns.size()] = cell;
    }
    columns.push_back(column);
  }
  json frame = {{"columns", columns}, {"index", json::array()}, {"data", json::array()}};
  for (auto& [index, row] : rows) {
    reading.Hold(sizeof(json) * columns.size());
    row.get_ref<json::array_t&>().resize(columns.size());
    frame["index"].push_back(index.second);
    frame["data"].push_back(std::move(row));
  }
  return frame;
}

// A GeoDataFrame is GeoJSON. Only its points are kept, as the columns x and y.
json FromFeatures(const json& features) {
  json frame = {{"columns", {"x", "y"}}, {"index", json::array()}, {"data", json::array()}};
  for (const json& feature : features) {
    if (!feature.contains("id") || !feature.contains("geometry")) continue;
    const std::optional<Position> at = PointIn(feature["geometry"]);
    if (!at) continue;
    frame["index"].push_back(feature["id"]);
    frame["data"].push_back({at->x, at->y});
  }
  return frame;
}

}  // namespace

bool DataFrame::Has(std::string_view column) const {
  return std::ranges::find(columns_, column) != columns_.end();
}

const json& DataFrame::Cell(int row, std::string_view column) const {
  static const json kNull;
  reading_->Poll();
  const auto at = std::ranges::find(columns_, column);
  return at == columns_.end() ? kNull : (*data_)[row][at - columns_.begin()];
}

void DataFrame::Fail(int row, std::string_view column, const char* remedy) const {
  const json& cell = Cell(row, column);
  reading_->Fail(line_, "in the table %s, index %s, %s is %s; %s", name_, Quoted(Index(row)),
                 std::string(column), cell.is_null() ? "missing" : Quoted(Spelling(cell)), remedy);
}

std::optional<double> DataFrame::Number(int row, std::string_view column) const {
  const json& cell = Cell(row, column);
  if (cell.is_null()) return std::nullopt;
  if (!cell.is_number()) Fail(row, column, "write a number");
  return cell.get<double>();
}

double DataFrame::Required(int row, std::string_view column) const {
  const std::optional<double> value = Number(row, column);
  if (!value) Fail(row, column, "write a number");
  return *value;
}

std::string DataFrame::Reference(int row, std::string_view column) const {
  return Decimal(Required(row, column));
}

std::optional<bool> DataFrame::Flag(int row, std::string_view column) const {
  const json& cell = Cell(row, column);
  if (cell.is_null()) return std::nullopt;
  if (cell.is_boolean()) return cell.get<bool>();
  if (cell != 0 && cell != 1) Fail(row, column, "write true or false");
  return cell == 1;
}

std::string DataFrame::Text(int row, std::string_view column) const {
  const json& cell = Cell(row, column);
  return cell.is_null() ? "" : std::string(Trim(Spelling(cell)));
}

std::optional<Position> DataFrame::Point(int row, std::string_view column) const {
  if (Text(row, column).empty()) return std::nullopt;
  return PointIn(
      Unwrap(Cell(row, column), "a bus's " + std::string(column), std::max(line_, 1), *reading_));
}

PandapowerFile::PandapowerFile(std::string_view text, Reading& reading)
    : text_(text),
      reading_(reading),
      net_(std::make_shared<json>(Parse(text, "the file", 0, reading))) {
  if (net_->contains("_object")) {
    json inner = std::move((*net_)["_object"]);
    *net_ = inner.is_string() ? Unwrap(inner, "the net", 1, reading) : std::move(inner);
  }
  if (!net_->contains("bus")) {
    reading.Fail(0, "it has no table `bus`; save a single net with pandapower's to_json");
  }
}

std::string PandapowerFile::Name() const {
  const auto name = net_->find("name");
  return name != net_->end() && name->is_string() ? name->get<std::string>() : "";
}

std::vector<std::string> PandapowerFile::Tables() const {
  std::vector<std::string> names;
  for (const auto& [name, value] : net_->items()) {
    if (value.contains("_class") && Contains(Spelling(value["_class"]), "DataFrame"))
      names.push_back(name);
  }
  reading_.Limit(0, names.size(), 1000, "tables");
  return names;
}

DataFrame PandapowerFile::Table(const std::string& name) const {
  DataFrame frame;
  frame.name_ = name;
  frame.reading_ = &reading_;
  if (!net_->contains(name)) return frame;
  const size_t key = text_.find('"' + name + "\":");
  frame.line_ = LineAt(text_, key != std::string_view::npos ? key : 0);
  json table = Unwrap((*net_)[name], "the table " + Quoted(name), frame.line_, reading_);
  if (table.contains("features")) table = FromFeatures(table["features"]);
  if (table.is_object() && !table.contains("columns")) table = ByRows(table, reading_);
  const auto is_list = [&](const char* part) {
    return table.contains(part) && table[part].is_array();
  };
  if (!is_list("columns") || !is_list("index") || !is_list("data") ||
      table["index"].size() != table["data"].size()) {
    reading_.Fail(frame.line_, "the table %s lacks matching `columns`, `index` and `data`",
                  Quoted(name));
  }
  reading_.Limit(frame.line_, table["columns"].size(), 1000, "columns");
  for (const json& column : table["columns"]) frame.columns_.push_back(Spelling(column));
  for (const json& index : table["index"]) frame.index_.push_back(Spelling(index));
  frame.data_ = std::make_shared<json>(std::move(table["data"]));
  for (int row = 0; row < frame.rows(); ++row) {
    const json& cells = (*frame.data_)[row];
    if (cells.is_array() && cells.size() == frame.columns_.size()) continue;
    reading_.Fail(frame.line_, "in the table %s, index %s does not have one cell for each column",
                  Quoted(name), Quoted(frame.Index(row)));
  }
  return frame;
}

}  // namespace sureflow
