#include "core/solve/soft/soft_relaxation.h"

#include <algorithm>
#include <cmath>
#include <limits>

#include "core/base/vectors.h"
#include "core/solve/heuristic/merit_order.h"

namespace sureflow::internal {
namespace {

// The prices' steps over the point's. Higher: a point that obeys the rows sooner, and rougher
// prices.
constexpr double kPriceSpeed = 0.7;
constexpr double kBalanceSpeed = 0.5;  // Of the potentials, over that of the prices.
// In mean amounts, for CanPrice. Higher: more cuts, and a bound that swings from round to round.
constexpr double kMostRewardedRoom = 30;
// A y this near to 0 or 1 is read as that. Lower: the search for cuts is misled by noise.
constexpr double kTrace = 0.012;

// Goes from `now` past `next`, and then a share of the way back to the anchor.
template <typename Number>
Number Anchored(const Number& now, const Number& next, const Number& anchor, float back) {
  const Number far = 2 * next - now;
  return far + back * (anchor - far);
}

Eight Clamp(const Eight& value, const Eight& most) {
  const Eight positive = value > 0 ? value : 0;
  return positive < most ? positive : most;
}

// A step against the reduced costs, and then to the nearest point with 0 <= flow <= room y <= room.
SUREFLOW_VECTORISED void MoveColumns(SoftRelaxation::Columns& columns, float back) {
  for (size_t at_y = 0; at_y < columns.stride; at_y += 8) {
    const size_t at_flow = at_y + columns.stride;
    const auto read = [](const std::vector<float>& all, size_t at) { return LoadEight(&all[at]); };
    const Eight room = read(columns.room, at_y);
    const Eight y_step = read(columns.step, at_y);
    const Eight flow_step = read(columns.step, at_flow);
    Eight y =
        read(columns.now, at_y) + y_step * (read(columns.pull, at_y) - read(columns.weight, at_y));
    const Eight flow = read(columns.now, at_flow) + flow_step * read(columns.pull, at_flow);
    const Eight excess = flow - room * y;
    y += (excess > 0 ? excess : 0) * y_step * room / (y_step * room * room + flow_step);
    y = Clamp(y, Eight{} + 1);
    const auto write = [&](const Eight& next, size_t at) {
      const Eight now = read(columns.now, at);
      StoreEight(next, &columns.next[at]);
      StoreEight(2 * next - now, &columns.far[at]);
      StoreEight(Anchored(now, next, read(columns.anchor, at), back), &columns.now[at]);
      StoreEight(Eight{}, &columns.pull[at]);
    };
    write(y, at_y);
    write(Clamp(flow, room * y), at_flow);
  }
}

SUREFLOW_VECTORISED void MoveRows(std::span<SoftRelaxation::Row> rows,
                                  const SoftRelaxation::Term* terms, const float* far, float* pull,
                                  float back) {
  int first = 0;
  for (SoftRelaxation::Row& row : rows) {
    const int end = row.end;
    float sums[2] = {};
    for (int i = first; i < end; i += 2) {
      for (int k = 0; k < 2; ++k) sums[k] += terms[i + k].factor * far[terms[i + k].variable];
    }
    row.next = std::max(row.least, row.now + row.step * (row.rhs - sums[0] - sums[1]));
    const float price = row.now = Anchored(row.now, row.next, row.anchor, back);
    for (int i = first; i < end && price != 0; i += 2) {
      for (int k = 0; k < 2; ++k) pull[terms[i + k].variable] += price * terms[i + k].factor;
    }
    first = end;
  }
}

}  // namespace

SoftRelaxation::SoftRelaxation(const ArcModel& model, const LinkFlow& amounts)
    : model_(model),
      weight_unit_(MedianWeight(model.graph)),
      point_{std::vector<double>(model.num_arcs()), std::vector<double>(model.num_arcs()), true} {
  double total = 1;
  for (const Amount amount : amounts) total += static_cast<double>(amount);
  const auto used = static_cast<double>(std::ssize(amounts) - std::ranges::count(amounts, 0));
  const double flow_unit = std::max(1.0, total / (used + 1));
  balance_unit_ = flow_unit / kBalanceSpeed;

  const size_t stride = columns_.stride = (model.num_arcs() / 8 + 1) * size_t{8};
  columns_.weight.resize(stride);
  columns_.room.resize(stride, 1);
  for (auto* all : {&columns_.step, &columns_.next, &columns_.far}) all->resize(2 * stride);
  stiffness_.resize(2 * stride, kPriceSpeed);
  const auto unit_of = [&](int arc) {
    return std::min(flow_unit, static_cast<double>(model.arc(arc).capacity));
  };
  for (int arc = 0; arc < model.num_arcs(); ++arc) {
    const double weight = model.arc(arc).weight / weight_unit_;
    const auto capacity = static_cast<double>(model.arc(arc).capacity);
    // A free arc is drawn to y = 1.
    columns_.weight[arc] =
        static_cast<float>(weight == 0 ? -1e3 : model.own_weight[arc] / weight_unit_);
    columns_.room[arc] = static_cast<float>(capacity / unit_of(arc));
    columns_.next[arc] = static_cast<float>(static_cast<double>(amounts[arc]) / capacity);
    columns_.next[stride + arc] = columns_.next[arc] * columns_.room[arc];
    // The price of a heavy arc has further to go.
    stiffness_[arc] = static_cast<float>(kPriceSpeed * std::max(weight, 1.0));
  }

  // One balance follows from the others.
  for (int node = 0, hub = LargestTerminal(model); node < model.num_nodes(); ++node) {
    if (node != hub) nodes_.push_back(node);
  }
  std::ranges::stable_sort(nodes_, {}, [&](int node) { return model.graph.steps(node).size(); });
  for (const int node : nodes_) {
    for (const auto [step, to] : model.graph.steps(node)) {
      const double factor = (IsBackward(step) ? 1 : -1) * unit_of(LinkOf(step)) / balance_unit_;
      terms_.push_back({static_cast<int>(stride) + LinkOf(step), static_cast<float>(factor)});
    }
    EndRow(-static_cast<double>(model.balance[node]) / balance_unit_,
           std::numeric_limits<float>::lowest(), 0);
  }
}

void SoftRelaxation::SetPotentials(std::span<const double> potentials) {
  const double zero = potentials[LargestTerminal(model_)];
  for (size_t row = 0; row < nodes_.size(); ++row) {
    rows_[row].next =
        static_cast<float>((potentials[nodes_[row]] - zero) * balance_unit_ / weight_unit_);
  }
}

bool SoftRelaxation::CanPrice(const Cut& cut) const {
  return std::ranges::none_of(cut.terms, [&](const Cut::Term& term) {
    return term.fill > 0 && columns_.room[term.arc] > kMostRewardedRoom;
  });
}

// Each step is 1 over the sum of sizes in its row or column. A row has an even number of terms.
void SoftRelaxation::EndRow(double rhs, float least, double price) {
  if (terms_.size() % 2 == 1) terms_.push_back({static_cast<int>(columns_.stride) - 1, 0});
  float sum = 1e-9F;
  for (size_t i = rows_.empty() ? 0 : rows_.back().end; i < terms_.size(); ++i) {
    sum += std::abs(terms_[i].factor) / stiffness_[terms_[i].variable];
  }
  rows_.push_back({.end = static_cast<int>(terms_.size()),
                   .least = least,
                   .rhs = static_cast<float>(rhs),
                   .step = 1 / sum,
                   .next = static_cast<float>(price)});
}

// Rows of one length come together, so that the processor can foresee where each ends.
void SoftRelaxation::Load(std::vector<PricedCut>& cuts) {
  for (PricedCut& priced : cuts) {
    if (priced.length > 0) continue;
    for (const Cut::Term& term : priced.cut->terms) {
      priced.length += (term.y != 0 ? 1 : 0) + (term.fill != 0 ? 1 : 0);
    }
  }
  std::ranges::stable_sort(cuts, {}, [](const PricedCut& priced) {
    return (priced.length + 1) / 2 * 2 + (priced.price > 0 ? 1 : 0);
  });
  rows_.resize(nodes_.size());
  terms_.resize(rows_.empty() ? 0 : rows_.back().end);
  largest_.clear();
  const int stride = static_cast<int>(columns_.stride);
  for (const PricedCut& priced : cuts) {
    const size_t first = terms_.size();
    for (const auto [arc, y, fill] : priced.cut->terms) {
      if (y != 0) terms_.push_back({arc, static_cast<float>(y)});
      if (fill != 0)
        terms_.push_back({stride + arc, static_cast<float>(fill) / columns_.room[arc]});
    }
    const std::span<Term> terms = std::span(terms_).subspan(first);
    float largest = 1e-20F;
    for (const Term& term : terms) largest = std::max(largest, std::abs(term.factor));
    for (Term& term : terms) term.factor /= largest;
    largest_.push_back(largest);
    EndRow(priced.cut->rhs / largest, 0, priced.price * largest / weight_unit_);
  }

  std::vector<float>& sums = columns_.step;
  std::ranges::fill(sums, 0);
  columns_.pull.assign(sums.size(), 0);
  int i = 0;
  for (Row& row : rows_) {
    for (row.now = row.anchor = row.next; i < row.end; ++i) {
      sums[terms_[i].variable] += std::abs(terms_[i].factor);
      columns_.pull[terms_[i].variable] += row.now * terms_[i].factor;
    }
  }
  for (int variable = 0; variable < 2 * stride; ++variable) {
    columns_.step[variable] =
        1 / (stiffness_[variable] * std::max(sums[variable], variable < stride ? 0.5F : 1e-3F));
  }
  columns_.now = columns_.anchor = columns_.next;
  work_ += 60 * std::ssize(cuts) + 5 * std::ssize(terms_) + 10 * int64_t{stride};
}

void SoftRelaxation::Iterate(std::vector<PricedCut>& cuts, int passes, const Budget& budget) {
  Load(cuts);
  for (int pass = 0; pass < passes && !budget.Expired(); ++pass) {
    const float back = 1 / static_cast<float>(pass + 2);
    MoveColumns(columns_, back);
    MoveRows(rows_, terms_.data(), columns_.far.data(), columns_.pull.data(), back);
    work_ += model_.num_arcs() + std::ssize(rows_) + std::ssize(terms_) / 3;
  }
  for (size_t i = 0; i < cuts.size(); ++i) {
    const double price = rows_[nodes_.size() + i].next / largest_[i] * weight_unit_;
    cuts[i].price = price > 0 && std::isfinite(price) ? price : 0;
  }
  ReadPoint();
}

void SoftRelaxation::ReadPoint() {
  point_.potentials.resize(model_.num_nodes());
  for (size_t row = 0; row < nodes_.size(); ++row) point_.potentials[nodes_[row]] = rows_[row].next;
  for (int arc = 0; arc < model_.num_arcs(); ++arc) {
    const float y = columns_.next[arc];
    const float flow = columns_.next[columns_.stride + arc];
    point_.y[arc] = model_.arc(arc).weight == 0 || y > 1 - kTrace ? 1 : y > kTrace ? y : 0;
    point_.fill[arc] = flow > 0 ? std::min<double>(point_.y[arc], flow / columns_.room[arc]) : 0;
  }
}

}  // namespace sureflow::internal
