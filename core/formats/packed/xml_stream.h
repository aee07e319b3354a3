// XML as a stream of events, for the parts of a workbook: a sheet's tree would take ten times the
// memory of its cells.
#pragma once

#include <functional>
#include <string>
#include <string_view>

#include "core/formats/reading.h"

namespace sureflow::internal {

// Names are without their namespace prefix.
struct XmlTag {
  std::string_view name;
  const char** attributes = nullptr;  // Names and values by turns, then null.

  // Empty if there is none.
  std::string_view operator[](std::string_view attribute) const;
};

struct XmlEvents {
  std::function<void(const XmlTag& tag)> open;
  // `text` is what came since the last tag. Returns whether to go on.
  std::function<bool(std::string_view name, const std::string& text)> close;
};

// Refuses XML that is broken or has a document type, and with that any entity. `part` names it.
void StreamXml(std::string_view xml, std::string_view part, const XmlEvents& events,
               Reading& reading);

}  // namespace sureflow::internal
