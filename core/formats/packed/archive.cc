#include "core/formats/packed/archive.h"

#define ZLIB_CONST
#include <zip.h>
#include <zlib.h>

#include <algorithm>
#include <charconv>
#include <new>
#include <utility>

#include "core/base/utf8.h"
#include "core/formats/text.h"

namespace sureflow::internal {
namespace {

constexpr size_t kUnpackedChunk = size_t{1} << 14;
constexpr size_t kTarBlock = 512;

bool IsTar(std::string_view bytes) {
  constexpr size_t kMagicAt = 257;
  return bytes.size() >= kTarBlock && bytes.substr(kMagicAt, 5) == "ustar" &&
         Contains(bytes.substr(0, kMagicAt), {"\0", 1});
}

// A size that an archive declares is never trusted: the bytes are counted as they come.
void Keep(std::string_view chunk, std::string& bytes, size_t& total, Reading& reading) {
  total += chunk.size();
  reading.Limit(0, total, kMaxFileBytes, "unpacked bytes");
  reading.Hold(chunk.size());
  bytes += chunk;
}

std::string_view TarField(std::string_view block, size_t start, size_t length) {
  const std::string_view field = block.substr(start, length);
  return field.substr(0, field.find('\0'));
}

}  // namespace

bool IsGzip(std::string_view bytes) { return bytes.starts_with("\x1f\x8b"); }

std::string Gunzip(std::string_view bytes, Reading& reading) {
  constexpr int kGzipWindow = 16 + MAX_WBITS;
  z_stream stream{};
  if (inflateInit2(&stream, kGzipWindow) != Z_OK) throw std::bad_alloc();
  const std::unique_ptr<z_stream, int (*)(z_stream*)> closer(&stream, inflateEnd);
  stream.next_in = reinterpret_cast<const Bytef*>(bytes.data());
  stream.avail_in = bytes.size();
  std::string unpacked;
  for (size_t total = 0;;) {
    char buffer[kUnpackedChunk];
    stream.next_out = reinterpret_cast<Bytef*>(buffer);
    stream.avail_out = sizeof buffer;
    const int outcome = inflate(&stream, Z_NO_FLUSH);
    if (outcome == Z_MEM_ERROR) throw std::bad_alloc();
    if (outcome != Z_OK && outcome != Z_STREAM_END) {
      reading.Fail(0, "the gzip file is damaged (%s); pack or copy it again",
                   stream.msg != nullptr ? stream.msg : "it is cut short");
    }
    Keep({buffer, sizeof buffer - stream.avail_out}, unpacked, total, reading);
    if (outcome != Z_STREAM_END) continue;
    // Several may be joined end to end, and zeros may follow the last.
    const std::string_view rest = bytes.substr(bytes.size() - stream.avail_in);
    if (rest.find_first_not_of('\0') == std::string_view::npos) return unpacked;
    inflateReset(&stream);
  }
}

bool Archive::Is(std::string_view bytes) {
  return bytes.starts_with("PK\3\4") || bytes.starts_with("PK\5\6") || IsTar(bytes);
}

Archive::Archive(std::string_view bytes, Reading& reading)
    : reading_(reading), zip_(nullptr, zip_discard) {
  if (IsTar(bytes)) {
    ListTar(bytes);
  } else {
    ListZip(bytes);
  }
}

bool Archive::Add(std::string_view name) {
  reading_.Hold(sizeof(std::string) + name.size());
  while (name.starts_with("./")) name.remove_prefix(2);
  std::string path(name);
  std::ranges::replace(path, '\\', '/');
  const std::string base = path.substr(path.rfind('/') + 1);
  if (base.empty() || base[0] == '.' || path.starts_with("__MACOSX/") ||
      IsOneOf(Lower(base), "thumbs.db desktop.ini")) {
    return false;
  }
  if (!IsUtf8(path)) std::ranges::replace_if(path, [](char c) { return !IsAscii(c); }, '?');
  names_.push_back(std::move(path));
  reading_.Limit(0, names_.size(), kMaxArchiveMembers, "files in one archive");
  return true;
}

void Archive::ListZip(std::string_view bytes) {
  zip_error_t error;
  zip_error_init(&error);
  const std::unique_ptr<zip_error_t, void (*)(zip_error_t*)> closer(&error, zip_error_fini);
  zip_source_t* source = zip_source_buffer_create(bytes.data(), bytes.size(), 0, &error);
  if (source == nullptr) throw std::bad_alloc();
  zip_.reset(zip_open_from_source(source, ZIP_RDONLY, &error));
  if (zip_ == nullptr) {
    zip_source_free(source);
    reading_.Fail(0, "the workbook or zip archive is damaged or cut short (%s); save it again",
                  Lower(zip_error_strerror(&error)));
  }
  for (zip_int64_t i = 0; i < zip_get_num_entries(zip_.get(), 0); ++i) {
    const char* name = zip_get_name(zip_.get(), i, ZIP_FL_ENC_GUESS);
    if (name != nullptr && Add(name)) zip_indices_.push_back(i);
  }
}

// A header of one block has the name, the size in octal and the type; the content follows in whole
// blocks. A name of over 100 bytes is the content of an entry before it.
void Archive::ListTar(std::string_view bytes) {
  std::string long_name;
  while (bytes.size() >= kTarBlock && bytes[0] != '\0') {
    reading_.Poll();
    const std::string_view header = bytes.substr(0, kTarBlock);
    const std::string_view digits = Trim(TarField(header, 124, 12));
    size_t size = 0;
    const auto parsed = std::from_chars(digits.data(), digits.data() + digits.size(), size, 8);
    if (!IsTar(header) || parsed.ec != std::errc() || size > bytes.size() - kTarBlock) {
      reading_.Fail(0, "the tar archive is damaged or cut short; pack or copy it again");
    }
    const std::string_view content = bytes.substr(kTarBlock, size);
    bytes.remove_prefix(std::min(bytes.size(), (size + 2 * kTarBlock - 1) / kTarBlock * kTarBlock));
    const char type = header[156];
    if (type == 'L') {
      long_name = TarField(content, 0, size);
    } else if (type == 'x') {
      const size_t at = content.find(" path=");
      if (at != std::string_view::npos)
        long_name = content.substr(at + 6, content.find('\n', at) - at - 6);
    } else {
      std::string name(header[262] == '\0' ? TarField(header, 345, 155) : "");
      name += (name.empty() ? "" : "/") + std::string(TarField(header, 0, 100));
      if (!long_name.empty()) name = std::exchange(long_name, "");
      if ((type == '0' || type == '\0') && Add(name)) tar_contents_.push_back(content);
    }
  }
}

std::optional<size_t> Archive::Find(std::string_view name) const {
  const auto match = std::ranges::find(names_, Lower(name), Lower);
  return match == names_.end() ? std::nullopt : std::optional<size_t>(match - names_.begin());
}

std::string Archive::Read(size_t member) {
  std::string bytes;
  if (zip_ == nullptr) {
    Keep(tar_contents_[member], bytes, unpacked_, reading_);
    return bytes;
  }
  const std::unique_ptr<zip_file_t, int (*)(zip_file_t*)> file(
      zip_fopen_index(zip_.get(), zip_indices_[member], 0), zip_fclose);
  for (;;) {
    char buffer[kUnpackedChunk];
    const zip_int64_t count = file == nullptr ? -1 : zip_fread(file.get(), buffer, sizeof buffer);
    if (count == 0) return bytes;
    if (count < 0) {
      reading_.Fail(
          0, "%s cannot be unpacked (%s); pack it again, plainly and without a password",
          Quoted(names_[member]),
          Lower(file == nullptr ? zip_strerror(zip_.get()) : zip_file_strerror(file.get())));
    }
    Keep({buffer, static_cast<size_t>(count)}, bytes, unpacked_, reading_);
  }
}

}  // namespace sureflow::internal
