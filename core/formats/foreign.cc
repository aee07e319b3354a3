#include "core/formats/foreign.h"

#include <utility>

#include "core/formats/text.h"

namespace sureflow::internal {
namespace {

// The name of a format that PowSyBl reads, or null.
const char* PowsyblFormatOf(std::string_view bytes) {
  if (bytes.starts_with("\ufeff")) bytes.remove_prefix(3);
  const std::string_view start = Trim(bytes.substr(0, 4096));
  if (start.starts_with('<')) {
    if (Contains(start, "iec.ch/TC57") && Contains(start, "RDF")) return "CGMES";
    if (Contains(start, "/schema/iidm/")) return "XIIDM";
  }
  if (start.starts_with('{') && Contains(start, "\"caseDate\"") &&
      Contains(start, "\"forecastDistance\"")) {
    return "JIIDM";
  }
  if (start.starts_with("Binary IIDM")) return "BIIDM";
  const bool blocks = Contains(bytes, "##N") && Contains(bytes, "\n##Z");
  return (start.starts_with("##C") || start.starts_with("##N")) && blocks ? "UCTE" : nullptr;
}

}  // namespace

void RefuseForeign(std::string_view bytes, const Reading& reading) {
  static constexpr std::pair<std::string_view, const char*> kKinds[] = {
      {"\xd0\xcf\x11\xe0",
       "an old Excel workbook, or one with a password; save it as .xlsx without one, or as CSV"},
      {"MATLAB 5.0 MAT", "a MAT-file; write it as a .m file with MATPOWER's savecase"},
      {"\x89HDF", "netCDF or HDF5; write it with PyPSA's export_to_csv_folder"},
      {"BZh91AY", "packed with bzip2; unpack it, or pack it with gzip or zip"},
      {"\3757zXZ", "packed with xz; unpack it, or pack it with gzip or zip"},
      {"\x28\xb5\x2f\xfd", "packed with zstd; unpack it, or pack it with gzip or zip"},
      {"7z\xbc\xaf", "a 7z archive; unpack it, or pack it with gzip or zip"},
      {"Rar!\x1a", "a RAR archive; unpack it, or pack it with gzip or zip"},
  };
  for (const auto& [mark, kind] : kKinds) {
    if (bytes.starts_with(mark)) reading.Fail(0, "this is %s", kind);
  }
  if (const char* format = PowsyblFormatOf(bytes)) {
    reading.Fail(0,
                 "this is %s, which comes in through Python: after pip install "
                 "\"sureflow[powsybl]\", pass it to sureflow.load or to "
                 "any question",
                 format);
  }
}

}  // namespace sureflow::internal
