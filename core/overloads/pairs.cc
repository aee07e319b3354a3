#include <algorithm>
#include <array>
#include <cmath>
#include <deque>
#include <memory>

#include "core/base/parallel.h"
#include "core/base/status.h"
#include "core/overloads/pair_bounds.h"
#include "core/overloads/search.h"

namespace sureflow::internal {
namespace {

using ProfileKind = OutageProfile::Kind;

// Covers what rounding may have taken off a bound, and added to a ranked severity.
constexpr double kBoundSlack = 1e-5;
// Below this, two lines so nearly split the grid that their shifts are left to the screen.
constexpr double kLeastDeterminant = 1e-5;

struct OpenPair {
  double bound = 0;  // On its score.
  EventSet set;
  int shift_count = 0;
  std::array<double, 2> shifts = {};
};

// A line as a partner: what the scan reads of it, side by side.
struct PartnerLine {
  int event = 0;
  int branch = 0;
  uint64_t label = 0;
  double flow = 0;
  double inverse_own = 0;
  // Twice an amount between these is harmless by itself.
  double least = 0;
  double most = 0;
};

class PairSearch {
 public:
  PairSearch(const OutageSearch& search, std::span<const double> severities)
      : search_(search), base_(search.base), severities_(severities) {}

  absl::StatusOr<SearchOutcome> Run() {
    profiles_ = ProfileOutages(base_, search_.events, search_.budget);
    if (profiles_.size() < search_.events.size()) return SearchOutcome{.missed_bound = HUGE_VAL};
    Arrange();
    for (int w = 0; w < search_.budget.threads(); ++w) workers_.emplace_back(*this);
    double missed = HUGE_VAL;
    if (ForEach("bounding pairs", blocks_.size(), [&](int i, Worker& w) { Scan(blocks_[i], w); })) {
      missed = SolveOpenPairs();
    }
    if (!ForEach("pairs with groups", others_.size(), [&](int i, Worker& w) { Rebase(i, w); })) {
      missed = HUGE_VAL;
    }
    SearchOutcome outcome;
    for (const Worker& worker : workers_) {
      SUREFLOW_RETURN_IF_ERROR(worker.status);
      SUREFLOW_RETURN_IF_ERROR(worker.screen.status());
      outcome.examined += worker.examined;
    }
    if (missed >= 0) outcome.missed_bound = missed;
    return outcome;
  }

 private:
  struct Worker {
    explicit Worker(PairSearch& owner)
        : screen(owner.base_, owner.SinkOf(*this)),
          lanes(owner.base_.state.factors),
          lines(owner.lines_) {}

    Screen screen;
    FlowLanes lanes;
    std::vector<PartnerLine> lines;
    double bar = -1;  // That the lines' ranges are for.
    std::vector<OpenPair> found;
    std::vector<OpenPair> open;
    int64_t examined = 0;
    absl::Status status;
  };
  // Up to kFlowLanes neighbours in lines_ or in injections_.
  struct Block {
    bool of_lines = false;
    int first = 0;
    int count = 0;
  };

  Screen::Sink SinkOf(Worker& worker) {
    return [this, &worker](int64_t tag, const Harm& harm, const OutageDetails*) {
      const EventSet set = EventSet::FromTag(tag);
      ++worker.examined;
      if (!harm.solvable || harm.severity() > std::max(Floor(set.first), Floor(set.second))) {
        search_.ranking.Add(set, harm);
      }
    };
  }

  // What a pair with this event must exceed to be listed at all.
  double Floor(int event) const {
    return std::max(severities_[event], search_.intact_severity) + kWorseMargin;
  }
  // The severity up to which a pair does not matter.
  double Harmless(int a, int b, double factor) const {
    return std::max({Floor(a), Floor(b), search_.ranking.bar() / factor}) - kBoundSlack;
  }
  bool IsOurs(int a, int b) const {
    return search_.shard_count == 1 || (a + b) % search_.shard_count == search_.shard_index;
  }
  double Heaviness(int event) const {
    const OutageProfile& profile = profiles_[event];
    const bool line = profile.kind == ProfileKind::kLine;
    return search_.ranking.Factor(event) *
           (profile.At(line ? 2 * base_.state.flows[profile.branch] : 2) + 2 * profile.load_lost);
  }

