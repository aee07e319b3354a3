#include "core/formats/packed/xml_stream.h"

#include <expat.h>

#include <exception>
#include <memory>
#include <new>

namespace sureflow::internal {
namespace {

std::string_view WithoutPrefix(std::string_view name) { return name.substr(name.find(':') + 1); }

struct XmlStream {
  // An exception must not pass through the parser, which is C.
  template <typename Action>
  static void Guarded(void* data, const Action& action) {
    XmlStream& stream = *static_cast<XmlStream*>(data);
    if (stream.stopped) return;
    try {
      stream.stopped = !action(stream);
    } catch (...) {
      stream.failure = std::current_exception();
      stream.stopped = true;
    }
    if (stream.stopped) XML_StopParser(stream.parser, XML_FALSE);
  }

  XML_Parser parser;
  const XmlEvents& events;
  Reading& reading;
  std::string text;
  size_t depth = 0;
  bool stopped = false;
  std::exception_ptr failure;
};

void OnXmlOpen(void* data, const char* name, const char** attributes) {
  XmlStream::Guarded(data, [&](XmlStream& stream) {
    stream.reading.Poll();
    stream.reading.Limit(0, ++stream.depth, kMaxFileNesting, "levels of nesting");
    stream.text.clear();
    if (stream.events.open) stream.events.open({WithoutPrefix(name), attributes});
    return true;
  });
}

void OnXmlClose(void* data, const char* name) {
  XmlStream::Guarded(data, [&](XmlStream& stream) {
    --stream.depth;
    const bool more = !stream.events.close || stream.events.close(WithoutPrefix(name), stream.text);
    stream.text.clear();
    return more;
  });
}

void OnXmlText(void* data, const char* text, int length) {
  XmlStream::Guarded(data, [&](XmlStream& stream) {
    stream.text.append(text, length);
    return true;
  });
}

void OnXmlDocumentType(void* data, const char* /*name*/, const char* /*system*/,
                       const char* /*public_id*/, int /*has_subset*/) {
  XmlStream::Guarded(data, [](XmlStream& stream) -> bool {
    stream.reading.Fail(0, "the workbook declares a document type, as none does; save it again");
  });
}

}  // namespace

std::string_view XmlTag::operator[](std::string_view attribute) const {
  for (const char** at = attributes; *at != nullptr; at += 2) {
    if (WithoutPrefix(at[0]) == attribute) return at[1];
  }
  return {};
}

void StreamXml(std::string_view xml, std::string_view part, const XmlEvents& events,
               Reading& reading) {
  const std::unique_ptr<XML_ParserStruct, void (*)(XML_Parser)> parser(XML_ParserCreate(nullptr),
                                                                       XML_ParserFree);
  if (parser == nullptr) throw std::bad_alloc();
  XmlStream stream{.parser = parser.get(), .events = events, .reading = reading};
  XML_SetUserData(parser.get(), &stream);
  XML_SetElementHandler(parser.get(), OnXmlOpen, OnXmlClose);
  XML_SetCharacterDataHandler(parser.get(), OnXmlText);
  XML_SetStartDoctypeDeclHandler(parser.get(), OnXmlDocumentType);
  // The parser copies each piece, and starts an unfinished tag anew with the next.
  constexpr size_t kPiece = size_t{8} << 20;
  for (bool last = false; !last;) {
    const std::string_view piece = xml.substr(0, kPiece);
    xml.remove_prefix(piece.size());
    last = xml.empty();
    const XML_Status status =
        XML_Parse(parser.get(), piece.data(), static_cast<int>(piece.size()), last);
    if (stream.failure) std::rethrow_exception(stream.failure);
    if (stream.stopped) return;
    if (status == XML_STATUS_OK) continue;
    if (XML_GetErrorCode(parser.get()) == XML_ERROR_NO_MEMORY) throw std::bad_alloc();
    reading.Fail(0, "the workbook's part %s is damaged (%s); save it again", Quoted(part),
                 XML_ErrorString(XML_GetErrorCode(parser.get())));
  }
}

}  // namespace sureflow::internal
