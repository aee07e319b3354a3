// An XML document within the limits. Only XML's own five entities and character references are
// replaced; a document that defines entities is refused.
#pragma once

#include <pugixml.hpp>
#include <string>
#include <string_view>

#include "core/formats/reading.h"

namespace sureflow {

class XmlFile {
 public:
  XmlFile(std::string_view text, Reading& reading);

  pugi::xml_node root() const { return document_.document_element(); }
  // Fastest when asked in the order of the document.
  int Line(pugi::xml_node node);
  // Trimmed, and checked to be text.
  std::string Text(pugi::xml_node node);
  std::string Attribute(pugi::xml_node node, const char* name);

 private:
  std::string Checked(std::string_view text, pugi::xml_node node);

  std::string_view text_;
  Reading& reading_;
  pugi::xml_document document_;
  size_t offset_ = 0;
  int line_ = 1;  // Of offset_.
};

// Without a namespace prefix.
std::string_view LocalName(pugi::xml_node node);

}  // namespace sureflow
