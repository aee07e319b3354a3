// What the readers of contingency lists share: finding equipment as operators name it, and keeping
// account of every line.
#pragma once

#include <algorithm>
#include <array>
#include <string>
#include <string_view>
#include <tuple>
#include <utility>
#include <vector>

#include "absl/container/flat_hash_map.h"
#include "absl/container/flat_hash_set.h"
#include "core/formats/reading.h"
#include "core/network/contingency_list.h"
#include "core/network/names.h"

namespace sureflow::internal {

using Members = Names::Matches;

class ListBuilder {
 public:
  ListBuilder(const NetworkSpec& spec, Reading& reading);

  const NetworkSpec& spec() const { return spec_; }
  Names& names() { return names_; }

  // Each of these finds nothing where the network has no such thing. A circuit or a unit is the
  // end of a PSS/E id, as in L1-2-A; where ids are not of that kind, it is a position from 1.
  Members EdgeWithId(const std::string& id) const;
  // With the sections that open breakers have split off it.
  Members Bus(const std::string& bus) const;
  // From either end. An empty circuit stands for all.
  Members Branch(const std::string& a, const std::string& b, const std::string& circuit);
  // Its star node, or with `one_winding` the edge at the first bus.
  Members ThreeWinding(const std::array<std::string, 3>& buses, const std::string& circuit,
                       bool one_winding) const;
  // A generator or a load. An empty `unit` stands for all at the bus.
  Members Unit(EdgeKind kind, const std::string& bus, const std::string& unit);

  // Later members go to a new contingency; or, with `resume`, to the earlier one of that name.
  void Start(const std::string& name, bool resume);
  // No members means that the line matches nothing.
  void Add(int line, std::string_view text, const Members& members);
  // `fault` goes on from the line's text: "is not understood".
  void Skip(int line, std::string_view text, std::string_view fault);

  std::vector<ListedContingency> Finish() &&;

 private:
  using Ends = std::pair<std::string, std::string>;  // Buses, in order.

  static Ends EndsOf(const std::string& a, const std::string& b) { return std::minmax(a, b); }
  // "2" for the section "2/5", and else the node itself.
  std::string BusOf(const std::string& node) const;
  // `stems` are how PSS/E's ids for the candidates would start.
  Members Pick(const Members& candidates, const std::string& which,
               const std::vector<std::string>& stems);
  void ReportSkipped();

  const NetworkSpec& spec_;
  Reading& reading_;
  Names names_;
  absl::flat_hash_map<std::string, int> edges_;
  absl::flat_hash_map<std::string, int> nodes_;
  absl::flat_hash_map<std::string, Members> buses_;
  absl::flat_hash_map<Ends, Members> between_;

  std::vector<ListedContingency> list_;
  absl::flat_hash_map<std::string, size_t> by_name_;
  absl::flat_hash_set<std::tuple<size_t, int, int>> listed_;  // Contingency, kind and index.
  size_t current_ = 0;
  std::vector<std::string> skipped_;  // The first few, in full.
  std::vector<int> further_skipped_;
  Tally renamed_;
  Tally already_out_;
};

void ReadConFile(std::string_view text, ListBuilder& list, Reading& reading);
void ReadChangeTable(std::string_view text, ListBuilder& list, Reading& reading);
void ReadMemberTable(std::string_view text, ListBuilder& list, Reading& reading);

}  // namespace sureflow::internal
