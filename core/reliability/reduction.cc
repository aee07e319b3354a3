#include "core/reliability/reduction.h"

#include <algorithm>
#include <array>
#include <cstdint>
#include <iterator>
#include <unordered_map>
#include <utility>

#include "core/base/random.h"
#include "core/flow/cycles.h"
#include "core/flow/residual.h"
#include "core/reliability/convolution.h"

namespace sureflow {
namespace {

using Kind = ReducedPart::Kind;

struct Limits {
  int64_t pairs_per_fold;  // Zero: fold everything, and work out no tables.
  int64_t pairs_in_all;
  bool all_or_nothing = false;
};
constexpr Limits kShapeOnly = {0, 0};
constexpr Limits kModest = {256, 4'000'000};
constexpr int64_t kMostPairsPerFold = 2'000'000;
constexpr int kFewLinks = 12;

class Folder {
 public:
  struct Edge {
    int tail;
    int head;
    bool undirected;
    int part;
    bool sealed = false;  // It must stay a link of its own.
    bool alive = true;
    std::vector<int> groups;  // Those that take it out, in rising order.
  };
  struct Group {
    int part;
    bool sealed;
    int holders = 0;         // The living edges that it takes out.
    std::vector<int> edges;  // Those, and dead ones.
  };

  Folder(const FlowProblem& problem, const GroupMembers& members, int judged_links, Limits limits,
         const Budget& budget)
      : problem_(problem),
        members_(members),
        judged_links_(judged_links),
        limits_(limits),
        budget_(budget),
        levels_left_(static_cast<int64_t>(budget.memory_bytes() / 160)),
        incident_(problem.graph.num_nodes()),
        degree_(problem.graph.num_nodes()) {}

  // Returns false if it gives up.
  bool Run() {
    BudgetPoll poll(budget_);
    between_.reserve(problem_.graph.num_links());
    std::vector<std::vector<int>> groups_of = ListGroups();
    for (int i = 0; i < problem_.graph.num_links(); ++i) {
      if (given_up_ || poll.Expired()) return false;
      const Link& link = problem_.graph.link(i);
      if (link.capacity == 0 || link.chance.up == 0 || link.tail == link.head) continue;
      Edge edge{link.tail, link.head, link.undirected, AddPart(i), Sealed(i)};
      if (!groups_of.empty()) edge.groups = std::move(groups_of[i]);
      Add(std::move(edge));
    }
    for (int node = 0; node < degree_.size(); ++node) pending_.push_back(node);
    while (!pending_.empty() || !pending_groups_.empty()) {
      if (given_up_ || poll.Expired()) return false;
      const bool is_group = !pending_groups_.empty();
      std::vector<int>& queue = is_group ? pending_groups_ : pending_;
      const int next = queue.back();
      queue.pop_back();
      if (is_group) {
        Absorb(next);
      } else if (next != problem_.source && next != problem_.sink && degree_[next] <= 2) {
        Bypass(next);
      }
    }
    std::erase_if(edges, [](const Edge& edge) { return !edge.alive; });
    return !given_up_;
  }

  std::vector<ReducedPart> parts;
  std::vector<Edge> edges;
  std::vector<Group> groups;
  bool refused_a_fold = false;

 private:
  bool Sealed(int link) const {
    return link < judged_links_ && problem_.graph.link(link).chance.down == 0;
  }

  int AddPart(int index) {
    const Link& link = problem_.graph.link(index);
    parts.push_back({.first = index, .levels = LevelsOf(link)});
    if (Sealed(index)) parts.back().levels = {{0, 0}, {link.capacity, 1}};
    return static_cast<int>(parts.size()) - 1;
  }

  // Returns the groups of each link, or nothing if there are none.
  std::vector<std::vector<int>> ListGroups() {
    std::vector<std::vector<int>> groups_of(members_.empty() ? 0 : problem_.graph.num_links());
    for (int link = 0; link < groups_of.size(); ++link) {
      const auto found = members_.find(link);
      if (found == members_.end()) continue;
      if (!Sealed(link) && !problem_.graph.link(link).chance.uncertain()) continue;
      const int group = static_cast<int>(groups.size());
      for (const int member : found->second) groups_of[member].push_back(group);
      groups.push_back({.part = AddPart(link), .sealed = Sealed(link)});
      pending_groups_.push_back(group);
    }
    return groups_of;
  }

  // A group that takes out just one edge is in series with it.
  void Absorb(int index) {
    Group& group = groups[index];
    if (group.holders != 1) return;
    std::erase_if(group.edges, [&](int edge) { return !edges[edge].alive; });
    const int holder = group.edges[0];
    Edge edge = edges[holder];
    const std::optional<int> part = Fold(Kind::kSeries, edge, group);
    if (!part) return;
    Remove(holder);
    edge.part = *part;
    std::erase(edge.groups, index);
    Add(std::move(edge));
  }

