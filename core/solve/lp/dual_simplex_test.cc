#include "core/solve/lp/dual_simplex.h"

#include <gtest/gtest.h>

#include "core/base/random.h"

namespace sureflow::lp {
namespace {

using Outcome = DualSimplex::Outcome;

// A feasible point that costs what the duals prove is a certificate of optimality.
TEST(DualSimplexTest, ProvesItsOptimumAsRowsAndBoundsChange) {
  int largest_basis = 0;
  for (int seed = 0; seed < 200; ++seed) {
    SCOPED_TRACE(seed);
    Random random(seed);
    const bool large = seed % 25 == 1;  // So that the basis becomes sparse factors.
    const int size = large ? 400 : random.Between(3, 40);
    std::vector<double> costs;
    std::vector<double> feasible;
    for (int j = 0; j < size; ++j) {
      costs.push_back(seed % 4 == 0 ? 1 : random.Uniform());
      feasible.push_back(random.Bernoulli(0.4) ? random.Below(2) : random.Uniform());
    }
    DualSimplex lp(costs, Budget());
    struct Row {
      std::vector<Entry> entries;
      double lower = 0;
      double upper = 0;
    };
    std::vector<Row> rows;
    for (int round = 0; round < 12; ++round) {
      for (int added = 0; added < (large ? 50 : 4); ++added) {
        Row& row = rows.emplace_back();
        for (int j = 0; j < size; ++j) {
          if (!random.Bernoulli(large ? 0.01 : 0.3)) continue;
          row.entries.push_back({j, random.Uniform(-0.3, 1)});
          row.lower += row.entries.back().value * feasible[j];
        }
        row.upper = row.lower + (random.Bernoulli(0.1) ? 0 : size);
        lp.AddRow(row.entries, row.lower, row.upper);
      }
      const int column = random.Below(size);
      const bool fix = random.Bernoulli(0.7);
      lp.SetBounds(column, fix ? feasible[column] : 0, fix ? feasible[column] : 1);
      ASSERT_EQ(lp.Solve(1e3, 10'000), Outcome::kOptimal);

      double cost = 0;
      for (int j = 0; j < size; ++j) {
        ASSERT_NEAR(lp.value(j), 0.5, 0.5 + 1e-7);
        cost += costs[j] * lp.value(j);
      }
      std::vector<bool> slack(size);
      for (const Row& row : rows) {
        double activity = 0;
        for (const auto [j, value] : row.entries) activity += value * lp.value(j);
        ASSERT_GE(activity, row.lower - 1e-7);
        ASSERT_LE(activity, row.upper + 1e-7);
        slack.push_back(!lp.IsTight(static_cast<int>(slack.size())) && random.Bernoulli(0.2));
      }
      ASSERT_NEAR(lp.SafeBound(), cost, 1e-6);
      largest_basis = std::max(largest_basis, lp.basis_size());
      lp.RemoveRows(slack);
      for (int i = static_cast<int>(rows.size()) - 1; i >= 0; --i) {
        if (slack[size + i]) rows.erase(rows.begin() + i);
      }
    }
  }
  EXPECT_GT(largest_basis, 250);
}

TEST(DualSimplexTest, ProvesInfeasibilityAndReturnsFromATrial) {
  DualSimplex lp({1, 2}, Budget());
  lp.AddRow({{0, 1}, {1, 1}}, 1.5, 3);
  ASSERT_EQ(lp.Solve(100, 10), Outcome::kOptimal);
  EXPECT_EQ(lp.Solve(1.9, 10), Outcome::kCutOff);
  lp.Save();
  lp.SetBounds(1, 0, 0);
  EXPECT_EQ(lp.Solve(100, 10), Outcome::kCutOff);
  lp.SetBounds(1, 0, 1);
  lp.Restore();
  ASSERT_EQ(lp.Solve(100, 0), Outcome::kOptimal);
  EXPECT_NEAR(lp.SafeBound(), 2, 1e-12);
}

}  // namespace
}  // namespace sureflow::lp
