#include "core/network/names.h"

#include <algorithm>
#include <bit>

#include "absl/strings/ascii.h"
#include "absl/strings/match.h"
#include "absl/strings/str_join.h"
#include "core/base/status.h"

namespace sureflow::internal {
namespace {

constexpr Named::Kind kNamedKinds[] = {Named::kEdge, Named::kNode, Named::kGroup};
constexpr const char* kNamedKindWords[] = {"edge", "node", "group"};
constexpr std::string_view kEndSeparators[] = {"->", "--", "-", "–", "→", " to "};

// A pass over a list costs about a tenth of indexing it.
constexpr int kScansBeforeIndex = 8;
// Bounds the ways to split a name into two ends.
constexpr size_t kLongestPairOfEnds = 400;
// Of one kind. A label that thousands share must not cost thousands of steps each time.
constexpr size_t kMostMatches = 30;
constexpr size_t kMostNameWarnings = 5;
constexpr size_t kMostMeaningsShown = 6;

int PlaceOfKind(Named::Kind kind) { return std::countr_zero(static_cast<unsigned>(kind)); }

size_t CountOfKind(const NetworkSpec& spec, Named::Kind kind) {
  return kind == Named::kEdge   ? spec.edges.size()
         : kind == Named::kNode ? spec.nodes.size()
                                : spec.groups.size();
}

std::string_view LabelOf(const NetworkSpec& spec, Named element) {
  if (element.kind == Named::kGroup) return {};
  return element.kind == Named::kEdge ? spec.edges[element.index].label
                                      : spec.nodes[element.index].label;
}

// Abseil's string_view is a type of its own on some systems.
absl::string_view ForAbseil(std::string_view text) { return {text.data(), text.size()}; }

std::string_view WithoutBlanks(std::string_view text) {
  const absl::string_view stripped = absl::StripAsciiWhitespace(ForAbseil(text));
  return {stripped.data(), stripped.size()};
}

}  // namespace

std::string Names::IdOf(Named element) const {
  if (element.kind == Named::kEdge) return EdgeIdOf(spec_.edges[element.index], element.index);
  return element.kind == Named::kNode ? spec_.nodes[element.index].id
                                      : spec_.groups[element.index].id;
}

std::string Names::Describe(Named element) const {
  return absl::StrFormat("the %s %s", kNamedKindWords[PlaceOfKind(element.kind)],
                         Quoted(IdOf(element)));
}

void Names::Collect(Key key, std::string_view name, Named::Kind kind, Matches& matches) {
  if (key == kId && network_ != nullptr && kind != Named::kGroup) {
    if (kind == Named::kEdge) {
      if (const auto id = network_->FindEdge(std::string(name)))
        matches.push_back({kind, Index(*id)});
    } else if (const auto id = network_->FindNode(std::string(name))) {
      matches.push_back({kind, Index(*id)});
    }
    return;
  }
  Lookup& lookup = lookups_[key][PlaceOfKind(kind)];
  const int count = static_cast<int>(CountOfKind(spec_, kind));
  if (lookup.scans < kScansBeforeIndex) {
    ++lookup.scans;
    const size_t most = matches.size() + kMostMatches;
    for (int i = 0; i < count && matches.size() < most; ++i) {
      if (key == kId ? IdOf({kind, i}) == name : LabelOf(spec_, {kind, i}) == name) {
        matches.push_back({kind, i});
      }
    }
    return;
  }
  if (std::exchange(lookup.scans, kScansBeforeIndex + 1) == kScansBeforeIndex) {
    for (int i = 0; i < count; ++i) {
      std::string text = key == kId ? IdOf({kind, i}) : std::string(LabelOf(spec_, {kind, i}));
      if (text.empty()) continue;
      auto& places = lookup.index[std::move(text)];
      if (places.size() < kMostMatches) places.push_back(i);
    }
  }
  const auto entry = lookup.index.find(ForAbseil(name));
  if (entry == lookup.index.end()) return;
  for (const int i : entry->second) matches.push_back({kind, i});
}

Names::Matches Names::With(Key key, std::string_view name, int kinds) {
  Matches matches;
  for (const Named::Kind kind : kNamedKinds) {
    if ((kinds & kind) != 0 && !name.empty()) Collect(key, name, kind, matches);
  }
  return matches;
}

void Names::Warn(std::string warning) {
  if (warnings_.size() > kMostNameWarnings || std::ranges::count(warnings_, warning) > 0) return;
  warnings_.push_back(warnings_.size() < kMostNameWarnings
                          ? std::move(warning)
                          : "more names are taken as ids, though they could mean something else");
}

// A device's edges share the label of its star node.
void Names::KeepOnlyStar(Matches& matches) const {
  if (matches.size() < 2 || matches.back().kind != Named::kNode) return;
  const NodeSpec& star = spec_.nodes[matches.back().index];
  const auto is_its_edge = [&](Named other) {
    return other.kind == Named::kEdge &&
           (spec_.edges[other.index].from == star.id || spec_.edges[other.index].to == star.id);
  };
  if (star.kind == NodeKind::kStar &&
      std::all_of(matches.begin(), matches.end() - 1, is_its_edge)) {
    matches.erase(matches.begin(), matches.end() - 1);
  }
}

Names::Matches Names::ByIdOrLabel(std::string_view name, int kinds, std::string_view what) {
  const Matches ids = With(kId, name, kinds);
  if (!ids.empty() && warnings_.size() > kMostNameWarnings) return {ids[0]};
  Matches labels = With(kLabel, name, kinds);
  KeepOnlyStar(labels);
  if (ids.empty()) return labels;
  const auto other = std::ranges::find_if(labels, [&](Named match) { return match != ids[0]; });
  if (ids.back().kind != ids[0].kind) {
    const char* word = kNamedKindWords[PlaceOfKind(ids.back().kind)];
    Warn(absl::StrFormat("%s took %s as the %s; write %s: before it for the %s", std::string(what),
                         Quoted(name), kNamedKindWords[PlaceOfKind(ids[0].kind)], word, word));
  } else if (other != labels.end()) {
    Warn(absl::StrFormat(
        "%s took %s as an id, but it is also the label of %s; write that id if you mean it",
        std::string(what), Quoted(name), Describe(*other)));
  }
  return {ids[0]};
}

Names::Matches Names::Between(NodeId from, NodeId to) {
  if (by_ends_.empty()) {
    for (size_t i = 0; i < spec_.edges.size(); ++i) {
      by_ends_[{spec_.edges[i].from, spec_.edges[i].to}].push_back(static_cast<int>(i));
    }
  }
  Matches matches;
  Matches backwards;
  for (const bool back : {false, true}) {
    const auto entry = by_ends_.find(std::pair(spec_.nodes[Index(back ? to : from)].id,
                                               spec_.nodes[Index(back ? from : to)].id));
    if (entry == by_ends_.end() || (back && from == to)) continue;
    for (const int i : entry->second) {
      (back && spec_.edges[i].directed ? backwards : matches).push_back({Named::kEdge, i});
    }
  }
  std::ranges::sort(matches);
  return matches.empty() ? backwards : matches;
}

Names::Matches Names::ByEnds(std::string_view name, std::string_view what) {
  Matches matches;
  if (name.size() > kLongestPairOfEnds) return matches;
  for (const std::string_view separator : kEndSeparators) {
    for (size_t at = 0; (at = name.find(separator, at + 1)) != std::string_view::npos;) {
      const size_t warned = warnings_.size();
      const size_t found = matches.size();
      const Matches tails = ByIdOrLabel(WithoutBlanks(name.substr(0, at)), Named::kNode, what);
      const Matches heads =
          ByIdOrLabel(WithoutBlanks(name.substr(at + separator.size())), Named::kNode, what);
      if (tails.size() == kMostMatches || heads.size() == kMostMatches) continue;  // Cut short.
      for (const Named tail : tails) {
        for (const Named head : heads) {
          const Matches edges = Between(NodeId(tail.index), NodeId(head.index));
          matches.insert(matches.end(), edges.begin(), edges.end());
        }
      }
      if (matches.size() == found) warnings_.resize(warned);
    }
  }
  std::ranges::sort(matches);
  matches.erase(std::unique(matches.begin(), matches.end()), matches.end());
  return matches;
}

Names::Matches Names::Find(std::string_view name, int kinds, std::string_view what) {
  for (const Named::Kind kind : kNamedKinds) {
    const std::string prefix = std::string(kNamedKindWords[PlaceOfKind(kind)]) + ":";
    if ((kinds & kind) == 0 || !name.starts_with(prefix) || !With(kId, name, kinds).empty())
      continue;
    if (!With(kLabel, name, kinds).empty()) break;
    name.remove_prefix(prefix.size());
    kinds = kind;
    break;
  }
  const Matches matches = ByIdOrLabel(name, kinds, what);
  return matches.empty() && (kinds & Named::kEdge) != 0 ? ByEnds(name, what) : matches;
}

std::string Names::Hint(std::string_view name, int kinds) {
  const absl::string_view wanted = ForAbseil(WithoutBlanks(name));
  std::string example;
  for (const Named::Kind kind : kNamedKinds) {
    const int count = (kinds & kind) == 0 ? 0 : static_cast<int>(CountOfKind(spec_, kind));
    for (int i = 0; i < count; ++i) {
      for (const std::string& text : {IdOf({kind, i}), std::string(LabelOf(spec_, {kind, i}))}) {
        if (!text.empty() && absl::EqualsIgnoreCase(text, wanted)) {
          return "did you mean " + Quoted(text) + "?";
        }
      }
    }
    if (count > 0 && example.empty()) example = ", such as " + Quoted(IdOf({kind, 0}));
  }
  if ((kinds & Named::kEdge) == 0 || spec_.edges.empty()) {
    return "use an id" + example + ", or a label";
  }
  return "use an id" + example + ", a label, or an edge's ends, such as " +
         Quoted(spec_.edges[0].from + "-" + spec_.edges[0].to);
}

absl::StatusOr<Named> Names::One(std::string_view name, int kinds, std::string_view what) {
  const Matches matches = Find(name, kinds, what);
  if (matches.size() == 1) return matches[0];
  std::vector<std::string> words;
  if (matches.empty()) {
    for (const Named::Kind kind : kNamedKinds) {
      if ((kinds & kind) != 0) words.emplace_back(kNamedKindWords[PlaceOfKind(kind)]);
    }
    return BadInput("%s names %s, which is no %s of the network; %s", std::string(what),
                    Quoted(name), absl::StrJoin(words, " or "), Hint(name, kinds));
  }
  for (size_t i = 0; i < std::min(matches.size(), kMostMeaningsShown); ++i) {
    words.push_back(Describe(matches[i]));
  }
  if (matches.size() > words.size()) words.emplace_back("others");
  return BadInput("%s names %s, which could be %s; use the id of each one that you mean",
                  std::string(what), Quoted(name), absl::StrJoin(words, " or "));
}

absl::StatusOr<NodeId> Names::Node(std::string_view name, std::string_view what) {
  SUREFLOW_ASSIGN_OR_RETURN(const Named node, One(name, Named::kNode, what));
  return NodeId(node.index);
}

absl::StatusOr<EdgeId> Names::Edge(std::string_view name, std::string_view what) {
  SUREFLOW_ASSIGN_OR_RETURN(const Named edge, One(name, Named::kEdge, what));
  return EdgeId(edge.index);
}

}  // namespace sureflow::internal