  template <typename EdgeOrGroup>
  std::optional<int> Fold(Kind kind, const Edge& a, const EdgeOrGroup& b) {
    if (a.sealed || b.sealed) return std::nullopt;
    ReducedPart part{kind, a.part, b.part};
    if (limits_.pairs_per_fold > 0) {
      std::vector<Level>& first = parts[a.part].levels;
      std::vector<Level>& second = parts[b.part].levels;
      const int64_t pairs = std::ssize(first) * std::ssize(second);
      if (pairs > std::min({limits_.pairs_per_fold, limits_.pairs_in_all, levels_left_})) {
        refused_a_fold = true;
        given_up_ = given_up_ || limits_.all_or_nothing;
        return std::nullopt;
      }
      part.levels = Convolve(first, second, kind == Kind::kSeries, problem_.demand);
      limits_.pairs_in_all -= pairs;
      levels_left_ -= std::ssize(part.levels);
      if (judged_links_ == 0) {
        levels_left_ += std::ssize(first) + std::ssize(second);
        first = std::vector<Level>();
        second = std::vector<Level>();
      }
      if (pairs > kModest.pairs_per_fold) given_up_ = given_up_ || budget_.Expired();
    }
    parts.push_back(std::move(part));
    return static_cast<int>(parts.size()) - 1;
  }

  static bool AreTwins(const Edge& a, const Edge& b) {
    return a.tail == b.tail && a.head == b.head && a.undirected == b.undirected &&
           a.groups == b.groups;
  }

  void Add(Edge edge) {
    // No flow needs to enter the source or leave the sink.
    const auto useless = [&] { return edge.head == problem_.source || edge.tail == problem_.sink; };
    if (edge.undirected) {
      if (edge.tail > edge.head) std::swap(edge.tail, edge.head);
      if (useless()) std::swap(edge.tail, edge.head);
      edge.undirected = edge.tail != problem_.source && edge.head != problem_.sink;
    }
    if (useless() || edge.tail == edge.head) return;
    const int index = static_cast<int>(edges.size());
    if (!edge.sealed) {
      uint64_t key = (static_cast<uint64_t>(edge.tail) << 32) +
                     2 * static_cast<uint64_t>(edge.head) + (edge.undirected ? 1 : 0);
      for (const int group : edge.groups) key = Random(key, group).Next();
      const auto [place, is_first] = between_.try_emplace(key, index);
      if (!is_first && edges[place->second].alive && AreTwins(edges[place->second], edge)) {
        Edge& twin = edges[place->second];
        if (const std::optional<int> part = Fold(Kind::kParallel, twin, edge)) {
          twin.part = *part;
          return;
        }
      }
      place->second = index;
    }
    for (const int node : {edge.tail, edge.head}) {
      incident_[node].push_back(index);
      ++degree_[node];
    }
    for (const int group : edge.groups) {
      ++groups[group].holders;
      groups[group].edges.push_back(index);
    }
    edges.push_back(std::move(edge));
  }

  void Remove(int index) {
    edges[index].alive = false;
    for (const int node : {edges[index].tail, edges[index].head}) {
      --degree_[node];
      pending_.push_back(node);
    }
    for (const int group : edges[index].groups) {
      --groups[group].holders;
      pending_groups_.push_back(group);
    }
  }

  void Bypass(int node) {
    std::vector<int>& around = incident_[node];
    std::erase_if(around, [&](int index) { return !edges[index].alive; });
    if (around.empty()) return;
    if (around.size() == 1) return Remove(around[0]);
    const Edge a = edges[around[0]];
    const Edge b = edges[around[1]];
    const int end_a = a.tail + a.head - node;
    const int end_b = b.tail + b.head - node;
    const auto passes = [&](const Edge& in, const Edge& out) {
      return (in.undirected || in.head == node) && (out.undirected || out.tail == node);
    };
    const bool useful = end_a != end_b && (passes(a, b) || passes(b, a));
    const std::optional<int> part = useful ? Fold(Kind::kSeries, a, b) : std::nullopt;
    if (useful && !part) return;
    Remove(around[0]);
    Remove(around[1]);
    if (!part) return;
    Edge joined =
        passes(a, b) ? Edge{end_a, end_b, passes(b, a), *part} : Edge{end_b, end_a, false, *part};
    std::ranges::set_union(a.groups, b.groups, std::back_inserter(joined.groups));
    Add(std::move(joined));
  }

