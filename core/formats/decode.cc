#include "core/formats/decode.h"

#include <iconv.h>
#include <uchardet.h>

#include <algorithm>
#include <cerrno>
#include <memory>

#include "core/base/utf8.h"
#include "core/formats/foreign.h"
#include "core/formats/text.h"

namespace sureflow {
namespace {

using namespace std::string_view_literals;

struct Converted {
  std::string text;  // As far as it went.
  bool complete = false;
};

Converted ToUtf8(std::string_view bytes, const std::string& encoding, Reading& reading) {
  // A slash would start one of iconv's options, which drop or replace characters.
  const iconv_t opened = iconv_open("UTF-8", Contains(encoding, "/") ? "?" : encoding.c_str());
  if (reinterpret_cast<intptr_t>(opened) == -1) {
    reading.Fail(0, "the encoding %s is unknown; use a name such as windows-1252 or gbk",
                 Quoted(encoding));
  }
  const std::unique_ptr<void, int (*)(iconv_t)> converter(opened, iconv_close);
  Converted result;
  char* in = const_cast<char*>(bytes.data());
  size_t in_left = bytes.size();
  for (bool flushed = false; !flushed;) {
    reading.Poll();
    char buffer[4096];
    char* out = buffer;
    size_t out_left = sizeof buffer;
    flushed = in_left == 0;
    const size_t outcome = iconv(opened, flushed ? nullptr : &in, &in_left, &out, &out_left);
    const bool failed = outcome == static_cast<size_t>(-1) && errno != E2BIG;
    result.text.append(buffer, out);
    if (failed) return result;
  }
  result.complete = IsUtf8(result.text);
  return result;
}

// UTF-16 or UTF-32, by a byte-order mark or by where the zero bytes of ASCII characters fall.
std::string WideEncoding(std::string_view bytes) {
  if (bytes.starts_with("\xff\xfe\0\0"sv)) return "UTF-32LE";
  if (bytes.starts_with("\0\0\xfe\xff"sv)) return "UTF-32BE";
  if (bytes.starts_with("\xff\xfe")) return "UTF-16LE";
  if (bytes.starts_with("\xfe\xff")) return "UTF-16BE";
  const std::string_view start = bytes.substr(0, 1024);
  size_t zeros[2] = {0, 0};
  for (size_t i = 0; i < start.size(); ++i) zeros[i % 2] += start[i] == 0;
  const auto stands_out = [&](int side) {
    return zeros[side] > start.size() / 8 && zeros[side] > 8 * zeros[1 - side];
  };
  return stands_out(1) ? "UTF-16LE" : stands_out(0) ? "UTF-16BE" : "";
}

std::string DeclaredEncoding(std::string_view bytes) {
  if (!bytes.starts_with("<?xml")) return "";
  std::string_view declaration = bytes.substr(0, std::min<size_t>(bytes.find("?>"), 200));
  const size_t open = declaration.find_first_of("\"'", declaration.find("encoding"));
  if (open == std::string_view::npos) return "";
  declaration.remove_prefix(open + 1);
  const std::string name = Lower(declaration.substr(0, declaration.find_first_of("\"'")));
  return name.starts_with("utf") ? "" : name;
}

// A network file holds too little prose for statistics alone, so the two commonest cases go by
// shape: accents stand singly among ASCII letters, and Chinese characters are pairs of high bytes.
std::string GuessCodePage(std::string_view bytes, Reading& reading) {
  std::string sample;
  int accents = 0;
  int hanzi = 0;
  int others = 0;
  for (size_t i = 0; i < bytes.size() && sample.size() < 16384; ++i) {
    if (IsAscii(bytes[i])) continue;
    const size_t start = i;
    while (i < bytes.size() && !IsAscii(bytes[i])) ++i;
    const std::string_view run = bytes.substr(start, std::min<size_t>(i - start, 1024));
    const bool in_word = start > 0 && IsLetter(bytes[start - 1]) && bytes[start - 1] >= 'a';
    const bool pairs =
        run.size() % 2 == 0 && std::ranges::all_of(run, [](unsigned char c) { return c >= 0xa1; });
    ++(run.size() == 1 || (run.size() == 2 && in_word) ? accents : pairs ? hanzi : others);
    sample.append(bytes.substr(start, run.size() + 1)).push_back(' ');
  }
  if (accents > hanzi + others) return "windows-1252";
  const std::unique_ptr<uchardet, void (*)(uchardet_t)> detector(uchardet_new(), uchardet_delete);
  uchardet_handle_data(detector.get(), sample.data(), sample.size());
  uchardet_data_end(detector.get());
  std::string detected = Lower(uchardet_get_charset(detector.get()));
  const bool eastern = IsOneOf(detected, "big5 shift_jis euc-jp euc-kr uhc");
  const bool alphabet = IsOneOf(detected, "windows-1251 koi8-r ibm866 windows-1253 iso-8859-7");
  const bool chinese = hanzi > 3 * (others + accents) && !(eastern && sample.size() > 400);
  if (!chinese && (eastern || alphabet) && ToUtf8(bytes, detected, reading).complete) {
    return detected;
  }
  return ToUtf8(bytes, "gb18030", reading).complete ? "gb18030" : "windows-1252";
}

// Whether it is UTF-8 with a few damaged bytes, rather than text in a code page. Whole runs of
// high bytes vote, since a single GBK character often passes for UTF-8.
bool IsMostlyUtf8(std::string_view bytes) {
  int64_t balance = 0;
  for (size_t i = 0; i < bytes.size(); ++i) {
    const size_t start = i;
    while (i < bytes.size() && !IsAscii(bytes[i])) ++i;
    if (i > start) balance += IsUtf8(bytes.substr(start, i - start)) ? 1 : -1;
  }
  return balance > 0;
}

void NormaliseLineEnds(std::string& text) {
  if (text.starts_with("\ufeff")) text.erase(0, 3);
  if (text.ends_with('\x1a')) text.pop_back();  // The end-of-file mark of DOS.
  size_t kept = std::min(text.find('\r'), text.size());
  for (size_t i = kept; i < text.size(); ++i) {
    if (text[i] == '\r' && i + 1 < text.size() && text[i + 1] == '\n') continue;
    text[kept++] = text[i] == '\r' ? '\n' : text[i];
  }
  text.resize(kept);
}

// The first word that is not ASCII, for the user to see whether it came out right.
std::string_view FirstForeignWord(std::string_view text) {
  constexpr std::string_view kBreaks = ",;\t\n\"'<> ";
  const size_t at = std::ranges::find_if_not(text, IsAscii) - text.begin();
  const size_t start = text.find_last_of(kBreaks, at) + 1;
  return text.substr(start, text.find_first_of(kBreaks, at) - start);
}

}  // namespace

std::string Decode(Reading& reading) { return internal::DecodeSheet(reading, {}); }

std::string internal::DecodeSheet(Reading& reading, const SheetWanted& wanted) {
  return DecodeBytes(Unpack(reading, wanted, /*folder_allowed=*/false).bytes, reading);
}

std::string internal::DecodeBytes(std::string_view bytes, Reading& reading) {
  reading.Hold(bytes.size());
  RefuseForeign(bytes, reading);
  std::string encoding = WideEncoding(bytes);
  if (const size_t zero = bytes.find('\0'); encoding.empty() && zero != std::string_view::npos) {
    reading.Fail(LineAt(bytes, zero), "a zero byte shows that this is not text; save it as text");
  }
  bool guessed = false;
  if (encoding.empty() && !IsUtf8(bytes)) {
    encoding = bytes.starts_with("\ufeff") ? "UTF-8" : reading.options().encoding;
    if (encoding.empty()) encoding = DeclaredEncoding(bytes);
    if (encoding.empty() && IsMostlyUtf8(bytes)) encoding = "UTF-8";
    guessed = encoding.empty();
    if (guessed) encoding = GuessCodePage(bytes, reading);
  }
  Converted result =
      encoding.empty() ? Converted{std::string(bytes), true} : ToUtf8(bytes, encoding, reading);
  NormaliseLineEnds(result.text);
  if (!result.complete || Contains(result.text, "\0"sv)) {
    reading.Fail(LineAt(result.text, result.text.find('\0')),
                 "the text is not valid %s; save it as UTF-8, or name its code page with "
                 "`encoding`",
                 Quoted(encoding));
  }
  if (guessed) {
    reading.Warn(
        "%s is not Unicode and was read as %s, which gives %s; if that is wrong, set "
        "`encoding`",
        reading.file().name, encoding, Quoted(FirstForeignWord(result.text)));
  }
  return std::move(result.text);
}

}  // namespace sureflow
