#include "client/cli/dispatch_text.h"

#include <algorithm>
#include <cmath>
#include <ostream>

#include "absl/strings/str_format.h"
#include "absl/strings/str_join.h"
#include "client/cli/network_index.h"
#include "client/cli/power_text.h"
#include "core/network/spec.h"

namespace sureflow::cli {
namespace {

bool Moves(const v1::SetPoint& point) {
  return std::abs(point.output() - point.scheduled()) > 1e-4;
}

std::string Counted(int count, const char* one, const char* several) {
  return AmountText(count) + " " + (count == 1 ? one : several);
}

class DispatchPrinter {
 public:
  DispatchPrinter(const v1::Network& network, const v1::SolveResponse& response)
      : network_(network), response_(response), index_(network) {}

  Table Summary() const {
    const v1::PresentSchedule& present = response_.present();
    Table summary;
    summary.Add({"To do", ToDo()});
    const std::string before = present.overload_count() == 0
                                   ? LogProbabilityText(present.log_reliability()) + " now, "
                                   : "";
    summary.Add({"Reliability", before + LogProbabilityText(response_.log_reliability()) +
                                    " with this plan: the chance that no outage forces a change"});
    AddUnservedRow(summary, network_, response_.unserved_load());
    if (present.overload_count() > 0) {
      const v1::BranchOverload& line = present.worst();
      summary.Add({"Now", Counted(present.overload_count(), "branch is", "branches are") +
                              " overloaded with no outage, the worst " +
                              index_.EdgeName(line.edge(), line.flow()) + " at " +
                              LoadingText(line.flow(), line.rating())});
    }
    summary.Add(
        {"Critical outages",
         present.overload_count() > 0
             ? AmountText(response_.critical_size()) + " would overload a branch with this plan"
             : AmountText(present.critical_count()) + " would overload a branch now, " +
                   AmountText(response_.critical_size()) + " with this plan"});
    if (!response_.splits().empty()) {
      summary.Add(
          {"", Counted(response_.splits_size(), "more splits", "more split") +
                   " the grid whatever the dispatch, which alone holds the reliability to " +
                   LogProbabilityText(response_.log_reliability_of_splits())});
    }
    summary.Add({"Proof", Proof()});
    if (network_.has_demand()) summary.Add({"Served", PowerText(response_.flow_value(), "MW")});
    return summary;
  }

  Table SetPoints() const {
    Table table({"Unit", "At", ">Now MW", ">New MW", ">Change", ">Range"});
    for (const v1::SetPoint& point : response_.set_points()) {
      if (!Moves(point)) continue;
      const v1::Edge& edge = index_.edge(point.edge());
      const double change = point.output() - point.scheduled();
      const bool supplies = edge.from() == kGenerationNode;
      const bool takes = edge.to() == kLoadNode;
      const char* kind = takes                               ? "load "
                         : !supplies                         ? "link "
                         : edge.kind() == v1::EDGE_KIND_LOAD ? "negative load "
                                                             : "";
      table.Add({kind + point.edge(),
                 supplies ? index_.To(point.edge())
                 : takes  ? index_.From(point.edge())
                          : index_.Ends(point.edge()),
                 PowerText(point.scheduled()), PowerText(point.output()),
                 (change > 0 ? "+" : "") + PowerText(change),
                 PowerText(edge.undirected() ? -edge.capacity() : edge.minimum()) + " to " +
                     PowerText(edge.capacity())});
    }
    return table;
  }

  Table Critical() const {
    Table table({"Outage", ">Probability", "Overloads", ">Before", ">After"});
    for (const v1::CriticalOutage& outage : response_.critical()) {
      std::vector<std::string> cells = {Name(outage), absl::StrFormat("%.3g", outage.probability()),
                                        "no DC flow exists after it", "", ""};
      if (outage.has_worst()) {
        const v1::BranchOverload& line = outage.worst();
        const int more = outage.overload_count() - 1;
        cells[2] = index_.EdgeName(line.edge(), line.flow()) +
                   (more > 0 ? " and " + AmountText(more) + " more" : "");
        cells[3] = LoadingText(line.flow_before(), line.rating());
        cells[4] = LoadingText(line.flow(), line.rating());
      }
      table.Add(std::move(cells));
    }
    return table;
  }

