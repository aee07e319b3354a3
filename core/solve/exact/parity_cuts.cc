#include "core/solve/exact/parity_cuts.h"

#include <algorithm>
#include <bit>
#include <cmath>
#include <utility>

#include "absl/container/flat_hash_set.h"

namespace sureflow::internal {
namespace {

// Of a sum, in units of its rows; at 1 it is no cut. Higher: more cuts, and shallower ones.
constexpr double kMostLoss = 0.7;
constexpr double kMostSlack = 0.06;  // Of one row.
constexpr int kMostRowsInSum = 40;   // Higher: more cuts, and longer ones.

// Everything here is written in z, which is y, or 1 - y where y is over a half.
class ParitySearch {
 public:
  ParitySearch(const ArcModel& model, const Point& point, int64_t& work)
      : model_(model),
        point_(point),
        work_(work),
        column_of_(model.num_arcs(), -1),
        sum_(model.num_arcs()) {}

  // Rounds every factor up, and keeps the row if that leaves it nearly tight.
  void AddRow(const Cut& cut) {
    const size_t first = terms_.size();
    double rhs = cut.rhs;
    double activity = 0;
    for (const Cut::Term& term : cut.terms) {
      double factor = term.y + std::max(term.fill, 0.0);
      if (Flipped(term.arc)) {
        rhs -= factor;
        factor = -factor;
      }
      const double whole = std::ceil(factor - kRounding);
      activity += whole * Z(term.arc);
      // A free arc has z = 0 in every flow.
      if (whole != 0 && model_.arc(term.arc).weight > 0)
        terms_.push_back({term.arc, static_cast<int>(whole)});
    }
    const double whole = std::ceil(rhs - 2 * kRounding * static_cast<double>(cut.terms.size() + 1));
    work_ += 10 + 3 * std::ssize(cut.terms);
    if (activity - whole > kMostSlack || terms_.size() == first) return terms_.resize(first);
    rows_.push_back({first, terms_.size(), static_cast<int>(whole), std::max(activity - whole, 0.0),
                     &cut.shore});
  }

  std::vector<Cut> Run(int most, Random& random) {
    LayOut(random);
    std::vector<bool> spent(rows_.size());
    for (int column = 0; column < columns_.size(); ++column) {
      hits_.clear();
      int pivot = -1;
      for (int row = 0; row < rows_.size(); ++row) {
        if ((Bits(row)[column / 64] >> (column % 64) & 1) == 0) continue;
        hits_.push_back(row);
        if (!spent[row] && (pivot < 0 || Price(row) < Price(pivot))) pivot = row;
      }
      work_ += std::ssize(rows_) / 2;
      if (pivot < 0) continue;
      spent[pivot] = true;
      for (const int row : hits_) {
        if (row != pivot && !spent[row]) Add(pivot, row);
      }
    }
    std::ranges::sort(found_, {}, &Found::rank);
    std::vector<Cut> cuts;
    for (size_t i = 0; i < found_.size() && i < most; ++i) cuts.push_back(Halve(found_[i].rows));
    return cuts;
  }

 private:
  static constexpr double kRounding = 1e-9;
  struct Term {
    int arc;
    int factor;
  };
  struct Row {
    size_t first;
    size_t end;
    int rhs;
    double slack;
    const Shore* shore;
  };
  // Of rows. Which they are, and which columns are odd, is in Bits.
  struct Sum {
    bool odd;
    double slack;
    int count;
  };
  struct Found {
    double rank;
    std::vector<int> rows;
  };

  bool Flipped(int arc) const { return point_.y[arc] > 0.5; }
  double Z(int arc) const { return std::min(point_.y[arc], 1 - point_.y[arc]); }
  uint64_t* Bits(int row) { return bits_.data() + row * width_; }
  double Price(int row) const { return sums_[row].slack + 1e-3 * sums_[row].count; }

  template <typename Visit>
  void ForEachBit(int row, size_t from, size_t to, const Visit& visit) {
    for (size_t word = from; word < to; ++word) {
      for (uint64_t left = Bits(row)[word]; left != 0; left &= left - 1) {
        if (!visit(static_cast<int>(64 * (word - from)) + std::countr_zero(left))) return;
      }
    }
  }

