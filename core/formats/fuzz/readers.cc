// The libFuzzer entry point of every reader in core/formats. The program's name picks the reader.
#include <cstdint>
#include <string_view>

#include "absl/strings/str_format.h"
#include "core/formats/fuzz/check.h"
#include "core/formats/text.h"

namespace sureflow {
namespace {

constexpr std::string_view kGrid =
    "id,from,to,directed,label,Rating (MW)\nL1,1,2,0,,9\nL2,1,2,0,,\nL3,2,3,0,Ridge,80\n"
    "L1-2-1,1,2,0,,9\nG1-1,GEN,1,1,,9\nG1,GEN,1,1,,200\nD3,3,LOAD,1,,70\n";

std::string& Reader() {
  static std::string reader;
  return reader;
}

// A folder as one input: a form feed starts each file, and the rest of that line names it.
std::vector<InputFile> Folder(std::string_view bytes) {
  std::vector<InputFile> files;
  while (!bytes.empty()) {
    const std::string_view part = bytes.substr(0, bytes.find('\f'));
    bytes.remove_prefix(std::min(part.size() + 1, bytes.size()));
    const size_t end = part.find('\n');
    if (end == std::string_view::npos || !IsUtf8(part.substr(0, end))) continue;
    files.push_back({std::string(part.substr(0, end)), part.substr(end + 1)});
  }
  return files;
}

// A workbook's parts in an archive without checksums, which would stop every mutation of their XML.
std::string TarOf(const std::vector<InputFile>& files) {
  constexpr size_t kBlock = 512;
  std::string tar;
  for (const InputFile& file : files) {
    std::string header(kBlock, '\0');
    file.name.copy(header.data(), 99);
    absl::StrFormat("%011o", file.bytes.size()).copy(&header[124], 11);
    header.replace(257, 5, "ustar");
    tar += header;
    tar += file.bytes;
    tar.resize((tar.size() + kBlock - 1) / kBlock * kBlock);
  }
  return tar;
}

void Fuzz(std::string_view bytes) {
  const InputFile input{"input", bytes};
  ImportOptions options{.outage_profile = "ieee-rts"};
  std::vector<InputFile> files = {input};
  std::string workbook;
  if (Reader() == "nodes") options.nodes = input;
  if (Reader() == "outages") options.outages = input;
  if (Reader() == "groups") options.groups = {input};
  if (Reader() == "states") options.states = {input};
  if (Reader() == "periods") options.periods = input;
  if (Reader() == "list") options.list = input;
  if (IsOneOf(Reader(), "nodes outages groups states periods list")) {
    files[0].bytes = kGrid;
  } else if (Reader() == "xlsx") {
    files[0].bytes = workbook = TarOf(Folder(bytes));
  } else if (!IsOneOf(Reader(), "csv packed")) {  // Those cover the detection of formats too.
    options.format = *FormatNamed(Reader());
    if (options.format == Format::kPypsa) files = Folder(bytes);
    options.snapshots_as_periods = options.format == Format::kPypsa && bytes.size() % 2 == 1;
  }
  CheckImport(files, options);
}

}  // namespace
}  // namespace sureflow

extern "C" int LLVMFuzzerInitialize(int* /*argc*/, char*** argv) {
  const std::string program = (*argv)[0];
  sureflow::Reader() = program.substr(program.rfind('/') + 1);
  return 0;
}

extern "C" int LLVMFuzzerTestOneInput(const uint8_t* data, size_t size) {
  sureflow::Fuzz({reinterpret_cast<const char*>(data), size});
  return 0;
}
