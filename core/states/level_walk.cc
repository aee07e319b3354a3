#include "core/states/level_walk.h"

#include <algorithm>
#include <cstdlib>
#include <utility>

#include "core/flow/repair.h"

namespace sureflow {
namespace {

class Walker {
 public:
  Walker(const LevelProblem& problem, const WalkOptions& options, const Budget& budget)
      : problem_(problem),
        options_(options),
        budget_(budget),
        repair_(problem.top, budget),
        ranges_(problem.tables.size()),
        room_(problem.tables.size()),
        seen_(problem.tables.size()) {
    for (int link = 0; link < ranges_.size(); ++link) {
      ranges_[link].high = problem.tables[link].top();
      room_[link] = problem.tables[link].capacity(0);
      if (options.given_levels) walk_.given_level.emplace_back(ranges_[link].high + 1);
      for (const int member : problem.members(link)) {
        groups_of_.resize(ranges_.size());
        groups_of_[member].push_back(link);
      }
    }
  }

  Walk Run() && {
    Frame root{.probability = 1, .value = problem_.top.demand};
    walk_.intervals = 1;
    for (int link = 0; link < ranges_.size(); ++link) Consider(link);
    Open(root);
    while (!frames_.empty()) {
      if (frames_.back().next < pivots_.size()) {
        SplitOffNext();
      } else {
        Close();
      }
    }
    CompleteGivenLevels();
    walk_.work += repair_.work();
    return std::move(walk_);
  }

 private:
  struct Range {
    int low = 0;
    int high = 0;
  };
  // A link whose range includes levels too low for the flow: those up to `split`.
  struct Pivot {
    int link;
    int split;
    Range range;
    double priority;   // Big and likely losses go first, so that later parts are rid of them.
    double low_share;  // The chance of those levels, within the range.
    double most_loss;  // Bounds the expected loss of flow in the part where it is too low.
    Masses part;       // What that part came to.
  };
  // An interval on the current path. Its pivots are those from `first` to the next frame's.
  struct Frame {
    double probability = 0;  // Of what remains once the parts before `next` are split off.
    Amount value = 0;
    // It assumes that a link which never fails has failed, and counts only for that link.
    bool hypothetical = false;
    int last_range = -1;
    size_t first = 0;
    size_t next = 0;
    FlowRepair::Mark mark;
  };

  bool Carries(const Frame& frame) const { return frame.value == problem_.top.demand; }
  bool NeverLow(const Pivot& pivot) const {
    const LevelTable& table = problem_.tables[pivot.link];
    return table.top() == 1 && table.probability(0) == 0;
  }

  void SetRange(int link, Range range) {
    ranges_[link] = range;
    room_[link] = problem_.tables[link].capacity(range.low);
  }

  // The most that the flow can lose with `link`.
  Amount Carried(int link) const {
    Amount amount = std::abs(repair_.flow(link));
    for (const int member : problem_.members(link)) {
      amount = std::min(problem_.top.demand, amount + std::abs(repair_.flow(member)));
    }
    return amount;
  }

  bool AtRisk(int link) const {
    return Carried(link) > problem_.tables[link].capacity(ranges_[link].low);
  }

  // The highest level that is too low for the flow. Requires AtRisk(link).
  int SplitOf(int link) const {
    const auto [low, high] = ranges_[link];
    return high == low + 1 ? low : problem_.tables[link].Below(std::abs(repair_.flow(link)));
  }

  bool FirstSight(int link) {
    return std::exchange(seen_[link], walk_.intervals) != walk_.intervals;
  }

  void Consider(int link) {
    ++walk_.work;
    if (!FirstSight(link)) return;
    if (!problem_.members(link).empty()) return candidate_groups_.push_back(link);
    if (AtRisk(link)) candidates_.push_back(link);
    ConsiderGroupsOf(link);
  }

  // Whether a group is at risk is asked only after leaning, which may move flow onto its members.
  void ConsiderGroupsOf(int link) {
    if (groups_of_.empty()) return;
    for (const int group : groups_of_[link]) {
      if (FirstSight(group)) candidate_groups_.push_back(group);
    }
  }

  // The chance that `link` is too low for the flow, within its range. Requires AtRisk(link).
  double LowShare(int link) const {
    const auto [low, high] = ranges_[link];
    return problem_.tables[link].Mass(low, SplitOf(link)) / problem_.tables[link].Mass(low, high);
  }

  // Leaning takes a search for each candidate, which pays only if the walk goes on from here.
  bool WorthLeaning(const Frame& frame) const {
    return candidates_.size() <= 512 && std::ranges::any_of(candidates_, [&](int link) {
             return frame.probability * LowShare(link) >= options_.threshold;
           });
  }