  const FlowProblem& problem_;
  const GroupMembers& members_;
  int judged_links_;
  Limits limits_;
  Budget budget_;
  int64_t levels_left_;
  bool given_up_ = false;
  std::vector<std::vector<int>> incident_;
  std::vector<int> degree_;
  std::vector<int> pending_;
  std::vector<int> pending_groups_;
  std::unordered_map<uint64_t, int> between_;  // The latest edge of each kind between two nodes.
};

}  // namespace

std::vector<Level> LevelsOf(const Link& link) {
  if (link.capacity == 0 || link.chance.up == 0) return {{0, 1}};
  if (link.chance.down == 0) return {{link.capacity, 1}};
  return {{0, link.chance.down}, {link.capacity, link.chance.up}};
}

std::optional<Reduction> Reduction::Create(const FlowProblem& problem, int judged_links,
                                           Effort effort, const Budget& budget) {
  return Create(problem, GroupMembers(), judged_links, effort, budget);
}

std::optional<Reduction> Reduction::Create(const FlowProblem& problem, const GroupMembers& groups,
                                           int judged_links, Effort effort, const Budget& budget) {
  Folder modest(problem, groups, judged_links, kModest, budget);
  if (!modest.Run()) return std::nullopt;
  Folder* folder = &modest;
  std::optional<Folder> generous;
  if (modest.refused_a_fold) {
    const Budget share = budget.WithShareOfTime(effort.share_of_time);
    Folder shape(problem, groups, judged_links, kShapeOnly, share);
    if (shape.Run() && shape.edges.size() <= kFewLinks) {
      generous.emplace(problem, groups, judged_links, Limits{kMostPairsPerFold, effort.pairs, true},
                       share);
      if (generous->Run()) folder = &*generous;
    }
  }

  Reduction reduction;
  std::vector<int> number(problem.graph.num_nodes(), -1);
  int num_nodes = 0;
  const auto renumber = [&](int node) {
    if (number[node] < 0) number[node] = num_nodes++;
    return number[node];
  };
  FlowProblem& top = reduction.problem_.top;
  top.source = renumber(problem.source);
  top.sink = renumber(problem.sink);
  std::vector<Link> links;
  const auto add_link = [&](int tail, int head, bool undirected, int part) {
    const std::vector<Level>& levels = folder->parts[part].levels;
    links.push_back({tail, head, levels.back().capacity, undirected});
    reduction.problem_.tables.emplace_back(levels);
    reduction.part_of_link_.push_back(part);
  };
  std::vector<std::vector<int>> members(folder->groups.size());
  for (const Folder::Edge& edge : folder->edges) {
    for (const int group : edge.groups) members[group].push_back(static_cast<int>(links.size()));
    const int tail = renumber(edge.tail);
    add_link(tail, renumber(edge.head), edge.undirected, edge.part);
  }
  for (size_t group = 0; group < members.size(); ++group) {
    if (members[group].empty()) continue;
    reduction.problem_.groups[static_cast<int>(links.size())] = std::move(members[group]);
    add_link(top.source, top.source, false, folder->groups[group].part);
  }
  top.graph = FlowGraph(num_nodes, std::move(links));
  top.demand = problem.demand;
  Residual residual(top.graph);
  if (!residual.Push(top.source, top.sink, top.demand, budget)) return std::nullopt;
  top.flow = residual.Flow();
  CancelCycles(top.graph, top.flow);
  reduction.judged_links_ = judged_links;
  if (judged_links > 0) reduction.parts_ = std::move(folder->parts);
  return reduction;
}

std::optional<std::vector<LinkMasses>> Reduction::Unfold(const Walk& walk,
                                                         const Budget& budget) const {
  if (budget.Expired() && judged_links_ > 1000) return std::nullopt;
  std::vector<LinkMasses> links(judged_links_, {walk.masses, walk.masses});
  std::vector<std::vector<Masses>> given(parts_.size());
  for (int link = 0; link < part_of_link_.size(); ++link) {
    given[part_of_link_[link]] = walk.given_level[link];
  }
  BudgetPoll poll(budget);
  for (size_t index = parts_.size(); index-- > 0;) {
    const ReducedPart& part = parts_[index];
    const std::vector<Masses> whole = std::move(given[index]);
    if (whole.empty()) continue;
    if (part.kind == Kind::kLink) {
      if (part.first < judged_links_) links[part.first] = {whole.front(), whole.back()};
      continue;
    }
    if (whole.size() > kModest.pairs_per_fold ? budget.Expired() : poll.Expired())
      return std::nullopt;
    for (const auto& [own, other] :
         {std::pair(part.first, part.second), std::pair(part.second, part.first)}) {
      given[own] = MassesGivenOne(parts_[own].levels, parts_[other].levels,
                                  part.kind == Kind::kSeries, part.levels, whole);
    }
  }
  return links;
}

}  // namespace sureflow