  // An odd column costs its z, so the dearest are eliminated first, give or take chance.
  void LayOut(Random& random) {
    std::vector<std::pair<double, int>> order;
    for (const Term& term : terms_) {
      if (Z(term.arc) < 1e-6 || std::exchange(column_of_[term.arc], 0) == 0) continue;
      order.emplace_back(-Z(term.arc) * random.Uniform(1, 2), term.arc);
    }
    std::ranges::sort(order);
    for (const auto& [key, arc] : order) {
      column_of_[arc] = static_cast<int>(columns_.size());
      columns_.push_back(Z(arc));
    }
    column_words_ = columns_.size() / 64 + 1;
    width_ = column_words_ + rows_.size() / 64 + 1;
    bits_.assign(width_ * rows_.size(), 0);
    for (int row = 0; row < rows_.size(); ++row) {
      for (size_t i = rows_[row].first; i < rows_[row].end; ++i) {
        const int column = column_of_[terms_[i].arc];
        if (column >= 0 && terms_[i].factor % 2 != 0)
          Bits(row)[column / 64] ^= uint64_t{1} << column % 64;
      }
      Bits(row)[column_words_ + row / 64] = uint64_t{1} << row % 64;
      sums_.push_back({rows_[row].rhs % 2 != 0, rows_[row].slack, 1});
    }
    work_ += 30 * std::ssize(order) + 2 * std::ssize(terms_) + std::ssize(bits_);
  }

  void Add(int source, int row) {
    uint64_t hash = 0;
    for (size_t word = 0; word < width_; ++word) {
      Bits(row)[word] ^= Bits(source)[word];
      hash = Random::Mix(hash) + Bits(row)[word];
    }
    Sum& sum = sums_[row];
    sum = {sum.odd != sums_[source].odd, 0, 0};
    ForEachBit(row, column_words_, width_, [&](int part) {
      sum.slack += rows_[part].slack;
      return ++sum.count <= kMostRowsInSum;
    });
    work_ += 15 + 2 * static_cast<int64_t>(width_) + sum.count;
    if (sum.count > kMostRowsInSum || sum.slack > kMostLoss) std::fill_n(Bits(row), width_, 0);
    if (!sum.odd || sum.count > kMostRowsInSum) return;
    double loss = sum.slack;
    ForEachBit(row, 0, column_words_,
               [&](int column) { return (loss += columns_[column]) < kMostLoss; });
    if (loss >= kMostLoss || !seen_.insert(hash).second) return;
    Found& found = found_.emplace_back(Found{(loss - 1) / std::sqrt(sum.count)});
    ForEachBit(row, column_words_, width_, [&](int part) {
      found.rows.push_back(part);
      return true;
    });
  }

  Cut Halve(const std::vector<int>& parts) {
    const auto half_up = [](int whole) { return (whole + 1) >> 1; };
    Cut cut;
    int rhs = 0;
    hits_.clear();
    for (const int part : parts) {
      const Row& row = rows_[part];
      rhs += row.rhs;
      if (cut.shore.nodes.empty()) cut.shore = *row.shore;
      for (size_t i = row.first; i < row.end; ++i) {
        sum_[terms_[i].arc] += terms_[i].factor;
        hits_.push_back(terms_[i].arc);
      }
    }
    if (cut.shore.nodes.empty()) cut.shore.nodes = {model_.arc(hits_[0]).head};
    cut.rhs = half_up(rhs);
    double largest = 1;
    for (const int arc : hits_) {
      const double factor = half_up(std::exchange(sum_[arc], 0));
      if (factor == 0) continue;
      cut.terms.push_back({arc, Flipped(arc) ? -factor : factor, 0});
      cut.rhs -= Flipped(arc) ? factor : 0;
      largest = std::max(largest, std::abs(factor));
    }
    const auto scale = static_cast<double>(std::bit_ceil(static_cast<unsigned>(largest)));
    cut.rhs /= scale;
    for (Cut::Term& term : cut.terms) term.y /= scale;
    work_ += 100 + 6 * std::ssize(hits_);
    return cut;
  }

  const ArcModel& model_;
  const Point& point_;
  int64_t& work_;
  std::vector<Term> terms_;
  std::vector<Row> rows_;
  std::vector<int> column_of_;   // By arc, or -1.
  std::vector<double> columns_;  // Their z.
  std::vector<Sum> sums_;
  std::vector<uint64_t> bits_;
  size_t column_words_ = 0;
  size_t width_ = 0;
  std::vector<int> hits_;
  std::vector<int> sum_;  // By arc; zero between uses.
  absl::flat_hash_set<uint64_t> seen_;
  std::vector<Found> found_;
};

}  // namespace

std::vector<Cut> ParityCuts(const ArcModel& model, const Point& point,
                            std::span<const Cut* const> known, int most, Random& random,
                            int64_t& work) {
  ParitySearch search(model, point, work);
  for (const Cut* cut : known) search.AddRow(*cut);
  Cut one_way{.terms = {{0, -1, 0}, {0, -1, 0}}, .rhs = -1};
  for (int arc = 0; arc < model.first_toll; ++arc) {
    const int twin = model.twin[arc];
    if (twin < arc || point.y[arc] == 0 || point.y[twin] == 0 || model.arc(arc).weight == 0)
      continue;
    one_way.terms[0].arc = arc;
    one_way.terms[1].arc = twin;
    search.AddRow(one_way);
  }
  return search.Run(most, random);
}

}  // namespace sureflow::internal