  // Takes the flow off each candidate that the others can do without. That saves nine
  // intervals in ten on dense networks.
  void Lean() {
    std::ranges::sort(candidates_, {},
                      [&](int link) { return std::pair(std::abs(repair_.flow(link)), link); });
    for (const int link : candidates_) {
      room_[link] = problem_.tables[link].capacity(SplitOf(link) + 1);
    }
    for (const int link : candidates_) {
      if (MustStop()) break;
      const Amount room =
          std::exchange(room_[link], problem_.tables[link].capacity(ranges_[link].low));
      if (!repair_.Relieve(link, room_)) room_[link] = room;
    }
    for (const int link : candidates_) SetRange(link, ranges_[link]);
  }

  void AddPivot(int link, const Frame& frame) {
    const LevelTable& table = problem_.tables[link];
    const Range range = ranges_[link];
    const double share = LowShare(link);
    const auto loss = static_cast<double>(Carried(link) - table.capacity(range.low));
    const Pivot pivot{link, SplitOf(link), range, loss * loss * share, share, loss, {}};
    if (NeverLow(pivot) && !(options_.given_levels && Carries(frame) && !frame.hypothetical))
      return;
    pivots_.push_back(pivot);
  }

  void Open(Frame frame) {
    const FlowRepair::Mark before = repair_.mark();
    if (WorthLeaning(frame)) Lean();
    if (!groups_of_.empty()) {
      repair_.ForEachChange(before, [&](int link) { ConsiderGroupsOf(link); });
      candidates_.insert(candidates_.end(), candidate_groups_.begin(), candidate_groups_.end());
      candidate_groups_.clear();
    }
    frame.first = pivots_.size();
    for (const int link : candidates_) {
      if (AtRisk(link)) AddPivot(link, frame);
    }
    candidates_.clear();
    const auto first = pivots_.begin() + static_cast<ptrdiff_t>(frame.first);
    std::sort(first, pivots_.end(), [](const Pivot& a, const Pivot& b) {
      return a.priority != b.priority ? a.priority > b.priority : a.link < b.link;
    });
    double later_loss = 0;
    for (size_t i = pivots_.size(); i-- > frame.first;) {
      Pivot& pivot = pivots_[i];
      const double own = pivot.most_loss;
      pivot.most_loss = std::min(static_cast<double>(frame.value), own + later_loss);
      later_loss += pivot.low_share * own;
    }
    walk_.splits += pivots_.end() - first;
    walk_.work += 8 * (1 + (pivots_.end() - first));
    frame.next = frame.first;
    frame.mark = repair_.mark();
    frames_.push_back(frame);
  }

  bool MustStop() {
    const int64_t work = walk_.work + repair_.work();
    if (work >= next_poll_ && !walk_.cut_short) {
      next_poll_ = work + 20'000;
      const size_t bytes = pivots_.size() * sizeof(Pivot) + repair_.mark().changes * 24;
      walk_.cut_short =
          work > options_.most_work || budget_.Expired() || bytes > budget_.memory_bytes() / 4;
    }
    return walk_.cut_short;
  }

  int KeepRange(const Frame& frame, int link, Range range) {
    if (!options_.keep_leftovers) return -1;
    walk_.leftovers.ranges.push_back({frame.last_range, link, range.low, range.high});
    return static_cast<int>(walk_.leftovers.ranges.size()) - 1;
  }

  // Deals with the part in which the next pivot is the first that is too low.
  void SplitOffNext() {
    const Frame& frame = frames_.back();
    Pivot& pivot = pivots_[frame.next];
    const bool never_low = NeverLow(pivot);
    Frame part{.probability = frame.probability * (never_low ? 1 : pivot.low_share),
               .hypothetical = frame.hypothetical || never_low};
    if (!(part.probability > 0)) return Advance();
    ranges_[pivot.link].high = pivot.split;
    part.last_range = KeepRange(frame, pivot.link, ranges_[pivot.link]);
    if (part.probability < options_.threshold || MustStop()) return LeaveOver(part);

    const Amount capacity = problem_.tables[pivot.link].capacity(pivot.split);
    part.value = repair_.SetCapacity(pivot.link, capacity);
    for (const int member : problem_.members(pivot.link)) part.value = repair_.Fail(member);
    if (repair_.interrupted()) {
      walk_.cut_short = true;
      return LeaveOver(part);
    }
    ++walk_.intervals;
    if (!Carries(part)) {
      pivot.part.failing = part.probability;
      if (part.hypothetical) return Advance();
      walk_.least_shortfall += part.probability * static_cast<double>(frame.value - part.value);
      if (!options_.shortfall) {
        walk_.shortfall_gap += part.probability * static_cast<double>(part.value);
      }
      if (!options_.shortfall || part.value == 0) return Advance();
    }
    for (size_t i = frame.next; i < pivots_.size(); ++i) Consider(pivots_[i].link);
    repair_.ForEachChange(frame.mark, [&](int link) { Consider(link); });
    Open(part);
  }

