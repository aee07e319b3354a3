// Gives the ids in an answer the names that people know.
#pragma once

#include <string>
#include <string_view>
#include <unordered_map>

#include "sureflow/v1/network.pb.h"

namespace sureflow::cli {

// The network must outlive it.
class NetworkIndex {
 public:
  using Ids = google::protobuf::RepeatedPtrField<std::string>;

  explicit NetworkIndex(const v1::Network& network);

  // An empty edge if there is none of that id.
  const v1::Edge& edge(const std::string& id) const;
  // Empty if the node has none but its id.
  std::string_view NodeLabel(const std::string& id) const;
  // The id, and the label if there is one: "101 Abel". One that starts with a digit is quoted.
  std::string NodeName(const std::string& id) const;

  // The names of an edge's ends.
  std::string From(const std::string& id) const { return NodeName(edge(id).from()); }
  std::string To(const std::string& id) const { return NodeName(edge(id).to()); }
  // "101 Abel - 102 Adams", or for a generator or a load "at 101 Abel".
  std::string Ends(const std::string& id) const;
  // "L1 (101 Abel - 102 Adams)". Just the id, if it is no edge's.
  std::string EdgeName(const std::string& id) const;
  // "L1 (102 Adams to 101 Abel)" if `flow` is negative.
  std::string EdgeName(const std::string& id, double flow) const;
  // "group Tower 7 + L1 (101 Abel - 102 Adams) + node 103 + 2 more", with at most `most` names.
  std::string OutageName(const Ids& edges, const Ids& nodes = Ids(), const Ids& groups = Ids(),
                         size_t most = 3) const;

 private:
  std::unordered_map<std::string, const v1::Edge*> edges_;
  std::unordered_map<std::string_view, std::string_view> labels_;
};

}  // namespace sureflow::cli
