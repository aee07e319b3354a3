#include "core/formats/graphs/xml.h"

#include <algorithm>

#include "core/base/utf8.h"
#include "core/formats/text.h"

namespace sureflow {

XmlFile::XmlFile(std::string_view text, Reading& reading) : text_(text), reading_(reading) {
  if (const size_t entity = text.find("<!ENTITY"); entity != std::string_view::npos) {
    reading.Fail(
        LineAt(text, entity),
        "the file defines an entity, and entities are never expanded; write its text in place");
  }
  constexpr size_t kBytesPerPart = 64;  // What pugixml takes for an element or an attribute.
  reading.Hold(text.size() +
               kBytesPerPart * (std::ranges::count(text, '<') + std::ranges::count(text, '=')));
  const pugi::xml_parse_result result =
      document_.load_buffer(text.data(), text.size(), pugi::parse_default, pugi::encoding_utf8);
  if (!result) {
    const size_t offset = std::min<size_t>(result.offset, text.size());
    const std::string_view near = text.substr(offset, text.find('\n', offset) - offset);
    reading.Fail(LineAt(text, offset), "this is not valid XML: %s%s", Lower(result.description()),
                 near.size() > 1 ? " at " + Quoted(near) : "");
  }
}

int XmlFile::Line(pugi::xml_node node) {
  const size_t offset = std::min<size_t>(std::max<ptrdiff_t>(node.offset_debug(), 0), text_.size());
  const auto [low, high] = std::minmax(offset, offset_);
  line_ += (offset < offset_ ? -1 : 1) * (LineAt(text_.substr(low), high - low) - 1);
  offset_ = offset;
  return line_;
}

std::string XmlFile::Checked(std::string_view text, pugi::xml_node node) {
  reading_.Poll();
  if (!IsUtf8(text))
    reading_.Fail(Line(node), "%s refers to a character that does not exist", Quoted(text));
  return std::string(Trim(text));
}

std::string XmlFile::Text(pugi::xml_node node) {
  std::string text;
  for (const pugi::xml_node part : node.children()) text += part.value();
  return Checked(text, node);
}

std::string XmlFile::Attribute(pugi::xml_node node, const char* name) {
  return Checked(node.attribute(name).value(), node);
}

std::string_view LocalName(pugi::xml_node node) {
  const std::string_view name = node.name();
  return name.substr(name.find(':') + 1);
}

}  // namespace sureflow