  Table Splits() const {
    Table table({"Outage", ">Probability"});
    for (const v1::CriticalOutage& outage : response_.splits()) {
      table.Add({Name(outage), absl::StrFormat("%.3g", outage.probability())});
    }
    return table;
  }

 private:
  std::string Name(const v1::CriticalOutage& outage) const {
    const std::string members =
        index_.OutageName(outage.edges(), outage.nodes(), outage.groups(), 1);
    const auto is_name = [&](const auto& ids) {
      return ids.size() == 1 && ids[0] == outage.name();
    };
    const bool plain =
        is_name(outage.edges()) || is_name(outage.nodes()) || is_name(outage.groups());
    return plain ? members : outage.name() + ": " + members;
  }

  std::string ToDo() const {
    int generators = 0;
    int links = 0;
    double up = 0;
    double shed = 0;
    for (const v1::SetPoint& point : response_.set_points()) {
      if (!Moves(point)) continue;
      const v1::Edge& edge = index_.edge(point.edge());
      const double change = point.output() - point.scheduled();
      if (edge.from() == kGenerationNode) {
        ++generators;
        up += std::max(0.0, change);
      } else if (edge.to() == kLoadNode) {
        shed -= change;
      } else {
        ++links;
      }
    }
    std::vector<std::string> steps;
    if (generators > 0) {
      steps.push_back("move " + Counted(generators, "generator", "generators") + ", " +
                      PowerText(up, "MW") + " up and " +
                      PowerText(std::max(0.0, response_.moved() - up), "MW") + " down");
    }
    if (links > 0) steps.push_back("reset " + Counted(links, "DC link", "DC links"));
    if (shed > 1e-4) steps.push_back("shed " + PowerText(shed, "MW") + " of load");
    if (shed < -1e-4) steps.push_back("serve " + PowerText(-shed, "MW") + " more load");
    if (steps.empty()) return "nothing: keep the schedule";
    std::string text = absl::StrJoin(steps, "; ");
    if (const double mismatch = response_.present().mismatch(); std::abs(mismatch) >= 0.05) {
      text += " (the schedule is " + PowerText(std::abs(mismatch), "MW") +
              (mismatch > 0 ? " short of" : " above") + " the load)";
    }
    return text;
  }

  std::string Proof() const {
    if (response_.log_reliability_bound() != response_.log_reliability()) {
      return "not proved best; no dispatch can exceed " +
             LogProbabilityText(response_.log_reliability_bound());
    }
    return response_.fewest_moved()
               ? "no dispatch is more reliable, and none with these critical outages moves less"
               : "no dispatch is more reliable; one may move less";
  }

  const v1::Network& network_;
  const v1::SolveResponse& response_;
  const NetworkIndex index_;
};

}  // namespace

void PrintDispatch(const v1::Network& network, const v1::SolveResponse& response, size_t rows,
                   std::ostream& out) {
  const DispatchPrinter printer(network, response);
  const auto section = [&](const char* title, const Table& table, size_t most) {
    if (table.size() == 0) return;
    out << '\n' << title << '\n';
    table.Print(out, most);
  };
  out << "Most reliable dispatch"
      << (network.name().empty() ? "" : " for " + Printable(network.name())) << '\n';
  printer.Summary().Print(out);
  section("Moves, largest first", printer.SetPoints(), rows);
  section("Outages that would still overload a branch, likeliest first", printer.Critical(), rows);
  section("Outages that split the grid, likeliest first", printer.Splits(), rows / 3);
}

}  // namespace sureflow::cli
