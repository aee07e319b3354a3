// The libFuzzer entry point of every reader in core/formats. The program's name picks the reader.
#include <cstdint>
#include <string_view>

#include "core/formats/fuzz/check.h"

namespace sureflow {
namespace {

constexpr std::string_view kGrid =
    "id,from,to,directed,label\nL1,1,2,0,\nL2,1,2,0,\nL3,2,3,0,Ridge\nG1,GEN,1,1,\nD3,3,LOAD,1,\n";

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

void Fuzz(std::string_view bytes) {
  const InputFile input{"input", bytes};
  ImportOptions options{.outage_profile = "ieee-rts"};
  std::vector<InputFile> files = {input};
  if (Reader() == "nodes" || Reader() == "outages") {
    (Reader() == "nodes" ? options.nodes : options.outages) = input;
    files[0].bytes = kGrid;
  } else if (Reader() != "csv") {  // That one covers the detection of formats too.
    options.format = *FormatNamed(Reader());
    if (options.format == Format::kPypsa) files = Folder(bytes);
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
