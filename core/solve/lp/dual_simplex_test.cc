#include "core/solve/lp/dual_simplex.h"

#include <gtest/gtest.h>

#include <cmath>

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

// The costs are minus the sum of dense rows, each held at its value at a known point, so every
// solution costs the same. All figures are multiples of 2^-20, so that cost is exact.
TEST(DualSimplexTest, BoundHoldsOnLongRowsWithWideBounds) {
  constexpr int kColumns = 2000;
  for (int seed = 0; seed < 24; ++seed) {
    SCOPED_TRACE(seed);
    Random random(seed);
    const double width = seed % 2 == 0 ? 1 : 1 << 12;
    std::vector<std::vector<Entry>> rows(1 + seed % 3);
    std::vector<double> costs(kColumns);
    std::vector<double> activities;
    double optimum = 0;
    for (std::vector<Entry>& row : rows) {
      const double dual = random.Between(1, 1 << 10);
      for (int j = 0; j < kColumns; ++j) {
        row.push_back({j, std::ldexp(random.Between(-(1 << 20), 1 << 20), -20)});
        costs[j] -= dual * row.back().value;
      }
      activities.push_back(std::ldexp(random.Between(-(1 << 20), 1 << 20), -20));
      optimum -= dual * activities.back();
    }
    DualSimplex lp(costs, Budget());
    for (size_t i = 0; i < rows.size(); ++i) lp.AddRow(rows[i], activities[i], activities[i]);
    for (int j = 0; j < kColumns; ++j) lp.SetBounds(j, -width, width);
    ASSERT_EQ(lp.Solve(1e9, 10'000), Outcome::kOptimal);
    EXPECT_LE(lp.SafeBound(), optimum);
    EXPECT_NEAR(lp.SafeBound(), optimum, 1e-7 * width);
  }
}

// Every one of these sums rounds upwards.
TEST(DualSimplexTest, BoundAllowsForRoundingInTheColumnTerms) {
  constexpr int kColumns = 10'000;
  std::vector<double> costs(kColumns, 0x1.8p-53);
  costs[0] = 1;
  DualSimplex lp(costs, Budget());
  for (int j = 0; j < kColumns; ++j) lp.SetBounds(j, 1, 1);
  ASSERT_EQ(lp.Solve(2, 10), Outcome::kOptimal);
  EXPECT_LE(lp.SafeBound() - 1, (kColumns - 1) * costs[1]);
  EXPECT_NEAR(lp.SafeBound(), 1, 1e-11);
}

TEST(DualSimplexTest, TakesNegativeCostsAndProvesInfeasibilityFarBelowTheCutoff) {
  DualSimplex lp({-100, -200}, Budget());
  const int row = lp.AddRow({{0, 1}, {1, 1}}, 0, 1.5);
  ASSERT_EQ(lp.Solve(0, 10), Outcome::kOptimal);
  EXPECT_NEAR(lp.SafeBound(), -250, 1e-9);
  lp.SetBounds(row, 2.5, 3);
  EXPECT_EQ(lp.Solve(0, 10), Outcome::kCutOff);
}

TEST(DualSimplexTest, StartsFromAGivenBasisUnlessItIsSingular) {
  for (const int column : {1, 2}) {
    DualSimplex lp({1, 2, 3}, Budget());
    const int row = lp.AddRow({{0, 1}, {1, 1}}, 1.5, 1.5);
    lp.StartFrom(std::vector{column}, std::vector{row});
    ASSERT_EQ(lp.Solve(100, 10), Outcome::kOptimal);
    EXPECT_EQ(lp.steps() == 0, column == 1);
    EXPECT_NEAR(lp.SafeBound(), 2, 1e-12);
  }
}

TEST(DualSimplexTest, ResumesItsOwnBasisWithoutAStepAndSolvesFromAnyOther) {
  for (int seed = 0; seed < 100; ++seed) {
    SCOPED_TRACE(seed);
    Random random(seed);
    const int size = random.Between(3, 40);
    std::vector<double> costs(size);
    for (double& cost : costs) cost = random.Uniform(0.1, 1);
    std::vector<std::vector<Entry>> rows(size);
    for (int i = 0; i < size; ++i) {
      for (int j = 0; j < size; ++j) {
        if (i == j || random.Bernoulli(0.2)) rows[i].push_back({j, random.Uniform(0.5, 1)});
      }
    }
    DualSimplex lp(costs, Budget());
    const auto add_rows = [&] {
      for (const std::vector<Entry>& row : rows) lp.AddRow(row, 0.5, size);
    };
    add_rows();
    ASSERT_EQ(lp.Solve(1e3, 10'000), Outcome::kOptimal);
    const double optimum = lp.SafeBound();
    std::vector<DualSimplex::Stand> stands(lp.num_variables());
    for (int i = 0; i < stands.size(); ++i) stands[i] = lp.StandOf(i);
    for (const int most_steps : {0, 10'000}) {
      lp.Truncate(size);
      add_rows();
      lp.Resume(stands);
      ASSERT_EQ(lp.Solve(1e3, most_steps), Outcome::kOptimal);
      ASSERT_NEAR(lp.SafeBound(), optimum, 1e-7);
      for (DualSimplex::Stand& stand : stands) stand = random.Below(4);
    }
  }
}

// A value keeps few digits of where it returns to from far away.
TEST(DualSimplexTest, MeasuresItsDriftAndShedsIt) {
  DualSimplex lp({1, 1}, Budget());
  lp.SetBounds(0, -2e12, 2e12);
  lp.AddRow({{0, 1}, {1, 1}}, 0.3, 0.3);
  for (const double other : {0.0, 1e12, 0.0}) {
    lp.SetBounds(1, other, other);
    ASSERT_EQ(lp.Solve(1e15, 10), Outcome::kOptimal);
  }
  EXPECT_GT(lp.Drift(), 1e-6);
  EXPECT_NEAR(lp.Drift(), std::abs(lp.value(0) - 0.3), 1e-15);
  lp.Recompute();
  EXPECT_LT(lp.Drift(), 1e-15);
  EXPECT_NEAR(lp.value(0), 0.3, 1e-15);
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
