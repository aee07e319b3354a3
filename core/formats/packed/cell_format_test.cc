#include "core/formats/packed/cell_format.h"

#include <gtest/gtest.h>

namespace sureflow::internal {
namespace {

TEST(CellFormatTest, ShowsWhatTheNumberStandsFor) {
  const std::tuple<const char*, double, const char*> cases[] = {
      {"General", 0.1 + 0.2, "0.3"},
      {"0.0%", 0.99947, "99.947%"},
      {"0.0\"%\"", 99.5, "99.5"},
      {"#,##0 \"days\";[Red]-0", 1234.5, "1234.5"},
      {"0.00E+00", 1e-7, "1e-07"},
      {"000", 7, "007"},
      {"[$-409]d\\-mmm\\-yy", 45322, "2024-01-31"},
      {"yyyy-mm-dd h:mm", 45322, "2024-01-31 00:00"},
      {"dd/mm/yyyy", 45322.541660, "2024-01-31 13:00"},
      {"[h]:mm", 1.5, "36:00"},
  };
  for (const auto& [code, value, text] : cases) {
    EXPECT_EQ(CellFormat::OfCode(code).Text(value, false), text) << code;
  }
  EXPECT_EQ(CellFormat::BuiltIn(14).Text(0, true), "1904-01-01");
}

}  // namespace
}  // namespace sureflow::internal