  // The heavy events come first, so that the bar rises early.
  void Arrange() {
    std::vector<std::pair<double, int>> order;
    for (int event = 0; event < std::ssize(profiles_); ++event) {
      const ProfileKind kind = profiles_[event].kind;
      if (kind == ProfileKind::kInert || search_.ranking.Factor(event) == 0) continue;
      greatest_factor_ = std::max(greatest_factor_, search_.ranking.Factor(event));
      if (kind == ProfileKind::kOther) {
        others_.push_back(event);
      } else {
        order.emplace_back(-Heaviness(event), event);
      }
    }
    std::ranges::sort(order);
    std::array<int, 2> last_block = {-1, -1};
    for (const auto& [heaviness, event] : order) {
      const OutageProfile& profile = profiles_[event];
      const bool line = profile.kind == ProfileKind::kLine;
      int& last = last_block[line];
      if (last < 0 || blocks_[last].count == kFlowLanes) {
        last = static_cast<int>(blocks_.size());
        blocks_.push_back({line, static_cast<int>(line ? lines_.size() : injections_.size())});
      }
      ++blocks_[last].count;
      if (line) {
        lines_.push_back({event, profile.branch, base_.topology.label(profile.branch),
                          base_.state.flows[profile.branch], 1 / profile.own});
      } else {
        injections_.push_back(event);
      }
    }
  }

  // Returns false if the budget ended first.
  template <typename Work>
  bool ForEach(const char* phase, size_t count, Work work) {
    ParallelFor(static_cast<int>(count), search_.budget.threads(), [&](int item, int worker) {
      if (Expired()) return;
      work(item, workers_[worker]);
      if (worker > 0 || !search_.progress || item % 16 != 0) return;
      search_.progress({.phase = phase, .done = item, .total = static_cast<int64_t>(count)});
    });
    return count == 0 || !expired_;
  }
  bool Expired() {
    if (!expired_ && search_.budget.Expired()) expired_ = true;
    return expired_;
  }

  // The level up to which an event's own table may go in any pair.
  double OwnLevel(int event, double bar) const {
    const double factor = search_.ranking.Factor(event) * greatest_factor_;
    return std::max(Floor(event), bar / factor) - kBoundSlack - 2 * profiles_[event].load_lost;
  }

  void RenewRanges(Worker& worker) const {
    const double bar = search_.ranking.bar();
    if (bar <= 1.02 * worker.bar) return;
    worker.bar = bar;
    for (PartnerLine& line : worker.lines) {
      const double level = OwnLevel(line.event, bar) - base_.state.load_lost;
      line.least = -profiles_[line.event].Reach(-1, level) / 2;
      line.most = profiles_[line.event].Reach(1, level) / 2;
    }
  }

  void Scan(const Block& block, Worker& worker) {
    RenewRanges(worker);
    for (int lane = 0; lane < block.count; ++lane) {
      const int event =
          block.of_lines ? lines_[block.first + lane].event : injections_[block.first + lane];
      LoadProfile(base_, search_.events[event].outage, profiles_[event], lane, worker.lanes);
    }
    worker.lanes.Solve();
    worker.found.clear();
    if (block.of_lines) {
      ScanLines(block, worker);
    } else {
      ScanInjections(block, worker);
    }
    // Pairs without a bound and the block's best are solved now, and so are all if memory is short.
    std::vector<OpenPair>& found = worker.found;
    const size_t room = search_.budget.memory_bytes() / 8 / sizeof(OpenPair) / workers_.size();
    auto rest = std::partition(found.begin(), found.end(),
                               [](const OpenPair& pair) { return !std::isfinite(pair.bound); });
    if (found.end() - rest <= kFlowLanes || worker.open.size() + found.size() > room) {
      rest = found.end();
    } else {
      std::ranges::nth_element(rest, rest + kFlowLanes, found.end(), std::greater(),
                               &OpenPair::bound);
      rest += kFlowLanes;
    }
    Solve({found.begin(), rest}, worker);
    std::copy_if(rest, found.end(), std::back_inserter(worker.open),
                 [&](const OpenPair& pair) { return pair.bound >= search_.ranking.bar(); });
  }

