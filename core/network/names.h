// Finds what a user means by a name: an id, or else a label, or else an edge by its ends.
#pragma once

#include <compare>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include "absl/container/flat_hash_map.h"
#include "absl/container/inlined_vector.h"
#include "absl/status/statusor.h"
#include "core/network/network.h"

namespace sureflow::internal {

// An edge, a node or a group, by its place in the network's list of those.
struct Named {
  enum Kind { kEdge = 1, kNode = 2, kGroup = 4 };  // Bits, so that `kinds` can hold several.
  Kind kind = kEdge;
  int index = 0;
  friend auto operator<=>(const Named&, const Named&) = default;
};

// The rules, in order:
//  1. An id: of an edge, or else a node, or else a group. A warning says what else it could mean.
//  2. "edge:", "node:" or "group:" before a name keeps to that kind.
//  3. A label. That of a device with a star node means the star node.
//  4. Two nodes, each by id or label, with "-", "->" or " to " between: the edge that joins them.
//
// Cost: the first few names take a pass over the network each, and later ones use an index.
// Not for several threads at once.
class Names {
 public:
  using Matches = absl::InlinedVector<Named, 1>;

  // The argument must outlive this and keep its names. Only listed nodes are found.
  explicit Names(const NetworkSpec& spec) : spec_(spec) {}
  explicit Names(const Network& network) : spec_(network.spec()), network_(&network) {}

  // `what` starts each error and warning: "source", or a field such as "`edges`". A name that
  // means nothing, or several things, is INVALID_ARGUMENT.
  absl::StatusOr<NodeId> Node(std::string_view name, std::string_view what);
  absl::StatusOr<EdgeId> Edge(std::string_view name, std::string_view what);
  absl::StatusOr<Named> One(std::string_view name, int kinds, std::string_view what);

  // All that the first rule to fit gives, for a caller with its own way with none or several.
  Matches Find(std::string_view name, int kinds, std::string_view what);
  // The edges that join two nodes. Arcs that point back count only if there is no other.
  Matches Between(NodeId from, NodeId to);

  std::string IdOf(Named element) const;
  // Such as: the node "7".
  std::string Describe(Named element) const;

  // For the answer; a few at most.
  const std::vector<std::string>& warnings() const { return warnings_; }

 private:
  // The places at which one list has a given id, or a given label.
  struct Lookup {
    int scans = 0;
    absl::flat_hash_map<std::string, absl::InlinedVector<int, 1>> index;
  };
  enum Key { kId, kLabel };

  Matches With(Key key, std::string_view name, int kinds);
  void Collect(Key key, std::string_view name, Named::Kind kind, Matches& matches);
  Matches ByIdOrLabel(std::string_view name, int kinds, std::string_view what);
  Matches ByEnds(std::string_view name, std::string_view what);
  void KeepOnlyStar(Matches& matches) const;
  void Warn(std::string warning);
  std::string Hint(std::string_view name, int kinds);

  const NetworkSpec& spec_;
  const Network* network_ = nullptr;
  Lookup lookups_[2][3];  // By key and kind.
  absl::flat_hash_map<std::pair<std::string, std::string>, absl::InlinedVector<int, 1>> by_ends_;
  std::vector<std::string> warnings_;
};

}  // namespace sureflow::internal
