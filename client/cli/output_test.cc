#include "client/cli/output.h"

#include <gtest/gtest.h>

#include <cmath>
#include <sstream>

namespace sureflow::cli {
namespace {

TEST(OutputTest, Amounts) {
  EXPECT_EQ(AmountText(8550, "MW"), "8,550 MW");
  EXPECT_EQ(AmountText(-1234567.25), "-1,234,567.25");
  EXPECT_EQ(AmountText(0.1 + 0.2), "0.3");
  EXPECT_EQ(AmountText(1e-7), "1e-07");
  EXPECT_EQ(AmountText(INFINITY, "MW"), "unlimited");
}

TEST(OutputTest, AProbabilityIsNeverRoundedToCertainty) {
  EXPECT_EQ(ProbabilityText(0.76), "0.76");
  EXPECT_EQ(ProbabilityText(1 - 2.5e-10), "0.99999999975");
  EXPECT_EQ(LogProbabilityText(-1e-20), "1 - 1e-20");
  EXPECT_EQ(LogProbabilityText(std::log(3.0) - 4000 * std::log(10.0)), "3e-4000");
  EXPECT_EQ(LogProbabilityText(0), "1");
}

TEST(OutputTest, BoundsThatPrintAlikeAreOneFigure) {
  v1::Estimate figure;
  figure.set_value(0.25);
  figure.set_lower(0.25);
  figure.set_upper(0.25 + 1e-9);
  EXPECT_EQ(EstimateText(figure, v1::METHOD_BOUNDS), "0.25 (proved to these digits)");
  figure.set_upper(0.26);
  EXPECT_EQ(EstimateText(figure, v1::METHOD_BOUNDS), "0.25 (proved between 0.25 and 0.26)");
}

TEST(OutputTest, ATableAlignsItsColumnsAndSaysWhatItLeavesOut) {
  Table table({"Name", ">MW"});
  table.Add({"Zürich", "5"});
  table.Add({"南京\x1b", "120"});
  table.Add({"left out", "1"});
  std::ostringstream out;
  table.Print(out, 2);
  EXPECT_EQ(out.str(),
            "  Name     MW\n"
            "  Zürich    5\n"
            "  南京?   120\n"
            "  ... and 1 more; --all shows them\n");
}

}  // namespace
}  // namespace sureflow::cli