  // With u = -y / own of the other line, the amounts a and b solve a = f + u b and b = g + v a.
  void ScanLines(const Block& block, Worker& worker) const {
    const std::vector<PartnerLine>& lines = worker.lines;
    for (int i = block.first + 1; i < std::ssize(lines); ++i) {
      const PartnerLine& other = lines[i];
      for (int lane = 0; lane < std::min(block.count, i - block.first); ++lane) {
        const PartnerLine& line = lines[block.first + lane];
        const double y = worker.lanes.Change(lane, other.branch);
        const double u = -y * line.inverse_own;
        const double v = -y * other.inverse_own;
        const double determinant = 1 - u * v;
        if (line.label == other.label || !(std::abs(determinant) > kLeastDeterminant)) {
          KeepUnbounded(line.event, other.event, worker);
          continue;
        }
        const double a = (other.flow + u * line.flow) / determinant;
        const double b = line.flow + v * a;
        if (other.least <= a && a <= other.most && line.least <= b && b <= line.most) continue;
        std::array<double, 2> shifts = {-a * other.inverse_own, -b * line.inverse_own};
        if (line.branch < other.branch) std::swap(shifts[0], shifts[1]);
        Keep(other.event, line.event, 2, shifts, worker, [&](double enough) {
          return BoundPair(profiles_[other.event], a, profiles_[line.event], b, enough);
        });
      }
    }
  }

  void ScanInjections(const Block& block, Worker& worker) const {
    std::array<bool, kFlowLanes> light;
    for (int lane = 0; lane < block.count; ++lane) {
      const int event = injections_[block.first + lane];
      light[lane] = profiles_[event].At(2) <= OwnLevel(event, worker.bar) - base_.state.load_lost;
      for (size_t i = block.first + lane + 1; i < injections_.size(); ++i) {
        const OutageProfile& a = profiles_[event];
        const OutageProfile& b = profiles_[injections_[i]];
        if ((a.branch >= 0 && a.beyond.Holds(b.beyond.begin)) ||
            (b.branch >= 0 && b.beyond.Holds(a.beyond.begin))) {
          KeepUnbounded(event, injections_[i], worker);
        } else {
          Keep(event, injections_[i], 0, {}, worker,
               [&](double enough) { return BoundInjections(a, b, enough); });
        }
      }
    }
    for (const PartnerLine& line : worker.lines) {
      for (int lane = 0; lane < block.count; ++lane) {
        const double a = line.flow + worker.lanes.Change(lane, line.branch);
        if (light[lane] && line.least <= a && a <= line.most) continue;
        const int event = injections_[block.first + lane];
        Keep(line.event, event, 1, {-a * line.inverse_own}, worker, [&](double enough) {
          return BoundPair(profiles_[line.event], a, profiles_[event], 1, enough);
        });
      }
    }
  }

  void KeepUnbounded(int a, int b, Worker& worker) const {
    if (IsOurs(a, b)) worker.found.push_back({HUGE_VAL, EventSet::Pair(a, b)});
  }

  template <typename Bound>
  void Keep(int a, int b, int shift_count, std::array<double, 2> shifts, Worker& worker,
            Bound bound) const {
    if (!IsOurs(a, b)) return;
    const double factor = search_.ranking.Factor(a) * search_.ranking.Factor(b);
    const double lost = base_.state.load_lost + profiles_[a].load_lost + profiles_[b].load_lost;
    const double enough = Harmless(a, b, factor) - lost;
    const double excess = bound(enough);
    if (excess <= enough) return;
    worker.found.push_back(
        {(excess + lost + kBoundSlack) * factor, EventSet::Pair(a, b), shift_count, shifts});
  }

