// A table for a spreadsheet. One function states each row's headings and cells together.
#pragma once

#include <optional>
#include <string>
#include <string_view>

#include "client/cli/network_index.h"
#include "sureflow/v1/common.pb.h"

namespace sureflow::cli {

class Sheet {
 public:
  // The network must outlive this.
  explicit Sheet(const v1::Network& network) : index_(network) {}

  const NetworkIndex& index() const { return index_; }

  // Calls `fill` for each row, and once on an empty one for the headings. It must always add the
  // same columns.
  template <typename Rows, typename Fill>
  std::string Of(const Rows& rows, const Fill& fill) {
    fill(typename Rows::value_type());
    EndRow();
    for (const auto& row : rows) {
      fill(row);
      EndRow();
    }
    return Finish();
  }

  // The row being filled, from 1.
  int place() const { return place_; }

  // It stays text, even if a spreadsheet would run it or take it for a date.
  void Name(const std::string& heading, std::string_view name);
  // With all its digits. Without `known`, the cell is empty.
  void Number(const std::string& heading, double value, bool known = true);
  void Flag(const std::string& heading, bool value);
  // "METHOD_EXACT" becomes "exact".
  void Choice(const std::string& heading, const std::string& enum_name, std::string_view prefix);
  void Method(const std::string& heading, v1::Method method);
  // Three columns: HEADING, HEADING_lower and HEADING_upper.
  void Interval(const std::string& heading, const v1::Estimate& figure, bool known = true);
  // Six columns: `edge`, `label`, `from`, `from_name`, `to` and `to_name`, each after `prefix`.
  void Edge(const std::string& id, const std::string& prefix = "");
  void Edge(const std::string& id, const v1::Edge& edge, const std::string& prefix = "");
  // The same for what may be an "edge", a "node" or a "group", with `heading` for the first column.
  void Element(const std::string& heading, const std::string& id, std::string_view kind);

 private:
  void Ends(const v1::Edge& edge, const std::string& prefix);
  void Cell(const std::string& heading, std::string_view text);
  void EndRow();
  std::string Finish();

  NetworkIndex index_;
  std::string text_;
  int place_ = 0;
};

}  // namespace sureflow::cli