  void LeaveOver(const Frame& part) {
    const Frame& frame = frames_.back();
    Pivot& pivot = pivots_[frame.next];
    pivot.part.open = part.probability;
    walk_.heaviest_leftover = std::max(walk_.heaviest_leftover, part.probability);
    if (!part.hypothetical) {
      walk_.leftover_probability += part.probability;
      walk_.shortfall_gap += part.probability * pivot.most_loss;
      if (options_.keep_leftovers) {
        walk_.leftovers.intervals.push_back(
            {part.last_range, part.probability, problem_.top.demand - frame.value});
      }
    }
    Advance();
  }

  // From here on the current pivot is high enough.
  void Advance() {
    Frame& frame = frames_.back();
    const Pivot& pivot = pivots_[frame.next++];
    const LevelTable& table = problem_.tables[pivot.link];
    const Range high{pivot.split + 1, pivot.range.high};
    repair_.Undo(frame.mark);
    SetRange(pivot.link, high);
    frame.last_range = KeepRange(frame, pivot.link, high);
    if (frame.probability == 0) return;
    frame.probability *= table.Mass(high.low, high.high) / table.Mass(pivot.range.low, high.high);
  }

  void Close() {
    const Frame frame = frames_.back();
    frames_.pop_back();
    Masses total{.carrying = frame.probability};
    for (size_t i = pivots_.size(); i-- > frame.first;) {
      const Pivot& pivot = pivots_[i];
      SetRange(pivot.link, pivot.range);
      if (options_.given_levels && Carries(frame) && !frame.hypothetical) Attribute(pivot, total);
      if (!NeverLow(pivot)) total.Add(pivot.part);
    }
    pivots_.resize(frame.first);
    if (frames_.empty()) {
      walk_.masses = total;
      return;
    }
    if (Carries(frame)) pivots_[frames_.back().next].part = total;
    Advance();
  }

  // Until the end, given_level holds differences from the overall masses. Splitting a range moves
  // the low part's masses to the low levels, and the `rest` to the high ones.
  void Attribute(const Pivot& pivot, const Masses& rest) {
    const LevelTable& table = problem_.tables[pivot.link];
    std::vector<Masses>& given = walk_.given_level[pivot.link];
    if (NeverLow(pivot)) {
      given[0].Add(pivot.part);
      given[0].Add(rest, -1);
      return;
    }
    const auto [low, high] = pivot.range;
    const double low_mass = table.Mass(low, pivot.split);
    const double high_mass = table.Mass(pivot.split + 1, high);
    if (low_mass == 0 || high_mass == 0) return;
    const auto contrast = [&](double Masses::* mass) {
      return pivot.part.*mass / low_mass - rest.*mass / high_mass;
    };
    const Masses step{contrast(&Masses::carrying), contrast(&Masses::failing),
                      contrast(&Masses::open)};
    for (int level = low; level <= high; ++level) {
      given[level].Add(step,
                       (level <= pivot.split ? high_mass : -low_mass) / (low_mass + high_mass));
    }
    walk_.work += high - low;
  }

  // A sum that cancels to within rounding is zero.
  void CompleteGivenLevels() {
    for (std::vector<Masses>& levels : walk_.given_level) {
      for (Masses& given : levels) {
        given.Add(walk_.masses);
        for (const auto mass : {&Masses::carrying, &Masses::failing, &Masses::open}) {
          if (given.*mass < 1e-13 * (walk_.masses.*mass)) given.*mass = 0;
        }
      }
    }
  }

  const LevelProblem& problem_;
  const WalkOptions& options_;
  const Budget& budget_;
  FlowRepair repair_;
  std::vector<Range> ranges_;
  // What each link can carry for nothing: its lowest capacity, or more while it is a pivot of the
  // interval being opened.
  std::vector<Amount> room_;
  std::vector<int64_t> seen_;  // The last interval in which each link was considered.
  std::vector<int> candidates_;
  std::vector<int> candidate_groups_;
  std::vector<std::vector<int>> groups_of_;  // Per link; empty if there are no groups.
  std::vector<Pivot> pivots_;
  std::vector<Frame> frames_;
  int64_t next_poll_ = 0;
  Walk walk_;
};

}  // namespace

Walk WalkLevels(const LevelProblem& problem, const WalkOptions& options, const Budget& budget) {
  return Walker(problem, options, budget).Run();
}

}  // namespace sureflow
