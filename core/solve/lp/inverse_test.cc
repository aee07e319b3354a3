#include <gtest/gtest.h>

#include <algorithm>
#include <vector>

#include "core/base/random.h"
#include "core/solve/lp/basis.h"
#include "core/solve/lp/sparse_lu.h"

namespace sureflow::lp {
namespace {

using Columns = std::vector<std::vector<Entry>>;

// A shuffled diagonal that outweighs the rest of each column, so the matrix has an inverse.
Columns RandomMatrix(int size, Random& random) {
  std::vector<int> diagonal(size);
  for (int i = 0; i < size; ++i) diagonal[i] = i;
  random.Shuffle(diagonal);
  Columns columns(size);
  for (int j = 0; j < size; ++j) {
    for (int i = 0; i < size; ++i) {
      if (i != diagonal[j] && random.Below(size) < 3) {
        columns[j].push_back({i, random.Uniform(-1, 1)});
      }
    }
    columns[j].push_back({diagonal[j], 1.0 + static_cast<double>(columns[j].size())});
  }
  return columns;
}

template <typename Inverse>
class InverseTest : public ::testing::Test {};
using Inverses = ::testing::Types<DenseInverse, SparseInverse>;
TYPED_TEST_SUITE(InverseTest, Inverses);

TYPED_TEST(InverseTest, UndoesItsMatrixFromBothSides) {
  for (int size = 1; size < 60; ++size) {
    SCOPED_TRACE(size);
    Random random(size);
    const Columns columns = RandomMatrix(size, random);
    int64_t work = 0;
    TypeParam inverse(SparseLu::Factor(columns, Budget(), work).value());
    for (int j = 0; j < size; ++j) {
      std::vector<Lanes> column(size);
      for (const auto [i, value] : columns[j]) column[i].lane[j % 3] = value;
      std::vector<Lanes> unit(size);
      inverse.TimesFromRight(column, unit);
      std::vector<double> row(size);
      inverse.TimesFromLeft(std::vector<Entry>{{j, 1}}, row);
      for (int k = 0; k < size; ++k) {
        double product = 0;
        for (const auto [i, value] : columns[k]) product += row[i] * value;
        ASSERT_NEAR(product, j == k ? 1 : 0, 1e-10);
        ASSERT_NEAR(unit[k].lane[j % 3], j == k ? 1 : 0, 1e-10);
      }
    }
  }
}

TEST(SparseLuTest, RefusesASingularMatrixAndOneBeyondItsMemory) {
  int64_t work = 0;
  EXPECT_FALSE(SparseLu::Factor({{{0, 1}, {1, 2}}, {{0, 2}, {1, 4}}}, Budget(), work));
  EXPECT_FALSE(SparseLu::Factor({{{0, 1}}, {}}, Budget(), work));
  Random random(1);
  EXPECT_FALSE(SparseLu::Factor(RandomMatrix(50, random), Budget().WithMemory(1000), work));
}

// Columns 0 and 2 are alike, and there is one row too many.
TEST(SparseLuTest, LeavesOutWhatMakesAMatrixSingular) {
  const internal::SparseRows matrix{
      3, {0, 3, 6, 8, 9}, {{0, 1}, {1, 1}, {2, 1}, {0, 2}, {1, 3}, {2, 2}, {0, 4}, {2, 4}, {1, 5}}};
  int64_t work = 0;
  const SparseLu lu = internal::FactorRegularPart(matrix, Budget(), work).value();
  EXPECT_EQ(lu.scale.size(), 2);
  EXPECT_GE(lu.column_slot[1], 0);
  EXPECT_EQ(std::ranges::count(lu.column_slot, -1), 1);
  EXPECT_EQ(std::ranges::count(lu.row_slot, -1), 2);
}

}  // namespace
}  // namespace sureflow::lp
