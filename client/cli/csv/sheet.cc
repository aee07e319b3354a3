#include "client/cli/csv/sheet.h"

#include <algorithm>
#include <utility>

#include "absl/strings/ascii.h"
#include "core/base/status.h"
#include "core/formats/tables/csv.h"

namespace sureflow::cli {

void Sheet::Cell(const std::string& heading, std::string_view text) {
  text_ += place_ == 0 ? heading : text;
  text_ += ',';
}

void Sheet::EndRow() {
  text_.back() = '\n';
  ++place_;
}

std::string Sheet::Finish() {
  // Without this mark, Excel reads UTF-8 in the machine's own code page.
  if (!std::ranges::all_of(text_, absl::ascii_isascii)) text_.insert(0, "\xef\xbb\xbf");
  return std::move(text_);
}

void Sheet::Name(const std::string& heading, std::string_view name) {
  // A spreadsheet may skip blanks and then find a formula.
  const bool padded = !name.empty() && absl::ascii_isspace(name[0]);
  Cell(heading, padded ? NameToCell("'" + std::string(name)) : NameToCell(name));
}

void Sheet::Number(const std::string& heading, double value, bool known) {
  Cell(heading, known ? Decimal(value == 0 ? 0 : value) : "");
}

void Sheet::Flag(const std::string& heading, bool value) {
  Cell(heading, value ? "true" : "false");
}

void Sheet::Choice(const std::string& heading, const std::string& enum_name,
                   std::string_view prefix) {
  const bool known = enum_name.starts_with(prefix) && !enum_name.ends_with("UNSPECIFIED");
  Cell(heading, known ? absl::AsciiStrToLower(enum_name.substr(prefix.size())) : "");
}

void Sheet::Method(const std::string& heading, v1::Method method) {
  Choice(heading, v1::Method_Name(method), "METHOD_");
}

void Sheet::Interval(const std::string& heading, const v1::Estimate& figure, bool known) {
  Number(heading, figure.value(), known);
  Number(heading + "_lower", figure.lower(), known);
  Number(heading + "_upper", figure.upper(), known);
}

void Sheet::Edge(const std::string& id, const std::string& prefix) {
  Edge(id, index_.edge(id), prefix);
}

void Sheet::Edge(const std::string& id, const v1::Edge& edge, const std::string& prefix) {
  Name(prefix + "edge", id);
  Name(prefix + "label", edge.label());
  Ends(edge, prefix);
}

void Sheet::Element(const std::string& heading, const std::string& id, std::string_view kind) {
  const v1::Edge& edge = kind == "edge" ? index_.edge(id) : v1::Edge::default_instance();
  Name(heading, id);
  Name("label", kind == "node" ? index_.NodeLabel(id) : edge.label());
  Ends(edge, "");
}

void Sheet::Ends(const v1::Edge& edge, const std::string& prefix) {
  Name(prefix + "from", edge.from());
  Name(prefix + "from_name", index_.NodeLabel(edge.from()));
  Name(prefix + "to", edge.to());
  Name(prefix + "to_name", index_.NodeLabel(edge.to()));
}

}  // namespace sureflow::cli
