#include "core/reliability/grid/loss_table.h"

#include <algorithm>
#include <numeric>
#include <utility>

#include "core/solve/lp/kernels.h"

namespace sureflow::internal {
namespace {

// Less than this is dropped from a table's far end, before it turns subnormal and slow.
constexpr double kLeastMass = 1e-290;

}  // namespace

LossTable LossTable::NoLoss(int64_t unit, int64_t limit) {
  LossTable table(unit, limit);
  table.mass_ = {1};
  if (unit == 0) table.losses_ = {0};
  return table;
}

Chance LossTable::Within(int64_t most) const {
  double more = beyond_;
  size_t rows = size();
  for (; rows > 0 && loss(rows - 1) > most; --rows) more += mass_[rows - 1];
  return {std::reduce(mass_.data(), mass_.data() + rows), more};
}

void LossTable::Clear() {
  mass_.clear();
  losses_.clear();
  beyond_ = beyond_excess_ = 0;
}

void LossTable::AddShifted(const LossTable& other, int64_t shift, double chance) {
  if (chance == 0) return;
  double beyond = other.beyond_;
  double excess = other.beyond_excess_ + beyond * static_cast<double>(shift);
  size_t rows = other.size();
  for (; rows > 0 && other.loss(rows - 1) + shift > limit_; --rows) {
    beyond += other.mass_[rows - 1];
    excess += other.mass_[rows - 1] * static_cast<double>(other.loss(rows - 1) + shift - limit_);
  }
  beyond_ += chance * beyond;
  beyond_excess_ += chance * excess;
  while (rows > 0 && other.mass_[rows - 1] < kLeastMass) --rows;
  if (rows == 0) return;
  if (unit_ == 0) return Merge(other, rows, shift, chance);
  const size_t step = shift / unit_;
  mass_.resize(std::max(mass_.size(), rows + step));
  lp::AddScaled(mass_.data() + step, chance, other.mass_.data(), rows);
}

void LossTable::Merge(const LossTable& other, size_t rows, int64_t shift, double chance) {
  const std::vector<double> mass = std::exchange(mass_, {});
  const std::vector<int64_t> losses = std::exchange(losses_, {});
  mass_.reserve(mass.size() + rows);
  losses_.reserve(mass.size() + rows);
  for (size_t i = 0, j = 0; i < mass.size() || j < rows;) {
    const int64_t own = i < mass.size() ? losses[i] : INT64_MAX;
    const int64_t added = j < rows ? other.losses_[j] + shift : INT64_MAX;
    losses_.push_back(std::min(own, added));
    mass_.push_back(own <= added ? mass[i++] : 0);
    if (added <= own) mass_.back() += chance * other.mass_[j++];
  }
}

LossTails::LossTails(const LossTable& table) : unit_(table.unit_), rows_(table.size() + 1) {
  rows_.back() = {table.limit_, 0, table.beyond_, table.beyond_excess_};
  for (size_t i = table.size(); i-- > 0;) {
    const Row& next = rows_[i + 1];
    rows_[i] = {table.loss(i), 0, next.above + table.mass(i),
                next.excess + next.above * static_cast<double>(next.loss - table.loss(i))};
  }
  for (size_t i = 0; i < table.size(); ++i) rows_[i + 1].below = rows_[i].below + table.mass(i);
}

ShortRisk LossTails::Beyond(int64_t reserve, int64_t margin) const {
  const int64_t most = reserve + margin;
  const Row& row =
      unit_ > 0 ? rows_[most < 0 ? 0 : std::min(most / unit_ + 1, std::ssize(rows_) - 1)]
                : *std::ranges::upper_bound(rows_.begin(), rows_.end() - 1, most, {}, &Row::loss);
  return {{row.below, row.above}, row.excess + row.above * static_cast<double>(row.loss - reserve)};
}

ShortRisk LossTails::Beyond(const LossTable& other, int64_t reserve, int64_t margin) const {
  ShortRisk risk{{0, other.beyond_}, other.beyond_excess_};
  risk.deficit += other.beyond_ * (rows_[0].excess + static_cast<double>(rows_[0].loss) +
                                   static_cast<double>(other.limit_ - reserve));
  for (size_t i = 0; i < other.size(); ++i) {
    if (other.mass(i) > 0) risk.Add(Beyond(reserve - other.loss(i), margin), other.mass(i));
  }
  return risk;
}

}  // namespace sureflow::internal
