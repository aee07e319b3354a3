// An Excel workbook (.xlsx), whose sheets become comma-separated text for the readers of tables.
#pragma once

#include <limits>
#include <string>
#include <vector>

#include "core/formats/packed/archive.h"
#include "core/formats/packed/cell_format.h"

namespace sureflow::internal {

class Workbook {
 public:
  struct Sheet {
    std::string name;
    bool hidden = false;
    std::string part;  // Its path in the archive.
    std::string xml;   // Once it has been unpacked.
  };

  static bool Is(const Archive& archive);
  Workbook(Archive& archive, Reading& reading);

  // Those with cells; never none.
  const std::vector<Sheet>& sheets() const { return sheets_; }
  // Line N is row N. A formula gives the value that was saved with it, and cells that are merged
  // downwards repeat their value.
  std::string Text(size_t sheet, size_t most_rows = std::numeric_limits<size_t>::max());

 private:
  class SheetReader;
  std::string Part(const std::string& path);
  void ReadStrings(const std::string& path);
  void ReadStyles(const std::string& path);

  Archive& archive_;
  Reading& reading_;
  std::vector<Sheet> sheets_;
  std::vector<std::string> strings_;
  std::vector<CellFormat> formats_;  // By style.
  bool from_1904_ = false;
};

}  // namespace sureflow::internal