  // Returns how many it dealt with before the budget ended.
  size_t Solve(std::span<const OpenPair> pairs, Worker& worker) {
    size_t done = 0;
    for (; done < pairs.size() && !Expired(); ++done) {
      const OpenPair& pair = pairs[done];
      if (pair.bound < search_.ranking.bar()) continue;
      worker.screen.Add(
          Together(search_.events[pair.set.first].outage, search_.events[pair.set.second].outage),
          pair.set.tag(), std::span(pair.shifts).first(pair.shift_count));
    }
    worker.screen.Flush();
    return done;
  }

  // Returns the highest bound that is left, or -1.
  double SolveOpenPairs() {
    constexpr size_t kChunk = 8 * kFlowLanes;
    std::vector<OpenPair> open;
    for (Worker& worker : workers_) {
      std::ranges::copy_if(worker.open, std::back_inserter(open), [&](const OpenPair& pair) {
        return pair.bound >= search_.ranking.bar();
      });
      worker.open = {};
    }
    // They are sorted a slice at a time, since the bar soon passes most of them.
    for (size_t slice = 32 * kChunk; !open.empty(); slice = std::min(2 * slice, 512 * kChunk)) {
      const size_t count = std::min(slice, open.size());
      const auto top = open.end() - count;
      std::ranges::nth_element(open, top, {}, &OpenPair::bound);
      std::ranges::sort(top, open.end(), std::greater(), &OpenPair::bound);
      const std::span<const OpenPair> best(top, open.end());
      std::vector<size_t> done((count + kChunk - 1) / kChunk, 0);
      const auto chunk = [&](size_t i) {
        return best.subspan(i * kChunk, std::min(kChunk, count - i * kChunk));
      };
      ForEach("solving pairs", done.size(),
              [&](int i, Worker& w) { done[i] = Solve(chunk(i), w); });
      for (size_t i = 0; i < done.size(); ++i) {
        if (done[i] == chunk(i).size()) continue;
        const double bound = chunk(i)[done[i]].bound;
        return bound < search_.ranking.bar() ? -1 : bound;
      }
      open.erase(top, open.end());
      std::erase_if(open, [&](const OpenPair& pair) { return pair.bound < search_.ranking.bar(); });
    }
    return -1;
  }

  // Screens every partner of one event from the grid after that event.
  void Rebase(int index, Worker& worker) {
    const int event = others_[index];
    const GridOutage& outage = search_.events[event].outage;
    const absl::StatusOr<SettledGrid> after = SettleAfter(base_.point, outage);
    if (!after.ok() && !absl::IsFailedPrecondition(after.status())) {
      worker.status.Update(after.status());
      return;
    }
    std::optional<ScreenBase> base;
    if (after.ok()) base.emplace(base_.point, *after, outage, base_.limits);
    Screen screen(base ? *base : base_, SinkOf(worker));
    const auto add = [&](int partner) {
      if (!IsOurs(event, partner) || Expired()) return;
      const GridOutage& lost = search_.events[partner].outage;
      screen.Add(base ? lost : Together(outage, lost), EventSet::Pair(event, partner).tag());
    };
    for (const PartnerLine& line : lines_) add(line.event);
    for (const int partner : injections_) add(partner);
    for (size_t i = index + 1; i < others_.size(); ++i) add(others_[i]);
    screen.Flush();
    worker.status.Update(screen.status());
  }

  const OutageSearch& search_;
  const ScreenBase& base_;
  std::span<const double> severities_;
  std::vector<OutageProfile> profiles_;
  std::vector<PartnerLine> lines_;
  std::vector<int> injections_;
  std::vector<int> others_;
  std::vector<Block> blocks_;
  double greatest_factor_ = 0;
  std::deque<Worker> workers_;
  std::atomic<bool> expired_ = false;
};

}  // namespace

absl::StatusOr<SearchOutcome> SearchPairs(const OutageSearch& search,
                                          std::span<const double> severities) {
  return PairSearch(search, severities).Run();
}

}  // namespace sureflow::internal
